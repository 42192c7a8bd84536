"""One record, and a batch of records as columns.

Every kind is a list of texts with a role each, so that a pass treats them all alike:

    document      text
    conversation  system?, then user and assistant turns
    choice        user (the stem), option…, key ("B", or "AC" for several), explanation?
    preference    the prompt's turns, chosen, rejected
    bad_answer    the prompt's turns, rejected

A `reasoning` text stands just before the answer or key that it leads to. An assistant's turn that must not be
learned has the role `masked`. Several answers to one question are several records.
"""

import json
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from string import ascii_uppercase
from typing import Any, Literal, NotRequired, Self, TypedDict, get_args

import polars as pl

Kind = Literal["document", "conversation", "choice", "preference", "bad_answer"]
KINDS: tuple[Kind, ...] = get_args(Kind)
TURN_ROLES = ("system", "user", "assistant", "masked")

EDITED_BY = "edited_by"
"""The key of a record's metadata that names the model which reworded it."""

NEW_RECORDS = pl.Schema(
    {
        "row": pl.Int64(),
        "id": pl.String(),
        "kind": pl.String(),
        "generator": pl.String(),
        "roles": pl.List(pl.String),
        "texts": pl.List(pl.String),
        "meta": pl.String(),
    }
)
"""Records on their way into the store. `id` and `generator` may be null; `meta` is a JSON object."""


class Message(TypedDict):
    role: str
    content: str
    reasoning_content: NotRequired[str]
    weight: NotRequired[int]
    """0 for a turn that must not be learned."""


@dataclass(frozen=True)
class Record:
    """A record as Python values. `generator` names the model that wrote it, and is None for real data."""

    kind: Kind
    roles: Sequence[str]
    texts: Sequence[str]
    id: str | None = None
    meta: dict[str, Any] = field(default_factory=dict)
    generator: str | None = None
    # The store fills in the rest.
    seq: int | None = None
    lang: str | None = None
    source: str | None = None
    row: int | None = None

    @classmethod
    def document(cls, text: str, **fields: Any) -> Self:
        return cls("document", ["text"], [text], **fields)

    @classmethod
    def qa(cls, question: str, answer: str, **fields: Any) -> Self:
        return cls("conversation", ["user", "assistant"], [question, answer], **fields)

    @classmethod
    def conversation(cls, messages: Sequence[Message], **fields: Any) -> Self:
        return cls("conversation", *roles_and_texts(messages), **fields)

    @classmethod
    def choice(cls, stem: str, options: Sequence[str], key: str, explanation: str = "", **fields: Any) -> Self:
        """`key` holds the letters of the right options: "B", or "AC" for several."""
        roles, texts = ["user", *["option"] * len(options), "key"], [stem, *options, key]
        if explanation:
            roles, texts = [*roles, "explanation"], [*texts, explanation]
        return cls("choice", roles, texts, **fields)

    @classmethod
    def preference(cls, prompt: Sequence[Message], chosen: str, rejected: str, **fields: Any) -> Self:
        roles, texts = roles_and_texts(prompt)
        return cls("preference", [*roles, "chosen", "rejected"], [*texts, chosen, rejected], **fields)

    def parts(self, *roles: str) -> list[str]:
        """The texts that have one of these roles, in order."""
        return [text for role, text in zip(self.roles, self.texts, strict=True) if role in roles]

    def part(self, role: str) -> str:
        """The first text with this role, or "" when there is none."""
        return next(iter(self.parts(role)), "")

    @property
    def options(self) -> dict[str, str]:
        """A multiple-choice question's options, by letter."""
        return dict(zip(ascii_uppercase, self.parts("option"), strict=False))

    def option_lines(self, letters: Iterable[str]) -> str:
        """These options as "B. text", one a line."""
        options = self.options
        return "\n".join(f"{letter}. {options[letter]}" for letter in letters if letter in options)

    def without_reasoning(self) -> Self:
        """The record with only what is said aloud, so that an answer follows its question at once."""
        said = [place for place, role in enumerate(self.roles) if role != "reasoning"]
        if len(said) == len(self.roles):
            return self
        return replace(self, roles=[self.roles[at] for at in said], texts=[self.texts[at] for at in said])

    def message(self, place: int) -> Message:
        """The text at this place as a chat's message, with the reasoning that leads to it."""
        role = self.roles[place]
        message = Message(role=role if role in ("system", "user") else "assistant", content=self.texts[place])
        if place % len(self.roles) and self.roles[place - 1] == "reasoning":
            message["reasoning_content"] = self.texts[place - 1]
        if role == "masked":
            message["weight"] = 0
        return message

    def messages(self) -> list[Message]:
        """The record as a chat to train on. A rejected answer is no part of it, and a document has none."""
        if self.kind == "choice":
            answer = self.message(self.roles.index("key"))
            answer["content"] = "\n\n".join([self.option_lines(self.part("key")), *self.parts("explanation")])
            return [Message(role="user", content=f"{self.part('user')}\n{self.option_lines(self.options)}"), answer]
        return [self.message(place) for place, role in enumerate(self.roles) if role in (*TURN_ROLES, "chosen")]

    def exchanges(self) -> list[tuple[str, str]]:
        """Each assistant turn that is to be learned, with the user's words just before it."""
        pairs, asked = [], []
        for message in self.messages():
            if message["role"] == "user":
                asked.append(message["content"])
            elif message["role"] == "assistant":
                if message.get("weight") != 0:
                    pairs.append(("\n".join(asked), message["content"]))
                asked = []
        return pairs

    @property
    def text(self) -> str:
        """The record as plain text."""
        return "\n\n".join(self.texts if self.kind == "document" else (m["content"] for m in self.messages()))


def model_editor(meta: Mapping[str, Any]) -> str | None:
    """The model that reworded a record. A column of the input that has the same key may name a person."""
    name = meta.get(EDITED_BY)
    return name if isinstance(name, str) and re.fullmatch(r"(?:openai|anthropic|local):\S+", name) else None


def citation(record: Record) -> str:
    """Where a reader finds a document: its file, and its page and section if it has them."""
    page, last, section = (record.meta.get(key) for key in ("page", "last_page", "section"))
    pages = f"pp. {page}-{last}" if page and last else f"p. {page}" if page else None
    return ", ".join(str(part) for part in (record.source, pages, section) if part)


def roles_and_texts(messages: Iterable[Message]) -> tuple[list[str], list[str]]:
    roles, texts = [], []
    for message in messages:
        if reasoning := message.get("reasoning_content"):
            roles.append("reasoning")
            texts.append(reasoning)
        roles.append("masked" if message["role"] == "assistant" and message.get("weight") == 0 else message["role"])
        texts.append(message["content"])
    return roles, texts


def to_frame(records: Iterable[Record]) -> pl.DataFrame:
    """Records as a NEW_RECORDS frame. One without a `row` gets its position, from 1."""
    rows = list(records)
    flat = {
        "row": [record.row or place for place, record in enumerate(rows, 1)],
        "id": [record.id for record in rows],
        "kind": [record.kind for record in rows],
        "generator": [record.generator for record in rows],
        "meta": [json.dumps(record.meta, ensure_ascii=False) for record in rows],
    }
    frame = pl.DataFrame(flat, schema={name: NEW_RECORDS[name] for name in flat})
    return frame.with_columns(
        roles=text_lists([record.roles for record in rows]), texts=text_lists([record.texts for record in rows])
    ).select(NEW_RECORDS.names())


def text_lists(lists: Sequence[Sequence[str] | None]) -> pl.Series:
    """A column of lists of texts. Arrow builds it many times faster than Polars does."""
    import pyarrow as pa

    return pl.Series(pa.array(lists, pa.large_list(pa.large_string())))


def to_records(batch: pl.DataFrame) -> Iterator[Record]:
    """The rows of a batch, as Records."""
    columns = [name for name in Record.__dataclass_fields__ if name in batch.columns]
    for row in batch.select(columns).iter_rows(named=True):
        yield Record(**{**row, "meta": json.loads(row.get("meta") or "{}")})
