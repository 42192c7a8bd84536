"""Turning stored answers into verdicts and corrections. Doing it again changes nothing."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from medcurate.curate.pipeline.runner import refresh
from medcurate.store import Corpus, Monitor
from medcurate.store.ledger import verdicts
from medcurate.store.review import reviews
from medcurate.store.review.reviews import Answer, Item, State

from .forms import checked
from .items import ADJUDICATION_PREFIX, Presenter, is_blind
from .outcomes import Outcome, consensus, explanation, fates, without_untouched_text

UNDER_DISPUTE = "reviewers disagree, so it is left out until it is adjudicated"


@dataclass
class Settled:
    """What one call did: new or changed `answers`, records `kept`, `corrected` and `dropped`, and items that became
    `disputed` or `stale`. `open` counts all the items that still need an answer."""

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
    known, usable, warnings = {item.item: item for item in reviews.items(corpus)}, [], []
    for each in given:
        if item := known.get(each.item):
            try:
                form = None if each.answer is None else without_untouched_text(item, checked(item, each.answer))
                usable.append(replace(each, answer=form))
            except ValueError as error:
                warnings.append(f"An answer by {each.reviewer} in {item.queue} was not taken: {error}.")
    with corpus.transaction():
        result = Settled(answers=reviews.save_answers(corpus, usable), warnings=warnings)
        _Settlement(corpus, result).settle()
    if reviews.last_verdict(corpus):
        refresh(corpus, monitor)
    close_unneeded(corpus)
    result.open = sum(item.state == "open" for item in reviews.items(corpus))
    return result


def close_unneeded(corpus: Corpus) -> None:
    """Close the open items whose answer would no longer be used, so that no one spends time on them."""
    items = reviews.items(corpus)
    states, unanswered = {item.item: item.state for item in items}, [item for item in items if item.state == "open"]
    seqs = {seq for item in unanswered for seq in item.seqs}
    texts, waiting = _Texts(corpus, seqs), reviews.waiting_questions(corpus, seqs)
    sampled = reviews.sampled_items(corpus)
    with corpus.transaction():
        for item in unanswered:
            if item.adjudicates:
                needed = states.get(item.adjudicates) == "disputed"
            elif item.item in sampled or not item.seqs or texts.is_pending(item):
                needed = True
            else:
                waits = any((seq, item.question) in waiting for seq in item.seqs)
                needed = waits and not is_blind(item) and texts.match(item)
            if not needed:
                reviews.save_state(corpus, replace(item, state="closed"))


class _Texts:
    """Records as they are now, to compare with what items show."""

    def __init__(self, corpus: Corpus, seqs: set[int]) -> None:
        self.presenter = Presenter(corpus)
        self.records, self.statuses = reviews.current_records(corpus, seqs), reviews.statuses(corpus, seqs)
        self.presenter.expect(self.records.values())

    def is_pending(self, item: Item) -> bool:
        return any(self.statuses.get(seq) == "pending" for seq in item.seqs)

    def match(self, item: Item) -> bool:
        records = [self.records[seq] for seq in item.seqs if seq in self.records]
        return not item.seqs or self.presenter.shown(records) == item.shown


class _Settlement:
    """One sweep over the items. An item's state follows from its answers and its records' text alone."""

    def __init__(self, corpus: Corpus, result: Settled) -> None:
        self.corpus, self.result = corpus, result
        self.answers, self.items = reviews.answers(corpus), {item.item: item for item in reviews.items(corpus)}
        self.answered = [
            item
            for item in self.items.values()
            if not item.adjudicates and (item.item in self.answers or item.state not in ("open", "closed"))
        ]
        seqs = {seq for item in self.answered for seq in item.seqs}
        self.texts, self.waiting = _Texts(corpus, seqs), reviews.waiting_questions(corpus, seqs)
        self.corrections: dict[int | None, list[Item]] = {}
        for item in sorted(filter(_has_corrected, self.answered), key=lambda item: item.verdicts):
            self.corrections.setdefault(item.seq, []).append(item)
        self.rewritten: set[int | None] = set()

    def settle(self) -> None:
        for item in self.answered:
            if self.texts.match(item) or not self.texts.is_pending(item):
                self._settle(item)

    def _settle(self, item: Item) -> None:
        given = self.answers.get(item.item, [])
        if len(given) < item.reviewers:
            outdated = bool(given) and not is_blind(item) and not self._applies(item, None)
            if item.state not in (("stale",) if outdated else ("open", "closed")):
                self._move(item, "stale" if outdated else "open", None, [])
            return
        outcome = consensus(item, _forms(given))
        if outcome is None:
            outcome, given = self._adjudicated(item, given)
        state: State = "disputed" if outcome is None else "settled"
        if not self._applies(item, outcome):
            state = "stale"
        # A keep that gave way to another item's drop is due once that drop has been taken back.
        due = state == "settled" and any((seq, item.question) in self.waiting for seq in item.seqs)
        if (state, outcome) != (item.state, item.outcome) or due:
            self._move(item, state, outcome, given)

    def _applies(self, item: Item, outcome: Outcome | None) -> bool:
        """Whether the answers are about the text that the records have."""
        if outcome and outcome["verdict"] == "missed":
            return True  # The identifier may well have survived the change.
        stands = item.state == "settled" and outcome == item.outcome
        if item.seq in self.rewritten and outcome and "texts" in outcome and not stands:
            return False
        if self.texts.match(item) or self.corrections.get(item.seq, [None])[-1] is item:
            return True
        # A physician's correction does not void what was settled before it.
        return stands and any(self.corrections.get(seq) for seq in item.seqs)

    def _adjudicated(self, item: Item, given: list[Answer]) -> tuple[Outcome | None, list[Answer]]:
        """Queue the dispute, and return its outcome and the adjudicator's answer if there is one."""
        redact, forms = self.texts.presenter.redacted_text, _forms(given)
        referral = replace(
            item,
            item=f"{ADJUDICATION_PREFIX}{item.item}",
            queue=ADJUDICATION_PREFIX + item.queue,
            content={**item.content, "opinions": [{k: redact(v) for k, v in form.items()} for form in forms]},
            reviewers=1,
            adjudicates=item.item,
            state="open",
        )
        referral = self.items.get(referral.item, referral)
        if not (rulings := self.answers.get(referral.item, [])[-1:]):
            if referral.state == "settled":
                reviews.save_state(self.corpus, replace(referral, state="open"))
            if is_blind(item) or self._applies(item, None):
                reviews.add_items(self.corpus, [referral])
            return None, given
        if referral.state != "settled":
            reviews.save_state(self.corpus, replace(referral, state="settled"))
        return consensus(referral, _forms(rulings)), rulings

    def _move(self, item: Item, state: State, outcome: Outcome | None, given: list[Answer]) -> None:
        # A change to the text does not bring back a record that was rejected.
        stays = state == "stale" and outcome == item.outcome and outcome and "keep" not in fates(item, outcome).values()
        if not stays:
            self._take_back(item)
        item.state, item.outcome = state, outcome
        before = reviews.last_verdict(self.corpus)
        who = ", ".join(answer.reviewer for answer in given)
        if state == "settled" and outcome and item.seqs:
            self._apply(item, outcome, who, explanation(item, outcome, _forms(given)))
        elif state == "disputed" and is_blind(item) and item.seq is not None:
            self._give(item, item.seq, "drop", who, UNDER_DISPUTE)
        self.result.disputed += state == "disputed"
        self.result.stale += state == "stale"
        item.verdicts += range(before + 1, reviews.last_verdict(self.corpus) + 1)
        reviews.save_state(self.corpus, item)

    def _take_back(self, item: Item) -> None:
        for number in item.verdicts:
            verdicts.undo_verdict(self.corpus, number)
        item.verdicts, earlier = [], self.corrections.get(item.seq, [])
        if item.seq is not None and earlier and earlier[-1] is item:
            earlier.pop()
            verdicts.withdraw_correction(self.corpus, item.seq)
            if earlier and (outcome := earlier[-1].outcome):
                self._correct(earlier[-1], outcome, ", ".join(a.reviewer for a in self.answers[earlier[-1].item]))

    def _apply(self, item: Item, outcome: Outcome, who: str, reason: str) -> None:
        if "texts" in outcome:
            self._correct(item, outcome, who)
            self.result.corrected += 1
        if "problem" in outcome:
            self.result.warnings.append(f"{item.content['id']} is left out: {outcome['problem']} ({who}).")
        for seq, fate in fates(item, outcome).items():
            if fate == "drop" or not reviews.is_dropped_by_physician(self.corpus, seq, item.question):
                self._give(item, seq, fate, who, self.texts.presenter.redacted_text(reason))
                self.result.dropped += fate == "drop"
                self.result.kept += fate == "keep" and "texts" not in outcome

    def _correct(self, item: Item, outcome: Outcome, who: str) -> None:
        presenter = self.texts.presenter
        texts = outcome["texts"] if presenter.recipe_redacts else presenter.redacted_texts(outcome["texts"])
        verdicts.correct(self.corpus, item.seqs[0], texts, who=who)
        self.rewritten.add(item.seq)

    def _give(self, item: Item, seq: int, fate: Literal["keep", "drop"], who: str, reason: str) -> None:
        verdicts.add_verdict(self.corpus, seq, fate, role="physician", who=who, question=item.question, reason=reason)


def _forms(answers: list[Answer]) -> list[dict[str, Any]]:
    return [answer.answer or {} for answer in answers]


def _has_corrected(item: Item) -> bool:
    return item.state == "settled" and "texts" in (item.outcome or {})
