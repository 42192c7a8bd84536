"""Small passes that show what the runner does, and count what it asks of them."""

from collections import Counter
from typing import ClassVar

import polars as pl

from medcurate.curate.base.passes import CorpusPass, RecordPass, Scored
from medcurate.store.columns import text_of, whole_text

measured = Counter()


class Mask(RecordPass):
    """Replace a word."""

    name = "mask"
    question = "identifier"
    redacts = True
    word: str = "secret"

    def measure(self, batch, context):
        measured[self.name] += batch.height
        texts = pl.col("texts").list.eval(pl.element().str.replace_all(self.word, "[X]", literal=True))
        return batch.select(texts, verdict=pl.lit("keep"), reason=pl.lit("masked"))


class Length(Scored, RecordPass):
    """Score an answer by its length."""

    name = "length"
    kinds = ("conversation",)
    batch_size: ClassVar[int] = 2
    keep_at: float = 10
    drop_at: float = 4

    def measure(self, batch, context):
        measured[self.name] += batch.height
        length = text_of("assistant").str.len_chars()
        return batch.select(score=length, reason=pl.format("{} characters", length))


class Copies(CorpusPass):
    """Drop exact copies."""

    name = "copies"
    question = "duplicate"
    reason_for_the_rest = "no copy"

    def measure_all(self, records, context):
        measured[self.name] += len(records)
        firsts = records.collect().select("seq", duplicate_of=pl.col("seq").min().over(whole_text()))
        copies = firsts.filter(pl.col("seq") != pl.col("duplicate_of"))
        return copies.with_columns(verdict=pl.lit("drop"), reason=pl.lit("a copy"))
