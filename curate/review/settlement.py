"""One sweep from the stored answers to each item's state, the corrections, the verdicts and the holds.

Authority has an order: the privacy officer, then an adjudicator, then a rejection for harm, then any other answer.
"""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from typing import Any

from medcurate.store import Corpus
from medcurate.store.ledger import verdicts
from medcurate.store.review import authority, reviews
from medcurate.store.review.reviews import Answer, Item, State

from .items import ADJUDICATION_PREFIX, CurrentTexts, is_blind
from .outcomes import Form, Outcome, consensus, explanation, fates, finds_fault, outcome_of, rejects_for_harm

UNDER_DISPUTE = "reviewers disagree, so it is left out until it is adjudicated"
ASKED_AGAIN = ("quality", "topic")
"""Forms in which a fault that was found in an earlier text is shown with the present one."""


@dataclass
class Sweep:
    """The items that `moved` to another state or outcome, the corrections that are `deferred` for the privacy officer,
    the items whose answers a ruling has `overruled`, and those whose `objections` need a look at the present text."""

    moved: list[Item] = field(default_factory=list)
    deferred: list[Item] = field(default_factory=list)
    overruled: set[str] = field(default_factory=set)
    objections: list[Item] = field(default_factory=list)


class Settlement:
    """An item's state follows from its answers, its records' text and the rulings on them. A second sweep is idle."""

    def __init__(self, corpus: Corpus) -> None:
        self.corpus, self.sweep = corpus, Sweep()
        self.answers, self.items = reviews.answers(corpus), {item.item: item for item in reviews.items(corpus)}
        self.answered = [
            item
            for item in self.items.values()
            if not item.adjudicates
            and (
                item.item in self.answers or self._ruling(item) or item.state not in ("open", "closed") or item.verdicts
            )
        ]
        seqs = {seq for item in self.answered for seq in item.seqs}
        self.texts, self.held = CurrentTexts(corpus, seqs), authority.awaiting_officer(corpus, seqs)
        self.live, self.calibrated = authority.live_verdicts(corpus), reviews.calibrated_steps(corpus)
        self.corrections = defaultdict[int | None, list[Item]](list)
        for item in sorted(filter(_has_corrected, self.answered), key=_corrected_at):
            self.corrections[item.seq].append(item)
        self.rewritten, self.reopened = set[int | None](), set[int | None]()
        self.rulings = defaultdict[tuple[int | None, str], list[Item]](list)

    def run(self) -> Sweep:
        for item in sorted(self.answered, key=lambda item: (item.form != "identifier", not self._ruling(item))):
            self._settle(item)
            if self._ruling(item) and item.state == "settled":
                self.rulings[item.seq, item.question].append(item)
        answered_again = {item.hidden.get("follows") for item in self.answered if item.state == "settled"}
        holds = set[int]()
        for item in self.answered:
            wanted = self._verdicts(item)
            self._reconcile(item, wanted)
            if item.state != "settled" and not wanted and item.item not in answered_again and self._objects(item):
                holds.update(item.seqs)
                self.sweep.objections += [item] * (item.state == "stale")
        authority.set_holds(self.corpus, holds)
        verdicts.bar_copies(self.corpus)
        return self.sweep

    def _ruling(self, item: Item) -> list[Answer]:
        return self.answers.get(ADJUDICATION_PREFIX + item.item, [])[-1:]

    def _counted(self, item: Item) -> list[Answer]:
        """The answers that decide: a ruling alone, unless someone saw an identifier."""
        given, ruling = self.answers.get(item.item, []), self._ruling(item)
        if item.form == "identifier":
            missed = [each for each in (*ruling, *given) if outcome_of(item, each.answer or {})["verdict"] == "missed"]
            return missed or ruling or given
        return ruling or given

    def _settle(self, item: Item) -> None:
        forms = _forms(self._counted(item))
        stops = ("missed", "reject", "off_topic") if self._ruling(item) else ("missed",)
        urgent = any(rejects_for_harm(form) or form.get("verdict") in stops for form in forms)
        is_own = self._is_last_correction(item)
        if self.texts.is_pending(item) and not (self.texts.match(item) or urgent or is_own):
            return  # What its text will be is not known yet.
        state, outcome = self._judged(item, forms)
        is_new = (state, outcome) != (item.state, item.outcome)
        if state == "settled" and "texts" in (outcome or {}) and item.seq in (self.held if is_new else self.reopened):
            state, outcome = "open", None  # A correction is made to redacted text, in which nothing is left to hold.
            self.sweep.deferred.append(item)
        elif is_new and is_own and not self._ruling(item) and self.rulings[item.seq, item.question]:
            self.sweep.overruled.add(item.item)  # An adjudicator has ruled on the text that this correction made.
            return
        if self._ruling(item):
            self.sweep.overruled.add(item.item)
            self._save_referral(item, "open" if "problem" in (outcome or {}) else "settled")
        elif state == "disputed" or (state == "stale" and is_blind(item) and self._is_disputed(item, forms)):
            self._save_referral(item, "open")
        if item.form == "identifier" and state == "settled" and "keep" in fates(item, outcome or {}).values():
            self.held.discard(item.seqs[0])
        elif item.form == "identifier" and item.state == "settled" and state in ("open", "disputed"):
            self.held.add(item.seqs[0])
            self.reopened.add(item.seq)
        if (state, outcome) != (item.state, item.outcome):
            self._move(item, state, outcome)

    def _is_disputed(self, item: Item, forms: list[Form]) -> bool:
        return len(forms) >= item.reviewers and consensus(item, forms) is None

    def _judged(self, item: Item, forms: list[Form]) -> tuple[State, Outcome | None]:
        outcomes = [outcome_of(item, form) for form in forms]
        if outcomes and outcomes[0]["verdict"] == "missed":  # One is enough, and it may well outlive a change of text.
            outcome = min(outcomes, key=len)
            return "open" if "problem" in outcome else "settled", outcome
        ruled = bool(self._ruling(item))
        if not ruled and len(forms) < item.reviewers:
            if forms and not is_blind(item) and not self._applies(item, None):
                return "stale", None
            return "closed" if item.state == "closed" and not forms else "open", None
        agreed = consensus(replace(item, adjudicates=item.item) if ruled else item, forms)
        final = ruled and agreed is not None and agreed["verdict"] in ("reject", "off_topic")
        if not (final or any(map(rejects_for_harm, forms)) or self._applies(item, agreed)):
            return "stale", agreed
        if agreed is None or (not ruled and self._defies_a_ruling(item, agreed)):
            return "disputed", None
        return "open" if "problem" in agreed else "settled", agreed

    def _applies(self, item: Item, outcome: Outcome | None) -> bool:
        """Whether the answers are about the text that the records have."""
        stands = item.state == "settled" and outcome == item.outcome
        if item.seq in self.rewritten and outcome and "texts" in outcome and not stands:
            return False
        if self.texts.match(item) or self._is_last_correction(item):
            return True
        # A physician's correction does not void what was settled before it.
        return stands and any(self.corrections[seq] for seq in item.seqs)

    def _is_last_correction(self, item: Item) -> bool:
        return any(each is item for each in self.corrections[item.seq][-1:])

    def _defies_a_ruling(self, item: Item, outcome: Outcome) -> bool:
        """Whether it would take out or reword a record that an adjudicator has kept, under another item."""
        rewords = "texts" in outcome and outcome != item.outcome
        undoes = rewords or (item.form != "duplicate" and "drop" in fates(item, outcome).values())
        return undoes and any(map(_keeps, self.rulings[item.seq, item.question]))

    def _save_referral(self, item: Item, state: State) -> None:
        redact = self.texts.presenter.redacted_text
        given = _forms(self.answers.get(item.item, []))
        content = {**item.content, "opinions": [{k: redact(v, item.seq) for k, v in form.items()} for form in given]}
        name = ADJUDICATION_PREFIX + item.item
        if (referral := self.items.get(name)) is None:
            referral = replace(item, item=name, queue=ADJUDICATION_PREFIX + item.queue, content=content, state=state)
            reviews.add_items(self.corpus, [replace(referral, reviewers=1, adjudicates=item.item)])
            return
        if referral.state != state:
            reviews.save_state(self.corpus, replace(referral, state=state))
        if state == "open" and referral.content != content:
            reviews.save_content(self.corpus, replace(referral, content=content))

    def _move(self, item: Item, state: State, outcome: Outcome | None) -> None:
        if _has_corrected(item):
            self._withdraw_correction(item)
        elif state == "stale" and outcome != item.outcome:
            self._reconcile(item, [])
        item.state, item.outcome = state, outcome
        if _has_corrected(item):
            others = [_corrected_at(each) for each in self.corrections[item.seq]]
            item.hidden["corrected_at"] = max(reviews.last_verdict(self.corpus), 0, *others) + 1
            reviews.save_content(self.corpus, item)
            self.corrections[item.seq].append(item)
            self._correct(item)
        reviews.save_state(self.corpus, item)
        self.sweep.moved.append(item)

    def _correct(self, item: Item) -> None:
        presenter, texts = self.texts.presenter, (item.outcome or {})["texts"]
        texts = texts if presenter.recipe_redacts else presenter.redacted_texts(texts, item.seq)
        seen = self.texts.records[item.seqs[0]].meta
        item.verdicts += verdicts.correct(self.corpus, item.seqs[0], texts, who=self._who(item), seen=seen)
        self.rewritten.add(item.seq)

    def _withdraw_correction(self, item: Item) -> None:
        was_last, earlier = self._is_last_correction(item), self.corrections[item.seq]
        earlier[:] = [each for each in earlier if each is not item]
        for number in item.verdicts:
            verdicts.undo_verdict(self.corpus, number)
        item.verdicts = []
        if was_last:
            verdicts.withdraw_correction(self.corpus, item.seqs[0])
            self.rewritten.add(item.seq)
            if earlier:
                self._correct(earlier[-1])
                reviews.save_state(self.corpus, earlier[-1])

    def _who(self, item: Item) -> str:
        return ", ".join(answer.reviewer for answer in self._counted(item))

    def _is_superseded(self, item: Item) -> bool:
        """Whether an adjudicator has kept the record under another item, after ruling on this one."""
        return any(
            _keeps(other) and self._ruling(other)[0].answered_at > ruling.answered_at
            for ruling in self._ruling(item)
            for other in self.rulings[item.seq, item.question]
            if item.form != "duplicate"
        )

    def _objects(self, item: Item) -> bool:
        if self.rulings[item.seq, item.question] or (item.state == "stale" and item.form not in ASKED_AGAIN):
            return False
        return any(finds_fault(item, form) for form in _forms(self._counted(item)) if item.seqs)

    def _verdicts(self, item: Item) -> list[dict[str, Any]]:
        """The verdicts that the item should have in force."""
        forms, outcome = _forms(self._counted(item)), item.outcome or {}

        def verdict(seq: int, fate: str, code: str, why: str) -> dict[str, Any]:
            reason = self.texts.presenter.redacted_text(explanation(item, why, forms))
            doubts = self._doubts(item, seq) if fate == "keep" else None
            return {
                "seq": seq,
                "verdict": fate,
                "who": self._who(item),
                "reason": reason,
                "code": code,
                "doubts": doubts,
            }

        if not item.seqs or (outcome.get("verdict") != "missed" and self._is_superseded(item) and not _keeps(item)):
            return []
        if outcome.get("verdict") == "missed":
            return [verdict(item.seqs[0], "drop", "missed", "missed")]
        if any(map(rejects_for_harm, forms)):
            return [verdict(item.seqs[0], "drop", "harm", "reject")]
        if "problem" in outcome and item.state == "open":
            return [
                verdict(item.seqs[0], "drop", "unusable", f"its correction could not be used: {outcome['problem']}")
            ]
        if item.state == "disputed" and is_blind(item) and not self.rulings[item.seq, item.question]:
            return [verdict(item.seqs[0], "drop", "disputed", UNDER_DISPUTE)]
        if not outcome or "problem" in outcome:
            return []
        own = fates(item, outcome)
        # A change to the text does not bring back a record that was rejected.
        stays = "keep" not in own.values() and any(self.live[n]["code"] != "disputed" for n in self._in_force(item))
        if item.state != "settled" and not (item.state == "stale" and stays):
            return []
        fault = next((form["reason"] for form in forms if "reason" in form), None)
        code = fault if fault and outcome["verdict"] == "reject" else outcome["verdict"]
        return [verdict(seq, fate, code, outcome["verdict"]) for seq, fate in own.items()]

    def _doubts(self, item: Item, seq: int) -> list[str]:
        """Those that the form showed. A calibration's sample asks, blind, just what the pass's score claims to know."""
        partner = "".join(f"@{other}" for other in item.seqs if other != seq)
        # An item of format 1, which has a `reason`, names its doubts by codes that are gone.
        shown = [
            f"{doubt['pass']}/{'*' if 'reason' in doubt else (doubt['code'] or '') + partner}"
            for doubt in item.content.get("why", [])
        ]
        return sorted({*shown, *(f"{step}/borderline" for step in self.calibrated.get(item.item, []))})

    def _in_force(self, item: Item) -> list[int]:
        return [number for number in item.verdicts if number in self.live and self.live[number]["seq"] in item.seqs]

    def _reconcile(self, item: Item, wanted: list[dict[str, Any]]) -> None:
        numbers = self._in_force(item)
        if [self.live[number] for number in numbers] == wanted:
            return
        for number in numbers:
            verdicts.undo_verdict(self.corpus, number)
        item.verdicts = [number for number in item.verdicts if number not in numbers]
        for terms in wanted:
            item.verdicts.append(verdicts.add_verdict(self.corpus, role="physician", question=item.question, **terms))
        reviews.save_state(self.corpus, item)


def _forms(answers: list[Answer]) -> list[Form]:
    return [answer.answer or {} for answer in answers]


def _keeps(item: Item) -> bool:
    return item.outcome is not None and "keep" in fates(item, item.outcome).values()


def _has_corrected(item: Item) -> bool:
    return item.state == "settled" and "texts" in (item.outcome or {})


def _corrected_at(item: Item) -> int:
    return int(item.hidden.get("corrected_at") or min(item.verdicts, default=0))
