"""A box for each turn of a record, and the record that edited boxes make."""

import re
import unicodedata
from typing import Any

from medcurate.store.records import Record
from medcurate.store.review.reviews import Item, shown_record

from .items import digest, plain
from .wording import Refusal

QUESTION, ANSWER, TURN = "corrected_question", "corrected_text", "turn_"
FEWEST_TURNS = 8
# Release 0.1 put these parts of a record in the one box ANSWER, each under a divider.
DIVIDED = ("text", "assistant", "chosen", "option", "key", "explanation")
DIVIDER = re.compile(r"^[^\S\n]*--- (\d+)\. .{1,40} ---[^\S\n]*$", re.MULTILINE)


def is_box(name: str) -> bool:
    return name in (QUESTION, ANSWER) or name.startswith(TURN)


def shown_places(record: Record) -> list[int]:
    """The parts that a physician judges: all but a pair's rejected answer, with its reasoning."""
    end = record.roles.index("chosen") + 1 if "chosen" in record.roles else len(record.roles)
    return list(range(end))


def is_plain(record: Record) -> bool:
    """A single text, or one question with its answer."""
    roles = [record.roles[place] for place in shown_places(record)]
    return len(roles) == 1 or (len(roles) == 2 and roles[0] == "user" and roles[1] != "user")


def boxes(item: Item) -> dict[str, int]:
    """The name of each box, and the place of the text that it holds."""
    if item.form != "quality":
        return {}
    places = shown_places(record := shown_record(item))
    if is_plain(record):
        return dict(zip((QUESTION, ANSWER)[-len(places) :], places, strict=True))
    return {f"{TURN}{place + 1}": place for place in places}


def box_names(item: Item) -> list[str]:
    """The form's boxes. Records of about one length share a form, so some boxes may be spare."""
    if ANSWER in (own := boxes(item)) or not own:
        return [QUESTION, ANSWER] if own else []
    count = FEWEST_TURNS
    while count < len(own):
        count *= 4
    return [f"{TURN}{number}" for number in range(1, count + 1)]


def without_untouched_text(item: Item, answer: dict[str, Any]) -> dict[str, Any]:
    """The boxes come filled in, so one counts only if it was edited."""

    def is_untouched(name: str) -> bool:
        try:
            return is_box(name) and not _edits(item, {name: answer[name]})
        except Refusal:
            return False

    return {name: value for name, value in answer.items() if not is_untouched(name)}


def corrected_texts(item: Item, answer: dict[str, Any]) -> list[str]:
    """The record's texts with each edit in its place. Raises Refusal where that would take a guess."""
    record, edits = shown_record(item), _edits(item, answer)
    texts = [edits.get(place, text) for place, text in enumerate(record.texts)]
    for place in edits:
        if not plain(texts[place]):
            raise Refusal("emptied")
        if record.roles[place] == "key":
            texts[place] = _key(Record(record.kind, record.roles, texts), texts[place])
    return texts


def _edits(item: Item, answer: dict[str, Any]) -> dict[int, str]:
    record, places, typed = shown_record(item), boxes(item), dict[int, str]()
    for name, text in answer.items():
        if not is_box(name):
            continue
        text = text.replace("\r\n", "\n").replace("\xa0", " ")
        if name in places:
            typed[places[name]] = text
        elif name == ANSWER and plain(text):
            typed |= _divided(record, text)
        elif plain(text):
            raise Refusal("spare_box")
    # A form that was filled in before a name was taken out of it still has that name in its untouched boxes.
    earlier = item.hidden.get("earlier", [])
    return {
        place: text.strip()
        for place, text in typed.items()
        if plain(text) != plain(record.texts[place]) and digest([place, plain(text)]) not in earlier
    }


def _divided(record: Record, edited: str) -> dict[int, str]:
    places = [place for place, role in enumerate(record.roles) if role in DIVIDED] or [len(record.roles) - 1]
    if len(places) == 1:
        return {places[0]: edited}
    opening, *rest = DIVIDER.split(edited)
    if not rest and record.kind == "choice":
        return {record.roles.index("key"): _key(record, edited)}
    if opening.strip() or rest[::2] != [str(number) for number in range(1, len(places) + 1)]:
        raise Refusal("which_turn")
    return dict(zip(places, rest[1::2], strict=True))


def _key(record: Record, text: str) -> str:
    """The letters of the options that the text names: as "AC", as shown ("A. Naloxone"), or by their words."""
    options, letters = {letter: _loosely(words) for letter, words in record.options.items()}, set[str]()
    for line in filter(None, map(_loosely, text.splitlines())):
        bare = set(re.sub(r"[\s,、.;()]", "", line).upper())
        lettered = re.fullmatch(r"\(?([a-z])[\s.、:)]+(.+)", line)
        named = [letter for letter, words in options.items() if words == line]
        if lettered and options.get(lettered[1].upper()) == lettered[2]:
            letters.add(lettered[1].upper())
        elif bare and bare <= set(options) and not (named and len(bare) > 1):
            letters |= bare
        elif len(named) == 1:
            letters.add(named[0])
        else:
            raise Refusal("key", letters=", ".join(options))
    if not letters:
        raise Refusal("key", letters=", ".join(options))
    return "".join(sorted(letters))


def _loosely(text: str) -> str:
    return plain(unicodedata.normalize("NFKC", text)).casefold().rstrip(".。")
