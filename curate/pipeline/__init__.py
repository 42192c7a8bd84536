"""Above the passes: a recipe, its plan, and running it."""
