"""What reading and writing both need."""
