"""From nominated pairs to survivors. A record is dropped only for a survivor that it was itself compared with."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import polars as pl
from numpy.typing import NDArray

from medcurate.curate.base.context import Context
from medcurate.curate.dedup.guard.compare_texts import Likeness
from medcurate.curate.models.neighbours import neighbours
from medcurate.store import Selection
from medcurate.store.db.spill import Columns, Spill
from medcurate.store.text.minhash import Pairs, distinct_pairs

from .candidates import rival_answers, same_terms, short_rows, thin
from .findings import Survivors, findings, resembles
from .judging import PairJudge
from .look_alikes import look_alikes
from .pool import Report, SketchPool, pool_of

NEIGHBOURS = 5
JUDGED = {"likeness": np.int8, "similarity": np.float32} | dict.fromkeys(
    ("merges", "contradicts", "clinical", "resembles"), np.bool_
)
"""What is kept of a judged pair. The words that differ are read again for the findings that quote them."""


@dataclass(frozen=True)
class Search:
    context: Context
    near: bool
    model: str | None
    """The encoder; None leaves out the semantic stage."""
    loose: bool
    threshold: float
    conflicts: bool

    def run(self, records: Selection) -> Iterator[pl.DataFrame]:
        """Search and judge at once. The findings are then put together as they are asked for, in order of seq."""
        pool = pool_of(records, self._reporter("sketching"))
        judge = PairJudge(self.context.corpus, pool, self.near, self.model, self.loose, self.threshold, self._reporter)
        judged = pool.spill_of_pairs(**JUDGED)
        _judge_untried(judge, self._nominated(judge), judged)
        while True:
            survivors = _survivors(pool.count, judged)
            if _judge_untried(judge, _yet_to_meet(pool, judged, survivors), judged):
                continue
            if not any(_vetoed(part, survivors).any() for part in judged):
                quiet = replace(judge, reporter=lambda _: lambda *_: None)
                return findings(quiet, judged, survivors, conflicts=self.conflicts)
            before, judged = judged, pool.spill_of_pairs(**JUDGED)
            for part in before:
                judged.add(**{**part, "merges": part["merges"] & ~_vetoed(part, survivors)})

    def _reporter(self, note: str) -> Report:
        return partial(self.context.monitor.report, "dedup", note=note)

    def _nominated(self, judge: PairJudge) -> Spill:
        pool, wanted = judge.pool, judge.pool.spill_of_pairs()
        if not self.near and not self.model:
            return wanted
        alike = look_alikes(pool, reworded=self.model is not None)
        unread = thin(pool, alike, wanted, loose=self.loose)
        if self.model:
            unread |= short_rows(pool)
        for pairs in same_terms(pool, unread, self._reporter("reading")):
            wanted.add(pair=pairs)
        for pairs in rival_answers(pool) if self.conflicts else ():
            wanted.add(pair=pairs)
        if self.model and self.loose and len(alike):
            rows = np.unique(np.concatenate([np.unique(part["pair"]) for part in alike]))
            ours, theirs, _ = neighbours(judge.vectors(rows), count=NEIGHBOURS, at_least=self.threshold)
            wanted.add(pair=np.sort(np.stack([rows[ours], rows[theirs]], axis=1), axis=1))
        return wanted


def _judge_untried(judge: PairJudge, wanted: Spill, judged: Spill) -> int:
    """Add to `judged` the wanted pairs that it lacks, and say how many those were."""
    untried, before = judge.pool.spill(pair=(np.int64, 2)), len(judged)
    for bins in wanted.ranges(judged) if len(wanted) else ():
        pairs = distinct_pairs(wanted.read(bins)["pair"])
        untried.add(pair=pairs[~_packed(pairs).is_in(_packed(judged.read(bins)["pair"]).implode()).to_numpy()])
    report = judge.reporter("comparing")
    for part in untried.blocks():
        found = judge.judge(part["pair"], lambda done: report(len(judged) - before + done, len(untried)))
        clinical = (pl.col("likeness") == Likeness.DIFFERENT) & ~pl.col("difference").is_in(["wording", "order"])
        found = found.with_columns(clinical=clinical, resembles=resembles())
        judged.add(
            pair=found.select("other_row", "row").to_numpy(), **{name: found[name].to_numpy() for name in JUDGED}
        )
    return len(untried)


def _packed(pairs: Pairs) -> pl.Series:
    return pl.Series(pairs[:, 1] << 32 | pairs[:, 0])


def _survivors(count: int, judged: Spill) -> Survivors:
    """For each row itself, or the closest earlier row that it merges with and that stays."""
    survivors = np.arange(count, dtype=np.uint32)
    for part in judged:
        others, rows = part["pair"].T
        merging = np.flatnonzero(part["merges"] & (survivors[others] == others))
        merging = merging[np.lexsort((others[merging], part["likeness"][merging], rows[merging]))]
        dropped: dict[int, int] = {}
        for row, other in zip(rows[merging].tolist(), others[merging].tolist(), strict=True):
            if row not in dropped and other not in dropped:
                dropped[row] = other
        survivors[list(dropped)] = list(dropped.values())
    return survivors


def _yet_to_meet(pool: SketchPool, judged: Spill, survivors: Survivors) -> Spill:
    """A row is to meet the survivors of the dropped rows that it matched, and the rows that share its own."""
    wanted = pool.spill_of_pairs()
    for part in judged:
        first, second = part["pair"][part["merges"] | part["contradicts"]].T
        wanted.add(pair=np.stack([survivors[first], second], axis=1)[survivors[second] == second])

    def by_survivor() -> Iterator[Columns]:
        for start in range(0, pool.count, pool.at_once):
            some = survivors[start : start + pool.at_once]
            rows = np.arange(start, start + len(some), dtype=np.uint32)
            yield {"key": (some + 1) * (some != rows), "row": rows}

    for fellows in pool.sharing(by_survivor(), reach=1):
        wanted.add(pair=fellows)
    return wanted


def _vetoed(judged: Columns, survivors: Survivors) -> NDArray[np.bool_]:
    """The merges to undo: a vague record must not stand for two that differ clinically, so the later of them stays."""
    first, second = judged["pair"].T
    rivals = judged["clinical"] & (survivors[first] == survivors[second]) & (survivors[first] != first)
    vetoed: NDArray[np.bool_] = np.isin(second, second[rivals]) & (first == survivors[second])
    return vetoed
