"""From nominated pairs to survivors. A record is dropped only for a survivor that it was itself compared with."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import polars as pl
from numpy.typing import NDArray

from medcurate.curate.base.context import Context
from medcurate.curate.dedup.guard.compare_texts import Likeness
from medcurate.curate.models.embeddings import embed
from medcurate.curate.models.neighbours import Vectors, neighbours
from medcurate.store import Selection
from medcurate.store.base.engine import engine
from medcurate.store.columns import whole_text
from medcurate.store.text.minhash import Pairs, Rows, distinct_pairs, pairs_sharing

from .candidates import NEAR_OVERLAP, SHORT, look_alikes, rival_answers, same_terms, thinned
from .compare_pairs import compare_pairs
from .findings import findings
from .pool import Report, SketchPool, pool_of

ENCODED_AT_ONCE = 256
PAIRS_SCORED_AT_ONCE = 50_000
NEIGHBOURS = 5


@dataclass(frozen=True)
class Search:
    context: Context
    near: bool
    model: str | None
    """The encoder; None leaves out the semantic stage."""
    loose: bool
    threshold: float
    conflicts: bool

    def run(self, records: Selection) -> pl.DataFrame:
        pool = pool_of(records, self._reporter("sketching"))
        judged = self.judge(pool, self._nominated(pool))
        while True:
            survivors = survivors_of(len(pool), judged)
            if len(untried := _untried(judged, survivors)):
                judged = pl.concat([judged, self.judge(pool, untried)])
            elif (vetoed := _vetoed(judged, survivors)).any():
                judged = judged.with_columns(merges=judged["merges"].to_numpy() & ~vetoed)
            else:
                return findings(pool, judged, survivors, conflicts=self.conflicts)

    def _reporter(self, note: str) -> Report:
        return partial(self.context.monitor.report, "dedup", note=note)

    def _nominated(self, pool: SketchPool) -> Pairs:
        if not self.near and not self.model:
            return np.empty((0, 2), np.int64)
        alike = look_alikes(pool, reworded=self.model is not None)
        pairs, unread = thinned(pool, alike, loose=self.loose)
        if self.model:
            unread = np.union1d(unread, np.flatnonzero(pool.sizes <= SHORT))
        found = [pairs, same_terms(pool, unread, self._reporter("reading"))]
        if self.conflicts:
            found.append(rival_answers(pool))
        if self.model and self.loose:
            rows = np.unique(alike)
            ours, theirs, _ = neighbours(self._vectors(pool, rows), count=NEIGHBOURS, at_least=self.threshold)
            found.append(np.sort(np.stack([rows[ours], rows[theirs]], axis=1), axis=1))
        return distinct_pairs(*found)

    def judge(self, pool: SketchPool, pairs: Pairs) -> pl.DataFrame:
        """For each pair its `other_row` and later `row`, the guard's comparison, `similarity`, `stage` and `merges`."""
        first, second = pairs.T
        asked = pl.DataFrame(
            {
                "row": second,
                "other_row": first,
                "seq": pool.seqs[second],
                "digest": pool.digests[second],
                "other_seq": pool.seqs[first],
                "other_digest": pool.digests[first],
                "size": pool.sizes[first] + pool.sizes[second],
                "similarity": pool.overlap(pairs),
            }
        )
        judged = compare_pairs(pool.records, asked, self._reporter("comparing")).drop("size")
        likeness, similarity = judged["likeness"].to_numpy(), judged["similarity"].to_numpy().copy()
        # What the guard can neither vouch for nor rule out is left to the similarity.
        doubtful = (likeness > Likeness.SAME) & (likeness <= (Likeness.UNKNOWN if self.loose else Likeness.CLOSE))
        encoded = doubtful & (similarity < self.threshold) & bool(self.model)
        reworded = (encoded | (similarity < NEAR_OVERLAP) | (not self.near)) & bool(self.model)
        similarity[encoded] = self._cosines(pool, judged.select("other_row", "row").to_numpy()[encoded])
        return judged.with_columns(
            similarity=similarity,
            stage=pl.when(pl.Series(reworded)).then(pl.lit("semantic")).otherwise(pl.lit("near")),
            merges=(likeness == Likeness.SAME) | (doubtful & (similarity >= self.threshold)),
        )

    def _cosines(self, pool: SketchPool, pairs: Pairs) -> Vectors:
        cosines = np.empty(len(pairs), np.float32)
        for start in range(0, len(pairs), PAIRS_SCORED_AT_ONCE):
            part = pairs[start : start + PAIRS_SCORED_AT_ONCE]
            rows = np.unique(part)
            first, second = self._vectors(pool, rows)[np.searchsorted(rows, part).T]
            cosines[start : start + len(part)] = np.minimum((first * second).sum(axis=1), 1)
        return cosines

    def _vectors(self, pool: SketchPool, rows: Rows) -> Vectors:
        """An embedding for each of these ascending rows."""
        records, in_order = pool.select(rows)
        parts, done = [], 0
        for page in records.batches():
            for batch in page.iter_slices(ENCODED_AT_ONCE * max(1, engine().workers)):
                self._reporter("encoding")(done, len(rows))
                texts = batch.select(whole_text()).to_series()
                parts.append(embed(self.context.corpus, texts, batch["seq"], self.model or ""))
                done += batch.height
        return np.concatenate(parts)[np.argsort(in_order)] if parts else np.empty((0, 0), np.float32)


def survivors_of(count: int, judged: pl.DataFrame) -> Rows:
    """For each row itself, or the closest earlier row that it merges with and that stays."""
    survivors = np.arange(count)
    dropped: dict[int, int] = {}
    merging = judged.filter("merges").sort("row", "likeness", "other_row")
    for row, other in merging.select("row", "other_row").iter_rows():
        if row not in dropped and other not in dropped:
            dropped[row] = other
    survivors[list(dropped)] = list(dropped.values())
    return survivors


def _untried(judged: pl.DataFrame, survivors: Rows) -> Pairs:
    """A row has yet to meet the survivors of the dropped rows that it matched, and the rows that share its own."""
    tried = judged.select("other_row", "row").to_numpy()
    first, second = tried[(judged["merges"] | judged["contradicts"]).to_numpy()].T
    pairs = np.sort(np.stack([survivors[first], second], axis=1)[survivors[second] == second], axis=1)
    dropped = np.flatnonzero(survivors != np.arange(len(survivors)))
    fellows = dropped[pairs_sharing((survivors[dropped] + 1).astype(np.uint32), reach=1)]
    pairs = distinct_pairs(pairs[pairs[:, 0] != pairs[:, 1]], fellows)
    return pairs[~np.isin(pairs[:, 0] << 32 | pairs[:, 1], tried[:, 0] << 32 | tried[:, 1])]


def _vetoed(judged: pl.DataFrame, survivors: Rows) -> NDArray[np.bool_]:
    """The merges to undo: a vague record must not stand for two that differ clinically, so the later of them stays."""
    first, second = judged["other_row"].to_numpy(), judged["row"].to_numpy()
    clinical = (judged["likeness"] == Likeness.DIFFERENT) & ~judged["difference"].is_in(["wording", "order"])
    rivals = clinical.to_numpy() & (survivors[first] == survivors[second]) & (survivors[first] != first)
    vetoed: NDArray[np.bool_] = np.isin(second, second[rivals]) & (first == survivors[second])
    return vetoed
