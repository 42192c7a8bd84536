"""Language models' replies: the cache, the bill, and the batch jobs that are still open."""

from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

import polars as pl

from medcurate.store.db.database import Database
from medcurate.store.selection import Selection

from .step_names import JUDGES, is_step_of


class Asked(NamedTuple):
    """What the store knows of a request. It never holds the prompt's text."""

    key: int
    seq: int | None
    model: str
    prompt: str
    prompt_version: str


class StoredReply(NamedTuple):
    asked: Asked
    text: str
    failure: str | None
    input_tokens: int
    output_tokens: int
    cost: float | None
    cut_at: int | None = None


ASKED = pl.Schema(
    {"key": pl.UInt64, "seq": pl.Int64, "model": pl.String, "prompt": pl.String, "prompt_version": pl.String}
)
REPLY = pl.Schema(
    {
        "text": pl.String,
        "failure": pl.String,
        "input_tokens": pl.Int64,
        "output_tokens": pl.Int64,
        "cost": pl.Float64,
        "cut_at": pl.Int64,
    }
)
FEW_ROWS = 16


def save_replies(db: Database, replies: Sequence[StoredReply]) -> None:
    rows, columns = [(*reply.asked, *reply[1:]) for reply in replies], {**ASKED, **REPLY}
    if len(rows) > FEW_ROWS:
        db.execute("INSERT INTO replies BY NAME FROM fresh", fresh=pl.DataFrame(rows, columns, orient="row"))
    elif rows:  # Most commits hold a reply or two, and handing over a frame would double their time.
        places = ", ".join([f"({', '.join('?' * len(columns))})"] * len(rows))
        db.execute(
            f"INSERT INTO replies ({', '.join(columns)}) VALUES {places}", [cell for row in rows for cell in row]
        )


def cached_texts(db: Database, keys: Collection[int]) -> dict[int, str]:
    """The latest usable reply to each of the keys that has one."""
    query = "SELECT key, arg_max(text, rowid) FROM replies WHERE failure IS NULL AND key IN (FROM wanted) GROUP BY key"
    return dict(db.rows(query, wanted=_keys(keys)))


def reply_ends(db: Database, keys: Collection[int]) -> dict[int, tuple[int | None, int]]:
    """For the latest usable reply to each key: the limit that cut it, where that was noted, and its tokens."""
    query = """
        SELECT DISTINCT ON (key) key, cut_at, output_tokens FROM replies
        WHERE failure IS NULL AND key IN (FROM wanted) ORDER BY key, rowid DESC
    """
    return {key: (cut_at, tokens) for key, cut_at, tokens in db.rows(query, wanted=_keys(keys))}


def has_answered(db: Database, model: str, prompt: str) -> bool:
    query = "SELECT 1 FROM replies WHERE model = ? AND prompt = ? AND failure IS NULL LIMIT 1"
    return bool(db.rows(query, [model, prompt]))


def stored_failures(db: Database, keys: Collection[int]) -> set[tuple[int, str]]:
    """The key and the text of each failed reply to these keys."""
    query = "SELECT DISTINCT key, text FROM replies WHERE failure IS NOT NULL AND key IN (FROM wanted)"
    return {(key, text) for key, text in db.rows(query, wanted=_keys(keys))}


def take_back(db: Database, keys: Collection[int]) -> None:
    """Mark as failed the replies that were stored unread, and have proved unreadable."""
    query = "UPDATE replies SET failure = 'unreadable' WHERE failure IS NULL AND key IN (FROM wanted)"
    db.execute(query, wanted=_keys(keys))


def _keys(keys: Collection[int]) -> pl.DataFrame:
    return pl.DataFrame({"key": list(keys)}, {"key": pl.UInt64})


def spending(db: Database) -> list[dict[str, Any]]:
    """Calls, failed calls, tokens and cost so far, by model and prompt. The cost is None without a price."""
    return db.objects("""
        SELECT model, prompt, count(*) AS calls, count(failure) AS failed, sum(input_tokens)::BIGINT AS input_tokens,
               sum(output_tokens)::BIGINT AS output_tokens, sum(cost) AS cost
        FROM replies GROUP BY model, prompt ORDER BY model, prompt
    """)


def usual_output_tokens(db: Database) -> dict[tuple[str, str], int]:
    """The mean length of the replies so far, by model and prompt."""
    query = "SELECT model, prompt, ceil(avg(output_tokens))::BIGINT FROM replies WHERE output_tokens > 0 GROUP BY ALL"
    return {(model, prompt): tokens for model, prompt, tokens in db.rows(query)}


def open_job(db: Database, job: str, requests: Sequence[Asked]) -> None:
    sent = pl.DataFrame(requests, ASKED, orient="row")
    db.execute("INSERT INTO batched_requests BY NAME SELECT ? AS job, * FROM sent", [job], sent=sent)


def open_jobs(db: Database) -> dict[str, list[Asked]]:
    jobs: dict[str, list[Asked]] = {}
    for job, *asked in db.rows(f"SELECT job, {', '.join(ASKED)} FROM batched_requests"):
        jobs.setdefault(job, []).append(Asked(*asked))
    return jobs


def close_job(db: Database, job: str) -> None:
    db.execute("DELETE FROM batched_requests WHERE job = ?", [job])


def file_requests(db: Database, folder: str, requests: Sequence[Asked]) -> None:
    query = """
        INSERT INTO filed_requests BY NAME SELECT $folder AS folder, * FROM written
        WHERE key NOT IN (SELECT key FROM filed_requests WHERE folder = $folder)
    """
    db.execute(query, {"folder": folder}, written=pl.DataFrame(requests, ASKED, orient="row"))


def filed_requests(db: Database, keys: Collection[int]) -> list[Asked]:
    """Those of the keys that were ever written to a file."""
    query = f"SELECT DISTINCT ON (key) {', '.join(ASKED)} FROM filed_requests WHERE key IN (FROM wanted)"
    return [Asked(*row) for row in db.rows(query, wanted=_keys(keys))]


def judge_scores(db: Database) -> pl.DataFrame:
    """A row for each score that a judge gave in the current recipe: `step`, `seq`, `judge`, `score`, `harmful`."""
    return db.frame(f"""
        SELECT step, seq, unnest(judgement) FROM (
            SELECT pass AS step, seq, unnest(from_json(
                details -> 'judges', '[{{"judge": "VARCHAR", "score": "DOUBLE", "harmful": "BOOLEAN"}}]'
            )) AS judgement
            FROM decisions WHERE {is_step_of("pass", *JUDGES)} AND verdict <> 'failed')
    """)


def likely_arrivals(db: Database, settled: int, measure: int, question: str) -> Selection:
    """The records that a step may yet have to measure, going by the outcomes up to position `settled`."""
    query = """
        SELECT a.seq, a.digest, r.size, r.kind, r.lang, r.generator IS NOT NULL AS generated FROM (
            SELECT e.seq, coalesce(o.revised, e.digest) AS digest FROM entries e
            LEFT JOIN (
                FROM outcomes WHERE position <= $settled QUALIFY position = max(position) OVER (PARTITION BY seq)
            ) o USING (seq)
            WHERE o.verdict IS DISTINCT FROM 'drop'
        ) a JOIN records r USING (seq)
        ANTI JOIN (FROM measurements WHERE measure = $measure AND verdict IS DISTINCT FROM 'failed') m
            ON m.seq = a.seq AND m.digest = a.digest
        WHERE a.seq NOT IN (SELECT seq FROM standing_verdicts WHERE question IN ('any', $question) AND doubts IS NULL)
        ORDER BY a.seq
    """
    return Selection(db, db.frame(query, {"settled": settled, "measure": measure, "question": question}))
