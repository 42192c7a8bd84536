"""Running dedup on a few records, and the pairs that the benchmark measures."""

import runpy

from medcurate.curate.dedup.guard.compare_records import Content, compare_records
from medcurate.curate.pipeline.runner import run_passes
from support.shared import ROOT

cases = runpy.run_path(str(ROOT / "benchmarks/dedup_cases/__init__.py"))["cases"]


def compared(first, second):
    return compare_records(Content(first.roles, first.texts), Content(second.roles, second.texts))


def dedup(corpus, records=(), before=(), **options):
    """Dedup's decisions, in input order."""
    if records:
        corpus.add(records)
    run_passes(corpus, {"passes": [*before, {"dedup": options}]})
    return corpus.sql("SELECT * FROM decisions WHERE pass = 'dedup' ORDER BY seq")


def codes(decisions):
    return [decision["code"] for decision in decisions]
