"""The forms: what each asks, and whether an answer fits. The browser and the spreadsheet both draw from here."""

from dataclasses import dataclass
from typing import Any, Literal

from medcurate.store.review.reviews import Item

from .corrections import ANSWER, TURN, box_names, is_box
from .wording import Refusal, wording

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
        elif name == "boxes":
            for box in box_names(item):
                heading = ask.get(box) or ask["turn"].format(number=box.removeprefix(TURN))
                found.append(Ask(box, heading, "text", {}))
        else:
            found.append(Ask(name, ask["title"], "label" if "options" in ask else "text", ask.get("options", {})))
    return found


def checked(item: Item, given: dict[str, Any]) -> dict[str, Any]:
    """A submitted form without its blanks. A box that was emptied is no blank. Raises Refusal if it does not fit."""
    answer, questions = {}, asks(item)
    for ask in questions:
        value = given.get(ask.name)
        if is_box(ask.name) and isinstance(value, str):
            answer[ask.name] = value
        elif not value or (isinstance(value, str) and not value.strip()):
            if ask.required:
                raise Refusal("unanswered", title=ask.title)
        elif ask.kind == "label" and value not in ask.options:
            raise Refusal("not_an_option", title=ask.title, options=", ".join(ask.options.values()))
        elif ask.kind == "ranking" and set(value) != set(ask.options):
            raise Refusal("unranked", title=ask.title, options=", ".join(ask.options))
        else:
            answer[ask.name] = value
    if item.form == "quality" and given.get(ANSWER):  # The one box of an earlier form, whatever the record's length.
        answer[ANSWER] = given[ANSWER]
    return answer
