"""Running one rule pass on a few records."""

import polars as pl

from medcurate import Record
from medcurate.curate.base.context import Context
from medcurate.curate.pipeline.recipe import build_pass
from medcurate.store.columns import language, whole_text
from medcurate.store.records import to_frame


def findings(name, records, **options):
    batch = to_frame(records).with_columns(lang=language(whole_text()), seq=pl.col("row"))
    return build_pass({name: options}).measure(batch, Context(None)).to_dicts()


def finding(name, record, **options):
    return findings(name, [record], **options)[0]


def dialogue(*turns):
    return Record("conversation", [("user", "assistant")[n % 2] for n in range(len(turns))], turns)


def verdicts(corpus):
    return {row["id"]: row["verdict"] for row in corpus.sql("SELECT id, verdict FROM decisions")}
