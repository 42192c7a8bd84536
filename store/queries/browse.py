"""Finding records by filters and words, and reading a few of them at a time."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any, Literal

import polars as pl

from medcurate.store.db.database import Database

OPENING_LENGTH = 240
CLUSTER = 16_384
STATUS_OF = {"keep": "kept", "drop": "dropped", "review": "review", "failed": "failed", "pending": "pending"}

Facet = Literal["step", "verdict", "code", "lang", "source"]


@dataclass(frozen=True)
class RecordFilter:
    """With a `step`, `verdict` and `code` are that step's. Without one, `verdict` is where a record stands in the end.

    `words` is a record's id, or words that its current text must all hold, in any case.
    """

    words: str = ""
    step: str | None = None
    verdict: str | None = None
    code: str | None = None
    lang: str | None = None
    source: str | None = None


@dataclass(frozen=True)
class Line:
    """A record in one line. `step` is the last that it reached; `judged` means that a person's verdict stands."""

    seq: int
    id: str
    status: str
    lang: str
    step: str | None
    score: float | None
    judged: bool
    opening: str


def matching(db: Database, wanted: RecordFilter) -> pl.Series:
    """The seqs of the records that pass the filter, in input order."""
    query, parameters = _filtered(wanted)
    return db.frame(f"SELECT seq FROM ({query})", parameters)["seq"].sort()


def _filtered(wanted: RecordFilter) -> tuple[str, list[Any]]:
    conditions: list[str] = ["true"]
    parameters: list[Any] = []
    decided = {"pass": wanted.step, "code": wanted.code, "verdict": wanted.verdict if wanted.step else None}
    if decided := {column: value for column, value in decided.items() if value}:
        conditions.append(f"seq IN (SELECT seq FROM decisions WHERE {' AND '.join(f'{c} = ?' for c in decided)})")
        parameters += decided.values()
    by_status = wanted.verdict and not wanted.step
    for condition, value in (
        ("status = ?", STATUS_OF[wanted.verdict] if wanted.verdict and by_status else None),
        ("lang = ?", wanted.lang),
        ("source IN (SELECT source FROM sources WHERE name = ?)", wanted.source),
    ):
        if value:
            conditions.append(condition)
            parameters.append(value)
    if words := wanted.words.split():
        holds = " AND ".join(
            ["len(list_filter(texts, lambda t: regexp_matches(t, regexp_escape(?), 'i'))) > 0"] * len(words)
        )
        conditions.append(f"""(seq, digest) IN (
            SELECT seq, digest FROM records WHERE {holds} UNION ALL SELECT seq, digest FROM revisions WHERE {holds}
            UNION ALL SELECT seq, digest FROM standings WHERE id = ?)""")
        parameters += [*words, *words, wanted.words.strip()]
    table = "standings" if by_status or words else "records"
    return f"FROM {table} WHERE {' AND '.join(conditions)}", parameters


def facet_counts(db: Database, facet: Facet, step: str | None = None) -> list[tuple[str, int]]:
    """The values that a filter can take, each with its count of records. Verdicts and codes are those of `step`."""
    if facet == "verdict" and not step:
        counts = dict(db.rows("SELECT status, count(*) FROM standings GROUP BY status"))
        return [(verdict, counts[status]) for verdict, status in STATUS_OF.items() if status in counts]
    if facet in ("verdict", "code"):
        query = f"""
            SELECT {facet}, count(DISTINCT seq) AS n FROM decisions
            WHERE {facet} IS NOT NULL AND pass = coalesce(?, pass) GROUP BY ALL ORDER BY n DESC, {facet}
        """
        return db.rows(query, [step])
    queries = {
        "step": "SELECT pass, count(*) FROM decisions GROUP BY pass ORDER BY min(position), pass",
        "lang": "SELECT lang, count(*) AS n FROM records GROUP BY lang ORDER BY n DESC, lang",
        "source": "SELECT name, count(*) FROM records JOIN sources USING (source) GROUP BY name ORDER BY min(source)",
    }
    return db.rows(queries[facet])


def lines(db: Database, seqs: Sequence[int], step: str | None = None) -> list[Line]:
    """These records, in this order, leaving out any that are gone. The score is that of `step`, if one is named."""
    if not seqs:
        return []
    listed = _listed(seqs)
    rows = db.rows(
        f"""
        SELECT a.seq, a.digest, a.id, a.status, a.lang, s.name, if($step::VARCHAR IS NULL, a.score, o.score),
               a.seq IN (SELECT seq FROM standing_verdicts)
        FROM (FROM standings WHERE {listed}) a
        LEFT JOIN steps s ON s.position = a.position
        LEFT JOIN (FROM outcomes JOIN steps USING (position) WHERE name = $step AND {listed}) o USING (seq)
        """,
        {"step": step},
    )
    texts = openings(db, {seq: digest for seq, digest, *_ in rows})
    found = {row[0]: Line(row[0], *row[2:], texts.get(row[0], "")) for row in rows}  # type: ignore[call-arg]
    return [found[seq] for seq in seqs if seq in found]


def openings(db: Database, versions: dict[int, int]) -> dict[int, str]:
    """The first words of each record, by seq, at the version that its digest names."""
    found: dict[int, str] = {}
    for table in ("records", "revisions"):
        for near in _clusters(sorted(versions.keys() - found.keys())):
            query = f"SELECT seq, digest, roles, texts FROM {table} WHERE seq BETWEEN ? AND ? AND {_listed(near)}"
            for seq, digest, roles, texts in db.rows(query, [near[0], near[-1]]):
                if digest == versions[seq]:
                    said = (text[:OPENING_LENGTH] for role, text in zip(roles, texts, strict=True) if role != "system")
                    found[seq] = " → ".join(said)[:OPENING_LENGTH]
    return found


def _clusters(seqs: list[int]) -> list[list[int]]:
    """A narrow range lets DuckDB skip the rest of the table. For scattered records, a query each is 3 times faster."""
    return [list(near) for _, near in groupby(seqs, key=lambda seq: seq // CLUSTER)]


def _listed(seqs: Sequence[int]) -> str:
    return f"seq IN ({', '.join(f'{seq:d}' for seq in seqs)})"


def source_counts(db: Database) -> list[dict[str, Any]]:
    """Each source's `name`, its `records` and `unreadable` rows, and whether it is `complete`."""
    return db.objects("""
        SELECT name, complete, coalesce(r.n, 0) AS records, coalesce(u.n, 0) AS unreadable
        FROM sources
        LEFT JOIN (SELECT source, count(*) AS n FROM records GROUP BY source) r USING (source)
        LEFT JOIN (SELECT source, count(*) AS n FROM unreadable GROUP BY source) u USING (source)
        ORDER BY source
    """)
