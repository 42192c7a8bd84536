"""Nominating pairs, and choosing survivors."""
