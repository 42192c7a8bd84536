"""A specialty benchmark of one's own, as Hypnos made AneQA, AneCQ and AneRC."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, Literal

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
from medcurate.store.ledger.testsets import frozen_benchmarks as ledger
from medcurate.store.ledger.testsets.frozen_benchmarks import (
    PARTS,
    Frozen,
    Part,
    freeze,
    frozen_benchmarks,
    frozen_items,
)
from medcurate.store.queries.delivery.conditions import Condition
from medcurate.store.queries.delivery.mixing import Mix, Weights, what_ran_short
from medcurate.store.queries.delivery.releases import released_seqs
from medcurate.store.queries.delivery.sampling import lots, source_names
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
    where: Condition = "true"
    """Take only records that meet this SQL condition on the view `standings`."""
    qa: int | None = Field(None, ge=0)
    """Questions with a reference answer. By default a tenth of those there are, and at most 500."""
    choice: int | None = Field(None, ge=0)
    """Multiple-choice questions. By default a tenth, and at most 1,000."""
    cases: int | None = Field(None, ge=0)
    """Descriptions of one patient, without a reference answer. By default a tenth, and at most 50."""
    mix: Weights = Field(default_factory=dict)
    """Each part's shares of languages or sources, such as {zh: 0.5, en: 0.5}. By default, those of the records."""
    passed_by: Literal["physician", "judge", "either"] | None = None
    """Take only records that a physician accepted, that a language model as judge kept, or either."""
    grow: bool = False
    """Add to the frozen benchmark from records that were not there to draw before. The numbers say how many to add."""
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
    """Freeze the benchmark, unless it is frozen already. New records change it only when it is to `grow`."""
    corpus = context.corpus
    settings = config.model_dump(mode="json", exclude={"name", "output", "grow"})
    earlier = next((each.settings for each in frozen_benchmarks(corpus) if each.name == config.name), None)
    if earlier is None:
        _draw(config, settings, context, growing=False)
    elif config.grow:
        inherited = {key: value for key, value in earlier.items() if key not in PARTS and value is not None}
        given = {part: 0 for part in PARTS if earlier[part] == 0} | config.chosen()
        _draw(Carve.parse(inherited | given, "eval carve"), earlier, context, growing=True)
    elif {"mix": {}, "passed_by": None} | earlier != settings:
        raise UsageError(
            f"The benchmark '{config.name}' is frozen with other settings. Add to it with --grow, choose another name, "
            f"or give it up with 'medcurate eval release {config.name}'."
        )
    frozen = next(each for each in frozen_benchmarks(corpus) if each.name == config.name)
    for part in PARTS:
        if config.output and part in frozen.parts:
            rows = (_row(record, part) for record in frozen_items(corpus, config.name, part))
            write_rows(config.output / f"{part}.jsonl", rows)
    return frozen


def _draw(config: Carve, settings: dict[str, Any], context: Context, *, growing: bool) -> None:
    corpus, say = context.corpus, context.monitor.say
    records, released = corpus.select(where=config.where), released_seqs(corpus).implode()
    if config.passed_by:
        by = [ledger.passed_by(corpus, who) for who in ("physician", "judge") if config.passed_by in (who, "either")]
        records = records.only(pl.concat(by))
    if growing:  # The rest may have been trained on.
        records = records.filter(~pl.col("seq").is_in(ledger.passed_over(corpus, config.name).implode()))
        records = records.filter(~pl.col("seq").is_in(released))
    chosen = _choose(records, config, context) if records else {}
    if not chosen and growing:
        say(f"'{config.name}' is unchanged: too few of {len(records):,} new records fit. --qa N sets a number.")
        return
    if not chosen:
        passed = f" that {'a physician or a judge' if config.passed_by == 'either' else f'a {config.passed_by}'} passed"
        raise MedcurateError(
            f"Too few of the {len(records):,} kept records{passed * bool(config.passed_by)} fit a benchmark. It takes "
            "real questions with one answer, multiple-choice questions and patients' cases. Give their numbers, loosen "
            "'terms' or 'where', or allow 'generated' records."
        )
    with corpus.transaction():
        freeze(corpus, config.name, chosen, settings, context.monitor)
        ledger.pass_over(corpus, config.name, records.index["seq"])
    if seen := sum(len(each.filter(pl.col("seq").is_in(released))) for each in chosen.values()):
        say(f"{seen:,} of the items are in an earlier release. Do not test on them a model that was trained on it.")


def _choose(records: Selection, config: Carve, context: Context) -> dict[Part, Selection]:
    described, say = pl.concat([*_describe(records, config, context)]), context.monitor.say
    chosen: dict[Part, Selection] = {}
    taken: list[int] = []
    for part in ("cases", "qa", "choice"):
        fitting = _evenly(described.filter(pl.col(part), ~pl.col("seq").is_in(taken)), config.seed)
        asked = getattr(config, part)
        wanted = min(DEFAULT_SIZES[part], int(len(fitting) * DEFAULT_SHARE)) if asked is None else asked
        # A mix may want more of a small group than the first candidates hold.
        place = pl.int_range(pl.len()).over("lang", "file") if config.mix else pl.int_range(pl.len())
        candidates = fitting.filter(place < wanted * CANDIDATES_AN_ITEM)
        distinct = candidates.filter(pl.col("seq").is_in(_unlike(records, candidates["seq"], taken)))
        mix = Mix(distinct, source_names(context.corpus), config.mix, {})
        try:
            seqs = mix.choose(wanted)
        except UsageError:
            raise
        except MedcurateError as error:
            say(f"{part}: none is drawn. {error} Give another --mix.")
            continue
        if len(seqs):
            chosen[part], taken = records.only(seqs), [*taken, *seqs]
            drawn = distinct.filter(pl.col("seq").is_in(seqs.implode()))
            say(f"{part}: {_most_common(drawn['lang'])}; from {_most_common(drawn['file'])}.")
        if len(seqs) < wanted:
            short = f"{part}: only {len(seqs):,} distinct records fit, of the {wanted:,} asked for."
            say(" ".join([short, *(what_ran_short(mix.portions(seqs)) if len(seqs) else [])]))
    return chosen


def _evenly(records: pl.DataFrame, seed: int) -> pl.DataFrame:
    """In a random order of which every beginning has each language and source in its share."""
    shuffled = records.with_columns(lot=lots(records["seq"], seed)).sort("lot")
    for group in (("lang", "file"), ("lang",)):
        shuffled = shuffled.sort(((pl.int_range(pl.len()) + 0.5) / pl.len()).over(group), "lot")
    return shuffled


def _most_common(values: pl.Series, most: int = 5) -> str:
    counts = sorted(values.value_counts().rows(), key=lambda row: (-row[1], row[0]))
    return ", ".join(f"{name} {count:,}" for name, count in counts[:most]) + ", …" * (len(counts) > most)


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
            *("seq", "lang", "kind", "generator"),
            file="source",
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
