"""Training recipes, their stages, and where they run."""
