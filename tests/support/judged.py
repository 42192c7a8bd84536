"""Small corpora for the judge, whose loopback verdicts follow the SCORE=n in each answer."""

from typing import ClassVar

import polars as pl

from medcurate import Record
from medcurate.curate.base.passes import RecordPass


class Promise(RecordPass):
    """Scores a record by the RANK=n in it, and holds one that says HOLD."""

    name = "promise"
    redacts: ClassVar[bool] = True

    def measure(self, batch, context):
        text = pl.col("texts").list.join(" ")
        return batch.select(
            score=text.str.extract(r"RANK=(\d+)").cast(pl.Float64),
            verdict=pl.when(text.str.contains("HOLD")).then(pl.lit("review")).otherwise(pl.lit("keep")),
            reason=pl.lit("as marked"),
        )


def recipe(llm=None, judges=("openai:one",), then=(), **options):
    judge = {"judges": list(judges), "refit": False, **options}
    return {"passes": ["promise", {"judge": judge}, *then], "llm": llm or {}}


def add_ranked(corpus, scores, note=""):
    """Records r0, r1… in the order of their promise, stored the other way round."""
    corpus.add(
        Record.qa("What helps?", f"Advice r{n} RANK={1000 - n} SCORE={score} {note}", id=f"r{n}")
        for n, score in reversed(list(enumerate(scores)))
    )


def ids(corpus, status="kept"):
    return sorted((record.id for record in corpus.select(status)), key=lambda name: (len(name), name))


def adds_up(funnel):
    return funnel.input == funnel.kept + funnel.dropped + funnel.review + funnel.failed + funnel.unreadable
