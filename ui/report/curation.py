"""What the passes did, for the page."""

from itertools import zip_longest
from typing import Any

import polars as pl

from medcurate.curate.privacy.engine.rule import TYPES
from medcurate.store import Corpus
from medcurate.store.ledger.steps import stored_steps
from medcurate.store.queries import overview

from .charts import histogram
from .excerpts import opening, side_by_side
from .redacting import Names, redacted_records
from .wording import Wording, pass_of

MOST_SLICES = 6
MOST_REASONS_WITH_EXAMPLES = 40
# Their reasons quote the other record, and their pairs have sections of their own.
PAIRED = ("dedup",)
GRAVEST = ("number", "unit", "sign", "negation", "side", "route", "drug", "population", "key", "answer")


def curation(corpus: Corpus, words: Wording, names: Names, examples: int) -> dict[str, Any]:
    funnel, steps = corpus.status(), stored_steps(corpus)
    privacy_steps = [step.position for step in steps if pass_of(step.name) == "privacy"]
    options = _privacy_options(corpus)
    # The page's own redaction is by rules, and would find less than a privacy pass that uses a model.
    through = max(privacy_steps, default=0) if any(each.get("model") for each in options) else 0
    ranges = overview.score_ranges(corpus)
    reasons = overview.final_reasons(corpus, examples, through)
    duplicates = overview.duplicate_groups(corpus, examples, through)
    spared = overview.spared_pairs(corpus, 2 * examples, through, words.language)
    guarded, conflicts = _pairs(spared, "guarded", 2 * examples), _pairs(spared, "conflict", examples)
    _add_examples(corpus, reasons, [*duplicates["largest"], *guarded["shown"], *conflicts["shown"]])
    unreadable = overview.unreadable_by_file(corpus)[:MOST_SLICES]
    return {
        "funnel": funnel,
        "dropped_elsewhere": funnel.dropped - sum(step.dropped for step in funnel.passes),
        "unreadable": [(names.file(name), rows) for name, rows in unreadable],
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


def _privacy_options(corpus: Corpus) -> list[dict[str, Any]]:
    passes: list[dict[str, Any]] = [
        {each: {}} if isinstance(each, str) else each for each in (corpus.setting("recipe") or {}).get("passes", [])
    ]
    return [each["privacy"] or {} for each in passes if "privacy" in each]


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


def _add_examples(corpus: Corpus, reasons: list[dict[str, Any]], pairs: list[dict[str, Any]]) -> None:
    for place, row in enumerate(reasons):
        if place >= MOST_REASONS_WITH_EXAMPLES or pass_of(row["pass"]) == "privacy":
            row["seqs"] = []
    causes = {seq: row["pass"] for row in reasons for seq in row["seqs"]}
    stated = overview.stated_reasons(corpus, list(causes))
    remarks = {seq: _remark(stated[seq, step]) for seq, step in causes.items() if pass_of(step) not in PAIRED}
    paired = [pair[side] for pair in pairs for side in ("seq", "other_seq")]
    records, remarks = redacted_records(corpus, [*causes, *paired], remarks)
    for row in reasons:
        row["examples"] = [opening(records[seq], remarks[seq]) for seq in row["seqs"]]
    for pair in pairs:
        pair["sides"] = side_by_side(records[pair["seq"]], records[pair["other_seq"]])


def _remark(decision: dict[str, Any]) -> str:
    """A reason may name another record, whose id has not been checked."""
    reason: str = decision["reason"] or ""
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
