"""A whole workspace in a few rows: counts, and the numbers of some records to show. No text is read in bulk."""

import json
from collections import Counter
from collections.abc import Sequence
from typing import Any

import polars as pl

from medcurate.store.db.database import Database
from medcurate.store.ledger.step_names import is_step_of
from medcurate.store.selection import Selection

LARGEST_EXAMPLE = 100_000
STRETCH = 5_000

# Where a person saw an identifier that the rules missed, the rules would miss it again, and in its copies too.
# Reviewers are told to reject such a record, and the form has no reason for it but "other".
MISSED = """
    SELECT seq FROM verdicts WHERE question = 'identifier' AND verdict = 'drop' AND NOT undone
    UNION ALL SELECT seq FROM review_answers WHERE seq IS NOT NULL AND (
        (answer->>'verdict') = 'missed'
        OR (answer->>'verdict') = 'reject' AND coalesce(answer->>'reason', 'other') = 'other')
"""
SHOWABLE = f"""
    SELECT seq, size, lang FROM records WHERE NOT forgotten AND size <= {LARGEST_EXAMPLE:d}
    AND seq NOT IN ({MISSED} UNION ALL SELECT seq FROM measurements WHERE duplicate_of IN ({MISSED}))
    AND seq NOT IN (
        SELECT seq FROM outcomes JOIN steps USING (position) WHERE question = 'identifier' AND verdict = 'review')
    AND ($through = 0 OR seq IN (SELECT seq FROM outcomes WHERE position = $through AND verdict <> 'failed'))
"""


def final_reasons(db: Database, examples: int, through: int) -> list[dict[str, Any]]:
    """Each record that is not kept, counted once, under the first decision that accounts for its status.

    A physician's drop has its `ground`, wherever it took effect.
    `seqs` are drawn by hash. Here and below, examples are records that went `through` that position, if it is not 0.
    """
    query = f"""
        WITH cause AS (
            SELECT seq, status, unnest(arg_min({{'position': d.position, 'pass': pass, 'code': code}}, d.position))
            FROM (SELECT seq, position, pass, code, verdict FROM decisions WHERE verdict <> 'keep') d
            JOIN standings USING (seq)
            WHERE status = CASE verdict WHEN 'drop' THEN 'dropped' ELSE verdict END GROUP BY seq, status
        ), grounds AS (
            SELECT seq, arg_max(ground, (bars, number)) AS ground FROM standing_verdicts
            WHERE verdict = 'drop' GROUP BY seq
        ), named AS (
            SELECT seq, status, position, if(code IN ('physician', 'operator'), code, pass) AS pass, code,
                   CASE WHEN code = 'physician' THEN ground END AS ground
            FROM cause LEFT JOIN grounds USING (seq)
        )
        SELECT status, min(position) AS position, pass, code, ground, count(*) AS records,
               coalesce(arg_min(seq, hash(seq), {examples + 1:d}) FILTER (size IS NOT NULL), [])[:{examples:d}] AS seqs
        FROM named LEFT JOIN ({SHOWABLE}) USING (seq)
        GROUP BY status, pass, code, ground ORDER BY records DESC, 2, code, ground
    """
    return db.objects(query, {"through": through})


def kept_sample(db: Database, count: int, through: int) -> list[int]:
    """Kept records, drawn by hash."""
    query = f"""
        SELECT seq FROM standings SEMI JOIN ({SHOWABLE}) USING (seq) WHERE status = 'kept'
        ORDER BY hash(seq, digest) LIMIT {count:d}
    """
    return [seq for (seq,) in db.rows(query, {"through": through})]


def showable(db: Database, seqs: Sequence[int], through: int) -> set[int]:
    return {
        seq for (seq,) in db.rows(f"SELECT seq FROM ({SHOWABLE}) WHERE seq IN ({_listed(seqs)})", {"through": through})
    }


def stated_reasons(db: Database, seqs: Sequence[int]) -> dict[tuple[int, str], dict[str, Any]]:
    """Rows of `decisions`, by record and pass. A person's goes by their role, and has just what they typed."""
    wanted = f"seq IN ({_listed(seqs)})"
    rows = db.objects(f"FROM decisions WHERE {wanted} AND verdict <> 'keep'")
    query = f"""
        SELECT seq, role, string_agg(DISTINCT CASE WHEN ground IS NULL THEN reason ELSE comment END, '; ')
        FROM standing_verdicts LEFT JOIN (SELECT seq, answer->>'comment' AS comment FROM review_answers) USING (seq)
        WHERE {wanted} AND verdict = 'drop' GROUP BY ALL
    """
    notes = {(seq, role): note for seq, role, note in db.rows(query)}
    for row in (row for row in rows if row["code"] in ("physician", "operator")):
        row |= {"pass": row["code"], "reason": notes.get((row["seq"], row["code"])) or ""}
    return {(row["seq"], row["pass"]): row for row in rows}


def first_and_last_versions(db: Database, seqs: Sequence[int]) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Two batches of these records: as they were read, and as the last pass that saw them left them."""
    query = f"""
        SELECT seq, coalesce(o.revised, c.digest, r.digest) AS digest, r.digest AS first, size, kind, lang
        FROM (FROM records WHERE seq IN ({_listed(seqs)})) r LEFT JOIN corrections c USING (seq)
        LEFT JOIN (
            SELECT seq, arg_max(revised, position) AS revised FROM outcomes WHERE seq IN ({_listed(seqs)}) GROUP BY seq
        ) o USING (seq) ORDER BY seq
    """
    # A batch reads all the text between its first record and its last.
    stretches = db.frame(query).with_columns(stretch=pl.col("seq") // STRETCH).partition_by("stretch")
    return (
        pl.concat(Selection(db, index.with_columns(digest="first")).collect() for index in stretches),
        pl.concat(Selection(db, index).collect() for index in stretches),
    )


def _listed(seqs: Sequence[int]) -> str:
    return ", ".join(f"{seq:d}" for seq in seqs) or "NULL"


def unreadable_by_file(db: Database) -> list[tuple[str, str, int]]:
    """The file, the reason without its numbers, and how many rows."""
    return db.rows(r"""
        SELECT name, regexp_replace(reason, '\d+', 'N', 'g') AS why, count(*) AS n
        FROM unreadable JOIN sources USING (source) GROUP BY ALL ORDER BY n DESC, name, why
    """)


def mixes(db: Database) -> pl.DataFrame:
    """Records `before` and `after` curation, by `language`, `type`, `source` and `origin` together."""
    return db.frame("""
        SELECT r.lang AS language, CASE WHEN r.kind = 'conversation' AND len(roles) > 3 THEN 'dialogue' ELSE r.kind END
               AS type, name AS source, coalesce(r.generator, '') AS origin,
               count(*) AS before, count(*) FILTER (status = 'kept') AS after
        FROM standings JOIN records r USING (seq) JOIN sources ON sources.source = r.source GROUP BY ALL
    """)


def score_ranges(db: Database) -> dict[int, dict[str, Any]]:
    """By position: the `low`, `median` and `high` score, and `most`, which 99 scores in 100 do not exceed."""
    rows = db.objects("""
        SELECT position, min(score) AS low, median(score) AS median, quantile_disc(score, 0.99) AS most,
               max(score) AS high
        FROM outcomes WHERE score IS NOT NULL AND verdict <> 'failed' GROUP BY position
    """)
    return {row["position"]: row for row in rows}


def score_counts(db: Database, position: int, start: float, width: float, bins: int) -> dict[tuple[int, str], int]:
    """By bin and verdict. The last bin also holds all that lies beyond it."""
    query = """
        SELECT least(floor((score - ?) / ? + 1e-9), ?)::INTEGER, verdict, count(*) FROM outcomes
        WHERE position = ? AND score IS NOT NULL AND verdict <> 'failed' GROUP BY ALL
    """
    return {(at, verdict): count for at, verdict, count in db.rows(query, [start, width, bins - 1, position])}


def duplicate_groups(db: Database, examples: int, through: int) -> dict[str, Any]:
    """The `copies` dropped by code, the number of `groups`, and the `largest`, each with its least alike copy."""
    copies = """
        SELECT o.seq, duplicate_of, code FROM outcomes o JOIN steps s USING (position)
        JOIN measurements m ON m.measure = s.measure AND m.seq = o.seq AND m.digest = o.digest
        WHERE o.verdict = 'drop' AND duplicate_of IS NOT NULL AND code IN ('exact', 'near', 'semantic')
    """
    largest = f"""
        WITH showable AS ({SHOWABLE})
        SELECT duplicate_of AS seq, count(*) AS copies,
               arg_max(c.seq, (code, -c.seq)) FILTER (size IS NOT NULL) AS other_seq,
               max(code) FILTER (size IS NOT NULL) AS code
        FROM ({copies}) c LEFT JOIN showable USING (seq) WHERE duplicate_of IN (SELECT seq FROM showable)
        GROUP BY duplicate_of HAVING other_seq IS NOT NULL ORDER BY copies DESC, 4 DESC, 1 LIMIT {examples:d}
    """
    totals = db.rows(f"SELECT code, count(*), count(DISTINCT duplicate_of) FROM ({copies}) GROUP BY ROLLUP (code)")
    return {
        "copies": {code: count for code, count, _ in sorted(row for row in totals if row[0])},
        "groups": sum(groups for code, _, groups in totals if not code),
        "largest": db.objects(largest, {"through": through}),
    }


def spared_pairs(db: Database, examples: int, through: int, language: str) -> list[dict[str, Any]]:
    """Look-alikes that were not merged, by `code` and `difference`: how many `pairs`, and some of the `closest`.

    Short pairs in this language come first.
    """
    query = f"""
        WITH showable AS ({SHOWABLE}), named AS (
            SELECT o.seq, code, (details->>'other_seq')::BIGINT AS other, details->>'difference' AS difference,
                   (details->>'similarity')::DOUBLE AS similarity
            FROM outcomes o JOIN steps s USING (position)
            JOIN measurements m ON m.measure = s.measure AND m.seq = o.seq AND m.digest = o.digest
            WHERE code IN ('guarded', 'conflict')
        ), pairs AS (
            SELECT least(seq, other) AS one, greatest(seq, other) AS two, min(code) AS code,
                   coalesce(min(difference), 'wording') AS difference, max(similarity) AS similarity
            FROM named WHERE other IS NOT NULL GROUP BY ALL
        )
        SELECT code, difference, count(*) AS pairs,
               coalesce(list([one, two] ORDER BY a.lang <> $language, a.size > 1500, similarity DESC, one, two)
                        FILTER (a.size + b.size IS NOT NULL), [])[:{examples:d}] AS closest
        FROM pairs LEFT JOIN showable a ON a.seq = one LEFT JOIN showable b ON b.seq = two
        GROUP BY code, difference ORDER BY difference = 'wording', pairs DESC, difference
    """
    return db.objects(query, {"through": through, "language": language})


def identifier_counts(db: Database) -> dict[str, Any]:
    """The records that the privacy passes `checked`, how many `held` identifiers, and those by type in `types`."""
    rows = db.rows(f"""
        SELECT found, count(*) FROM (
            SELECT string_agg(details, ',') AS found FROM outcomes o JOIN steps s USING (position)
            JOIN measurements m ON m.measure = s.measure AND m.seq = o.seq AND m.digest = o.digest
            WHERE {is_step_of("name", "privacy")} AND o.verdict <> 'failed' GROUP BY o.seq
        ) GROUP BY found
    """)
    types = Counter[str]()
    for found, records in rows:
        for counts in json.loads(f"[{found or ''}]"):
            types.update({kind: counts[kind] * records for kind in counts.get("kinds", counts)})
    return {
        "checked": sum(records for _, records in rows),
        "held": sum(records for found, records in rows if found),
        "types": sorted(types.items(), key=lambda each: (-each[1], each[0])),
    }


def is_input(db: Database, path: str) -> bool:
    return bool(db.value("SELECT count(*) FROM sources WHERE path = ?", [path]))
