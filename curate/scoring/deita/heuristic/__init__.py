"""The keyless scorer."""
