"""Finding harmful text."""
