"""A batch's `roles` and `texts` as the chats that trainers expect. Only unusual records pass through Python."""

from collections.abc import Callable, Collection

import polars as pl

from medcurate.store.base.lists import flattened, nested
from medcurate.store.columns import has_role
from medcurate.store.records import Message, Record, roles_and_texts, text_lists, to_records
from medcurate.store.selection import Selection

ALTERNATING = r"^(system,)?user,assistant(,user,assistant)*$"
ANSWERED = r"assistant$"
MARKS = {"reasoning": "reasoning_content", "masked": "weight"}
"""The roles that become a key of a message, and that key."""


def marks_in(records: Selection) -> set[str]:
    """Those of the MARKS that any of the records has."""
    query = """
        SELECT DISTINCT unnest(list_intersect(roles, $marks))
        FROM (SELECT seq, roles FROM records UNION ALL SELECT seq, roles FROM withdrawn_records)
        WHERE list_has_any(roles, $marks) AND seq IN (FROM wanted)
    """
    return {role for (role,) in records.db.rows(query, {"marks": list(MARKS)}, wanted=records.index.select("seq"))}


def _rewritten(batch: pl.DataFrame, which: pl.Expr, rewrite: Callable[[Record], list[Message]]) -> pl.DataFrame:
    numbered = batch.with_row_index("place")
    odd = numbered.filter(which)
    if odd.is_empty():
        return batch
    chats = [roles_and_texts(rewrite(record)) for record in to_records(odd.select("kind", "roles", "texts"))]
    odd = odd.with_columns(
        roles=text_lists([roles for roles, _ in chats]), texts=text_lists([texts for _, texts in chats])
    )
    return pl.concat([numbered.filter(~which), odd]).sort("place").drop("place")


def as_chats(batch: pl.DataFrame) -> pl.DataFrame:
    """Multiple-choice questions and preference pairs as `Record.messages` words them."""
    return _rewritten(batch, pl.col("kind").is_in(["choice", "preference"]), Record.messages)


def with_think_tags(batch: pl.DataFrame) -> pl.DataFrame:
    """Reasoning at the head of its answer, between <think> tags, as LLaMA-Factory takes it."""
    if not batch.select(has_role("reasoning").any()).item():
        return batch
    turns, lengths = _folded(batch["roles"], batch["texts"])
    tagged = pl.format("<think>\n{}\n</think>\n\n{}", "reasoning_content", "content")
    texts = turns.select(pl.coalesce(tagged, "content")).to_series()
    return batch.with_columns(roles=nested(turns["role"], lengths), texts=nested(texts, lengths))


def _folded(roles: pl.Series, texts: pl.Series) -> tuple[pl.DataFrame, pl.Series]:
    """A row for each turn, with its reasoning beside it, and how many turns each record has."""
    reasons = pl.col("role") == "reasoning"
    turns = pl.DataFrame({"role": flattened(roles), "content": flattened(texts)})
    turns = turns.with_columns(reasoning_content=pl.when(reasons).then("content").shift(1)).filter(~reasons)
    return turns, roles.list.len() - roles.list.count_matches("reasoning")


def follows(pattern: str) -> pl.Expr:
    return pl.col("roles").list.join(",").str.contains(pattern)


def answered(chats: pl.DataFrame) -> pl.DataFrame:
    """Chats that end with the assistant's turn."""
    return _rewritten(chats, ~follows(ANSWERED), lambda record: _to_last_answer(_turns(record)))


def alternating(chats: pl.DataFrame) -> pl.DataFrame:
    """Chats in which the user and the assistant take turns, the user first. One that cannot be made so is empty."""
    return _rewritten(chats, ~follows(ALTERNATING), _alternate)


def _turns(record: Record) -> list[Message]:
    return [record.message(place) for place, role in enumerate(record.roles) if role != "reasoning"]


def _to_last_answer(chat: list[Message]) -> list[Message]:
    while chat and (chat[-1]["role"] != "assistant" or chat[-1].get("weight") == 0):
        chat.pop()
    return chat


def _alternate(record: Record) -> list[Message]:
    chat: list[Message] = []
    for turn in _to_last_answer(_turns(record)):
        if chat and chat[-1]["role"] == turn["role"]:
            chat[-1]["content"] += "\n" + turn["content"]
        else:
            chat.append(turn)
    roles = [turn["role"] for turn in chat]
    if "user" not in roles or "system" in roles[1:]:
        return []
    if roles[first := int(roles[0] == "system")] == "assistant":  # The doctor opens the visit.
        chat.insert(first, Message(role="user", content=""))
    return chat


def message_lists(roles: pl.Series, texts: pl.Series, keys: tuple[str, str] = ("role", "content")) -> pl.Series:
    """Two columns of lists as one column of lists of objects."""
    turns = pl.DataFrame({keys[0]: flattened(roles), keys[1]: flattened(texts)})
    return nested(turns.to_struct(), roles.list.len())


def marked_messages(chats: pl.DataFrame, marks: Collection[str]) -> pl.Series:
    """Lists of messages that have the keys of these MARKS, null where they do not apply."""
    if not marks and not chats.select(pl.any_horizontal(map(has_role, [*MARKS, "chosen", "rejected"])).any()).item():
        return message_lists(chats["roles"], chats["texts"])
    turns, lengths = _folded(chats["roles"], chats["texts"])
    role = pl.col("role")
    turns = turns.with_columns(
        role=role.replace(["masked", "chosen", "rejected"], "assistant"),
        weight=pl.when(role == "masked").then(pl.lit(0, pl.Int64)),
    )
    return nested(
        turns.select("role", "content", *(key for mark, key in MARKS.items() if mark in marks)).to_struct(), lengths
    )


def without_null_marks(lines: bytes) -> bytes:
    """In JSON, a message has only the keys that apply to it. Within a string, the quotes would be escaped."""
    for key in MARKS.values():
        lines = lines.replace(f',"{key}":null'.encode(), b"")
    return lines


def parts(role: str) -> pl.Expr:
    """The list of a record's texts that have this role."""
    return pl.col("texts").list.gather(pl.col("roles").list.eval((pl.element() == role).arg_true()))
