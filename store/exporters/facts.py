"""What the data card says of the workspace, as JSON values, so that a release can freeze it.

It is meant to be published, so it holds no record, id, time or path of this machine.
"""

import hashlib
import re
from collections import Counter
from dataclasses import asdict
from typing import Any

from medcurate import __version__
from medcurate.store.db.database import Database
from medcurate.store.ledger.aliases import FILE, unscreened_sources
from medcurate.store.ledger.steps import steps_redact
from medcurate.store.ledger.testsets.benchmark_overlap import SCREENED
from medcurate.store.ledger.testsets.frozen_benchmarks import frozen_benchmarks
from medcurate.store.queries.delivery.lineage import outcome_counts
from medcurate.store.queries.funnel import funnel
from medcurate.store.review.audits import audit_summaries
from medcurate.store.review.claims import set_claim

# Settings that can hold a person's name, an inner address, or the very text that a rule keeps out of the data.
WITHHELD = (
    "allow",
    "base_url",
    "api_url",
    "pattern",
    "drop",
    "review",
    "drop_where",
    "review_where",
    "keep_where",
    "add",
    "spare",
)
MOST_FILES_LISTED = 200
_LOCAL_PATH = re.compile(r"(?s)(@|\w\w+:|[\w-]+=)?(?:~?/|\.\.?[\\/]|[A-Za-z]:[\\/]|\\\\)(?:.*[\\/])?([^\\/]+)[\\/]*")


def workspace_facts(db: Database) -> dict[str, Any]:
    unseen, screened = _coverage(db)
    ingredients = {(each["step"], each["measure"]): each["hashes"] for each in db.setting("ingredients") or []}
    return {
        "version": __version__,
        "funnel": funnel(db).as_dict(),
        "outcomes": [list(row) for row in outcome_counts(db)],
        "sources": _sources(db),
        "passes": _publishable((db.setting("recipe") or {}).get("passes") or []),
        "steps": [
            {
                "name": name,
                "band": band,
                "settings": f"{measure:016x}",
                "hashes": ingredients.get((name, f"{measure:016x}"), {}),
                "unseen": unseen[name],
            }
            for name, band, measure in map(
                dict.values, db.objects("SELECT name, band, measure FROM steps ORDER BY position")
            )
        ],
        "redacted": steps_redact(db),
        "screened": screened,
        "frozen": [
            {key: value for key, value in asdict(each).items() if key in ("name", "parts", "overlaps")}
            for each in frozen_benchmarks(db)
        ],
        "judged": db.value("SELECT count(DISTINCT seq) FROM standing_verdicts WHERE role = 'physician'"),
        "audits": [
            {key: value for key, value in each.items() if key not in ("drawn_at", "generators")}
            for each in audit_summaries(db)
        ],
        "claim": set_claim(db).as_dict(),
    }


def _coverage(db: Database) -> tuple[Counter[str], list[str]]:
    """The kept records that each step let through unseen, and the benchmarks that were looked for."""
    query = """
        SELECT pass, count(*) FILTER (code IN ('not_applicable', 'unchecked', 'public')),
               list(DISTINCT substr(reason, length($opening) + 1)) FILTER (starts_with(reason, $opening))
        FROM decisions SEMI JOIN (FROM standings WHERE status = 'kept') USING (seq) GROUP BY pass
    """
    rows = db.rows(query, {"opening": SCREENED})
    names = {name for _, _, lists in rows for listed in lists or () for name in listed.split(", ")}
    return Counter({step: count for step, count, _ in rows}), sorted(map(without_paths, names))


def _sources(db: Database) -> list[dict[str, Any]]:
    """A folder's notes and documents count as one source, since such files are often named after patients."""
    query = """
        SELECT source, name, path, sha256, public, licence, origin, (options->>'sample') IS NOT NULL AS sampled,
               coalesce(r.count, 0) + coalesce(u.count, 0) AS read, coalesce(r.is_table, false) AS is_table
        FROM sources
        LEFT JOIN (
            SELECT source, count(*) AS count, count(*) FILTER (kind <> 'document') > 1 AS is_table
            FROM records GROUP BY source
        ) r USING (source)
        LEFT JOIN (SELECT source, count(*) AS count FROM unreadable GROUP BY source) u USING (source)
        ORDER BY source
    """
    sources, groups = db.objects(query), dict[tuple[Any, ...], list[dict[str, Any]]]()
    unscreened = unscreened_sources(db)
    sources = [
        {**each, "name": f"{FILE}{each['source']}"} if each["source"] in unscreened else each for each in sources
    ]
    folders = [each["path"] and re.match("hf:[^/]+/[^/]+/|[^/]+/", each["name"]) for each in sources]
    sizes = Counter(folder[0] for folder in folders if folder)
    for each, folder in zip(sources, folders, strict=True):
        alone = not folder or ((each["is_table"] or each["public"]) and sizes[folder[0]] <= MOST_FILES_LISTED)
        said = each["public"], each["licence"], each["origin"], each["sampled"]
        key = (folder[0], 0) if folder and not alone else (each["name"], each["source"])
        groups.setdefault((*key, *said), []).append(each)
    return [
        {
            "name": without_paths(name),
            "numbers": [file["source"] for file in files],
            "read": sum(file["read"] for file in files),
            "sha256": _hash_of([file["sha256"] or "" for file in files]),
            **dict(zip(("public", "licence", "origin", "sampled"), said, strict=True)),
        }
        for (name, _, *said), files in groups.items()
    ]


def _hash_of(hashes: list[str]) -> str:
    lines = "".join(f"{each}\n" for each in sorted(hashes))
    return hashes[0] if len(hashes) == 1 else hashlib.sha256(lines.encode()).hexdigest()


def without_paths(text: str) -> str:
    """A path's last part says which file or model it was."""
    path = _LOCAL_PATH.fullmatch(text)
    return (path[1] or "") + path[2] if path and "://" not in text else text


def _publishable(value: Any) -> Any:
    if isinstance(value, dict):
        return {without_paths(k): "(withheld)" if k in WITHHELD else _publishable(v) for k, v in value.items()}
    if isinstance(value, list):
        return [_publishable(each) for each in value]
    return without_paths(value) if isinstance(value, str) else value
