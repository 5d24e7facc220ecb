"""Three ways to open a class, with the same result: for few cells, for more, and for many."""
