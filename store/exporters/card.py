"""The data card. It is meant to be published, so it holds no record, id, time or path of this machine."""

import hashlib
import re
from collections.abc import Iterable, Sequence
from typing import Any

import polars as pl
import yaml

from medcurate import __version__
from medcurate.store.db.database import Database
from medcurate.store.queries.funnel import Funnel
from medcurate.store.review.audits import audit_summaries

from .config import ExportConfig
from .result import ExportResult
from .targets import Targets

# Settings that can hold a person's name or an inner address.
WITHHELD = ("allow", "base_url", "api_url")
_LOCAL_PATH = re.compile(r"(?s)(\w\w+:)?(?:~?/|\.\.?[\\/]|[A-Za-z]:[\\/]|\\\\)(?:.*[\\/])?([^\\/]+)[\\/]*")


def data_card(
    db: Database, config: ExportConfig, result: ExportResult, funnel: Funnel, written: pl.DataFrame, targets: Targets
) -> str:
    """`written` is the index of the exported records."""
    query = "SELECT source, generator, count(*) AS len FROM records SEMI JOIN written USING (seq) GROUP BY ALL"
    origins = db.frame(query, written=written.select("seq"))
    generators = origins.select(origin=pl.col("generator").fill_null("not marked as generated"), len="len")
    base = targets.output if targets.is_folder else targets.output.parent
    files = [(f.path.relative_to(base).as_posix(), f.split, f.records, f.bytes, f.sha256) for f in result.files]
    sections = [
        "# Data card",
        f"Records: {result.records:,}, in the `{config.format}` format. Curated with medcurate {__version__}.",
        "## Files",
        _table(["file", "split", "records", "bytes", "SHA-256"], files),
        *_selection(config, written),
        "## Contents",
        _shares("language", written.group_by("lang").len()),
        _shares("type", written.group_by("kind").len()),
        _shares("written by", generators.group_by("origin").agg(pl.sum("len"))),
        "## Sources",
        _sources(db, dict(origins.group_by("source").agg(pl.sum("len")).rows())),
        "The sources' licences and terms of use apply to this data.",
        "## Funnel",
        *_funnel(funnel, result),
        "## Physician review",
        *_review(db),
        "## Recipe",
        _recipe(db),
    ]
    return "\n\n".join(sections) + "\n"


def _table(headers: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    lines = [headers, ["---"] * len(headers), *([_cell(value) for value in row] for row in rows)]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def _cell(value: Any) -> str:
    if isinstance(value, int):
        return f"{value:,}"
    text = re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", _without_paths("" if value is None else str(value)))
    return re.sub(r"[\\`*\[\]<>|&]|(?<![^\W_])_", r"\\\g<0>", text)


def _without_paths(text: str) -> str:
    """A path's last part says which file or model it was."""
    path = _LOCAL_PATH.fullmatch(text)
    return (path[1] or "") + path[2] if path and "://" not in text else text


def _selection(config: ExportConfig, written: pl.DataFrame) -> list[str]:
    sentences = []
    if config.validation:
        sentences.append(
            f"The validation split aims at {100 * config.validation:g}% of the records, with seed {config.seed}. "
            "Records that look alike or share a question are on one side."
        )
    if config.where:
        sentences.append("The kept records were narrowed by a condition.")
    if waiting := written.filter(status="review").height:
        sentences.append(f"{waiting:,} of the records still wait for review.")
    return [" ".join(sentences)] if sentences else []


def _shares(title: str, counts: pl.DataFrame) -> str:
    total = counts["len"].sum()
    rows = sorted(counts.rows(), key=lambda row: (-row[1], row[0]))
    return _table([title, "records", "share"], [(name, count, f"{count / total:.1%}") for name, count in rows])


def _sources(db: Database, exported: dict[int, int]) -> str:
    """A folder is one source, since its files are often named after patients."""
    query = """
        SELECT source, name, path, sha256, coalesce(r.count, 0) + coalesce(u.count, 0) AS read FROM sources
        LEFT JOIN (SELECT source, count(*) AS count FROM records GROUP BY source) r USING (source)
        LEFT JOIN (SELECT source, count(*) AS count FROM unreadable GROUP BY source) u USING (source)
        ORDER BY source
    """
    groups: dict[tuple[str, int], list[dict[str, Any]]] = {}
    for source in db.objects(query):
        folder = source["path"] and re.match("hf:[^/]+/[^/]+/|[^/]+/", source["name"])
        groups.setdefault((folder[0], 0) if folder else (source["name"], source["source"]), []).append(source)
    rows = []
    for (name, _), files in groups.items():
        hashes = sorted(file["sha256"] or "" for file in files)
        sha256 = (
            hashes[0] if len(files) == 1 else hashlib.sha256("".join(f"{h}\n" for h in hashes).encode()).hexdigest()
        )
        counts = sum(file["read"] for file in files), sum(exported.get(file["source"], 0) for file in files)
        rows.append((name if len(files) == 1 else f"{name} ({len(files):,} files)", *counts, sha256))
    table = _table(["source", "read", "exported", "SHA-256"], rows)
    several = any(len(files) > 1 for files in groups.values())
    return table + "\n\nA folder's hash is that of its files' hashes, sorted, one a line." * several


def _funnel(funnel: Funnel, result: ExportResult) -> list[str]:
    steps = [(s.name, s.input, s.kept, s.dropped, s.review, s.failed, s.rewritten) for s in funnel.passes]
    table = _table(["pass", "in", "keep", "drop", "review", "failed", "rewritten"], steps)
    account = (
        f"{funnel.input:,} in = {funnel.kept:,} kept + {funnel.dropped:,} dropped + {funnel.review:,} waiting for "
        f"review + {funnel.failed:,} without a verdict + {funnel.unreadable:,} unreadable."
    )
    left_out = [f"- Not exported: {n:,} {re.split('[,;] ', reason)[0]}." for reason, n in result.left_out.items()]
    redacted = any(step.name.startswith("privacy") for step in funnel.passes)
    privacy = (
        "Identifiers were looked for automatically, and some may remain."
        if redacted
        else "No `privacy` pass has run: any identifiers in the sources are in this data."
    )
    return [part for part in (table if steps else "", account, "\n".join(left_out), privacy) if part]


def _review(db: Database) -> list[str]:
    judged = db.value("SELECT count(DISTINCT seq) FROM standing_verdicts WHERE role = 'physician'")
    parts = [f"Records with a physician's verdict: {judged:,}."]
    rows = [
        (
            audit["pass"] + ("" if audit["complete"] else " (unfinished)"),
            *(_valid(audit[arm]) for arm in ("before", "after")),
            audit["reviewers"],
        )
        for audit in audit_summaries(db)
    ]
    if not rows:
        return [f"{parts[0]} No audit was made."]
    opening = "Blind audits of random samples give the share of valid records, with its 95% interval."
    return [f"{parts[0]} {opening}", _table(["pass", "before", "after", "reviewers"], rows)]


def _valid(arm: dict[str, Any]) -> str:
    if not arm["answered"]:
        return "no answers yet"
    return f"{arm['share']:.1%} ({arm['low']:.1%} to {arm['high']:.1%}; {arm['valid']:,} of {arm['answered']:,})"


def _recipe(db: Database) -> str:
    passes = (db.setting("recipe") or {}).get("passes")
    if not passes:
        return "No pass has run."
    text = yaml.safe_dump({"passes": _publishable(passes)}, allow_unicode=True, sort_keys=False, width=100)
    bands = db.objects("SELECT name, band FROM steps WHERE band IS NOT NULL ORDER BY position")
    rows = [(s["name"], ", ".join(f"{k}: {v}" for k, v in s["band"].items() if v is not None)) for s in bands]
    bounds = "\n\nThe bounds in force, calibration included:\n\n" + _table(["pass", "bounds"], rows) if rows else ""
    indented = "\n".join(f"    {line}" for line in text.splitlines())  # No text can end an indented block.
    return indented + bounds


def _publishable(value: Any) -> Any:
    if isinstance(value, dict):
        return {_without_paths(k): "(withheld)" if k in WITHHELD else _publishable(v) for k, v in value.items()}
    if isinstance(value, list):
        return [_publishable(each) for each in value]
    return _without_paths(value) if isinstance(value, str) else value
