"""Each format's columns. Every row of an export has the same keys and types."""

from collections.abc import Callable, Collection
from typing import Any

import polars as pl

from medcurate.store.base.lists import flattened, nested
from medcurate.store.records import KINDS, Kind

from .chats import ALTERNATING, ANSWERED, alternating, answered, as_chats, follows, message_lists, parts
from .config import ExportConfig, Format

CHATS: tuple[Kind, ...] = ("conversation", "choice", "preference")
HOLDS: dict[Format, tuple[Kind, ...]] = {
    "messages": CHATS,
    "openai": CHATS,
    "sharegpt": CHATS,
    "alpaca": CHATS,
    "text": ("document",),
    "preference": ("preference",),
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
_ROLES, _TEXTS = pl.col("roles"), pl.col("texts")


class ExportLayout:
    """Turns batches into rows, and counts the chats that the format made it change or leave out."""

    def __init__(self, config: ExportConfig, kinds: Collection[str]) -> None:
        self._config, self._kinds = config, set(kinds)
        self.reshaped = 0
        self.unfit: list[int] = []
        # A ranking file has two answers on every row, so pairs among other chats give just the chosen one.
        self._ranking = self._kinds == {"preference"} and config.format in ("sharegpt", "alpaca")

    def rows(self, batch: pl.DataFrame) -> pl.DataFrame:
        name = self._config.format
        if self._ranking:
            batch = batch.with_columns(rejected=_TEXTS.list.last())
        if name in ("messages", "openai", "sharegpt", "alpaca"):
            batch = as_chats(batch)
        if name == "openai":
            batch = self._fitted(batch, ANSWERED, answered)
        elif name in ("sharegpt", "alpaca"):
            batch = self._fitted(batch, ALTERNATING, alternating)
        columns = {
            "messages": _messages,
            "openai": _messages,
            "sharegpt": _sharegpt,
            "alpaca": _alpaca,
            "text": lambda _: {"text": _TEXTS.list.join("\n\n")},
            "preference": _preference,
            "parquet": self._table,
            "datasets": self._table,
        }[name](batch)
        extra = {"generator": "generator", "metadata": "meta"} if self._config.metadata else {}
        rows = batch.select("id", **columns, **extra)
        if self._config.metadata:  # A column that starts with nulls gets no type, and then breaks a JSON loader.
            rows = rows.with_columns(pl.col("generator").fill_null(""))
        return rows.drop("id") if name == "openai" else rows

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

        add({"conversation", "choice"}, lambda: _messages(as_chats(batch)))
        add({"document"}, lambda: {"text": _TEXTS.list.join("\n\n")})
        add({"choice"}, _choice)
        add({"preference"}, lambda: _preference(batch))
        return columns

    def dataset_info(self) -> dict[str, Any] | None:
        """How LLaMA-Factory reads these rows, if it can."""
        name = self._config.format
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


def _messages(chats: pl.DataFrame) -> dict[str, Any]:
    return {"messages": message_lists(chats["roles"], chats["texts"])}


def _choice() -> dict[str, Any]:
    return {
        "question": _TEXTS.list.first(),
        "options": parts("option"),
        "answer": parts("key").list.join(""),
        "explanation": parts("explanation").list.join("\n"),
    }


def _but_last(count: int) -> pl.Expr:
    return pl.col("roles", "texts").list.head((_ROLES.list.len().cast(pl.Int64) - count).clip(0))


def _preference(pairs: pl.DataFrame) -> dict[str, Any]:
    def answer(place: int) -> pl.Expr:
        text = _TEXTS.list.get(place, null_on_oob=True)
        return pl.concat_list(pl.struct(role=pl.lit("assistant"), content=text))

    return {"prompt": message_lists(*pairs.select(_but_last(2))), "chosen": answer(-2), "rejected": answer(-1)}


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
