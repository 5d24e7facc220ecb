"""The land itself: values, the shape of cells, and where one cannot go."""
