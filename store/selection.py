"""A set of records, read in batches so that their text is never in memory all at once."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import polars as pl

from .db.database import Database
from .records import Record, to_records

PAGE_BYTES = 8_000_000
PAGE_RECORDS = 50_000
OWN_PAGE_FROM = 1_000

# The range lets DuckDB skip the rest of both tables; the join alone would read them whole.
FETCH = """
    SELECT r.seq, r.id, s.name AS source, r."row", r.generator, coalesce(v.roles, r.roles) AS roles,
           coalesce(v.texts, r.texts) AS texts, coalesce(v.meta, r.meta) AS meta
    FROM (FROM records WHERE seq BETWEEN {low} AND {high}) r
    JOIN wanted w ON w.seq = r.seq
    JOIN sources s USING (source)
    LEFT JOIN (
        FROM revisions WHERE seq BETWEEN {low} AND {high} AND seq IN (SELECT seq FROM wanted)
    ) v ON v.seq = w.seq AND v.digest = w.digest
"""


@dataclass(frozen=True)
class Selection:
    """Records at one version each. `index` has a row a record: `seq`, `digest`, `size`, `kind`, `lang` and more.

    A batch has the index's columns, and `id`, `source`, `row`, `generator`, `roles`, `texts` and `meta`.
    """

    db: Database
    index: pl.DataFrame

    def __len__(self) -> int:
        return self.index.height

    def __iter__(self) -> Iterator[Record]:
        for batch in self.batches():
            yield from to_records(batch)

    def filter(self, *predicates: pl.Expr) -> "Selection":
        """The records whose index rows meet the predicates."""
        return replace(self, index=self.index.filter(*predicates))

    def only(self, seqs: Iterable[int] | pl.Series) -> "Selection":
        wanted = pl.Series("seq", seqs, dtype=pl.Int64).to_frame()
        return replace(self, index=self.index.join(wanted, on="seq", how="semi", maintain_order="left"))

    def sample(self, count: int, seed: int = 0) -> "Selection":
        """At most `count` records, drawn at random and left in input order."""
        return replace(self, index=self.index.sample(min(count, len(self)), seed=seed).sort("seq"))

    def batches(self, size: int = PAGE_RECORDS) -> Iterator[pl.DataFrame]:
        """Batches of at most `size` records, in the index's order."""
        # A slice of a page would be pickled with all of the page's text, so a large batch is a page of its own.
        most = min(size, PAGE_RECORDS) if size >= OWN_PAGE_FROM else PAGE_RECORDS
        weights = pl.col("size").cast(pl.Int64).clip(-(-PAGE_BYTES // most))
        page_numbers = (weights.cum_sum() - weights) // PAGE_BYTES
        start = 0
        for length in self.index.select(page_numbers.rle().struct.field("len")).to_series():
            yield from self._fetch(self.index.slice(start, length)).iter_slices(size)
            start += length

    def collect(self) -> pl.DataFrame:
        """All of the records as one batch. For small selections."""
        return self._fetch(self.index)

    def _fetch(self, index: pl.DataFrame) -> pl.DataFrame:
        low, high = index.select(pl.min("seq").fill_null(0).alias("low"), pl.max("seq").fill_null(0)).row(0)
        content = self.db.frame(FETCH.format(low=low, high=high), wanted=index.select("seq", "digest"))
        return index.join(content, on="seq", maintain_order="left")
