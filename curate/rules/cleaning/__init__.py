"""Repairs, and signs of junk."""
