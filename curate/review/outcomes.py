"""What a set of answers comes to, and what that means for each record."""

from typing import Any, Literal

from medcurate.store.review.reviews import Item, shown_record

from .corrections import UnusableCorrection, corrected_texts, is_edited
from .forms import asks, wording
from .items import plain

Outcome = dict[str, Any]
"""A `verdict`; the new `texts` of a correction; or the `problem` that kept one from being made."""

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


def without_untouched_text(item: Item, answer: dict[str, Any]) -> dict[str, Any]:
    """The correction box comes filled in, so its text counts only if it was edited."""
    if "corrected_text" in answer and not is_edited(item, answer["corrected_text"]):
        return {name: value for name, value in answer.items() if name != "corrected_text"}
    return answer


def consensus(item: Item, answers: list[dict[str, Any]]) -> Outcome | None:
    """The outcome that all the answers agree on, or None if someone must adjudicate."""
    outcomes = [_outcome(item, answer) for answer in answers]
    verdicts = {outcome["verdict"] for outcome in outcomes}
    corrections = {tuple(map(plain, each["texts"])): each for each in outcomes if "texts" in each}
    harmful = verdicts == {"accept"} and any(answer.get("harm") == "serious" for answer in answers)
    if len(verdicts) > 1 or len(corrections) > 1 or (harmful and not item.adjudicates):
        return None
    return next(iter(corrections.values()), outcomes[0])


def _outcome(item: Item, answer: dict[str, Any]) -> Outcome:
    verdict = answer.get("verdict", "ranked")
    if item.form == "preference" and verdict in ("A", "B") and verdict != item.hidden["chosen"]:
        options = item.content["answers"]
        return {
            "verdict": verdict,
            "texts": [*shown_record(item).texts, options[verdict], options[item.hidden["chosen"]]],
        }
    # Whoever edits the text and then presses Accept means the edited text.
    if verdict in ("accept", "correct") and "corrected_text" in answer:
        try:
            texts = corrected_texts(item, answer["corrected_text"])
        except UnusableCorrection as error:
            return {"verdict": "correct", "problem": f"the correction could not be used, since {error}"}
        if texts != list(shown_record(item).texts):
            return {"verdict": "correct", "texts": texts}
    if verdict == "correct":
        return {"verdict": verdict, "problem": "it needs a correction, and none was given"}
    return {"verdict": verdict}


def fates(item: Item, outcome: Outcome) -> dict[int, Literal["keep", "drop"]]:
    """The verdict on each of the item's records."""
    verdict = outcome["verdict"]
    keeps = PAIR_KEEPS[verdict] if item.form == "duplicate" else (verdict in KEEPING or "texts" in outcome,)
    return {seq: "keep" if keep else "drop" for seq, keep in zip(item.seqs, keeps, strict=False)}


def explanation(item: Item, outcome: Outcome, answers: list[dict[str, Any]]) -> str:
    """The outcome in English, with the faults and comments that the reviewers gave."""
    labels = wording("en")["forms"][item.form]["questions"]
    remarks = [
        labels[ask.name]["options"][value].lower() if ask.options else plain(value)
        for answer in answers
        for ask in asks(item)
        if ask.name in ("harm", "reason", "comment") and (value := answer.get(ask.name, "none")) != "none"
    ]
    return "; ".join(dict.fromkeys([outcome.get("problem") or WORDS[outcome["verdict"]], *remarks]))
