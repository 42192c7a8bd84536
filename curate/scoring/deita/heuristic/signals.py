"""What can be measured about an answer without understanding it.

Padding is set aside before anything is measured, and then counts against the answer as `focus`.
"""

import re
from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .acronyms import spelt_out
from .cues import cues
from .encoder import DIMENSIONS
from .words import COMMON_WEIGHT, HAS_HAN, WeightedTerm, distinct_terms, normalise, terms, words

# The items of a list belong to the sentence that leads into them.
SENTENCE_END = re.compile(r"[。!?;]+|\.(?!\d)|\n[^\S\n]*(?![\s•*-])")
MOST_CHARACTERS = 30_000
MOST_QUESTION_TERMS = 200
SHORTEST_ECHO = 6
# A Chinese term weighs about 0.7 of its English twin, which squaring makes a half.
CHINESE_SPECIFICS = 2
# A verdict such as "Between 40 and 60." is not yet the answer's start: the next sentence is part of it.
TRUSTED_BYTES = 20
MOST_TERMS_OF_PLEASANTRY = 3
# Cosines of static vectors: unrelated words lie below the first, and forms of one word above the second.
UNRELATED, SAME = 0.3, 0.9

Numbers = NDArray[np.floating]


class Signals(NamedTuple):
    coverage: float
    """The share of the question's terms that the answer takes up, and early."""
    recurrence: float
    """How often it comes back to them."""
    opening: float
    """The share of the answer's first terms that are the question's."""
    subject: float
    """The same share of the terms that it repeats most."""
    gist: float
    """The cosine between the two as bags of word vectors."""
    aspect: float
    """1 when it gives the kind of thing asked for, such as a treatment; -1 when it does not; 0 when unclear."""
    size: float
    """The logarithm of how much it says. In a long answer, a lack of overlap means more."""
    substance: float
    """The logarithm of what it adds to the question, in sentences that are tied to the question."""
    specifics: float
    """The same sum, with rare terms counting far more than everyday ones, and no logarithm."""
    focus: float
    """The share of its words that stand in sentences tied to the question."""
    names_subject: bool
    """It has the question's rarest term, if only in a sentence that says nothing new."""
    refers: bool
    """All that it says on the subject is where to look it up."""
    chinese: bool
    """Unrelated Chinese texts overlap more than English ones, which the models correct for."""
    question: str
    answer: str
    """Without its padding."""
    meaning: float | None = None
    """The encoder's cosine between the two, where it was worth its cost."""


@dataclass(frozen=True)
class Statement:
    """A sentence that brings a term which neither the question nor an earlier sentence had."""

    text: str
    terms: list[WeightedTerm]
    length: int


def signals(question: str, answer: str, background: str = "") -> Signals | None:
    """None for an answer that is all filler or echo. `background` is what was said before the question."""
    question = normalise(question[:MOST_CHARACTERS])
    answer = normalise(spelt_out(answer[:MOST_CHARACTERS], question))
    own = terms(words(question))
    unechoed = _without_echo(answer, question)
    statements = _statements(unechoed, {term.stem for term in own})
    if not statements:
        return None
    asked = _Bag((own + terms(words(normalise(background))))[:MOST_QUESTION_TERMS])
    said = _Bag([term for statement in statements for term in statement.terms])
    likeness = asked.likeness(said)
    # People name their subject first, and more than once.
    stress = asked.weights * np.sqrt(asked.counts) * _fading(len(asked), 8)
    stress /= stress.sum() or 1
    was_asked = likeness.max(0, initial=0)

    ties = _ties(statements, said, (likeness * asked.weights[:, None]).max(0, initial=0))
    on_the_subject = [statement.text for statement, tie in zip(statements, ties, strict=True) if tie > 0.5]
    # The start is taken on trust: `opening` judges it.
    ties[np.cumsum([0, *(statement.length for statement in statements[:-1])]) < TRUSTED_BYTES] = 1
    first_tie = np.zeros(len(said))
    for statement, tie in zip(reversed(statements), reversed(ties), strict=True):
        first_tie[said.places(statement.terms)] = tie
    chinese = bool(HAS_HAN.search(question))
    added, figure = said.weights * (was_asked < 1) * first_tie, _figure(question, statements[0])
    return Signals(
        coverage=float((likeness * _fading(len(said), 15)).max(1) @ stress),
        recurrence=float((likeness * np.log1p(said.counts)).max(1) @ stress),
        opening=float(np.average(was_asked, weights=said.weights * np.exp(-np.arange(len(said)) / 6))),
        subject=float(np.average(was_asked, weights=said.weights * said.counts**2)),
        gist=_cosine(stress @ asked.vectors, (said.weights * said.counts * _fading(len(said), 4)) @ said.vectors),
        aspect=_aspect(question, " ".join(each.text for each, tie in zip(statements[:3], ties, strict=False) if tie)),
        size=float(np.log1p(said.weights @ _fading(len(said), 15))),
        substance=float(np.log1p(added.sum() + figure)),
        specifics=float(added @ said.weights * (CHINESE_SPECIFICS if chinese else 1) + figure),
        focus=min(1.0, float(ties @ [statement.length for statement in statements]) / _length(answer)),
        names_subject=_names_subject(own, unechoed),
        refers=bool(on_the_subject) and all(map(cues().referral.found_in, on_the_subject)),
        chinese=chinese,
        question=question,
        answer=". ".join(statement.text.strip() for statement in statements),
    )


class _Bag:
    """Distinct terms in order of first use."""

    def __init__(self, all_terms: list[WeightedTerm]) -> None:
        distinct = {term.stem: term for term in all_terms}
        self._place = {stem: place for place, stem in enumerate(distinct)}
        self.counts = np.array(list(Counter(term.stem for term in all_terms).values()), float)
        self.weights = np.array([term.weight for term in distinct.values()])
        self.vectors = np.array([term.vector for term in distinct.values()]).reshape(len(distinct), DIMENSIONS)

    def __len__(self) -> int:
        return len(self._place)

    def places(self, some: list[WeightedTerm]) -> list[int]:
        return [self._place[term.stem] for term in some]

    def likeness(self, other: "_Bag") -> Numbers:
        """From 0 to 1 for each pair of terms."""
        likeness: Numbers = np.clip((self.vectors @ other.vectors.T - UNRELATED) / (SAME - UNRELATED), 0, 1)
        for stem in self._place.keys() & other._place.keys():
            likeness[self._place[stem], other._place[stem]] = 1
        return likeness


def _without_echo(answer: str, question: str) -> str:
    if len(words(question)) > 1:
        answer = answer.strip().removeprefix(question.strip()).removesuffix(question.strip())
    for sentence in SENTENCE_END.split(question):
        if len(words(sentence)) >= SHORTEST_ECHO:
            answer = answer.replace(sentence.strip(), " ")
    return answer


def _statements(answer: str, known: set[str]) -> list[Statement]:
    statements = []
    for sentence in SENTENCE_END.split(answer):
        if cues().pleasantry.found_in(sentence) and len(terms(words(sentence))) <= MOST_TERMS_OF_PLEASANTRY:
            continue
        found = distinct_terms(words(sentence))
        if any(term.stem not in known and (term.weight > COMMON_WEIGHT or term.stem[0].isdigit()) for term in found):
            statements.append(Statement(sentence, found, _length(sentence)))
            known.update(term.stem for term in found)
    return statements


def _ties(statements: list[Statement], said: _Bag, to_question: Numbers) -> Numbers:
    """How firmly each statement is tied to the question."""
    ties = np.array([to_question[said.places(statement.terms)].max() for statement in statements])
    scaled: Numbers = np.clip((ties - 0.2) / 0.3, 0, 1)
    return scaled


def _aspect(question: str, opening: str) -> float:
    given = [gives.found_in(opening) for asks, gives in cues().aspects.values() if asks.found_in(question)]
    return 2 * sum(given) / len(given) - 1 if given else 0.0


def _names_subject(asked: list[WeightedTerm], answer: str) -> bool:
    subject = max(asked, key=lambda term: term.weight, default=None)
    return subject is not None and subject.weight > COMMON_WEIGHT and subject.stem in answer


def _figure(question: str, first: Statement) -> bool:
    """Where a quantity is asked for, a bare figure is an answer."""
    asks, _ = cues().aspects["quantity"]
    return asks.found_in(question) and any(t.stem[0].isdigit() and t.stem not in question for t in first.terms)


def _fading(count: int, half: float) -> Numbers:
    """Weights from 1 that have halved at place `half`."""
    return 1 / (1 + np.arange(count) / half)


def _cosine(a: Numbers, b: Numbers) -> float:
    return float(a @ b / (np.linalg.norm(a) * np.linalg.norm(b) or 1))


def _length(text: str) -> int:
    return len(text.encode())
