"""What the model reads in a question and its answer: their wording, and measures of how the two fit together."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from .units import BUCKETS, MARK, NUMBER, WORD, Bag, Floats, Units, present, unit_code, weighted, with_values

Pair = tuple[str, str]
CLAUSE = {"zh": 16, "en": 7}
"""In units."""
QUESTION, OPENING, ENDING = 1, 2, 3
OVERLAPS = (
    *(("question", part) for part in ("answer", "title", "opening", "lead")),
    *(("subject", part) for part in ("answer", "title", "opening")),
    ("asked", "answer"),
)
NEIGHBOURS = (*(("question", part) for part in ("answer", "title", "lead")), ("asked", "answer"), ("lead", "answer"))
UNUSUAL = 1.5
"""A `usage` under this: three sound texts at most had the n-gram."""


@dataclass(frozen=True)
class ScorerLexicon:
    """What real questions and answers taught about each bucket, without labels."""

    rarity: Floats
    """Inverse document frequency."""
    echo: Floats
    """The chance that a term of a question returns in its answer."""
    prompted: Floats
    """The chance that a term of an answer was in its question."""
    usage: Floats
    """How many sound texts have the n-gram, as a logarithm."""
    buckets: NDArray[np.int32]
    """The terms that have a vector."""
    vectors: Floats
    """Two halves: which terms occur together in medical text, and what a sentence encoder takes them to mean."""

    @cached_property
    def _rows(self) -> NDArray[np.int32]:
        rows = np.full(BUCKETS, -1, np.int32)
        rows[self.buckets] = np.arange(len(self.buckets))
        return rows

    @cached_property
    def weight(self) -> Floats:
        """How much it says that a term is shared."""
        return self.rarity * np.sqrt(self.echo)

    def meaning(self, terms: Bag) -> Floats:
        """Two unit vectors for each text."""
        rows = self._rows[terms.indices]
        values = (1 + np.log(terms.data)) * self.weight[terms.indices] * (rows >= 0)
        known = csr_array((values, rows.clip(0), terms.indptr), (terms.shape[0], len(self.vectors)))
        sums = (known @ self.vectors).reshape(terms.shape[0], 2, -1)
        return np.asarray(sums / (np.linalg.norm(sums, axis=2, keepdims=True) + 1e-6))


class ReadPairs:
    """Pairs of one language, read with one lexicon."""

    def __init__(self, pairs: Sequence[Pair], language: str, lexicon: ScorerLexicon) -> None:
        self.question, self.answer = Units.of([each[0] for each in pairs]), Units.of([each[1] for each in pairs])
        self.clause, self.lexicon = CLAUSE[language], lexicon

    @cached_property
    def wording(self) -> Bag:
        """One sparse row a pair, for the linear heads."""
        parts = (
            (0.7, self.answer.bag(1)),
            (1.0, self.answer.bag(2, 3)),
            (0.7, self.question.bag(1, 2, salt=QUESTION)),
            (0.4, self.answer.first(self.clause).bag(1, 2, salt=OPENING)),
            (0.2, self.answer.last(2).bag(1, 2, salt=ENDING)),
        )
        rarity = np.sqrt(self.lexicon.rarity)
        first, *rest = (share * weighted(bag, rarity) for share, bag in parts)
        return sum(rest, first)

    @cached_property
    def measures(self) -> Floats:
        columns = [*self._shape(), *self._overlap(), *self._nearness(), *self._fluency()]
        return np.column_stack(columns).astype(np.float32)

    @cached_property
    def demands(self) -> Floats:
        """The measures of the question alone, which its complexity is read from."""
        terms, units = present(self._terms["question"]), self.question
        counts = (units.lengths, terms @ self.lexicon.weight**2, units.total(units.kinds == NUMBER))
        return np.column_stack([shape(each) for each in counts for shape in (np.log1p, np.sqrt)]).astype(np.float32)

    @cached_property
    def _terms(self) -> dict[str, Bag]:
        parts = {
            "question": self.question,
            "subject": self.question.first(self.clause),
            "asked": self.question.last(self.clause),
            "answer": self.answer,
            "title": self.answer.before(":(.。", 2 * self.clause),
            "opening": self.answer.first(self.clause),
            "lead": self.answer.first(5 * self.clause),
        }
        return {name: terms_of(units) for name, units in parts.items()}

    @cached_property
    def _meanings(self) -> dict[str, Floats]:
        return {name: self.lexicon.meaning(self._terms[name]) for name in {part for two in NEIGHBOURS for part in two}}

    def _shape(self) -> list[NDArray[Any]]:
        found = []
        for name, units in (("question", self.question), ("answer", self.answer)):
            size, terms = units.lengths + 5, self._terms[name]
            found += [
                np.log(size),
                np.log(size.clip(max=2.5 * self.clause)),
                np.log(size.clip(min=10 * self.clause)),
                units.total(units.kinds == MARK) / size,
                np.sqrt(units.total(units.kinds == NUMBER) / size),
                np.log1p(units.total(units.codes == np.uint64(unit_code("?")))),
                (np.diff(terms.indptr) + 5) / (terms.sum(axis=1) + 5),
            ]
        last = self.answer.last(1)
        # How much the answer says that is rare: "Naloxone" and "No idea" are alike in all else.
        said, rarity = present(self._terms["answer"]), self.lexicon.rarity
        words = present(self.answer.bag(1, words_only=True))
        rare = [(each @ rarity**4 / (each.sum(axis=1) + 0.1)) ** 0.25 for each in (said, words)]
        return [*found, last.total(last.kinds >= WORD), *rare, np.log1p(words @ self.lexicon.prompted**2)]

    def _overlap(self) -> list[NDArray[Any]]:
        has, weight, found = {name: present(bag) for name, bag in self._terms.items()}, self.lexicon.weight**2, []
        totals = {name: bag @ weight + 1 for name, bag in has.items()}
        shared = {(asked, said): has[asked].multiply(has[said]) for asked, said in OVERLAPS}
        for parts, both in shared.items():
            found += [np.sqrt(both @ weight / totals[part]) for part in parts]
        both = shared["question", "answer"]
        # A term that nearly always stands on both sides, such as a disease or "pregnant", is telling on one alone.
        for part, chance in (("question", self.lexicon.echo), ("answer", self.lexicon.prompted)):
            alone = has[part] - both
            found += [np.sqrt(alone @ chance**2), np.sqrt(np.sqrt(alone @ chance**6))]
            found.append((alone @ chance**3 + 0.1) / (has[part] @ chance**3 + 0.2))
        question, answer = (weighted(self._terms[part], self.lexicon.weight) for part in ("question", "answer"))
        dwelt_on = with_values(both, weight[both.indices]).multiply(self._terms["answer"]).sum(axis=1)
        return [
            *found,
            np.log1p(both @ weight),
            np.log1p((totals["answer"] - both @ weight).clip(0)),
            np.log(totals["question"]),
            np.sqrt(question.multiply(answer).sum(axis=1)),
            np.log1p(dwelt_on / totals["question"]),
        ]

    def _nearness(self) -> list[NDArray[Any]]:
        meant = self._meanings
        return [half for one, other in NEIGHBOURS for half in (meant[one] * meant[other]).sum(axis=2).T]

    def _fluency(self) -> list[NDArray[Any]]:
        found = []
        for units in (self.question, self.answer):
            for size in (1, 2, 3):
                rows, buckets = units.grams(size, words_only=True)
                count, usage = np.bincount(rows, minlength=len(units)) + 3, self.lexicon.usage[buckets]
                found += [np.bincount(rows, each, len(units)) / count for each in (usage, usage < UNUSUAL)]
        return found


def terms_of(units: Units) -> Bag:
    """Words, and pairs of words."""
    return units.bag(1, 2, words_only=True)
