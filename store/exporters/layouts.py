"""Each format's columns. Every row of an export has the same keys and types."""

from collections import Counter
from collections.abc import Callable, Collection
from typing import Any

import polars as pl

from medcurate.store.base.lists import flattened, nested
from medcurate.store.columns import has_role, without_reasoning
from medcurate.store.records import KINDS, Kind

from .chats import (
    ALTERNATING,
    ANSWERED,
    alternating,
    answered,
    as_chats,
    follows,
    marked_messages,
    message_lists,
    parts,
    with_think_tags,
)
from .config import ExportConfig

CHATS: tuple[Kind, ...] = ("conversation", "choice", "preference")
HOLDS: dict[str, tuple[Kind, ...]] = {
    "messages": CHATS,
    "openai": CHATS,
    "sharegpt": CHATS,
    "alpaca": CHATS,
    "text": ("document",),
    "preference": ("preference",),
    "kto": ("conversation", "choice", "bad_answer"),
    "parquet": KINDS,
    "datasets": KINDS,
}

_SHAREGPT_NAMES = {"user": "human", "assistant": "gpt"}
_OPENAI_TAGS = {
    "role_tag": "role",
    "content_tag": "content",
    "user_tag": "user",
    "assistant_tag": "assistant",
    "system_tag": "system",
}
_LAST_ANSWER = r"(assistant|rejected)$"
_ROLES, _TEXTS = pl.col("roles"), pl.col("texts")


class ExportLayout:
    """Turns batches into rows, and counts the chats that the format made it change or leave out."""

    def __init__(self, config: ExportConfig, kinds: Collection[str], marks: Collection[str] = ()) -> None:
        self._config, self._kinds, self._marks = config, set(kinds), set(marks)
        self._format: str = config.format
        self._counts: Counter[str] = Counter()
        self.reshaped = 0
        self.unfit: list[int] = []
        # A ranking file has two answers on every row, so pairs among other chats give just the chosen one.
        self._ranking = self._kinds == {"preference"} and config.format in ("sharegpt", "alpaca")

    def rows(self, batch: pl.DataFrame) -> pl.DataFrame:
        name = self._format
        if self._ranking:  # Nothing in a pair's prompt is learned, so it needs no mask.
            rejected = with_think_tags(batch)["texts"].list.last()
            batch = batch.with_columns(_ROLES.list.eval(pl.element().replace("masked", "assistant")), rejected=rejected)
        if name in ("messages", "openai", "sharegpt", "alpaca", "kto"):
            batch = as_chats(batch)
        if name == "openai":
            batch = self._fitted(batch, ANSWERED, answered)
            self._counts["reasoning"] += batch.filter(has_role("reasoning")).height
            batch = without_reasoning(batch)
        elif name == "kto":
            batch = self._fitted(batch, _LAST_ANSWER, answered)
        elif name in ("sharegpt", "alpaca"):
            masked = batch.filter(has_role("masked"))["seq"]
            self.unfit += masked.to_list()
            self._counts["masked"] += len(masked)
            batch = self._fitted(with_think_tags(batch.filter(~has_role("masked"))), ALTERNATING, alternating)
        if name in ("messages", "openai"):
            self._count_odd(batch)
        columns = {
            "messages": lambda chats: {"messages": marked_messages(chats, self._marks)},
            "openai": lambda chats: {"messages": marked_messages(chats, self._marks - {"reasoning"})},
            "sharegpt": _sharegpt,
            "alpaca": _alpaca,
            "text": lambda _: {"text": _TEXTS.list.join("\n\n")},
            "preference": self._preference,
            "kto": self._kto,
            "parquet": self._table,
            "datasets": self._table,
        }[name](batch)
        extra = {"generator": "generator", "metadata": "meta"} if self._config.metadata else {}
        rows = batch.select("id", **columns, **extra)
        if self._config.metadata:  # A column that starts with nulls gets no type, and then breaks a JSON loader.
            rows = rows.with_columns(pl.col("generator").fill_null(""))
        return rows.drop("id") if name == "openai" else rows

    def left_out(self) -> dict[str, int]:
        """The `unfit` records, by cause."""
        masked = self._counts["masked"]
        return {
            "conversations whose turns this format cannot hold; 'messages' holds them": len(self.unfit) - masked,
            "conversations with a turn that must not be learned; 'messages' and 'openai' can mark it": masked,
        }

    def notes(self) -> list[str]:
        """What a trainer will make of the rows, where that may surprise."""
        words = {
            "reasoning": "The reasoning of {:,} records is left out, since this format has none. 'messages' keeps it.",
            "opens": "Opening with the assistant's turn, which some chat templates refuse: {:,} conversations.",
            "ends": "Ending on the user's turn, which teaches nothing: {:,} conversations. 'openai' cuts it off.",
        }
        notes = [note.format(self._counts[name]) for name, note in words.items() if self._counts[name]]
        if self._config.card and (misread := self._misread_by_llamafactory()):
            notes.append(f"No LLaMA-Factory entry is written, since it would {misread}. Give it the format 'sharegpt'.")
        return notes

    def _misread_by_llamafactory(self) -> str:
        if self._format not in ("messages", "openai", "parquet"):
            return ""
        if "masked" in self._marks:
            return "learn the turns that have weight 0"
        if odd := self._counts["not alternating"]:
            return f"discard {odd:,} conversations that do not alternate from the user to the assistant"
        return "ignore the reasoning" if "reasoning" in self._marks and self._format != "openai" else ""

    def _count_odd(self, chats: pl.DataFrame) -> None:
        odd = without_reasoning(chats.filter(~follows(ALTERNATING)))
        for name, which in (
            ("not alternating", ~follows(ALTERNATING)),
            ("opens", follows("^(system,)?(assistant|masked)")),
            ("ends", follows("user$")),
        ):
            self._counts[name] += odd.filter(which).height

    def _fitted(self, chats: pl.DataFrame, pattern: str, fit: Callable[[pl.DataFrame], pl.DataFrame]) -> pl.DataFrame:
        if not (odd := chats.filter(~follows(pattern)).height):
            return chats
        chats = fit(chats)
        unfit = chats.filter(_ROLES.list.len() == 0)["seq"]
        self.unfit += unfit.to_list()
        self.reshaped += odd - len(unfit)
        return chats.filter(_ROLES.list.len() > 0)

    def _table(self, batch: pl.DataFrame) -> dict[str, Any]:
        """The columns of the kinds that the export holds; a record leaves those of other kinds null."""
        columns: dict[str, Any] = {"kind": "kind", "lang": "lang"}

        def add(kinds: set[str], make: Callable[[], dict[str, Any]]) -> None:
            if kinds & self._kinds or (not self._kinds and "conversation" in kinds):
                columns.update({name: pl.when(pl.col("kind").is_in(kinds)).then(c) for name, c in make().items()})

        chats = as_chats(batch) if self._kinds & {"choice"} else batch
        self._count_odd(chats.filter(pl.col("kind").is_in(["conversation", "choice"])))
        add({"conversation", "choice"}, lambda: {"messages": marked_messages(chats, self._marks)})
        add({"document"}, lambda: {"text": _TEXTS.list.join("\n\n")})
        add({"choice"}, _choice)
        add({"preference", "bad_answer"}, lambda: self._preference(batch))
        return columns

    def _preference(self, pairs: pl.DataFrame) -> dict[str, Any]:
        """TRL's layout. An answer that is only labelled bad has no chosen one beside it."""
        messages, paired = marked_messages(pairs, self._marks - {"masked"}), pairs["kind"] == "preference"
        said = pl.col("said")
        sides = pl.DataFrame({"said": messages, "paired": paired}).select(
            prompt=said.list.head((said.list.len().cast(pl.Int64) - 1 - pl.col("paired")).clip(0)),
            chosen=pl.when("paired").then(said.list.tail(2).list.head(1)),
            rejected=said.list.tail(1),
        )
        return sides.to_dict()

    def _kto(self, chats: pl.DataFrame) -> dict[str, Any]:
        """TRL's layout for answers that are labelled one by one. Only the last answer is learned from."""
        said = pl.lit(marked_messages(chats, self._marks - {"masked"}))
        before = said.list.head(said.list.len() - 1)
        return {"prompt": before, "completion": said.list.tail(1), "label": pl.col("kind") != "bad_answer"}

    def dataset_info(self) -> dict[str, Any] | None:
        """How LLaMA-Factory reads these rows, if it can."""
        if self._misread_by_llamafactory():
            return None
        name = self._format
        table = name in ("parquet", "datasets")
        pair = {"chosen": "chosen", "rejected": "rejected"} if self._ranking else {}
        ranking = {"ranking": True} if self._ranking else {}
        if name == "text" or (table and self._kinds == {"document"}):
            return {"columns": {"prompt": "text"}}
        if name == "sharegpt":
            return {"formatting": "sharegpt", **ranking, "columns": {"messages": "conversations", **pair}}
        if name == "alpaca":
            columns = {"prompt": "instruction", "query": "input", **(pair or {"response": "output"})}
            return {**ranking, "columns": {**columns, "system": "system", "history": "history"}}
        if name in ("messages", "openai") or (table and self._kinds <= {"conversation", "choice"}):
            return {"formatting": "sharegpt", "columns": {"messages": "messages"}, "tags": _OPENAI_TAGS}
        return None


def _choice() -> dict[str, Any]:
    return {
        "question": _TEXTS.list.first(),
        "options": parts("option"),
        "answer": parts("key").list.join(""),
        "explanation": parts("explanation").list.join("\n"),
    }


def _but_last(count: int) -> pl.Expr:
    return pl.col("roles", "texts").list.head((_ROLES.list.len().cast(pl.Int64) - count).clip(0))


def _sharegpt(chats: pl.DataFrame) -> dict[str, Any]:
    pair = {}
    if "rejected" in chats.columns:
        answers = {"chosen": chats["texts"].list.last(), "rejected": chats["rejected"]}
        pair = {name: pl.struct(pl.lit("gpt").alias("from"), value=text) for name, text in answers.items()}
        chats = chats.select(_but_last(1))
    names = chats["roles"].list.eval(pl.element().replace(_SHAREGPT_NAMES))
    return {"conversations": message_lists(names, chats["texts"], ("from", "value")), **pair}


def _alpaca(chats: pl.DataFrame) -> dict[str, Any]:
    has_system = (_ROLES.list.first() == "system").cast(pl.Int64)
    earlier = chats.select(_TEXTS.list.slice(has_system, _TEXTS.list.len() - has_system - 2)).to_series()
    turns = flattened(earlier)
    exchanges = nested(turns, pl.repeat(2, len(turns) // 2, eager=True))
    answer = _TEXTS.list.last()
    return {
        "instruction": _TEXTS.list.get(-2),
        "input": pl.lit(""),
        **({"chosen": answer, "rejected": "rejected"} if "rejected" in chats.columns else {"output": answer}),
        "system": parts("system").list.join("\n"),
        "history": nested(exchanges, earlier.list.len() // 2),
    }
