"""Finding duplicates: similarity nominates a pair, and a guard reads what differs between the two."""

from .facts import ChangedFact, changed_facts
from .guard.spans import DifferingSpan, differing_spans

__all__ = ["ChangedFact", "DifferingSpan", "changed_facts", "differing_spans"]
