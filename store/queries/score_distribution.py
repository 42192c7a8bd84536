"""One step's scores in memory, sorted, so that any bounds can be tried without a query."""

from collections import Counter, defaultdict
from dataclasses import dataclass

import numpy as np
import polars as pl
from numpy.typing import NDArray

from medcurate.store.db.database import Database
from medcurate.store.ledger.steps import Step, judged_at

# What `Ledger.decide` would make of each record if its score fell in the drop, the review or the keep zone.
_FATES = """
    SELECT o.seq, o.revised AS digest, o.score, r.lang, (CASE
        WHEN m.verdict IS NOT NULL OR o.score IS NULL OR j.verdict = 'keep' AND o.verdict = 'keep' THEN o.verdict
        WHEN j.verdict = 'drop' THEN if(m.doubtful, 'drop', 'refused')
        WHEN m.doubtful THEN 'doubtful' ELSE 'free' END
    )::ENUM('keep', 'review', 'drop', 'failed', 'refused', 'doubtful', 'free') AS fate
    FROM outcomes o
    JOIN records r USING (seq)
    LEFT JOIN (FROM measurements WHERE measure = $measure) m ON m.seq = o.seq AND m.digest = o.digest
    LEFT JOIN ({judged}) j ON j.seq = o.seq
    WHERE o.position = $position
"""
_BY_ZONE = {
    "free": ("drop", "review", "keep"),
    "doubtful": ("drop", "review", "review"),
    "refused": ("drop", "drop", "keep"),
}


@dataclass(frozen=True)
class Neighbour:
    seq: int
    digest: int
    score: float


class ScoreDistribution:
    """The records that a step has decided on. `scores` are those whose verdict depends on its bounds."""

    def __init__(self, db: Database, step: Step) -> None:
        self.step = step
        rows = db.frame(
            _FATES.format(judged=judged_at(step.name, step.question)),
            {"measure": step.measure, "position": step.position},
        )
        movable = pl.col("fate").is_in(list(_BY_ZONE))
        self._fixed = rows.filter(~movable).group_by("fate", "lang").len().rows()
        self._ranked = rows.filter(movable).sort("score", "seq")
        self.scores: NDArray[np.float64] = self._ranked["score"].to_numpy()
        groups = self._ranked.select("fate", "lang", "score").partition_by("fate", "lang", as_dict=True)
        self._groups = {key: group["score"].to_numpy() for key, group in groups.items()}

    @property
    def unmoved(self) -> int:
        """How many records have a verdict that no bound changes: the pass or a person gave it."""
        return sum(count for *_, count in self._fixed)

    def bounds(self) -> tuple[float, float]:
        """The step's keep and drop bounds. Where it goes by rank, the scores at which the ranks now cut."""
        band, count = self.step.band, len(self.scores)
        if band is None:
            raise ValueError(f"The step '{self.step.name}' has no scores.")
        if not (band.by_rank and count):
            return band.keep_at, band.drop_at
        kept = min(max(band.keep_count or round((band.keep_share or 0) * count), 1), count)
        reviewed = round(band.review_share * count)
        keep_at, below = float(self.scores[-kept]), count - kept - reviewed - 1
        if not reviewed:
            return keep_at, keep_at
        return keep_at, float(self.scores[below] if below >= 0 else self.scores[0] - 1)

    def tally(self, keep_at: float, drop_at: float) -> dict[str, Counter[str]]:
        """For each verdict, the records of each language that these bounds would give it."""
        counts = defaultdict[str, Counter[str]](Counter, {verdict: Counter() for verdict in _BY_ZONE["free"]})
        for verdict, lang, count in self._fixed:
            counts[verdict][lang] += count
        for (fate, lang), scores in self._groups.items():
            first_review, first_kept = _cuts(scores, keep_at, drop_at)
            sizes = first_review, first_kept - first_review, len(scores) - first_kept
            for verdict, size in zip(_BY_ZONE[fate], sizes, strict=True):
                counts[verdict][lang] += size
        return dict(counts)

    def histogram(self, edges: NDArray[np.float64]) -> NDArray[np.intp]:
        """The counts between the edges. The first and the last bin also take what lies beyond them."""
        return np.diff(np.concatenate([[0], self.scores.searchsorted(edges[1:-1]), [len(self.scores)]]))

    def nearest(self, keep_at: float, drop_at: float, count: int) -> tuple[list[Neighbour], list[Neighbour]]:
        """Up to `count` records on each side of the keep bound, and of the drop bound, best first."""
        first_review, first_kept = _cuts(self.scores, keep_at, drop_at)
        return self._around(first_kept, count), self._around(first_review, count)

    def _around(self, place: int, count: int) -> list[Neighbour]:
        rows = self._ranked[max(place - count, 0) : place + count].select("seq", "digest", "score")
        return [Neighbour(*row) for row in reversed(rows.rows())]


def _cuts(scores: NDArray[np.float64], keep_at: float, drop_at: float) -> tuple[int, int]:
    first_kept = int(scores.searchsorted(keep_at, "left"))
    return min(int(scores.searchsorted(drop_at, "right")), first_kept), first_kept
