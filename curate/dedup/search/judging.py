"""Whether the two records of a pair merge: the guard says, and where it cannot, their similarity."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import polars as pl

from medcurate.curate.dedup.guard.compare_texts import Likeness
from medcurate.curate.models.embeddings import embed
from medcurate.curate.models.neighbours import Vectors
from medcurate.store import Corpus
from medcurate.store.base.engine import engine, using
from medcurate.store.columns import whole_text
from medcurate.store.text.minhash import Pairs, Rows

from .compare_pairs import compare_pairs
from .effort import workers_if
from .look_alikes import NEAR_OVERLAP
from .pool import Report, SketchPool

ENCODED_AT_ONCE = 256
PAIRS_SCORED_AT_ONCE = 50_000


@dataclass(frozen=True)
class PairJudge:
    corpus: Corpus
    pool: SketchPool
    near: bool
    model: str | None
    """The encoder; None leaves out the semantic stage."""
    loose: bool
    threshold: float
    reporter: Callable[[str], Report]

    def judge(self, pairs: Pairs, report: Callable[[int], None] = lambda _: None) -> pl.DataFrame:
        """For each pair its `other_row` and later `row`, the guard's comparison, `similarity`, `stage` and `merges`.

        Comparisons and embeddings are stored, so to ask again is only to read.
        """
        pool, (first, second) = self.pool, pairs.T
        asked = pl.DataFrame(
            {
                "row": second,
                "other_row": first,
                "seq": pool.column("seq", second),
                "digest": pool.column("digest", second),
                "other_seq": pool.column("seq", first),
                "other_digest": pool.column("digest", first),
                "size": pool.sketches.take("size", first) + pool.sketches.take("size", second),
                "similarity": pool.overlap(pairs),
            }
        )
        judged = compare_pairs(pool.records, asked, report).drop("size")
        likeness, similarity = judged["likeness"].to_numpy(), judged["similarity"].to_numpy().copy()
        # What the guard can neither vouch for nor rule out is left to the similarity.
        doubtful = (likeness > Likeness.SAME) & (likeness <= (Likeness.UNKNOWN if self.loose else Likeness.CLOSE))
        encoded = doubtful & (similarity < self.threshold) & bool(self.model)
        reworded = (encoded | (similarity < NEAR_OVERLAP) | (not self.near)) & bool(self.model)
        similarity[encoded] = self._cosines(judged.select("other_row", "row").to_numpy()[encoded])
        return judged.with_columns(
            similarity=similarity,
            stage=pl.when(pl.Series(reworded)).then(pl.lit("semantic")).otherwise(pl.lit("near")),
            merges=(likeness == Likeness.SAME) | (doubtful & (similarity >= self.threshold)),
        )

    def _cosines(self, pairs: Pairs) -> Vectors:
        cosines = np.empty(len(pairs), np.float32)
        for start in range(0, len(pairs), PAIRS_SCORED_AT_ONCE):
            part = pairs[start : start + PAIRS_SCORED_AT_ONCE]
            rows = np.unique(part)
            first, second = self.vectors(rows)[np.searchsorted(rows, part).T]
            cosines[start : start + len(part)] = np.minimum((first * second).sum(axis=1), 1)
        return cosines

    def vectors(self, rows: Rows) -> Vectors:
        """An embedding for each of these ascending rows."""
        records, in_order = self.pool.select(rows)
        parts, done = [], 0
        # One encoder keeps this machine's cores busy, and each further one would take a gigabyte.
        with using(workers_if(False)):
            for page in records.batches():
                for batch in page.iter_slices(ENCODED_AT_ONCE * max(1, engine().workers)):
                    self.reporter("encoding")(done, len(rows))
                    texts = batch.select(whole_text()).to_series()
                    parts.append(embed(self.corpus, texts, batch["seq"], self.model or ""))
                    done += batch.height
        return np.concatenate(parts)[np.argsort(in_order)] if parts else np.empty((0, 0), np.float32)
