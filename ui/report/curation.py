"""What the passes did, for the page."""

import re
from collections import Counter
from dataclasses import replace
from itertools import zip_longest
from typing import Any

import polars as pl

from medcurate.curate.base.reasons import word_reason
from medcurate.curate.privacy.engine.rule import TYPES
from medcurate.store import Corpus
from medcurate.store.ledger.step_names import pass_of, stored_options
from medcurate.store.ledger.steps import stored_steps
from medcurate.store.queries import overview
from medcurate.ui.workflows.inspecting.sources import SHARES, share_name, source_health

from .charts import histogram
from .excerpts import opening, side_by_side
from .redacting import Names, redacted_records
from .wording import Wording

MOST_SLICES, MOST_SOURCES = 6, 30
KEPT_AN_EXAMPLE, SAMPLE_BYTES = 2, 990
UNREADABLE = {
    "encoding": "UTF-8|encod|surrogate|binary|decod",
    "damaged": "cut off|damaged|file ends",
    "too_large": "too large|larger than|nest|deep",
    "json": "JSON",
    "cells": "cell|header",
    "key": "option",
    "empty": "empty|no answer|missing|has no",
}
"""The kinds of unreadable row, by what the readers' sentences mention."""
MOST_REASONS_WITH_EXAMPLES = 40
# Their reasons quote the other record, and their pairs have sections of their own.
PAIRED = ("dedup",)
GRAVEST = ("number", "unit", "sign", "negation", "side", "route", "drug", "population", "key", "answer")


def curation(corpus: Corpus, words: Wording, names: Names, examples: int) -> dict[str, Any]:
    funnel, steps = corpus.status(), stored_steps(corpus)
    privacy_steps = [step.position for step in steps if pass_of(step.name) == "privacy"]
    options = [given for step, given in stored_options(corpus).items() if pass_of(step) == "privacy"]
    # The page's own redaction is by rules, and would find less than a privacy pass that uses a model.
    through = max(privacy_steps, default=0) if any(each.get("model") for each in options) else 0
    ranges = overview.score_ranges(corpus)
    reasons = overview.final_reasons(corpus, examples, through)
    duplicates = overview.duplicate_groups(corpus, examples, through)
    spared = overview.spared_pairs(corpus, 2 * examples, through, words.language)
    guarded, conflicts = _pairs(spared, "guarded", 2 * examples), _pairs(spared, "conflict", examples)
    _add_examples(corpus, reasons, [*duplicates["largest"], *guarded["shown"], *conflicts["shown"]], words)
    sample, _ = redacted_records(corpus, overview.kept_sample(corpus, KEPT_AN_EXAMPLE * examples, through), {})
    return {
        "funnel": funnel,
        "dropped_elsewhere": funnel.dropped - sum(step.dropped for step in funnel.passes),
        "unreadable": _unreadable(corpus, words, names),
        "sample": [opening(record, length=SAMPLE_BYTES) for record in sample.values()],
        "sources": _sources(corpus, words, names, examples, through),
        "shares": {key: share_name(key, words.language) for key in SHARES},
        "reasons": reasons,
        "histograms": [
            histogram(corpus, step, scores)
            for step in steps
            if (scores := ranges.get(step.position)) and (step.band or scores["low"] < scores["high"])
        ],
        "mixes": _mixes(overview.mixes(corpus), words, names),
        "deduplicated": any(pass_of(step.name) == "dedup" and step.input for step in funnel.passes),
        "duplicates": duplicates,
        "guarded": guarded,
        "conflicts": conflicts,
        "has_privacy": bool(privacy_steps),
        "unsought": [kind for kind in TYPES if options and all(kind not in o.get("types", TYPES) for o in options)],
        "privacy": overview.identifier_counts(corpus),
    }


def _unreadable(corpus: Corpus, words: Wording, names: Names) -> list[tuple[str, str, int]]:
    counts = Counter[tuple[str, str]]()
    for name, reason, rows in overview.unreadable_by_file(corpus):
        counts[name, next((kind for kind, cues in UNREADABLE.items() if re.search(cues, reason)), "other")] += rows
    return [
        (names.file(name), words(f"unreadable.{kind}"), rows)
        for (name, kind), rows in counts.most_common(2 * MOST_SLICES)
    ]


def _sources(corpus: Corpus, words: Wording, names: Names, examples: int, through: int) -> dict[str, Any]:
    """The sources with warnings first, then the largest. The first warnings have an example each."""
    health = sorted(
        (each for each in source_health(corpus) if each.records), key=lambda each: (not each.warnings, -each.records)
    )
    shown = [replace(each, file=names.file(each.file)) for each in health[:MOST_SOURCES]]
    warned = [
        (line, each.seqs[code])
        for each in shown
        for code, line in zip(each.warnings, each.warning_lines(words.language), strict=True)
    ]
    allowed = overview.showable(corpus, [seq for _, seqs in warned for seq in seqs], through)
    warned = [
        (line, [seq for seq in seqs if seq in allowed][: int(place < examples)])
        for place, (line, seqs) in enumerate(warned)
    ]
    records, _ = redacted_records(corpus, [seq for _, seqs in warned for seq in seqs], {}, as_read=True)
    warnings = [(line, [opening(records[seq]) for seq in seqs]) for line, seqs in warned]
    return {"shown": shown, "others": len(health) - len(shown), "warnings": warnings}


def _pairs(spared: list[dict[str, Any]], code: str, most: int) -> dict[str, Any]:
    """Examples take turns among the kinds of difference, the gravest first."""
    kinds = [row for row in spared if row["code"] == code]
    queues = [
        [{"seq": one, "other_seq": other, "difference": row["difference"]} for one, other in row["closest"]]
        for row in sorted(kinds, key=lambda row: row["difference"] not in GRAVEST)
    ]
    return {
        "count": sum(row["pairs"] for row in kinds),
        "kinds": kinds,
        "shown": [pair for turn in zip_longest(*queues) for pair in turn if pair][:most],
    }


def _add_examples(corpus: Corpus, reasons: list[dict[str, Any]], pairs: list[dict[str, Any]], words: Wording) -> None:
    for place, row in enumerate(reasons):
        if place >= MOST_REASONS_WITH_EXAMPLES or pass_of(row["pass"]) == "privacy" or row["code"] == "not_needed":
            row["seqs"] = []
    causes = {seq: row["pass"] for row in reasons for seq in row["seqs"]}
    stated = overview.stated_reasons(corpus, list(causes))
    remarks = {seq: _remark(stated[seq, step], words) for seq, step in causes.items() if pass_of(step) not in PAIRED}
    paired = [pair[side] for pair in pairs for side in ("seq", "other_seq")]
    records, remarks = redacted_records(corpus, [*causes, *paired], remarks)
    for row in reasons:
        row["examples"] = [opening(records[seq], remarks[seq]) for seq in row["seqs"]]
    for pair in pairs:
        pair["sides"] = side_by_side(records[pair["seq"]], records[pair["other_seq"]])


def _remark(decision: dict[str, Any], words: Wording) -> str:
    """A reason may name another record, whose id has not been checked."""
    reason = word_reason(decision, words.language)
    return reason.replace(f" {decision['duplicate_of']}", " another record") if decision["duplicate_of"] else reason


def _mixes(counts: pl.DataFrame, words: Wording, names: Names) -> dict[str, list[dict[str, Any]]]:
    """For each way to divide the records, its largest slices and the rest as one."""

    def label(facet: str, value: str) -> str:
        if facet == "source":
            return names.file(value)
        return names.model(value) if facet == "origin" and value else words.term("values", value or "real")

    mixes = {}
    for facet in ("language", "type", "source", "origin"):
        ranked = counts.group_by(facet).agg(pl.sum("before", "after")).sort("before", facet, descending=[True, False])
        own = ranked.height if ranked.height <= MOST_SLICES else MOST_SLICES - 1
        slices = [{"label": label(facet, value), "before": b, "after": a} for value, b, a in ranked.head(own).rows()]
        if others := ranked.height - own:
            sums = ranked.slice(own).drop(facet).sum().row(0, named=True)
            slices.append({"label": words("mix.others", n=others), **sums})
        if slices and (facet != "origin" or ranked[facet].to_list() != [""]):
            mixes[facet] = slices
    return mixes
