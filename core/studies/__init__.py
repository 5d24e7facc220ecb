"""The paper's random landscapes and experiments."""
