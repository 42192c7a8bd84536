"""The built-in passes. A module here is found by its name, and holds the pass of that name."""
