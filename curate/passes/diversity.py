"""Deita's diversity step."""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np
import polars as pl
from pydantic import Field

from medcurate.curate.base.context import Context
from medcurate.curate.base.passes import CorpusPass
from medcurate.curate.models.embeddings import embed
from medcurate.curate.models.loading import MULTILINGUAL_ENCODER
from medcurate.curate.models.neighbours import neighbours
from medcurate.store import Selection
from medcurate.store.records import to_records

BLOCK = 256
COLUMNS = {"seq": pl.Int64, "score": pl.Float64, **dict.fromkeys(("verdict", "code", "reason", "details"), pl.String)}


class Diversity(CorpusPass):
    """Walk down by the score of the step before, and drop what is too similar to a record already chosen.

    It thins out topics, and unlike `dedup` it drops records that differ clinically.
    """

    name = "diversity"
    kinds = ("conversation", "choice", "preference")
    reason_for_the_rest = "it waits for review, so it takes no other record's place"

    similarity: float = Field(0.9, gt=0, le=1)
    """Drop a record whose cosine with a chosen one is above this."""
    keep_count: int | None = Field(None, gt=0)
    """Stop when this many records are chosen, and drop the rest."""
    review_share: float = Field(0.0, ge=0, le=1)
    """With keep_count: walk on for this share of the records, and send them to review."""
    model: str = MULTILINGUAL_ENCODER
    """The sentence-transformers model that measures similarity."""

    def measure_all(self, records: Selection, context: Context) -> pl.DataFrame:
        ranked = records.index.sort("score", "seq", descending=[True, False], nulls_last=True)
        candidates = Selection(records.db, ranked.filter(~pl.col("held")))
        quota = self.keep_count or len(records)
        last = quota + round(self.review_share * len(records))
        findings, chosen = [], 0
        for row, cosine, other in self._walk(candidates, context):
            finding = {"seq": row["seq"], "score": row["score"]}
            if other is None:
                chosen += 1
                finding |= self._chosen(chosen <= quota)
            else:
                finding |= self._too_similar(cosine, other)
            findings.append(finding)
            if chosen == last:
                break
        found = pl.DataFrame(findings, schema=COLUMNS)
        if chosen < last or self.keep_count is None:
            return found
        # What ranks below the last one chosen is dropped unread, whether or not it waits for review.
        rest = ranked.slice(ranked["seq"].index_of(findings[-1]["seq"]) + 1)  # type: ignore[operator]
        reason = f"{quota:,} better records were already chosen"
        dropped = rest.select("seq", "score", verdict=pl.lit("drop"), code=pl.lit("over_count"), reason=pl.lit(reason))
        return pl.concat([found, dropped], how="diagonal")

    def _walk(
        self, candidates: Selection, context: Context
    ) -> Iterator[tuple[dict[str, Any], float, dict[str, Any] | None]]:
        """Each candidate in order, with the chosen record that rules it out, if any, and their cosine."""
        chosen, rows_chosen, done = np.empty((0, 0), np.float32), list[dict[str, Any]](), 0
        for batch in candidates.batches(BLOCK):
            vectors = embed(context.corpus, [record.text for record in to_records(batch)], batch["seq"], self.model)
            cosines, nearest = np.full(batch.height, -1.0), np.zeros(batch.height, int)
            rows, others, found = neighbours(chosen[: len(rows_chosen)], vectors, count=1, exact=True)
            cosines[rows], nearest[rows] = found, others
            if len(chosen) < len(rows_chosen) + batch.height:
                chosen = np.resize(chosen, (2 * len(rows_chosen) + batch.height, vectors.shape[1]))
            for place, row in enumerate(batch.select("seq", "id", "score").iter_rows(named=True)):
                if min(cosines[place], 1) > self.similarity:
                    yield row, float(cosines[place]), rows_chosen[nearest[place]]
                    continue
                to_this = vectors @ vectors[place]
                nearest[to_this > cosines], cosines = len(rows_chosen), np.maximum(cosines, to_this)
                chosen[len(rows_chosen)] = vectors[place]
                rows_chosen.append(row)
                yield row, 0.0, None
            done += batch.height
            context.monitor.report(self.name, done, len(candidates))

    def _chosen(self, within_count: bool) -> dict[str, str]:
        if within_count:
            return {"verdict": "keep", "reason": "unlike every better record that was chosen"}
        return {"verdict": "review", "code": "borderline", "reason": f"just short of the best {self.keep_count:,}"}

    def _too_similar(self, cosine: float, other: dict[str, Any]) -> dict[str, str]:
        details = {"similarity": round(cosine, 3), "other_id": other["id"], "other_seq": other["seq"]}
        return {
            "verdict": "drop",
            "code": "too_similar",
            "reason": f"a record that ranks higher covers the same ground (similarity {cosine:.2f})",
            "details": json.dumps(details, ensure_ascii=False),
        }
