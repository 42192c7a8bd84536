"""Test sets: the built-in ones, a user's files, and those frozen in a workspace."""
