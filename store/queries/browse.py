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
    """A record in one line. `step` is the last that it reached; `judged`: a person's verdict or edit stands."""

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
               a.seq IN (SELECT seq FROM standing_verdicts UNION ALL SELECT seq FROM corrections)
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
    read = _as_read(db, sorted({seq + step for seq in versions for step in (-1, 0, 1)}))
    current = {seq: read[seq][1] for seq, digest in versions.items() if seq in read and read[seq][0] == digest}
    for near in _clusters(sorted(versions.keys() - current.keys())):
        query = f"SELECT seq, digest, roles, texts FROM revisions WHERE seq BETWEEN ? AND ? AND {_listed(near)}"
        rows = db.rows(query, [near[0], near[-1]])
        current |= {seq: _said(roles, texts) for seq, digest, roles, texts in rows if digest == versions[seq]}
    for seq, said in current.items():
        beside = (read[other][1] for other in (seq - 1, seq + 1) if other in read)
        if said and any(shared_instruction(read[seq][1][0], other[0]) for other in beside if other):
            said = [said[0].split("\n", 1)[-1].lstrip(), *said[1:]]
        found[seq] = " → ".join(text[:OPENING_LENGTH] for text in said)[:OPENING_LENGTH]
    return found


def shared_instruction(text: str, other: str) -> str:
    """The first line of two texts that differ only after it, or "". It says nothing about either."""
    (first, _, rest), (other_first, _, other_rest) = text.partition("\n"), other.partition("\n")
    return first if first == other_first and rest.strip() and rest != other_rest else ""


def _as_read(db: Database, seqs: list[int]) -> dict[int, tuple[int, list[str]]]:
    found: dict[int, tuple[int, list[str]]] = {}
    for near in _clusters(seqs):
        query = f"SELECT seq, digest, roles, texts FROM records WHERE seq BETWEEN ? AND ? AND {_listed(near)}"
        found |= {seq: (digest, _said(*content)) for seq, digest, *content in db.rows(query, [near[0], near[-1]])}
    return found


def _said(roles: Sequence[str], texts: Sequence[str]) -> list[str]:
    return [text for role, text in zip(roles, texts, strict=True) if role not in ("system", "reasoning")]


def _clusters(seqs: list[int]) -> list[list[int]]:
    """A narrow range lets DuckDB skip the rest of the table. For scattered records, a query each is 3 times faster."""
    return [list(near) for _, near in groupby(seqs, key=lambda seq: seq // CLUSTER)]


def _listed(seqs: Sequence[int]) -> str:
    return f"seq IN ({', '.join(f'{seq:d}' for seq in seqs)})"


def decisions_of(db: Database, ids: Sequence[str]) -> dict[tuple[str, str], dict[str, Any]]:
    """The decisions against these records, by id and pass."""
    seqs = [seq for (seq,) in db.rows("SELECT seq FROM records WHERE id IN (SELECT unnest(?::VARCHAR[]))", [list(ids)])]
    rows = db.objects(f"FROM decisions WHERE {_listed(seqs)} AND verdict <> 'keep'") if seqs else []
    return {(row["id"], row["pass"]): row for row in rows}


def source_counts(db: Database) -> list[dict[str, Any]]:
    """Each source's `name`, its `records` and `unreadable` rows, and whether it is `complete`."""
    return db.objects("""
        SELECT name, complete, coalesce(r.n, 0) AS records, coalesce(u.n, 0) AS unreadable
        FROM sources
        LEFT JOIN (SELECT source, count(*) AS n FROM records GROUP BY source) r USING (source)
        LEFT JOIN (SELECT source, count(*) AS n FROM unreadable GROUP BY source) u USING (source)
        ORDER BY source
    """)
