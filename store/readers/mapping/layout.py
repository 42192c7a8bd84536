"""Which column holds which field, and so what shape the records have."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal

from .names import BODIES, COMPLAINTS, DESCRIPTIONS, DETAILS, FIELDS, KEYS, TITLES, option_columns, plain

Shape = Literal["preference", "choice", "decision", "case", "instances", "messages", "qa", "document"]
FieldColumns = dict[str, tuple[str, ...]]

_PROMPT = ("system", "history", "context", "title", "question", "input")
_USED: dict[Shape, tuple[str, ...]] = {
    "preference": (*_PROMPT, "messages", "answer", "chosen", "rejected", "media"),
    "choice": (
        "context",
        "title",
        "question",
        "input",
        "options",
        "answer",
        "answer_text",
        "reasoning",
        "explanation",
        "media",
    ),
    "decision": ("context", "question", "answer", "decision"),
    "case": ("system", "context", "pairs"),
    "instances": ("question", "instances"),
    "messages": ("system", "history", "context", "messages", "reasoning", "answer", "label", "media"),
    "qa": (*_PROMPT, "reasoning", "answer", "label", "media"),
    "document": ("text",),
}
NO_COLUMN = "none"
"""In a map, it turns off a field that would be detected."""
_EXTRA = {
    "pairs": ("qapairs", "qas", "qa", "问答"),
    "instances": ("instances",),
    "decision": ("finaldecision",),
}
_INSTRUCTIONS = ("instruction", "instruct", "instructions", "指令")
# Alone, these are as likely to say who took part as what they said.
_PEOPLE = (
    "user",
    "human",
    "patient",
    "患者",
    "病人",
    "用户",
    "用戶",
    "assistant",
    "doctor",
    "physician",
    "医生",
    "醫生",
)


@dataclass(frozen=True, eq=False)
class Layout:
    """`otherwise` reads a row that leaves this shape's own columns empty, in a table of several kinds."""

    shape: Shape
    fields: FieldColumns
    rest: tuple[str, ...]
    otherwise: "Layout | None" = None

    def mapping(self) -> dict[str, str]:
        """The fields as `--map` would name them."""
        fields = dict(self.fields)
        if "title" in fields:
            fields["question"] = (*fields.pop("title"), *fields["question"])
        fields.pop("answer_text", None)
        fields.pop("media", None)
        return {field: "+".join(columns) for field, columns in fields.items()}


def resolve(column: str, columns: tuple[str, ...]) -> tuple[str, ...] | None:
    """The columns that a `--map` entry names."""
    if column in columns:
        return (column,)
    if "+" in column:
        parts = [resolve(part.strip(), columns) for part in column.split("+")]
        return tuple(name for part in parts for name in part or ()) if all(parts) else None
    if column.isdecimal():
        return (columns[int(column) - 1],) if 1 <= int(column) <= len(columns) else None
    return next(((name,) for name in columns if plain(name) == plain(column)), None)


def find_layout(columns: tuple[str, ...], mapping: Mapping[str, str] | None = None) -> Layout | None:
    return _find(columns, tuple(mapping.items()) if mapping else ())


def _restated(columns: tuple[str, ...]) -> Layout | None:
    """Where a row asks twice, as in `question` and `Question`, a reasoned answer follows the second wording."""
    asks = [place for place, column in enumerate(columns) if plain(column) == "question"]
    if len(asks) < 2:
        return None
    earlier = {column for column in columns[: asks[-1]] if plain(column) not in FIELDS["id"]}
    layout = _find(tuple(column for column in columns if column not in earlier), ())
    if not layout or "reasoning" not in layout.fields:
        return None
    return replace(layout, rest=tuple(sorted({*layout.rest, *earlier})), otherwise=None)


@lru_cache(maxsize=256)
def _find(columns: tuple[str, ...], mapping: tuple[tuple[str, str], ...]) -> Layout | None:
    if not mapping and (restated := _restated(columns)):
        return restated
    given: FieldColumns = {}
    off = set()
    for field, column in mapping:
        if found := resolve(column, columns):
            given[field] = found
        elif column == NO_COLUMN:
            off.add(field)
        elif field in ("question", "answer", "messages", "text", "options", "chosen", "rejected"):
            return None
    taken = {column for found in given.values() for column in found}
    free = {plain(column.rpartition("→")[2]): column for column in reversed(columns) if column not in taken}
    fields = {field: found for field, found in _assign(free, given).items() if field not in off}
    layout = None
    for shape in reversed(_shapes(fields, given)):
        used = {name: fields[name] for name in ("id", *_USED[shape], "generator") if name in fields}
        if shape == "choice" and "answer" not in given:
            used |= _key_columns(free)
        if shape == "choice" and "explanation" not in used and "response" in free and "reasoning" in used:
            used["explanation"] = (free["response"],)
        if shape == "preference" and "question" not in given and "prompt" in free:
            used["question"] = (free["prompt"],)
        if (shape == "preference" and "chosen" in used) or (
            shape == "messages" and "answer" not in given and plain(used.get("answer", ("",))[0]) in _PEOPLE
        ):
            used.pop("answer", None)
        consumed = {column for field, found in used.items() if field not in ("label", "media") for column in found}
        layout = Layout(shape, used, tuple(sorted(set(columns) - consumed)), layout)
    return layout


def _assign(free: dict[str, str], given: FieldColumns) -> FieldColumns:
    free, fields = dict(free), dict(given)

    def take(field: str, names: Sequence[str]) -> str | None:
        name = None if field in fields else next((name for name in names if name in free), None)
        if name:
            fields[field] = (free.pop(name),)
        return name

    if "options" not in fields and (lettered := option_columns(free)) and _key_columns(free, lettered):
        fields["options"] = tuple(lettered)
        free = {name: column for name, column in free.items() if column not in lettered}
    for field in ("id", "generator", "system", "history", "messages", "options", "chosen", "rejected"):
        take(field, FIELDS[field])
    for field, names in (*_EXTRA.items(), *((field, FIELDS[field]) for field in ("reasoning", "label"))):
        take(field, names)
    if "media" not in fields and (media := tuple(free[name] for name in FIELDS["media"] if name in free)):
        fields["media"] = media
    if "messages" in fields and "question" not in given and free.keys().isdisjoint(FIELDS["answer"]):
        take("context", COMPLAINTS)
    asked = take("question", FIELDS["question"])
    answered = take("answer", FIELDS["answer"])
    if asked and "reasoning" in fields:  # As a provider names the two parts of a reply.
        take("answer", ("content",))
    if "options" in fields and "answer" not in fields:
        take("answer", KEYS)
    if "answer" in fields and answered not in _PEOPLE:
        asked = asked or take("question", (*FIELDS["context"], *DESCRIPTIONS, *TITLES, "text", "内容", "content"))
    if plain(fields.get("question", ("",))[0]) in _INSTRUCTIONS:
        take("input", (*FIELDS["input"], "question", "问题"))
    if "question" not in given:
        take("input", FIELDS["input"])
        if asked in (*BODIES, *_PEOPLE):
            take("title", (*TITLES, *(("description",) if asked in _PEOPLE else ())))
        elif asked and (body := next((name for name in DETAILS if name in free), None)):
            fields["title"], fields["question"] = fields["question"], (free.pop(body),)
        if "answer" in fields or "chosen" in fields or "pairs" in fields:
            take("context", (*FIELDS["context"], *(DESCRIPTIONS if "pairs" in fields else ())))
    take("explanation", FIELDS["explanation"])
    if take("text", FIELDS["text"]) and (asked in _PEOPLE or not asked) and (answered in _PEOPLE or not answered):
        for field in {"question", "answer"} - given.keys():
            fields.pop(field, None)
    return fields


def _key_columns(free: dict[str, str], options: list[str] | None = None) -> FieldColumns:
    keys = [name for name in KEYS if name in free and free[name] not in (options or ())]
    fields: FieldColumns = {"answer": (free[keys[0]],)} if keys else {}
    if "answer" in keys[1:]:
        fields["answer_text"] = (free["answer"],)
    return fields


def _shapes(fields: FieldColumns, given: FieldColumns) -> list[Shape]:
    """The shapes that these fields can make, the most telling first."""
    needs: dict[Shape, set[str]] = {
        "preference": {"chosen", "rejected"},
        "choice": {"question", "options", "answer"},
        "decision": {"question", "decision"},
        "case": {"pairs"},
        "instances": {"question", "instances"},
        "messages": {"messages"},
        "qa": {"question", "answer"},
        "document": {"text"},
    }
    shapes = [shape for shape, needed in needs.items() if needed <= fields.keys()]
    if "chosen" not in fields and "rejected" in fields and {"qa", "messages"} & set(shapes):
        shapes.insert(0, "preference")
    if "question" in fields and "text" not in given and "messages" not in fields:
        shapes = [shape for shape in shapes if shape != "document"]  # It would lose the question in silence.
    wanted = given.keys() - {"id", "generator"}
    return [shape for shape in shapes if wanted <= set(_USED[shape])]
