"""Frozen test sets, what overlaps them, and results on them."""
