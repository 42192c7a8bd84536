"""A specialty benchmark of one's own, as Hypnos made AneQA, AneCQ and AneRC."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import polars as pl
from pydantic import Field, field_validator

from medcurate.curate.base.context import Context
from medcurate.curate.passes.keyword import Keyword
from medcurate.curate.rules.keywords.terms import TermSource
from medcurate.curate.testsets.catalog import catalog
from medcurate.store import Record, Selection
from medcurate.store.base.config import Config
from medcurate.store.base.errors import MedcurateError, UsageError
from medcurate.store.columns import text_of, whole_text
from medcurate.store.ledger.frozen_benchmarks import PARTS, Frozen, Part, freeze, frozen_benchmarks, frozen_items
from medcurate.store.queries.look_alikes import similar_groups

from .predictions import write_rows

DEFAULT_SIZES = {"qa": 500, "choice": 1000, "cases": 50}
DEFAULT_SHARE = 0.1
CASE_BYTES = 180
"""About 30 words, or 60 Han characters."""
PATIENT = (
    r"(?i)\b\d{1,3}[- ]?(?:years?|yrs?|months?|weeks?|days?)[- ]old\b|\b\d{1,3} ?y/?o\b|\baged \d{1,3}\b"
    r"|[0-9一二三四五六七八九十]+ ?(?:周?岁|歲)"
)
CANDIDATES_AN_ITEM = 20


class Carve(Config):
    """Freeze test sets out of the kept records. They, and all that overlaps them, leave every export and training."""

    name: str = Field(pattern=r"^\w[\w-]{0,39}$")
    """What the benchmark is called in `eval` commands."""
    terms: TermSource | None = None
    """Take only records about this subject: a term list, as for the pass `keyword`."""
    where: str = "true"
    """Take only records that meet this SQL condition on the view `standings`."""
    qa: int | None = Field(None, ge=0)
    """Questions with a reference answer. By default a tenth of those there are, and at most 500."""
    choice: int | None = Field(None, ge=0)
    """Multiple-choice questions. By default a tenth, and at most 1,000."""
    cases: int | None = Field(None, ge=0)
    """Descriptions of one patient, without a reference answer. By default a tenth, and at most 50."""
    generated: bool = False
    """Also take records that a model wrote."""
    seed: int = Field(0, ge=0)
    """Fixes the draw."""
    output: Path | None = None
    """Also write the sets to this folder, as qa.jsonl, choice.jsonl and cases.jsonl."""

    @field_validator("name")
    @classmethod
    def _is_free(cls, name: str) -> str:
        if name.lower() in catalog():
            raise ValueError(f"'{name}' is a built-in benchmark. Choose another name")
        return name


def carve(config: Carve, context: Context) -> Frozen:
    """Freeze the benchmark, unless it is frozen already. New records never change it."""
    corpus = context.corpus
    settings = config.model_dump(mode="json", exclude={"name", "output"})
    known = {each.name: each for each in frozen_benchmarks(corpus)}
    if config.name not in known:
        freeze(corpus, config.name, _choose(config, context), settings, context.monitor)
    elif known[config.name].settings != settings:
        raise UsageError(
            f"The benchmark '{config.name}' is frozen with other settings. Choose another name, or give it up with "
            f"'medcurate eval release {config.name}'."
        )
    frozen = next(each for each in frozen_benchmarks(corpus) if each.name == config.name)
    for part in PARTS:
        if config.output and part in frozen.parts:
            rows = (_row(record, part) for record in frozen_items(corpus, config.name, part))
            write_rows(config.output / f"{part}.jsonl", rows)
    return frozen


def _choose(config: Carve, context: Context) -> dict[Part, Selection]:
    records = context.corpus.select(where=config.where)
    described = pl.concat([*_describe(records, config, context)]) if records else None
    chosen: dict[Part, Selection] = {}
    taken: list[int] = []
    for part in ("cases", "qa", "choice") if described is not None else ():
        assert described is not None
        fitting = described.filter(pl.col(part), ~pl.col("seq").is_in(taken))["seq"].shuffle(config.seed)
        asked = getattr(config, part)
        wanted = min(DEFAULT_SIZES[part], int(len(fitting) * DEFAULT_SHARE)) if asked is None else asked
        if seqs := _unlike(records, fitting.head(wanted * CANDIDATES_AN_ITEM), taken)[:wanted]:
            chosen[part], taken = records.only(seqs), [*taken, *seqs]
        if len(seqs) < wanted:
            context.monitor.say(f"{part}: only {len(seqs):,} distinct records fit, of the {wanted:,} asked for.")
    if not chosen:
        raise MedcurateError(
            f"Too few of the {len(records):,} kept records fit a benchmark. It takes real questions with one answer, "
            "multiple-choice questions and patients' cases. Give their numbers, loosen 'terms' or 'where', or allow "
            "'generated' records."
        )
    return chosen


def _describe(records: Selection, config: Carve, context: Context) -> Iterator[pl.DataFrame]:
    """For each record on the subject, which parts it could be in."""
    topic = Keyword(terms=config.terms) if config.terms else None
    asked = pl.when(pl.col("kind") == "document").then(whole_text()).otherwise(text_of("user"))
    one_exchange = (pl.col("kind") == "conversation") & (pl.col("roles").list.count_matches("assistant") == 1)
    is_case = asked.str.contains(PATIENT) & asked.str.len_bytes().is_between(CASE_BYTES, 40 * CASE_BYTES)
    for batch in records.batches():
        if topic:
            batch = batch.filter(topic.measure(batch, context)["score"] >= topic.keep_at)
        yield batch.filter(pl.col("generator").is_null() | config.generated).select(
            "seq",
            qa=one_exchange & (pl.col("roles").list.last() == "assistant"),
            choice=pl.col("kind") == "choice",
            cases=is_case & (one_exchange | (pl.col("kind") == "document")),
        )


def _unlike(records: Selection, seqs: pl.Series, taken: list[int]) -> list[int]:
    """These records in their order, less any that looks like an earlier one or like one that is taken."""
    if seqs.is_empty():
        return []
    groups = dict(similar_groups(records.only([*taken, *seqs])).select("seq", "group").iter_rows())
    firsts: dict[int, int] = {}
    for seq in (*taken, *seqs):
        firsts.setdefault(groups[seq], seq)
    return [seq for seq in seqs if firsts[groups[seq]] == seq]


def _row(record: Record, part: Part) -> dict[str, Any]:
    row = {"id": record.id, "question": record.part("user") or record.text}
    if part == "choice":
        return {**row, "options": record.options, "answer": record.part("key")}
    return row if part == "cases" else {**row, "answer": record.part("assistant")}
