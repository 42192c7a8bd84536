"""A batch's `roles` and `texts` as the chats that trainers expect. Only unusual records pass through Python."""

from collections.abc import Callable

import polars as pl

from medcurate.store.base.lists import flattened, nested
from medcurate.store.records import Message, Record, text_lists, to_records

ALTERNATING = r"^(system,)?user,assistant(,user,assistant)*$"
ANSWERED = r"assistant$"


def _rewritten(batch: pl.DataFrame, which: pl.Expr, rewrite: Callable[[Record], list[Message]]) -> pl.DataFrame:
    numbered = batch.with_row_index("place")
    odd = numbered.filter(which)
    if odd.is_empty():
        return batch
    chats = [rewrite(record) for record in to_records(odd.select("kind", "roles", "texts"))]
    odd = odd.with_columns(
        roles=text_lists([[message["role"] for message in chat] for chat in chats]),
        texts=text_lists([[message["content"] for message in chat] for chat in chats]),
    )
    return pl.concat([numbered.filter(~which), odd]).sort("place").drop("place")


def as_chats(batch: pl.DataFrame) -> pl.DataFrame:
    """Multiple-choice questions and preference pairs as `Record.messages` words them."""
    return _rewritten(batch, pl.col("kind").is_in(["choice", "preference"]), Record.messages)


def follows(pattern: str) -> pl.Expr:
    return pl.col("roles").list.join(",").str.contains(pattern)


def answered(chats: pl.DataFrame) -> pl.DataFrame:
    """Chats that end with the assistant's turn."""
    return _rewritten(chats, ~follows(ANSWERED), lambda record: _to_last_answer(_turns(record)))


def alternating(chats: pl.DataFrame) -> pl.DataFrame:
    """Chats in which the user and the assistant take turns, the user first. One that cannot be made so is empty."""
    return _rewritten(chats, ~follows(ALTERNATING), _alternate)


def _turns(record: Record) -> list[Message]:
    return [Message(role=role, content=text) for role, text in zip(record.roles, record.texts, strict=True)]


def _to_last_answer(chat: list[Message]) -> list[Message]:
    while chat and chat[-1]["role"] != "assistant":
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


def parts(role: str) -> pl.Expr:
    """The list of a record's texts that have this role."""
    return pl.col("texts").list.gather(pl.col("roles").list.eval((pl.element() == role).arg_true()))
