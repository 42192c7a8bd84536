"""The data card. It is meant to be published, so it holds no record, id, time or path of this machine."""

import re
from collections import Counter
from typing import Any

import polars as pl
import yaml

from medcurate.store.ledger.step_names import JUDGES, options_by_step, pass_of
from medcurate.store.queries.delivery.mixing import what_ran_short

from .choosing import ChosenRecords
from .facts import without_paths
from .front_matter import front_matter
from .markdown import escaped, table, verbatim
from .result import ExportResult
from .targets import Targets

Facts = dict[str, Any]

_CHECKS = {
    "Markup, garbled and empty text": ("clean",),
    "Identifiers": ("privacy",),
    "Harmful content": ("safety",),
    "Duplicates": ("dedup",),
    "The subject": ("keyword", "domain"),
    "Items of public benchmarks": ("decontaminate",),
    "Quality, as an automatic score": ("deita", "quality"),
    "The medicine, by a language model": JUDGES,
}
_OUTSIDE_THE_PASSES = {
    "forgotten": "erased on request",
    "frozen_item": "frozen as test items",
    "frozen_overlap": "withheld for repeating a test item",
    "not_needed": "not judged, since enough were kept",
}


def data_card(chosen: ChosenRecords, result: ExportResult, written: pl.DataFrame, targets: Targets) -> str:
    """`written` is the index of the exported records."""
    facts, origins, claim = chosen.facts, chosen.origins(written), [*map(escaped, chosen.claim(written))]
    by_source = dict(origins.group_by("source").agg(pl.sum("len")).rows())
    sources = [{**each, "exported": sum(by_source.get(n, 0) for n in each["numbers"])} for each in facts["sources"]]
    base = targets.output if targets.is_folder else targets.output.parent
    files = [(f.path.relative_to(base).as_posix(), f.split, f.records, f.bytes, f.sha256) for f in result.files]
    licences = [each["licence"] for each in sources if each["exported"]]
    release = chosen.release and f" Release {escaped(chosen.release.name)}, SHA-256 {chosen.release.sha256}."
    sections = [
        front_matter(written["lang"].unique().to_list(), licences, result.records, [file[:2] for file in files]),
        "# Data card",
        f"Records: {result.records:,}, in the `{result.format}` format. "
        f"Curated with medcurate {facts['version']}.{release or ''}",
        claim[0],
        _identifiers(chosen, sum(each["exported"] for each in sources if each["public"])),
        "## Files",
        table(["file", "split", "records", "bytes", "SHA-256"], files),
        *_selection(chosen, result, written),
        "## Contents",
        _shares("language", written.group_by("lang").len()),
        _shares("type", written.group_by("kind").len()),
        _shares("written by", origins.select(pl.col("generator").fill_null("not marked as generated"), "len")),
        *_model_edits(origins),
        "## Sources",
        *_sources(sources),
        "## What was checked",
        *_checks(facts),
        "## Funnel",
        *_funnel(facts, chosen, result),
        "## Physician review",
        *claim[1:],
        *_review(facts),
        "## Recipe",
        *_recipe(facts),
    ]
    return "\n\n".join(filter(None, sections)) + "\n"


def _identifiers(chosen: ChosenRecords, public: int) -> str:
    if not chosen.is_redacted:
        return "No `privacy` pass has run: any identifiers in the sources are in this data."
    options = [given for step, given in options_by_step(chosen.facts["passes"]).items() if pass_of(step) == "privacy"]
    sentences = ["Identifiers were looked for automatically, and some may remain."]
    if public:
        sentences.append(f"The text of {public:,} records was not searched, since their sources were declared public.")
    if chosen.config.surrogates:
        sentences.append("The names, hospitals, addresses and numbers that stand where identifiers were are invented.")
    if any(each.get("dates") == "shift" for each in options):
        sentences.append("Each record's dates were moved together by a secret offset.")
    return " ".join(sentences)


def _selection(chosen: ChosenRecords, result: ExportResult, written: pl.DataFrame) -> list[str]:
    config, parts = chosen.config, []
    if config.validation:
        parts.append(
            f"The validation split aims at {100 * config.validation:g}% of the records, with seed {config.seed}. "
            "Records that look alike or share a question are on one side."
        )
    if waiting := written.filter(status="review").height:
        parts.append(f"{waiting:,} of the records still wait for review.")
    if config.where:
        condition = re.sub(r"(?<=')[^']+(?=')", lambda found: without_paths(found[0]), config.where)
        parts += ["The kept records were narrowed by this condition:", verbatim(condition)]
    if chosen.mix:
        order = "best first" if config.take == "best" else "at random"
        count = f" {config.count:,} were asked for." if config.count else ""
        drawn = f"The records were drawn {order}, with seed {config.seed}.{count}"
        parts.append(" ".join([drawn, *map(escaped, what_ran_short(result.mix))]))
    if result.mix:
        rows = [(without_paths(p.value), p.wanted, f"{p.share:.1%}", p.records, p.available) for p in result.mix]
        parts.append(table(["mix", "asked", "reached", "records", "available"], rows))
    return parts


def _shares(title: str, counts: pl.DataFrame) -> str:
    totals = Counter[str]()
    for name, count in counts.rows():
        totals[without_paths(name)] += count
    rows = sorted(totals.items(), key=lambda row: (-row[1], row[0]))
    return table([title, "records", "share"], [(name, count, f"{count / totals.total():.1%}") for name, count in rows])


def _model_edits(origins: pl.DataFrame) -> list[str]:
    edits = origins.drop_nulls("edited_by").group_by("edited_by").agg(pl.sum("len")).sort("edited_by")
    return [
        f"The model {escaped(without_paths(name))} reworded {count:,} of the records." for name, count in edits.rows()
    ]


def _sources(sources: list[Facts]) -> list[str]:
    rows: list[tuple[Any, ...]] = []
    for each in sources:
        marks = [f"{len(each['numbers']):,} files"] * (len(each["numbers"]) > 1)
        marks += ["a sample"] * each["sampled"] + ["public"] * bool(each["public"])
        name = each["name"] + (f" ({', '.join(marks)})" if marks else "")
        said = [each[key] or "not given" for key in ("licence", "origin")]
        rows.append((name, each["read"], each["exported"], *said, each["sha256"]))
    rows.append(("all", sum(row[1] for row in rows), sum(row[2] for row in rows), "", "", ""))
    several = any(len(each["numbers"]) > 1 for each in sources)
    return [
        table(["source", "read", "exported", "licence", "origin", "SHA-256"], rows),
        "Licences and origins are as the curator gave them. The sources' licences and terms of use apply to this data."
        + " A folder's hash is that of its files' hashes, sorted, one a line." * several,
    ]


def _checks(facts: Facts) -> list[str]:
    rows, kept = [], facts["funnel"]["kept"]
    for what, passes in _CHECKS.items():
        steps = [step for step in facts["steps"] if pass_of(step["name"]) in passes]
        seen = [(step["name"], kept - step["unseen"]) for step in steps if step["unseen"] < kept]
        said = "; ".join(
            name if count == kept else f"{name}, on {count:,} of the {kept:,} kept" for name, count in seen
        )
        rows.append((what, said or "not checked"))
    rows.append(("The medicine, by physicians", "see below" if facts["judged"] or facts["audits"] else "not checked"))
    rows.append(("Whether the licences allow this use", "not checked"))
    screened = ", ".join(map(escaped, facts["screened"]))
    parts = [table(["check", "by"], rows), f"Benchmarks screened: {screened or 'none'}."]
    return parts + [
        f"The test set {escaped(each['name'])} is held out: {sum(each['parts'].values()):,} items, and "
        f"{each['overlaps']:,} records that repeat one."
        for each in facts["frozen"]
    ]


def account(facts: Facts) -> list[tuple[str, int]]:
    """What became of the rows that were read and are not kept. With the kept ones, they add up to the input."""
    steps = [step["name"] for step in facts["steps"]]
    rows = Counter({"unreadable": facts["funnel"]["unreadable"]} | {f"dropped by {name}": 0 for name in steps})
    for status, step, code, count in sorted(facts["outcomes"], key=lambda row: row[0] != "dropped"):
        if status == "dropped":
            by = step if step in steps else f"the {step or 'workspace'}"
            rows[_OUTSIDE_THE_PASSES.get(code) or f"dropped by {by}"] += count
        elif status != "kept":
            rows["waiting for review" if status == "review" else "without a verdict"] += count
    return list((+rows).items())


def _funnel(facts: Facts, chosen: ChosenRecords, result: ExportResult) -> list[str]:
    funnel = facts["funnel"]
    columns = ("name", "input", "kept", "dropped", "review", "failed", "rewritten")
    steps = [[step[name] for name in columns] for step in funnel["passes"]]
    rows = [("read", funnel["input"]), *((f"− {what}", count) for what, count in account(facts))]
    rows.append(("= kept", funnel["kept"]))
    if chosen.config.include_review and funnel["review"]:
        rows.append(("+ waiting for review", funnel["review"]))
    rows += [
        (f"− {re.split('; |, which', why)[0]}", n) for why, n in result.left_out.items() if why not in chosen.waiting
    ]
    return [
        table(["", "records"], [*rows, ("= exported", result.records)]),
        f"{funnel['input']:,} in = {funnel['kept']:,} kept + {funnel['dropped']:,} dropped + {funnel['review']:,} "
        f"waiting for review + {funnel['failed']:,} without a verdict + {funnel['unreadable']:,} unreadable. "
        "A record counts under the first row that applies to it.",
        table(["pass", "in", "keep", "drop", "review", "failed", "rewritten"], steps) if steps else "",
    ]


def _review(facts: Facts) -> list[str]:
    judged = f"Records with a physician's verdict: {facts['judged']:,}."
    rows = [
        (
            audit["pass"]
            + " (unfinished)" * (not audit["complete"])
            + " (out of date)" * bool(audit.get("stale"))
            + " (withdrawn)" * bool(audit.get("withdrawn")),
            *(_valid(audit[arm]) for arm in ("before", "after")),
            audit["reviewers"],
        )
        for audit in facts["audits"]
    ]
    if not rows:
        return [f"{judged} No audit was made."]
    opening = "Blind audits of random samples give the share of valid records, with its 95% interval."
    return [f"{judged} {opening}", table(["pass", "before", "after", "reviewers"], rows)]


def _valid(arm: Facts) -> str:
    if not arm["answered"]:
        return "no answers yet"
    return f"{arm['share']:.1%} ({arm['low']:.1%} to {arm['high']:.1%}; {arm['valid']:,} of {arm['answered']:,})"


def _recipe(facts: Facts) -> list[str]:
    if not facts["passes"]:
        return ["No pass has run."]
    parts = [verbatim(yaml.safe_dump({"passes": facts["passes"]}, allow_unicode=True, sort_keys=False, width=100))]
    bands = [(step["name"], step["band"]) for step in facts["steps"] if step["band"]]
    if rows := [(name, ", ".join(f"{k}: {v}" for k, v in band.items() if v is not None)) for name, band in bands]:
        parts += ["The bounds in force, calibration included:", table(["pass", "bounds"], rows)]
    if hashes := [(step["name"], *pair) for step in facts["steps"] for pair in step["hashes"].items()]:
        parts += ["The lists, prompts, code and models that the passes read:", table(["pass", "what", "hash"], hashes)]
    return parts
