"""Choosing what physicians see, and what must wait for the privacy officer."""

import json
from dataclasses import replace
from typing import Any

from medcurate.curate.base.reasons import word_reason
from medcurate.store import Corpus, UsageError
from medcurate.store.ledger.step_names import pass_of
from medcurate.store.ledger.steps import arrivals, stored_steps
from medcurate.store.records import Record
from medcurate.store.review import authority, reviews
from medcurate.store.review.reviews import Item, shown_record

from .items import Presenter, as_content, digest, is_blind
from .wording import wording

MOST_PASSAGES = 3


def queue_borderline(
    corpus: Corpus, limit: int = 500, reviewers: int | None = None, language: str | None = None
) -> int:
    """Queue the `limit` most informative questions that records wait on, and return how many were new.

    Those that are queued already count towards the limit, so a second call changes nothing. `reviewers` is the
    number of answers that each needs, and `language` that of the forms: by default, each record's own.
    """
    if limit < 0:
        raise UsageError(f"The limit must be 0 or more, not {limit}.")
    presenter, waiting = Presenter(corpus, language), reviews.most_informative(corpus, limit)
    records = reviews.current_records(corpus, {row[key] for row in waiting for key in ("seq", "other_seq")} - {None})
    originals = _before_redaction(corpus, {row["seq"] for row in waiting if row["question"] == "identifier"})
    presenter.expect(records.values())
    wanted = dict[str, Item]()
    for item in (_item(presenter, row, records, originals) for row in waiting):
        if (twin := wanted.setdefault(item.item, item)) is not item:  # Each of two look-alikes doubts the other.
            twin.content["why"] += [doubt for doubt in item.content["why"] if doubt not in twin.content["why"]]
    known = {item.item: item for item in reviews.items(corpus)}
    asked = {
        _subject(item): item for item in known.values() if item.state in ("open", "disputed") and not item.adjudicates
    }
    chosen = [asked.get(_subject(item)) or _named_apart(item, known) for item in wanted.values()]
    return enqueue(corpus, [item for item in chosen if not is_blind(item)], reviewers)


def _subject(item: Item) -> tuple[Any, ...]:
    return (*item.seqs, item.question, item.shown)


def _named_apart(item: Item, known: dict[str, Item]) -> Item:
    """An answer covers only the doubts that were shown, so other doubts about the same text make another item."""
    earlier = known.get(item.item)
    if earlier is None or _doubts(earlier) >= _doubts(item):
        return item
    return replace(item, item=f"{item.item}.{digest(sorted(_doubts(item)))}")


def _doubts(item: Item) -> set[tuple[str, str]]:
    return {(doubt["pass"], doubt["code"] or "") for doubt in item.content.get("why", [])}


def enqueue(corpus: Corpus, items: list[Item], reviewers: int | None) -> int:
    """Add the items that are not queued yet, and return how many they were."""
    if reviewers is not None and reviewers < 1:
        raise UsageError(f"A record needs at least 1 reviewer, not {reviewers}.")
    with corpus.transaction():
        items = [*_for_the_officer(corpus, items), *items]
        added, names = reviews.add_items(corpus, items), {item.item for item in items}
        # An item stays in the queue that it first joined, whatever language is asked for now.
        reviews.set_reviewers(corpus, {item.queue for item in reviews.items(corpus) if item.item in names}, reviewers)
    return added


def held_seqs(corpus: Corpus, items: list[Item]) -> set[int]:
    """The records of these items that no one may see before the privacy officer has."""
    seqs = {seq for item in items if item.form != "identifier" for seq in item.seqs}
    unscreened = {seq for item in items if item.hidden.get("unscreened") for seq in item.seqs}
    return authority.awaiting_officer(corpus, seqs) | (unscreened - authority.by_officer(corpus, "keep"))


def showable(corpus: Corpus) -> list[Item]:
    """The open items that may go out. The privacy officer's hold comes before every other queue."""
    waiting = [item for item in reviews.items(corpus) if item.state == "open"]
    stopped = held_seqs(corpus, waiting) | authority.by_officer(corpus, "drop")
    return [item for item in waiting if item.form == "identifier" or stopped.isdisjoint(item.seqs)]


def ask_the_officer(corpus: Corpus) -> None:
    """Queue the held records that open items wait for, such as a sample's."""
    if items := _for_the_officer(corpus, [item for item in reviews.items(corpus) if item.state == "open"]):
        enqueue(corpus, items, None)


def _for_the_officer(corpus: Corpus, items: list[Item]) -> list[Item]:
    held = held_seqs(corpus, items) - authority.by_officer(corpus, "drop")
    if not held:
        return []
    presenter, records = Presenter(corpus), reviews.current_records(corpus, held)
    originals, languages = records | _before_redaction(corpus, held), {seq: i.language for i in items for seq in i.seqs}
    steps = [step.name for step in stored_steps(corpus) if step.question == "identifier"]
    asked = []
    for seq, record in records.items():
        presenter.language = languages[seq]
        asked.append(item := _identifier_item(presenter, record, originals[seq]))
        item.content["why"] = [{"pass": step, "code": "*"} for step in steps]
    return asked


def _before_redaction(corpus: Corpus, seqs: set[int]) -> dict[int, Record]:
    steps = [step for step in stored_steps(corpus) if step.question == "identifier"]
    return reviews.by_seq(arrivals(corpus, steps[0].position).only(sorted(seqs))) if seqs and steps else {}


def _identifier_item(presenter: Presenter, record: Record, original: Record) -> Item:
    item = presenter.item("identifier", "identifier", [record])
    found = [text[span.start : span.end] for text in original.texts for span in presenter.redactor.find(text)]
    item.content |= {"original": as_content(original), "found": list(dict.fromkeys(found))}
    return item


def _item(presenter: Presenter, row: dict[str, Any], records: dict[int, Record], originals: dict[int, Record]) -> Item:
    record, question = records[row["seq"]], row["question"]
    details = {key: value for doubt in row["doubts"] for key, value in json.loads(doubt["details"] or "{}").items()}
    if question == "duplicate" and row["other_seq"] in records:
        item = presenter.item(question, question, [records[seq] for seq in sorted([row["seq"], row["other_seq"]])])
        item.content["difference"] = details.get("difference")
    elif question == "identifier":
        item = _identifier_item(presenter, record, originals[row["seq"]])
    elif question == "topic":
        item = presenter.item(question, question, [record])
        item.content["topic"] = presenter.topic(row["doubts"][0]["pass"])
    elif record.kind == "preference":
        item = _hide_the_choice(presenter.item("preference", question, [record]))
    else:
        item = presenter.item("quality", question, [record])
        item.content |= _evidence(item, details)
    item.content["why"] = [{"pass": doubt["pass"], "code": doubt["code"]} for doubt in row["doubts"]]
    # A pass's reason speaks of a pair's chosen answer, and would give it away.
    if item.form in ("quality", "topic"):
        for stored, doubt in zip(item.content["why"], row["doubts"], strict=True):
            said = word_reason(doubt, item.language)
            # For a built-in pass, the form's general sentence is better than one that was not written for a clinician.
            worded = word_reason({**doubt, "reason": ""}, item.language)
            if worded or pass_of(doubt["pass"]) not in wording(item.language)["why"]:
                stored["said"] = presenter.redacted_text(said)
    return item


def _evidence(item: Item, details: dict[str, Any]) -> dict[str, Any]:
    """The sentences that a judge found fault with, and the passages that it read."""
    texts = shown_record(item).texts
    faulty = [each for each in details.get("faulty_sentences", []) if any(each in text for text in texts)]
    passages = [
        {"source": " · ".join(filter(None, (each.get("source"), each.get("place")))), "text": each["text"]}
        for each in details.get("passages", [])[:MOST_PASSAGES]
    ]
    return {"faulty": faulty, "passages": passages}


def _hide_the_choice(item: Item) -> Item:
    """Show a pair's answers as A and B, in an order that does not tell which was chosen."""
    record = shown_record(item)
    chosen, rejected = "AB" if int(digest(item.item), 16) % 2 else "BA"
    places = {chosen: record.roles.index("chosen"), rejected: record.roles.index("rejected")}
    reasoning = {letter: record.texts[at - 1] for letter, at in places.items() if record.roles[at - 1] == "reasoning"}
    prompt = places[chosen] - (chosen in reasoning)
    item.hidden |= {"chosen": chosen, "reasoning": reasoning}
    item.content["records"] = [as_content(Record("conversation", record.roles[:prompt], record.texts[:prompt]))]
    item.content["answers"] = {letter: record.texts[places[letter]] for letter in sorted(places)}
    return item
