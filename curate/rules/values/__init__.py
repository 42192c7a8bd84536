"""Numbers that cannot be right: measurements out of range, and doses far from the rest of the corpus."""
