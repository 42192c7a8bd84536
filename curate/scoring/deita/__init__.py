"""Scorers for the `deita` pass: how demanding a question is, and how good its answer."""
