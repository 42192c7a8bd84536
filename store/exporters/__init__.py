"""Writing the kept records out."""
