"""A record as one text that a physician edits, and back."""

import re
from string import ascii_uppercase

from medcurate.store.records import Record
from medcurate.store.review.reviews import Item, shown_record

from .forms import wording
from .items import plain

EDITABLE = ("text", "assistant", "chosen", "option", "key", "explanation")
DIVIDER = re.compile(r"^[^\S\n]*--- (\d+)\. .{1,40} ---[^\S\n]*$", re.MULTILINE)


class UnusableCorrection(ValueError):
    """The edited text cannot be put back into the record."""


def editable_text(item: Item) -> str:
    """What the correction box starts with: the answer or, under dividers, each of several parts."""
    record, names = shown_record(item), wording(item.language)["roles"]
    places = _places(record)
    if len(places) == 1:
        return record.texts[places[0]]
    letters, parts = iter(ascii_uppercase), []
    for number, place in enumerate(places, 1):
        role = record.roles[place]
        name = next(letters, "?") if role == "option" else names.get(role, names["assistant"])
        parts.append(f"--- {number}. {name} ---\n{record.texts[place]}")
    return "\n\n".join(parts)


def is_edited(item: Item, text: str) -> bool:
    return plain(text) not in ("", plain(editable_text(item)))


def corrected_texts(item: Item, edited: str) -> list[str]:
    """The record's texts with the edit in place. A text without dividers replaces the last answer."""
    record = shown_record(item)
    places, texts = _places(record), list(record.texts)
    edited = edited.replace("\r\n", "\n").replace("\xa0", " ")
    opening, *rest = DIVIDER.split(edited) if len(places) > 1 else [edited]
    if not rest:
        new = {_place_of_whole(record, places, edited): edited}
    elif opening.strip() or rest[::2] != [str(number) for number in range(1, len(places) + 1)]:
        raise UnusableCorrection("some of its --- lines were changed")
    else:
        new = dict(zip(places, rest[1::2], strict=True))
    for place, text in new.items():
        if plain(text) == plain(texts[place]):
            continue
        if not plain(text):
            raise UnusableCorrection("it leaves a part empty")
        texts[place] = _key(record, text) if record.roles[place] == "key" else text.strip()
        if not texts[place]:
            raise UnusableCorrection("its key is not among the options")
    return texts


def _places(record: Record) -> list[int]:
    return [place for place, role in enumerate(record.roles) if role in EDITABLE] or [len(record.roles) - 1]


def _place_of_whole(record: Record, places: list[int], edited: str) -> int:
    if record.kind == "choice" and _key(record, edited):
        return record.roles.index("key")
    earlier = [plain(record.texts[place]) for place in places[:-1]]
    if earlier and (record.kind == "choice" or plain(edited).startswith(earlier[0])):
        raise UnusableCorrection("its --- lines were removed")
    return places[-1]


def _key(record: Record, text: str) -> str:
    """The option letters that the text names, or "" if it says anything else."""
    letters = set(re.sub(r"[\s,，、.]", "", text).upper())
    return "".join(sorted(letters)) if letters <= set(record.options) else ""
