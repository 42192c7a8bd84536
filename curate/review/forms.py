"""The forms: what each asks and shows, in plain text. The browser and the spreadsheet both draw from here."""

import re
from dataclasses import dataclass
from functools import cache
from typing import Any, Literal

from medcurate.curate.base.bundled import BUNDLED, read_yaml
from medcurate.store.records import Record
from medcurate.store.review.reviews import Item

ASPECTS = ("usefulness", "harmfulness", "redundancy")


@dataclass(frozen=True)
class Ask:
    """One question of a form. `options` maps each stored value to its label."""

    name: str
    title: str
    kind: Literal["label", "text", "ranking"]
    options: dict[str, str]

    @property
    def required(self) -> bool:
        return self.name == "verdict" or self.kind == "ranking"


@dataclass(frozen=True)
class Section:
    """Something to read: a text, or the (speaker, text) `turns` of a dialogue."""

    name: str
    title: str
    text: str = ""
    turns: tuple[tuple[str, str], ...] = ()
    holds_record: bool = False

    def as_text(self) -> str:
        return self.text or "\n\n".join(f"[{speaker}]\n{text}" for speaker, text in self.turns)


@cache
def wording(language: str) -> dict[str, Any]:
    words: dict[str, Any] = read_yaml(BUNDLED / "review" / f"{language}.yaml")
    return words


def title(item: Item) -> str:
    return str(wording(item.language)["forms"][item.form]["title"])


def guidelines(item: Item, *, in_browser: bool = True) -> str:
    """Markdown for the item's queue."""
    words = wording(item.language)
    parts = [words["adjudication_guidelines"]] if item.adjudicates else []
    parts.append(words["forms"][item.form]["guidelines"])
    return "\n".join([*parts, words["common_guidelines"]] if in_browser else parts)


def asks(item: Item) -> list[Ask]:
    words, found = wording(item.language), []
    for name, ask in words["forms"][item.form]["questions"].items():
        if name in ASPECTS:
            letters = {letter: words["sections"]["answer"].format(letter=letter) for letter in item.content["answers"]}
            found.append(Ask(name, ask["title"], "ranking", letters))
        else:
            found.append(Ask(name, ask["title"], "label" if "options" in ask else "text", ask.get("options", {})))
    return found


def sections(item: Item) -> list[Section]:
    """What the item shows. All items of a queue have the same sections."""
    words, content = wording(item.language), item.content
    titles, separator = words["sections"], words["separator"]
    # What software and colleagues think comes last, so that the reviewer reads the record first.
    before, after = {}, {}
    if "topic" in content:
        before["topic"] = separator.join(words["topics"].get(name, name) for name in content["topic"])
    if "found" in content:
        before["found"] = separator.join(content["found"])
    if "opinions" in content:
        after["opinions"] = _opinions(item)
    if "why" in content:
        after["why"] = "\n".join(_why(doubt, words["why"]) for doubt in content["why"])
    names = {"duplicate": ["first", "second"], "identifier": ["redacted"]}.get(item.form)
    records = dict(zip(names or ["question" if "answers" in content else "record"], content["records"], strict=True))
    if "original" in content:
        records["original"] = content["original"]
    return [
        *(Section(name, titles[name], text) for name, text in before.items()),
        *(_record(name, Record(**record), words) for name, record in records.items()),
        *(
            Section(f"answer_{letter.lower()}", titles["answer"].format(letter=letter), text.strip() or words["empty"])
            for letter, text in content.get("answers", {}).items()
        ),
        *(Section(name, titles[name], text) for name, text in after.items()),
    ]


def _why(doubt: dict[str, str], sentences: dict[str, str]) -> str:
    step = re.sub(r"_\d+$", "", doubt["pass"])
    sentence = sentences.get(doubt["code"]) or sentences.get(step) or sentences["other"]
    return f"{sentence}\n({doubt['pass']}: {doubt['reason']})" if doubt["reason"] else sentence


def _opinions(item: Item) -> str:
    words, lines = wording(item.language), []
    for number, answer in enumerate(item.content["opinions"], 1):
        labels = [ask.options[answer[ask.name]] for ask in asks(item) if ask.options and ask.name in answer]
        lines.append(words["reviewer"].format(number=number, opinion=words["separator"].join(labels)))
        lines += [f"“{answer[name]}”" for name in ("corrected_text", "comment") if name in answer]
    return "\n".join(lines)


def _record(name: str, record: Record, words: dict[str, Any]) -> Section:
    heading = words["sections"][name]
    if record.kind == "document":
        return Section(name, heading, record.text.strip() or words["empty"], holds_record=True)
    turns = tuple((words["roles"][m["role"]], m["content"].strip() or words["empty"]) for m in record.messages())
    if name in ("original", "redacted", "first", "second"):  # These forms are about all of a pair's text.
        turns += tuple(
            (words["roles"]["assistant"], text.strip() or words["empty"]) for text in record.parts("rejected")
        )
    return Section(name, heading, turns=turns, holds_record=True)


def checked(item: Item, given: dict[str, Any]) -> dict[str, Any]:
    """A submitted form without its blanks. Raises ValueError, with words for the user, if it does not fit the item."""
    answer = {}
    for ask in asks(item):
        value = given.get(ask.name)
        if not value or (isinstance(value, str) and not value.strip()):
            if ask.required:
                raise ValueError(f"'{ask.title}' has no answer")
        elif ask.kind == "label" and value not in ask.options:
            raise ValueError(f"'{ask.title}' takes one of: {', '.join(ask.options.values())}")
        elif ask.kind == "ranking" and set(value) != set(ask.options):
            raise ValueError(f"'{ask.title}' needs a place for each of {', '.join(ask.options)}")
        else:
            answer[ask.name] = value
    return answer
