"""A seeded, random history of one workspace under review, with all that could be seen after each event."""

import random
from dataclasses import dataclass
from itertools import count

from medcurate.curate.pipeline.runner import run_passes
from medcurate.curate.review.audit import draw_audit
from medcurate.curate.review.calibration import calibrate
from medcurate.curate.review.corrections import boxes
from medcurate.curate.review.notices import notices
from medcurate.curate.review.queueing import queue_borderline, showable
from medcurate.curate.review.settling import close_unneeded, take_answers
from medcurate.store.review import coverage, reviews
from medcurate.store.review.claims import set_claim
from support.review import PHONE, dialogue, form

NICKNAME = "quokka"
"""Identifies someone, and no rule knows it."""
OFFICER = {"privacy": {"action": "review"}}
RECIPES = [
    [OFFICER, "copies", "given"],
    ["flag", OFFICER, "copies", "given"],
    [OFFICER, {"given": {"keep_at": 0.4}}, "flag"],
    [{"replace": {"pattern": "Rest", "with": "Lie down"}}, OFFICER, "given", "copies"],
]
EVENTS = {"push": 2, "sample": 1.5, "answer": 4, "correct": 2, "change": 2, "adjudicate": 3, "add": 1, "rerun": 1.5}


@dataclass
class Moment:
    """`said` is each reviewer's latest form by (item, reviewer), as typed, and `fresh` those of this event."""

    event: str
    passes: list
    originals: dict
    kept: dict
    items: dict
    showable: list
    said: dict
    fresh: dict
    warnings: list
    notices: dict
    claims: dict
    claim: object


class History:
    def __init__(self, corpus, seed):
        self.corpus, self.chance, self.numbers = corpus, random.Random(seed), count(1)
        self.passes, self.originals, self.said, self.claims, self.edits = RECIPES[0], {}, {}, {}, {}
        self.moments = []

    def play(self, events):
        drawn = self.chance.choices(list(EVENTS), list(EVENTS.values()), k=events)
        for event in ("add", "add", "push", "sample", "answer", *drawn):
            self.fresh, self.warnings = {}, []
            getattr(self, event)()
            self._look(event)
        return self

    def _look(self, event):
        corpus = self.corpus
        kept = {record.seq: list(record.texts) for record in corpus.select()}
        for claim in coverage.stored_claims(corpus):
            self.claims.setdefault(claim.claim, kept)
        items = {item.item: item for item in reviews.items(corpus)}
        seen = (dict(self.originals), kept, items, showable(corpus), dict(self.said), self.fresh, self.warnings)
        self.moments.append(Moment(event, self.passes, *seen, notices(corpus), dict(self.claims), set_claim(corpus)))

    def add(self):
        records = []
        for _ in range(5):
            if self.originals and self.chance.random() < 0.3:
                copied = self.chance.choice(list(self.originals.values()))
                texts, meta = copied.texts, copied.meta
            else:
                n = next(self.numbers)
                texts = [f"Case {n}, turn {turn}. Rest." for turn in range(self.chance.choice([2, 2, 4]))]
                texts[0] += self.chance.choice(["", "", "", f" 电话{PHONE} for {NICKNAME}.", f" For {NICKNAME}."])
                meta = {
                    "score": self.chance.choice([0.2, 0.5, 0.5, 0.9, 0.9]),
                    "flag": self.chance.choice(["keep", "keep", "review"]),
                }
            records.append(record := dialogue(*texts, meta=meta, id=f"r{len(self.originals) + 1}"))
            self.originals[len(self.originals) + 1] = record
        self.corpus.add(records)
        run_passes(self.corpus, {"passes": self.passes})

    def rerun(self):
        self.passes = self.chance.choice(RECIPES)
        run_passes(self.corpus, {"passes": self.passes})

    def push(self):
        queue_borderline(self.corpus, reviewers=self.chance.choice([1, 2]), language=self.chance.choice(["en", "zh"]))
        close_unneeded(self.corpus)

    def sample(self):
        if not self.corpus.status().kept:
            return
        if self.chance.random() < 0.7:
            draw_audit(self.corpus, size=4, seed=self.chance.randrange(3), reviewers=self.chance.choice([1, 2]))
        else:
            calibrate(self.corpus, "all", target=0.5)

    def answer(self, corrects=0.1):
        waiting = [item for item in showable(self.corpus) if not item.adjudicates and self.chance.random() < 0.7]
        self._submit(
            {
                (i.item, who): self._filled(i, corrects)
                for i in waiting
                for who in self.chance.sample(["li", "wu"], i.reviewers)
            }
        )

    def correct(self):
        self.answer(corrects=0.7)

    def change(self):
        items = {item.item: item for item in reviews.items(self.corpus)}
        chosen = self.chance.sample(sorted(self.said), min(4, len(self.said)))
        # The server no longer has an item once a name was pointed out in it.
        chosen = [key for key in chosen if "names" not in self.said[key]]
        self._submit({key: {} if self.chance.random() < 0.2 else self._filled(items[key[0]], 0.3) for key in chosen})

    def adjudicate(self):
        self._submit(
            {(item.item, "chief"): self._filled(item, 0.3) for item in showable(self.corpus) if item.adjudicates}
        )

    def _filled(self, item, corrects):
        if item.form == "identifier":
            named = {"verdict": "missed", "names": NICKNAME}
            return self.chance.choices([{"verdict": "identifier"}, {"verdict": "missed"}, named], [6, 1, 1])[0]
        if self.chance.random() > corrects:
            verdicts = [{"verdict": "accept"}, {"verdict": "reject"}, {"verdict": "reject", "harm": "serious"}]
            return self.chance.choices(verdicts, [7, 1, 1])[0]
        if self.chance.random() < 0.2:
            return {"verdict": "correct", "comment": "It should be 5 mg."}
        name, place = self.chance.choice(sorted(boxes(item).items()))
        self.edits[text := f"Mended, edit {next(self.numbers)}."] = (item.seq, place)
        return {"verdict": self.chance.choice(["accept", "correct"]), name: text}

    def _submit(self, forms):
        items = {item.item: item for item in reviews.items(self.corpus)}
        self.fresh = {key: values for key, values in forms.items() if values != self.said.get(key, {})}
        given = [form(items[name], who, **values) for (name, who), values in self.fresh.items()]
        self.warnings = take_answers(self.corpus, given).warnings
        self.said = {key: values for key, values in (self.said | forms).items() if values}
