"""Finding duplicates: similarity nominates a pair, and a guard reads what differs between the two."""

from typing import TYPE_CHECKING, Any

from medcurate.curate.base.lazy import on_first_use

if TYPE_CHECKING:
    from .facts import ChangedFact, changed_facts
    from .guard.spans import DifferingSpan, differing_spans

__all__ = ["ChangedFact", "DifferingSpan", "changed_facts", "differing_spans"]


def __getattr__(name: str) -> Any:
    """Planning a run asks only for `version`, and need not compile the guard's patterns."""
    module = "facts" if name in ("ChangedFact", "changed_facts") else "guard.spans"
    return on_first_use(f"{__name__}.{module}", __all__)(name)
