"""A language-balanced sample of the kept records, and its labels."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from statistics import fmean
from typing import Any

import polars as pl

from medcurate.curate.base.context import Context
from medcurate.curate.llm import LLM, load_prompt
from medcurate.curate.llm.parse_reply import object_schema, read_choice, read_score
from medcurate.curate.llm.prompts import languages, prompt_language
from medcurate.curate.llm.redact_outgoing import sendable
from medcurate.curate.llm.sampling import shuffled
from medcurate.curate.scoring.llm_rating import LLMScorer
from medcurate.curate.scoring.rating import Rating, turns_of
from medcurate.store import MedcurateError, Selection, UsageError
from medcurate.store.base.errors import did_you_mean
from medcurate.store.records import Record

from .config import BEST_QUALITY, DistillConfig
from .student import LONGEST_TEXT, deita_texts

TAUGHT_SAMPLE, COLUMN_SAMPLE = 2_000, 50_000
ROUNDS = 2
TOO_FAR_APART = 2
# Two greedy calls would agree whatever the text.
TEMPERATURE = 0.7


@dataclass
class Labels:
    """`heads` has rows of (text, lang, label, group) for each thing to predict. A group is never split."""

    heads: dict[str, list[tuple[str, str, Any, str]]] = field(default_factory=dict)
    counts: Counter[str] = field(default_factory=Counter)
    """What became of the sample: labelled, disagreed, failed or unlabelled."""
    problem: str = ""
    """The first failure."""

    def add(self, head: str, record: Record, text: str, label: Any) -> None:
        # Records that open with the same words must not be on both sides of the split.
        row = text[:LONGEST_TEXT], prompt_language(record.lang), label, record.part("user") or record.texts[0]
        self.heads.setdefault(head, []).append(row)

    def fail(self, problem: str) -> None:
        self.counts["failed"] += 1
        self.problem = self.problem or problem

    def frame(self, head: str) -> pl.DataFrame:
        return pl.DataFrame(self.heads[head], ["text", "lang", "label", "group"], orient="row")


def balanced_sample(records: Selection, count: int, seed: int) -> Selection:
    """As many Chinese records as others. Where one language runs out, the other fills the sample."""
    turn = pl.int_range(pl.len()).over(pl.col("lang").is_in(["zh", "mixed"]))
    return records.only(shuffled(records, seed).index.sort(turn, maintain_order=True)["seq"].head(count))


def collect_labels(config: DistillConfig, context: Context) -> Labels:
    if config.from_reviews:
        return _from_reviews(context)
    kept = context.corpus.select()
    if config.task == "deita":
        kept = kept.filter(pl.col("kind") != "document")
    if not kept:
        what = "kept conversations" if config.task == "deita" else "kept records"
        raise MedcurateError(f"There are no {what} to learn from. Ingest some, or finish the last run.")
    if config.teacher is None:
        return _from_column(balanced_sample(kept, config.sample or COLUMN_SAMPLE, config.seed), config)
    records = sendable(balanced_sample(kept, config.sample or TAUGHT_SAMPLE, config.seed), context, config.asks())
    if config.task == "deita":
        return _rated(records, LLMScorer(config.teacher, config.prompts), context)
    return _taught_twice(records, config.teacher, config, context)


def _taught_twice(records: Sequence[Record], teacher: str, config: DistillConfig, context: Context) -> Labels:
    prompt, plain = load_prompt(config.task, config.prompts), {"domains": ", ".join(config.choices)}
    options: dict[str, Any] = {"temperature": TEMPERATURE}
    if config.task == "domain":
        options |= {"read": partial(read_choice, name="domain", choices=config.choices), "expected_tokens": 10}
        options["schema"] = object_schema(domain=config.choices)
    else:
        options |= {"read": partial(read_score, high=BEST_QUALITY), "expected_tokens": 60}
        options["schema"] = object_schema(rationale="string", score="number")
    requests = [
        prompt.request(teacher, each.lang, {"text": each.text[:LONGEST_TEXT]}, plain, draw=n, seq=each.seq, **options)
        for each in records
        for n in range(ROUNDS)
    ]
    replies, labels = LLM.of(context).ask(requests, "labelling"), Labels()
    for record, one, other in zip(records, replies[::ROUNDS], replies[1::ROUNDS], strict=True):
        if not (one.ok and other.ok):
            labels.fail(one.problem or other.problem)
        elif one.value != other.value if config.task == "domain" else abs(one.value - other.value) >= TOO_FAR_APART:
            labels.counts["disagreed"] += 1
        else:
            labels.counts["labelled"] += 1
            label = one.value if config.task == "domain" else fmean([one.value, other.value])
            labels.add(config.task, record, record.text, label)
    return labels


def _rated(records: Sequence[Record], scorer: LLMScorer, context: Context) -> Labels:
    turns, labels = [(record, turn) for record in records for turn in turns_of(record)], Labels()
    for (record, turn), rating in zip(turns, scorer.rate([turn for _, turn in turns], context), strict=True):
        if isinstance(rating, Rating):
            labels.counts["labelled"] += 1
            for head, text in deita_texts(turn.question, turn.answer).items():
                labels.add(head, record, text, getattr(rating, head))
        else:
            labels.fail(rating.reason)
    return labels


def _from_reviews(context: Context) -> Labels:
    from .physician_labels import physician_labels

    labels, answers = Labels(), physician_labels(context.corpus)
    for (record, score), lang in zip(answers, languages([record.text for record, _ in answers]), strict=True):
        labels.counts["labelled"] += 1
        labels.add("quality", replace(record, lang=lang), record.text, score)
    return labels


def _from_column(records: Selection, config: DistillConfig) -> Labels:
    labels = Labels()
    for record, value in _column(records, str(config.label_column)):
        labels.counts["labelled" if value else "unlabelled"] += 1
        if value:
            labels.add(config.task, record, record.text, value if config.task == "domain" else _score(value, config))
    return labels


def column_scores(records: Selection, config: DistillConfig) -> list[tuple[Record, float]]:
    """The records that have a value in the label column, with it on the scale of quality."""
    return [(record, _score(value, config)) for record, value in _column(records, str(config.label_column)) if value]


def _column(records: Selection, name: str) -> Iterator[tuple[Record, str]]:
    columns: set[str] = set()
    for record in records:
        columns.update(record.meta)
        value = record.meta.get(name)
        yield record, "" if value is None else str(value).strip()
    if name not in columns:
        hint = did_you_mean(name, columns) if columns else "They have no columns besides their text."
        raise UsageError(f"The records have no column '{name}'. {hint}")


def _score(value: str, config: DistillConfig) -> float:
    worst, best = config.label_range
    try:
        share = (float(value) - worst) / (best - worst)
    except ValueError:
        share = math.nan
    if not 0 <= share <= 1:
        raise UsageError(
            f"The column '{config.label_column}' holds '{value[:20]}', which is not a number from {worst:g} to "
            f"{best:g}. Give the column's own scale as the label range."
        )
    return share * BEST_QUALITY
