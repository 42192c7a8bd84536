"""Running a recipe, and getting one ready."""
