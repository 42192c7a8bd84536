"""The queues for physicians, and their answers."""

import json
import secrets
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Literal

import polars as pl

from medcurate.store.db.database import Database
from medcurate.store.ledger.verdicts import Question
from medcurate.store.records import Record
from medcurate.store.selection import Selection

from .samples import WHOLE_RECIPE

State = Literal["open", "settled", "disputed", "stale", "closed"]


@dataclass
class Item:
    """A row of `review_items`, where the columns are explained."""

    item: str
    queue: str
    form: str
    question: Question
    language: str
    content: dict[str, Any]
    shown: str = ""
    seq: int | None = None
    other_seq: int | None = None
    hidden: dict[str, Any] = field(default_factory=dict)
    reviewers: int = 1
    adjudicates: str | None = None
    state: State = "open"
    outcome: dict[str, Any] | None = None
    verdicts: list[int] = field(default_factory=list)
    number: int = 0

    @property
    def seqs(self) -> list[int]:
        return [seq for seq in (self.seq, self.other_seq) if seq is not None]


@dataclass(frozen=True)
class Answer:
    """One reviewer's submitted form. `answer` is None when the reviewer has taken it back."""

    item: str
    reviewer: str
    answer: dict[str, Any] | None
    answered_at: datetime
    via: str

    @property
    def on_paper(self) -> bool:
        """A spreadsheet's answers all have the workbook's `via`."""
        return self.via.startswith("xlsx")


def _json(value: Any) -> str | None:
    return None if value is None else json.dumps(value, ensure_ascii=False)


def workspace_tag(db: Database) -> str:
    """Tells this workspace's queues from others' on a shared server. Made when the first item is queued."""
    return str(db.setting("review:tag") or "")


def ensure_tag(db: Database) -> str:
    if not workspace_tag(db):
        db.set_setting("review:tag", secrets.token_hex(3))
    return workspace_tag(db)


def items(db: Database) -> list[Item]:
    return [Item(**row) for row in db.objects("FROM review_items ORDER BY number")]


def add_items(db: Database, new: Iterable[Item]) -> int:
    """Queue the items that are not there yet, reopen those that were closed, and return how many these were."""
    with db.transaction():
        states = dict(db.rows("SELECT item, state FROM review_items"))
        wanted = {item.item: item for item in new}
        reopened = [name for name in wanted if states.get(name) == "closed"]
        fresh = [item for name, item in wanted.items() if name not in states]
        db.execute("UPDATE review_items SET state = 'open' WHERE item IN (SELECT unnest(?::VARCHAR[]))", [reopened])
        if fresh:
            last = db.value("SELECT coalesce(max(number), 0) FROM review_items")
            rows = [
                {**vars(item), "number": number, "content": _json(item.content), "hidden": _json(item.hidden)}
                for number, item in enumerate(fresh, last + 1)
            ]
            frame = pl.DataFrame(rows, infer_schema_length=None).drop("outcome", "verdicts")
            db.execute("INSERT INTO review_items BY NAME SELECT *, [] AS verdicts FROM fresh", fresh=frame)
            ensure_tag(db)
    return len(fresh) + len(reopened)


def save_state(db: Database, item: Item) -> None:
    db.execute(
        "UPDATE review_items SET state = ?, outcome = ?, verdicts = ? WHERE item = ?",
        [item.state, _json(item.outcome), item.verdicts, item.item],
    )


def save_content(db: Database, item: Item) -> None:
    query = "UPDATE review_items SET content = ?, hidden = ?, shown = ? WHERE item = ?"
    db.execute(query, [_json(item.content), _json(item.hidden), item.shown, item.item])


def set_reviewers(db: Database, queues: Iterable[str], count: int | None) -> None:
    """Set how many answers the open items of these queues need. Without a count, new items follow their queue."""
    for queue in queues:
        key = f"review:reviewers:{queue}"
        if count is not None:
            db.set_setting(key, count)
        query = "UPDATE review_items SET reviewers = ? WHERE queue = ? AND state = 'open'"
        db.execute(query, [db.setting(key) or 1, queue])


def answers(db: Database) -> dict[str, list[Answer]]:
    """The answers to each item, oldest first."""
    found: dict[str, list[Answer]] = {}
    for row in db.objects("SELECT * EXCLUDE (seq) FROM review_answers ORDER BY answered_at, reviewer"):
        found.setdefault(row["item"], []).append(Answer(**row))
    return found


def save_answers(db: Database, given: Iterable[Answer]) -> list[Answer]:
    """Keep each reviewer's latest answer to each known item, and return those that were new, changed or taken back."""
    changed = []
    with db.transaction():
        seqs, stored = dict(db.rows("SELECT item, seq FROM review_items")), answers(db)
        for new in given:
            others = stored.setdefault(new.item, [])
            # A response keeps its id when its user is renamed.
            old = next(
                (a for a in others if a.reviewer == new.reviewer or (a.via == new.via and not new.on_paper)), None
            )
            if new.item not in seqs or not _replaces(new, old):
                continue
            if old:
                others.remove(old)
                db.execute("DELETE FROM review_answers WHERE item = ? AND reviewer = ?", [old.item, old.reviewer])
            if new.answer is not None:
                others.append(new)
                row = [new.item, seqs[new.item], new.reviewer, _json(new.answer), new.answered_at, new.via]
                db.execute("INSERT INTO review_answers VALUES (?, ?, ?, ?, ?, ?)", row)
            changed.append(new)
    return changed


def reword_answer(db: Database, answer: Answer) -> None:
    query = "UPDATE review_answers SET answer = ? WHERE item = ? AND reviewer = ?"
    db.execute(query, [_json(answer.answer), answer.item, answer.reviewer])


def _replaces(new: Answer, old: Answer | None) -> bool:
    if old is None:
        return new.answer is not None
    if new.answer is None:
        return new.via == old.via and (not new.on_paper or new.answered_at >= old.answered_at)
    return new.answer != old.answer and new.answered_at >= old.answered_at


def remove_items(db: Database, seqs: Sequence[int]) -> None:
    """Delete the items that show any of these records, with their answers."""
    doomed = "SELECT item FROM review_items WHERE list_has_any([seq, other_seq], ?::BIGINT[])"
    with db.transaction():
        for table in ("review_answers", "review_samples", "review_items"):
            db.execute(f"DELETE FROM {table} WHERE item IN ({doomed})", [list(seqs)])


def forgotten_seqs(db: Database) -> set[int]:
    return {seq for (seq,) in db.rows("SELECT seq FROM records WHERE forgotten")}


WAITING = """
    SELECT d.* FROM decisions d JOIN standings s USING (seq)
    WHERE d.verdict = 'review' AND s.status = 'review' AND d.decided_by <> 'physician'
"""


def waiting_questions(db: Database, seqs: Iterable[int]) -> set[tuple[int, str]]:
    """The (seq, question) pairs that these records wait on."""
    query = f"SELECT seq, question FROM ({WAITING}) WHERE seq IN (SELECT unnest(?::BIGINT[]))"
    return set(db.rows(query, [list(seqs)]))


def most_informative(db: Database, limit: int) -> list[dict[str, Any]]:
    """The questions that records wait on, with their `doubts`. Steps take turns, and each offers its best first.

    An answer tells most where the pass was least sure (it raised a doubt itself, or the score is in the middle of the
    band), where the record stands for many dropped copies, and where it is the only answer that the record waits for.
    A record that waits for the privacy officer is asked nothing else meanwhile.
    """
    query = f"""
        WITH doubts AS (
            SELECT w.*, (band->>'keep_at')::DOUBLE AS keep_at, (band->>'drop_at')::DOUBLE AS drop_at,
                   CASE WHEN code IS DISTINCT FROM 'borderline' THEN 1.25
                        ELSE greatest(0.25, 1 - abs(score - (keep_at + drop_at) / 2) / (keep_at - drop_at + 1e-12)) END
                   * (1 + ln(1 + coalesce(copies, 0))) / count(DISTINCT w.question) OVER (PARTITION BY seq) AS worth
            FROM ({WAITING}) w JOIN steps USING (position)
            LEFT JOIN (
                SELECT duplicate_of AS id, count(*) AS copies FROM decisions WHERE verdict = 'drop' GROUP BY ALL
            ) USING (id)
            QUALIFY w.question = 'identifier' OR NOT bool_or(w.question = 'identifier') OVER (PARTITION BY seq)
        ), turns AS (SELECT *, row_number() OVER (PARTITION BY position ORDER BY worth DESC, seq) AS turn FROM doubts)
        SELECT t.seq, question, min(position) AS position,
               any_value(coalesce((details->>'other_seq')::BIGINT, other.seq) ORDER BY position) AS other_seq,
               list({{'pass': pass, 'code': code, 'reason': reason, 'details': details::VARCHAR}} ORDER BY position)
                   AS doubts
        FROM turns t LEFT JOIN records other ON other.id = t.duplicate_of
        GROUP BY t.seq, question ORDER BY min(turn), max(worth) DESC, t.seq, question LIMIT ?
    """
    return db.objects(query, [limit])


def current_records(db: Database, seqs: Iterable[int]) -> dict[int, Record]:
    """These records at their current text. Forgotten ones are left out."""
    query = """
        SELECT seq, digest, size, kind, lang FROM standings
        WHERE seq IN (SELECT unnest(?::BIGINT[])) AND seq NOT IN (SELECT seq FROM records WHERE forgotten) ORDER BY seq
    """
    return by_seq(Selection(db, db.frame(query, [list(seqs)])))


def by_seq(selection: Selection) -> dict[int, Record]:
    return dict(zip(selection.index["seq"], selection, strict=True))


def last_verdict(db: Database) -> int:
    return int(db.value("SELECT coalesce(max(number), 0) FROM verdicts"))


def calibration_seqs(db: Database) -> set[int]:
    return {seq for (seq,) in db.rows("SELECT seq FROM review_samples WHERE arm = 'calibration'")}


def calibrated_steps(db: Database) -> dict[str, list[str]]:
    """For each item of a calibration's sample, the steps whose scores it was drawn to check."""
    query = """
        SELECT item, list(DISTINCT split_part(study, ':', 1)) FROM review_samples
        WHERE arm = 'calibration' GROUP BY item
    """
    return {item: [step for step in steps if step != WHOLE_RECIPE] for item, steps in db.rows(query)}


def sampled_items(db: Database) -> set[str]:
    return {item for (item,) in db.rows("SELECT item FROM review_samples")}


def statuses(db: Database, seqs: Iterable[int]) -> dict[int, str]:
    return dict(db.rows("SELECT seq, status FROM standings WHERE seq IN (SELECT unnest(?::BIGINT[]))", [list(seqs)]))


def shown_record(item: Item) -> Record:
    return Record(**item.content["records"][0])
