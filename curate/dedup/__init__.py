"""Finding duplicates: similarity nominates a pair, and a guard reads what differs between the two."""

from .guard.spans import Span, differing_spans

__all__ = ["Span", "differing_spans"]
