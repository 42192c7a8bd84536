"""Scores for records: Deita, context relevance, distilled models and judges."""
