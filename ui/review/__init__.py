"""Physician review in Argilla."""
