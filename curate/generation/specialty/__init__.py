"""Drafting a specialty: its term list, and its seeds for synthesis."""
