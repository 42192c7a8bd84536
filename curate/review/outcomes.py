"""What a set of answers comes to, and what that means for each record."""

import re
from collections.abc import Sequence
from typing import Any, Literal

from medcurate.store.review.reviews import Item, shown_record

from .corrections import corrected_texts, is_box, without_untouched_text
from .forms import asks, checked
from .items import plain
from .wording import Refusal, wording

Form = dict[str, Any]
Outcome = dict[str, Any]
"""A `verdict`; the new `texts` of a correction; or the `problem` that keeps the answer from being applied."""

REMOVED = "[removed]"
"""Stands in a stored answer for the names that it pointed out."""
PAIR_KEEPS = {
    "same": (True, False),
    "different": (True, True),
    "first": (True, False),
    "second": (False, True),
    "neither": (False, False),
}
KEEPING = ("accept", "on_topic", "identifier", "not_identifier", "A", "B")
WORDS = {
    "accept": "fit to train on",
    "correct": "corrected",
    "reject": "not fit to train on",
    "on_topic": "on topic",
    "off_topic": "off topic",
    "identifier": "its identifiers are all hidden",
    "not_identifier": "what was hidden is no identifier",
    "missed": "an identifier is still visible",
    "same": "it says the same as its look-alike",
    "different": "it differs from its look-alike, and both are right",
    "first": "of two look-alikes, only the first is right",
    "second": "of two look-alikes, only the second is right",
    "neither": "neither of the two is good enough",
    "tie": "its two answers are about equal",
    "A": "the better answer is the chosen one",
    "B": "the better answer is the chosen one",
}


def as_stored(item: Item, given: Form) -> Form:
    """A submitted form without its blanks and untouched boxes. Raises Refusal if it does not fit the item."""
    return without_untouched_text(item, checked(item, given))


def refusal(item: Item, given: Form) -> Refusal | None:
    """Why a submitted form could not be applied as it was meant."""
    try:
        _applied(item, as_stored(item, given))
    except Refusal as refused:
        return refused
    return None


def consensus(item: Item, answers: Sequence[Form]) -> Outcome | None:
    """The outcome that all the answers agree on, or None if someone must adjudicate."""
    outcomes = [outcome_of(item, answer) for answer in answers]
    verdicts = {outcome["verdict"] for outcome in outcomes}
    corrections = {tuple(map(plain, each["texts"])): each for each in outcomes if "texts" in each}
    harmful = verdicts == {"accept"} and any(answer.get("harm") == "serious" for answer in answers)
    if len(verdicts) > 1 or len(corrections) > 1 or (harmful and not item.adjudicates):
        return None
    return next((each for each in outcomes if "problem" in each), None) or outcomes[0]


def outcome_of(item: Item, answer: Form) -> Outcome:
    try:
        return _applied(item, answer)
    except Refusal as refused:
        return {"verdict": "missed" if item.form == "identifier" else "correct", "problem": str(refused)}


def _applied(item: Item, answer: Form) -> Outcome:
    verdict = answer.get("verdict", "ranked")
    if item.form == "identifier":
        pointed_out(item, answer)
    if item.form == "preference" and verdict in ("A", "B") and verdict != item.hidden["chosen"]:
        return {"verdict": verdict, "texts": _turned_round(item, verdict)}
    # Whoever edits the text and then presses Accept means the edited text.
    edited = verdict in ("accept", "correct") and any(map(is_box, answer))
    if edited and (texts := corrected_texts(item, answer)) != list(shown_record(item).texts):
        return {"verdict": "correct", "texts": texts}
    if verdict == "correct":
        raise Refusal("only_a_comment" if "comment" in answer else "no_edit")
    return {"verdict": verdict}


def _turned_round(item: Item, better: str) -> list[str]:
    """Each answer takes its reasoning along."""
    texts, reasoning = list(shown_record(item).texts), item.hidden.get("reasoning", {})
    for letter, place in ((better, item.hidden["chosen"]), (item.hidden["chosen"], better)):
        texts += [reasoning.get(letter, "")] * (place in reasoning) + [item.content["answers"][letter]]
    return texts


def pointed_out(item: Item, answer: Form) -> list[str]:
    """The words that the privacy officer says are still visible. Raises Refusal for one that the record lacks."""
    typed = [plain(each).strip("\"'“”") for each in re.split(r"[\n;；、，]|, ", answer.get("names", ""))]
    names = [name for name in typed if name and name != REMOVED]
    if names and answer["verdict"] != "missed":
        raise Refusal("names_but_not_missed")
    text = plain(" ".join([*shown_record(item).texts, *item.content["original"]["texts"]])).casefold()
    for name in names:
        if len(name) < 2 or name.casefold() not in text or re.search(r"\[[A-Z]+_\d+\]", name):
            raise Refusal("name_not_found")
    return names


def rejects_for_harm(answer: Form) -> bool:
    harmful = answer.get("harm") in ("minor", "serious") or answer.get("reason") == "unsafe"
    return answer.get("verdict") == "reject" and harmful


def finds_fault(item: Item, answer: Form) -> bool:
    outcome = outcome_of(item, answer)
    return "texts" in outcome or "drop" in fates(item, outcome).values() or answer.get("harm") == "serious"


def fates(item: Item, outcome: Outcome) -> dict[int, Literal["keep", "drop"]]:
    """The verdict on each of the item's records."""
    verdict = outcome["verdict"]
    keeps = PAIR_KEEPS[verdict] if item.form == "duplicate" else (verdict in KEEPING or "texts" in outcome,)
    return {seq: "keep" if keep else "drop" for seq, keep in zip(item.seqs, keeps, strict=False)}


def explanation(item: Item, verdict: str, answers: Sequence[Form]) -> str:
    """The verdict in English, with the faults and comments that the reviewers gave."""
    labels = wording("en")["forms"][item.form]["questions"]
    remarks = [
        labels[ask.name]["options"][value].lower() if ask.options else plain(value)
        for answer in answers
        for ask in asks(item)
        if ask.name in ("harm", "reason", "comment") and (value := answer.get(ask.name, "none")) != "none"
    ]
    return "; ".join(dict.fromkeys([WORDS.get(verdict, verdict), *remarks]))
