"""Choosing what physicians see of the records that wait for review."""

from typing import Any

from medcurate.store import Corpus, UsageError
from medcurate.store.ledger.steps import arrivals
from medcurate.store.records import Record
from medcurate.store.review import reviews
from medcurate.store.review.reviews import Item, shown_record

from .items import Presenter, as_content, digest, is_blind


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
    originals = _before_redaction(corpus, [row for row in waiting if row["question"] == "identifier"])
    presenter.expect(records.values(), ([doubt["reason"]] for row in waiting for doubt in row["doubts"]))
    known = reviews.items(corpus)
    sampled = {(i.seq, i.question, i.shown) for i in known if is_blind(i) and i.state in ("open", "disputed")}
    wanted = [_item(presenter, row, records, originals) for row in waiting]
    wanted = [item for item in wanted if (item.seq, item.question, item.shown) not in sampled]
    return enqueue(corpus, wanted, reviewers)


def enqueue(corpus: Corpus, items: list[Item], reviewers: int | None) -> int:
    """Add the items that are not queued yet, and return how many they were."""
    if reviewers is not None and reviewers < 1:
        raise UsageError(f"A record needs at least 1 reviewer, not {reviewers}.")
    with corpus.transaction():
        added, names = reviews.add_items(corpus, items), {item.item for item in items}
        # An item stays in the queue that it first joined, whatever language is asked for now.
        reviews.set_reviewers(corpus, {item.queue for item in reviews.items(corpus) if item.item in names}, reviewers)
    return added


def _before_redaction(corpus: Corpus, rows: list[dict[str, Any]]) -> dict[int, Record]:
    originals: dict[int, Record] = {}
    for position in {row["position"] for row in rows}:
        seqs = [row["seq"] for row in rows if row["position"] == position]
        originals |= reviews.by_seq(arrivals(corpus, position).only(seqs))
    return originals


def _item(presenter: Presenter, row: dict[str, Any], records: dict[int, Record], originals: dict[int, Record]) -> Item:
    record, question = records[row["seq"]], row["question"]
    if question == "duplicate" and row["other_seq"] in records:
        item = presenter.item(question, question, [records[seq] for seq in sorted([row["seq"], row["other_seq"]])])
    elif question == "identifier":
        item, original = presenter.item(question, question, [record]), originals[row["seq"]]
        found = [text[span.start : span.end] for text in original.texts for span in presenter.redactor.find(text)]
        item.content |= {"original": as_content(original), "found": list(dict.fromkeys(found))}
    elif question == "topic":
        item = presenter.item(question, question, [record])
        item.content["topic"] = presenter.topic(row["doubts"][0]["pass"])
    elif record.kind == "preference":
        item = _hide_the_choice(presenter.item("preference", question, [record]))
    else:
        item = presenter.item("quality", question, [record])
    # A pass's reason speaks of a pair's chosen answer, and would give it away.
    item.content["why"] = [
        {**doubt, "reason": "" if item.form == "preference" else presenter.redacted_text(doubt["reason"])}
        for doubt in row["doubts"]
    ]
    return item


def _hide_the_choice(item: Item) -> Item:
    """Show a pair's answers as A and B, in an order that does not tell which was chosen."""
    record = shown_record(item)
    chosen, rejected = "AB" if int(digest(item.item), 16) % 2 else "BA"
    item.hidden["chosen"] = chosen
    item.content["records"] = [as_content(Record("conversation", record.roles[:-2], record.texts[:-2]))]
    item.content["answers"] = dict(sorted({chosen: record.part("chosen"), rejected: record.part("rejected")}.items()))
    return item
