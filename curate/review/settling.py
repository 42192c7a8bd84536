"""Taking submitted forms in, and saying what came of them. Doing it again changes nothing."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace

from medcurate.curate.base.reasons import word_reason
from medcurate.curate.pipeline.plan import plan, stored_recipe
from medcurate.curate.pipeline.recipe import Recipe
from medcurate.curate.pipeline.runner import refresh
from medcurate.store import Corpus, MedcurateError, Monitor
from medcurate.store.ledger.steps import decide_again
from medcurate.store.review import authority, reviews
from medcurate.store.review.reviews import Answer, Item

from .items import CurrentTexts, Presenter, digest, is_blind
from .name_removal import remove_names
from .outcomes import REMOVED, as_stored, fates, finds_fault, outcome_of, pointed_out
from .queueing import ask_the_officer, enqueue, held_seqs
from .settlement import Settlement, Sweep
from .wording import Refusal

MOST_SWEEPS = 4
"""A correction that is taken back, or a hold that is lifted, changes the text that other answers are compared with."""


@dataclass
class Settled:
    """What one call did: new or changed `answers`; records `kept`, `corrected` and `dropped`, each counted once; and
    items that became `disputed` or `stale`. `open` counts all the items that still need an answer."""

    answers: int = 0
    kept: int = 0
    corrected: int = 0
    dropped: int = 0
    disputed: int = 0
    stale: int = 0
    open: int = 0
    warnings: list[str] = field(default_factory=list)


def take_answers(corpus: Corpus, given: Iterable[Answer], monitor: Monitor | None = None) -> Settled:
    """Store submitted forms, act on all that are stored, and carry the result through the passes."""
    result, moved = Settled(), dict[str, Item]()
    fresh = store_answers(corpus, given, result.warnings, monitor)
    for _ in range(MOST_SWEEPS):
        with corpus.transaction():
            sweep = (settlement := Settlement(corpus)).run()
        moved |= {item.item: item for item in sweep.moved}
        if settlement.answered:
            carry_through(corpus, monitor)
        if not settlement.rewritten:
            break
    _ask_again(corpus, sweep.objections)
    close_unneeded(corpus)
    _count(corpus, list(moved.values()), result)
    _tell_what_waits(corpus, fresh, sweep, result.warnings)
    result.answers, result.open = len(fresh), sum(item.state == "open" for item in reviews.items(corpus))
    return result


def store_answers(
    corpus: Corpus, given: Iterable[Answer], warnings: list[str], monitor: Monitor | None = None
) -> list[Answer]:
    """Keep the forms that fit their items, and return those that were new. Names that they point out go at once."""
    known, usable, names = {item.item: item for item in reviews.items(corpus)}, [], set[str]()
    stored = reviews.answers(corpus)
    for each in given:
        if not (item := known.get(each.item)):
            continue
        try:
            form = None if each.answer is None else as_stored(item, each.answer)
        except Refusal as refused:
            warnings.append(f"An answer by {each.reviewer} in {item.queue} was not taken: {refused}")
            continue
        with suppress(Refusal):  # It is stored as it is, and goes back to the officer.
            if form and item.form == "identifier" and (pointed := pointed_out(item, form)):
                names.update(pointed)
                form["names"] = REMOVED
        usable.append(replace(each, answer=form))
    with corpus.transaction():
        fresh = reviews.save_answers(corpus, usable)
        if names:
            remove_names(corpus, sorted(names))
    if names:
        carry_through(corpus, monitor)
    taken = {(each.item, each.reviewer) for each in fresh}
    for each in (each for each in usable if each.on_paper and each.answer and (each.item, each.reviewer) not in taken):
        if any(old.reviewer == each.reviewer and old.answer != each.answer for old in stored.get(each.item, [])):
            warnings.append(f"{_name(known[each.item])}: {each.reviewer} has given a later answer, which stands.")
    return fresh


def carry_through(corpus: Corpus, monitor: Monitor | None = None) -> None:
    """Bring verdicts and corrections to bear, also where a pass's code is not at hand."""
    try:
        plan(corpus, stored_recipe(corpus) or Recipe())
    except MedcurateError:
        decide_again(corpus)
    else:
        refresh(corpus, monitor)


def _ask_again(corpus: Corpus, objections: list[Item]) -> None:
    """Show the present text of records in whose earlier text a physician found fault, with what was said."""
    seqs = {item.seqs[0] for item in objections}
    waiting = {seq for seq, status in reviews.statuses(corpus, seqs).items() if status == "review"}
    if not waiting:
        return
    presenter, records, answers = Presenter(corpus), reviews.current_records(corpus, waiting), reviews.answers(corpus)
    items = []
    for earlier in (item for item in objections if item.seq in waiting):
        presenter.language = earlier.language
        item = presenter.item(earlier.form, earlier.question, [records[earlier.seqs[0]]])
        said = [each.answer or {} for each in answers.get(earlier.item, [])]
        item.content |= {name: earlier.content[name] for name in ("topic",) if name in earlier.content}
        item.content["why"] = [{"pass": "physician", "code": "objection"}]
        item.content["objections"] = [
            {k: presenter.redacted_text(v, item.seq) for k, v in form.items()} for form in said
        ]
        items.append(replace(item, item=f"{item.item}.{digest(earlier.item)}", hidden={"follows": earlier.item}))
    enqueue(corpus, items, None)


def _name(item: Item) -> str:
    return str(item.content.get("id") or item.queue)


def _count(corpus: Corpus, moved: list[Item], result: Settled) -> None:
    result.disputed, result.stale = (sum(item.state == state for item in moved) for state in ("disputed", "stale"))
    kept, corrected, dropped = dict[int, Item](), set[int](), set[int]()
    for item in (item for item in moved if item.outcome and item.state in ("settled", "open")):
        for seq, fate in fates(item, item.outcome or {}).items():
            if fate == "drop":
                dropped.add(seq)
            else:
                kept[seq] = item
                corrected.update([seq] * ("texts" in (item.outcome or {})))
    result.dropped, result.corrected = len(dropped), len(corrected - dropped)
    result.kept = len(kept.keys() - corrected - dropped)
    # A blind sample may hold what was dropped all along, and no one asked for that to come back.
    asked = [seq for seq, item in kept.items() if seq not in dropped and (seq in corrected or not is_blind(item))]
    for decision in authority.dropping_decisions(corpus, asked):
        result.warnings.append(
            f"{_name(kept[decision['seq']])} stays out, for a reason that was not shown: {word_reason(decision)}."
        )


def _tell_what_waits(corpus: Corpus, fresh: list[Answer], sweep: Sweep, warnings: list[str]) -> None:
    items, deferred = {item.item: item for item in reviews.items(corpus)}, {item.item for item in sweep.deferred}
    objections = {item.item for item in sweep.objections}
    for each in fresh:
        item = items[each.item]
        outcome, about = outcome_of(item, each.answer) if each.answer else {}, f"{_name(item)} ({each.reviewer})"
        if each.item in sweep.overruled and outcome.get("verdict") != "missed":
            warnings.append(f"{about}: an adjudicator has ruled on it, and that ruling stands.")
        elif "problem" in outcome:
            warnings.append(f"{about} is left out, and goes back to the reviewer: {outcome['problem']}")
        elif (item.adjudicates or item.item) in deferred:
            warnings.append(f"{about}: the correction waits until the privacy officer has released the record.")
        elif outcome.get("verdict") == "missed" and "names" not in (each.answer or {}):
            warnings.append(
                f"{about}: an identifier is still visible, but was not named, so other records may hold it."
            )
        elif each.item in objections:
            warnings.append(f"{about}: the fault was found in an earlier text, so the present one is held for review.")


def close_unneeded(corpus: Corpus) -> None:
    """Close the open items whose answer would no longer be used, so that no one spends time on them."""
    ask_the_officer(corpus)
    items, answers = reviews.items(corpus), reviews.answers(corpus)
    by_name, unanswered = {item.item: item for item in items}, [item for item in items if item.state == "open"]
    seqs = {seq for item in unanswered for seq in item.seqs}
    texts, waiting = CurrentTexts(corpus, seqs), reviews.waiting_questions(corpus, seqs)
    sampled, stopped = reviews.sampled_items(corpus), authority.by_officer(corpus, "drop")
    waiting |= {(seq, "identifier") for seq in held_seqs(corpus, unanswered)}
    with corpus.transaction():
        for item in unanswered:
            objected = any(finds_fault(item, each.answer or {}) for each in answers.get(item.item, []) if item.seqs)
            if stopped.intersection(item.seqs):
                needed = item.form == "identifier" and objected
            elif item.adjudicates:
                parent = by_name.get(item.adjudicates)
                needed = objected or bool(
                    parent
                    and (
                        parent.state == "disputed"
                        or (parent.state == "stale" and parent.outcome is None and is_blind(parent))
                    )
                )
            elif objected or item.item in sampled or not item.seqs or texts.is_pending(item):
                needed = True
            elif follows := item.hidden.get("follows"):
                needed = follows in by_name and by_name[follows].state == "stale" and texts.match(item)
            else:
                waits = any((seq, item.question) in waiting for seq in item.seqs)
                needed = waits and not is_blind(item) and texts.match(item)
            if not needed:
                reviews.save_state(corpus, replace(item, state="closed"))
