"""Finding duplicates: similarity nominates a pair, and a guard reads what differs between the two."""

from .guard.spans import DifferingSpan, differing_spans

__all__ = ["DifferingSpan", "differing_spans"]
