from collections.abc import Iterable
from typing import Any, ClassVar, Literal

import polars as pl
from pydantic import Field

from medcurate.curate.base.context import Context
from medcurate.curate.base.passes import CorpusPass
from medcurate.curate.models.loading import MULTILINGUAL_ENCODER
from medcurate.store import Selection

Method = Literal["exact", "near", "semantic"]


class Dedup(CorpusPass):
    """Drop duplicates, but never a record that differs clinically from the one that stays."""

    name = "dedup"
    question = "duplicate"
    reason_for_the_rest = "no other record says the same"
    _uses_workers: ClassVar[bool] = True

    methods: list[Method] = Field(["exact", "near", "semantic"], min_length=1)
    """Identical records (always dropped), ones that share most wording, reworded ones. Only semantic uses a model."""
    guard: Literal["strict", "loose"] = "strict"
    """strict merges if every difference is known to be harmless; loose, unless one is known to be clinical."""
    threshold: float = Field(0.9, gt=0, le=1)
    """The similarity that two records need where the guard can neither vouch for a differing word nor rule it out."""
    conflicts: Literal["review", "keep"] = "review"
    """What becomes of records that give contradicting answers to the same question."""
    model: str = MULTILINGUAL_ENCODER
    """The sentence-transformers encoder of the semantic method: a name on the Hub, or a folder."""

    def fingerprint(self) -> dict[str, Any]:
        from medcurate.curate.dedup.version import guard_identity

        return {**super().fingerprint(), "guard_identity": guard_identity()}

    def measure_all(self, records: Selection, context: Context) -> pl.DataFrame:
        return pl.concat(self._search(records, context))

    def _measure_in_parts(self, records: Selection, context: Context) -> Iterable[pl.DataFrame]:
        if type(self).measure_all is not Dedup.measure_all:  # A user's subclass has its own say.
            return super()._measure_in_parts(records, context)
        return self._search(records, context)

    def _search(self, records: Selection, context: Context) -> Iterable[pl.DataFrame]:
        from medcurate.curate.dedup.search.survivors import Search

        return Search(
            context,
            near="near" in self.methods,
            model=self.model if "semantic" in self.methods else None,
            loose=self.guard == "loose",
            threshold=self.threshold,
            conflicts=self.conflicts == "review",
        ).run(records)
