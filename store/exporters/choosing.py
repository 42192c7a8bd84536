"""Which records an export holds: those kept now or in a release, narrowed by a condition and a mix."""

from collections.abc import Collection
from functools import cached_property
from typing import Any

import polars as pl

from medcurate.store.corpus import Corpus
from medcurate.store.ledger.steps import steps_redact
from medcurate.store.queries.delivery.conditions import STANDINGS, meeting
from medcurate.store.queries.delivery.lineage import MERITS, MODEL_EDITS
from medcurate.store.queries.delivery.mixing import Mix
from medcurate.store.queries.delivery.releases import ReleasedRecords, find_release, rows_of
from medcurate.store.queries.delivery.sampling import lots, source_names
from medcurate.store.queries.made import pairs_with_parents
from medcurate.store.review.claims import set_claim
from medcurate.store.selection import Selection

from .config import ExportConfig
from .facts import workspace_facts

_OTHER_KINDS = {
    "document": "documents, which the format 'text' holds",
    "conversation": "conversations, which the format 'messages' holds",
    "choice": "multiple-choice questions, which the format 'messages' holds",
    "preference": "preference pairs, which the format 'preference' holds",
    "bad_answer": "answers labelled bad, which the format 'kto' holds",
}


class ChosenRecords:
    """`waiting` counts the records that are not kept yet, and `left_out` the kept ones that are not chosen."""

    def __init__(self, corpus: Corpus, config: ExportConfig, kinds: Collection[str]) -> None:
        self.corpus, self.config = corpus, config
        self.release = find_release(corpus, config.release) if config.release else None
        self.waiting: dict[str, int] = {}
        self.left_out: dict[str, int] = {}
        self.mix: Mix | None = None
        self.records: Selection
        if self.release:
            self._rows, self.records = rows_of(self.release), ReleasedRecords.of(corpus, self.release)
            self.left_out["records that were forgotten after the release"] = self.release.forgotten
        else:
            funnel, self._rows = corpus.status(), STANDINGS
            self.records = corpus.select("kept", "review") if config.include_review else corpus.select()
            self.waiting = {
                "records that wait for review; --include-review adds them": funnel.review * (not config.include_review),
                "records that have no verdict yet; run the recipe again": funnel.failed,
                "records that were not judged, since enough were kept": funnel.not_needed,
            }
        if config.where:
            self._narrow(meeting(corpus, config.where, self._rows), "records that do not meet the condition")
        for kind in sorted(set(self.records.index["kind"].unique()) - set(kinds)):
            self._narrow(self.records.index.filter(pl.col("kind") != kind)["seq"], _OTHER_KINDS[kind])
        if config.format in ("messages", "openai", "sharegpt", "alpaca"):
            seqs = self.records.index["seq"]
            copies = seqs.is_in(pl.Series(pairs_with_parents(corpus, seqs), dtype=pl.Int64).implode())
            what = "preference pairs made from records of this export, which the format 'preference' holds"
            self._narrow(seqs.filter(~copies), what)
        if config.mix or config.cap or config.count:
            self.mix = Mix(self._ranked(), self._files(), config.mix, config.cap)
            self._narrow(self.mix.choose(config.count), "records that the mix, the caps or the count have no room for")

    def _narrow(self, seqs: pl.Series, what: str) -> None:
        before, self.records = len(self.records), self.records.only(seqs)
        self.left_out[what] = before - len(self.records)

    def _ranked(self) -> pl.DataFrame:
        best_first = self.config.take == "best"
        rows = self._rows if self.release or not best_first else f"FROM ({self._rows}) JOIN ({MERITS}) USING (seq)"
        query = f"SELECT seq, file, generator, {'merit' if best_first else '0 AS merit'} FROM ({rows})"
        pool = self.records.index.join(self.corpus.frame(query), on="seq", maintain_order="left")
        return pool.with_columns(lot=lots(pool["digest"], self.config.seed)).sort("merit", "lot", maintain_order=True)

    def _files(self) -> list[str]:
        if not self.release:
            return source_names(self.corpus)
        return [name for (name,) in self.corpus.rows(f"SELECT DISTINCT file FROM ({self._rows}) ORDER BY file")]

    @cached_property
    def facts(self) -> dict[str, Any]:
        return self.release.facts if self.release else workspace_facts(self.corpus)

    @property
    def is_redacted(self) -> bool:
        return bool(self.release.facts["redacted"]) if self.release else steps_redact(self.corpus)

    def claim(self, written: pl.DataFrame) -> list[str]:
        """What physicians have vouched for, in sentences."""
        if not self.release:
            return list(set_claim(self.corpus, records=written.select("seq", "digest")).lines)
        lines = [self.release.facts["claim"]["headline"], *self.release.facts["claim"]["statements"]]
        if written.height == self.release.records or self.release.facts["claim"]["status"] == "unchecked":
            return lines
        return [f"{lines[0]} That was said of the whole release, and this file holds a part of it.", *lines[1:]]

    def origins(self, written: pl.DataFrame) -> pl.DataFrame:
        """The written records counted by `source`, `generator` and `edited_by`, in the column `len`."""
        rows = self._rows if self.release else f"FROM records LEFT JOIN ({MODEL_EDITS}) USING (seq)"
        query = f"""
            SELECT source, generator, edited_by, count(*) AS len FROM ({rows}) SEMI JOIN written USING (seq)
            GROUP BY ALL
        """
        return self.corpus.frame(query, written=written.select("seq"))

    def benchmark_items(self) -> int:
        """A release may be older than a benchmark that was carved out of its records."""
        query = "SELECT count(DISTINCT seq) FROM withheld SEMI JOIN chosen USING (seq)"
        return int(self.corpus.value(query, chosen=self.records.index.select("seq"))) if self.release else 0
