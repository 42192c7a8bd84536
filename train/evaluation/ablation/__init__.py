"""Comparing selections of records by the models that they train."""
