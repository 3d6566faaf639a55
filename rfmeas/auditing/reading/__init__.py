"""A file's tables as series of figures, and which quantity each series is."""
