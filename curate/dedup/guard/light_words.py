"""The terms that need no exact counterpart: near-synonyms, light words, and what an answer repeats of its question.

What is excused here makes two texts close, not the same, so their similarity has to confirm it.
"""

from dataclasses import replace
from typing import NamedTuple

from medcurate.curate.dedup.lexicon.word_lists import lexicon

from .terms import END, MODALS, Term, keys

_FRAMES_A_SUBJECT = frozenset({"question", "topic", "action", "soft", "result", END})
_NO_SUBJECT = frozenset({"cause", "see", "doctor", "about"})
_ASKED_FOR = frozenset({"treat", "diagnose", "prevent", "spread", "cure", "symptom", "side_effect"})
_LINKS = frozenset({"is", "by", "with", "from"})
_EFFECTS = frozenset({"why", "symptom", "side_effect", "complication", "并发症"})


class ComparedText(NamedTuple):
    """A text's terms, and those of them that the other text lacks."""

    terms: list[Term]
    spare: list[Term]

    def place(self, term: Term) -> int:
        return list(map(id, self.terms)).index(id(term))

    def slot(self, term: Term) -> tuple[str, str]:
        """The shared terms on either side. Two words in one slot stand for each other, as "uses" and "makes" might."""
        place, skipped = self.place(term), set(map(id, self.spare))
        before, after = (
            next((each.key for each in side if id(each) not in skipped and each.kind != "soft"), "")
            for side in (self.terms[:place][::-1], self.terms[place:])
        )
        return before, after


def excuse(
    ours: ComparedText, theirs: ComparedText, question: list[Term], *, asks: bool
) -> tuple[list[Term], list[Term]]:
    """Both texts, with near-synonyms given one key and the terms that need no counterpart made soft."""
    changed: dict[int, Term] = {}
    for one in ours.spare:
        partners = (each for each in theirs.spare if frozenset((one.key, each.key)) in lexicon().near)
        if other := next((each for each in partners if id(each) not in changed), None):
            changed |= {id(term): replace(term, key=min(one.key, other.key)) for term in (one, other)}
    ours, theirs = (
        ComparedText(terms, [term for term in spare if id(term) not in changed]) for terms, spare in (ours, theirs)
    )
    for side, other_side in ((ours, theirs), (theirs, ours)):
        light = (
            term for term in side.spare if _is_light(term, side, asks) and not _is_replaced(term, side, other_side)
        )
        changed |= {id(term): replace(term, kind="soft") for term in (*light, *_repeated(side, other_side, question))}
        for term in side.spare:
            if marker := _marker_in_its_place(term, side, other_side):
                changed[id(term)] = replace(term, kind="soft", lead=term.lead | {marker})
    return [changed.get(id(term), term) for term in ours.terms], [changed.get(id(term), term) for term in theirs.terms]


def _is_light(term: Term, side: ComparedText, asks: bool) -> bool:
    if term.key == "cause" and asks and not _EFFECTS.isdisjoint(keys(side.terms)):  # "What symptoms does it cause?"
        return any(each.kind == "question" for each in side.terms)
    # A question has few words to spare: "what is life support".
    if term.key not in (lexicon().unasked if asks else lexicon().light):
        return False
    place = side.place(term)
    following = side.terms[place + 1]
    if following.key == "what" or keys(side.terms[place + 1 : place + 3]) == ("not", term.key):  # 吃什么, 吃不吃
        return False
    ends_a_name = term.kind == "word" and place and not term.lead and side.terms[place - 1].kind in ("site", "number")
    opens_a_name = "a" in term.lead and not following.lead and following.kind in ("disease", "drug")
    return not (ends_a_name or opens_a_name)  # "Heart disease", "a controlled drug"


def _marker_in_its_place(term: Term, side: ComparedText, other_side: ComparedText) -> str | None:
    """ "In", where one text has "during pregnancy" and the other "in pregnancy"."""
    rules = lexicon().implied.get(term.key)
    if not rules:
        return None
    following = next(
        each for each in side.terms[side.place(term) + 1 :] if each.key != "take" or each not in side.spare
    )
    leads = {marker for other in other_side.terms if other.key == following.key for marker in other.lead}
    fits = (marker for marker, *kinds in rules if not kinds or following.kind in kinds)
    return next((marker for marker in fits if marker in leads - following.lead), None)


def _is_replaced(term: Term, side: ComparedText, other_side: ComparedText) -> bool:
    """Either of "function" and "structure" can go unsaid, but one in the other's place says something else."""
    words = lexicon()
    pairs = (
        frozenset((term.key, rival.key)) for rival in other_side.spare if other_side.slot(rival) == side.slot(term)
    )
    return any(pair in words.opposites or pair.isdisjoint(words.empty) for pair in pairs)


def _repeated(side: ComparedText, other_side: ComparedText, question: list[Term]) -> list[Term]:
    """The question's subject, where it opens a sentence of an answer, or where the other answer says "it"."""
    light = lexicon().light
    subject = keys(
        term for term in question if term.kind not in _FRAMES_A_SUBJECT and term.key not in _NO_SUBJECT | light
    )
    if not subject or any(term.key not in light for term in other_side.spare):
        return []
    after_it = {term.key for term in other_side.terms if "it" in term.lead}
    found = []
    for start, term in enumerate(side.spare):
        place, run = side.place(term), side.spare[start : start + len(subject)]
        if keys(run) == subject and side.terms[place : place + len(run)] == run:
            opens = place == 0 or "." in term.lead or side.terms[place - 1].key in ("yes", "no", "if")
            found += run if opens or side.terms[place + len(run)].key in after_it else []
    return found


def without_echo(answer: list[Term], question: list[Term]) -> list[Term]:
    """Of "Gout is treated with rest" and "The treatment is rest" only "rest", if the question is how it is treated."""
    topics = {term.key for term in question if term.kind == "topic"} & _ASKED_FOR
    if len(topics) != 1 or all(term.kind != "question" for term in question):
        return answer
    echoes = {*keys(question), *lexicon().light, *(("cause",) if topics <= _EFFECTS else ())} - {""}
    size = next(place for place, term in enumerate(answer) if term.key not in echoes and term.kind != "soft")
    echo, said = answer[:size], answer[size]
    if not echo or any(term.kind in ("negation", "number") or term.lead & {".", ",", "and", "or"} for term in echo[1:]):
        return answer
    linked = said.lead & _LINKS or echo[-1].key in ("include", "cause")
    if (topics | {"cause"}).isdisjoint(keys(echo)) or not linked or said.lead - _LINKS - {"", "a"}:
        return answer
    hedges = {marker for term in echo for marker in term.lead & (MODALS | {"was"})}
    return [replace(said, lead=said.lead - _LINKS | hedges), *answer[size + 1 :]]
