"""Comparing two texts: what differs between them, and whether that is known to be harmless.

Both are read as terms (`reading`, `spelling`). They must have the same ones, light words aside (`light_words`), each
attached to the same things (`attachment`) by function words that agree (`markers`).
"""

import re
from dataclasses import dataclass, field, replace
from enum import IntEnum
from functools import lru_cache

from rapidfuzz.distance import Postfix, Prefix

from medcurate.curate.dedup.lexicon.tokens import plain

from .attachment import align
from .courtesy import without_courtesy, without_named_topic
from .difference_kind import are_opposed, kind_of_difference
from .false_synonyms import other_shade
from .light_words import ComparedText, excuse, without_echo
from .markers import marker_clash
from .reading import read
from .spelling import differ_only_in_form, letters, spelled_alike
from .terms import END, Term, keys, surplus, without

Place = tuple[int, int]

_SENTENCE_END = re.compile(r"[。！？]|(?<=[a-z]{3})[.!?]\s+(?=[A-Z])")
_READ_WHOLE_UP_TO = 120
_FLOATING = ("soft", "question", END)
_FEWEST_CHARACTERS = 20
_MOST_EXCUSED = 24
MOST_UNKNOWN = 0.35
"""The share of two texts' terms that may be unexplained before the loose guard calls them different."""


class Likeness(IntEnum):
    SAME = 0
    """All that differs is known to be harmless."""
    CLOSE = 1
    """One has a framing word, such as "usually" or 患者, that the other lacks, or a near-synonym."""
    UNKNOWN = 2
    """Words differ that are neither known to be harmless nor known to be clinical."""
    DIFFERENT = 3


@dataclass(frozen=True)
class Difference:
    """`ours` and `theirs` are the places of the words that keep the texts from being the same."""

    likeness: Likeness
    kind: str = ""
    ours: list[Place] = field(default_factory=list)
    theirs: list[Place] = field(default_factory=list)
    contradicts: bool = False


def shared_ends(first: str, second: str) -> tuple[int, int]:
    """How many characters at the start and at the end are whole sentences that both texts have there."""
    if min(len(first), len(second)) <= _READ_WHOLE_UP_TO:
        return 0, 0
    prefix = Prefix.similarity(first, second)
    head = max((end.end() for end in _SENTENCE_END.finditer(first, max(0, prefix - 600), prefix + 1)), default=0)
    head = head if head <= prefix else 0
    suffix = Postfix.similarity(first[head:], second[head:])
    end = _SENTENCE_END.search(first, len(first) - suffix)
    return head, len(first) - end.end() if end else 0


def added_courtesy(first: str, second: str) -> tuple[list[Place], list[Place]] | None:
    """Where one text has a greeting or a sign-off, if it is otherwise the other to the letter: the commonest case."""
    shorter, longer = (first, second) if len(first) < len(second) else (second, first)
    start = longer.find(shorter) if len(shorter) >= _FEWEST_CHARACTERS else -1
    end = start + len(shorter)
    if start < 0 or not (_is_aside(longer[:start], opens=True) and _is_aside(longer[end:], opens=False)):
        return None
    places = [(0, start), (end, len(longer))]
    return ([], places) if longer is second else (places, [])


@lru_cache(maxsize=4096)
def _is_aside(text: str, *, opens: bool) -> bool:
    stands_apart = re.search(r"(?:[,.!]\s+|[，。！]\s*)$", text) if opens else re.match(r"\s+[A-Z]|\s*[祝谢希]", text)
    return not text or bool(stands_apart and not re.search(r"[^\s,.!。]", without_courtesy(plain(text))))


@lru_cache(maxsize=512)
def terms_of(text: str) -> list[Term]:
    return read(text)


def compare_texts(first: str, second: str, question: str = "") -> Difference:
    """What differs between two texts, which may be answers to one `question`.

    Shared sentences at either end are not read, so one changed number in a long text is cheap to find.
    """
    if added_courtesy(first, second) is not None:
        return Difference(Likeness.SAME)
    head, tail = shared_ends(first, second)
    ours, theirs = first[head : len(first) - tail], second[head : len(second) - tail]
    found = _compare(ours, theirs, len(first) - len(ours), "" if head else question)
    if found.likeness is not Likeness.SAME and differ_only_in_form(ours, theirs):
        return Difference(Likeness.SAME)
    if found.likeness <= Likeness.CLOSE and (shade := other_shade(plain(ours), plain(theirs))):
        found = Difference(Likeness.DIFFERENT, *shade)
    if not head:
        return found
    shifted = [[(start + head, end + head) for start, end in places] for places in (found.ours, found.theirs)]
    return replace(found, ours=shifted[0], theirs=shifted[1])


def _compare(first: str, second: str, shared_characters: int, question: str) -> Difference:
    if question:
        first, second = (without_named_topic(text, question) for text in (first, second))
    ours, theirs = terms_of(first), terms_of(second)
    if keys(ours) != keys(theirs):
        ours, theirs = spelled_alike(ours, theirs, first, second)
    if len(ours) == len(theirs) == 1 and not shared_characters and letters(first) != letters(second):
        return Difference(Likeness.DIFFERENT, "wording", [(0, len(first))], [(0, len(second))])
    asked = terms_of(question) if len(question) <= _READ_WHOLE_UP_TO else []
    found = _compare_terms(ours, theirs, first, second, shared_characters, asked)
    if found.likeness > Likeness.CLOSE and asked:
        bare = without_echo(ours, asked), without_echo(theirs, asked)
        if (
            bare != (ours, theirs)
            and _compare_terms(*bare, first, second, shared_characters, asked).likeness <= Likeness.CLOSE
        ):
            return Difference(Likeness.CLOSE, "wording")
    return found


def _compare_terms(
    ours: list[Term], theirs: list[Term], first: str, second: str, shared_characters: int, asked: list[Term]
) -> Difference:
    only_ours, only_theirs = surplus(ours, theirs)
    firm_ours, firm_theirs = _firm(only_ours), _firm(only_theirs)
    if 0 < len(firm_ours) + len(firm_theirs) <= _MOST_EXCUSED:
        asks = any(mark in text for text in (first, second) for mark in "?？")
        ours, theirs = excuse(ComparedText(ours, firm_ours), ComparedText(theirs, firm_theirs), asked, asks=asks)
        firm_ours, firm_theirs = surplus(_firm(ours), _firm(theirs))
    if not (firm_ours or firm_theirs):
        likeness = Likeness.CLOSE if only_ours or only_theirs else Likeness.SAME
        return _misarranged(ours, theirs, shared_characters) or Difference(
            likeness, "wording" if likeness else "", places_of(only_ours), places_of(only_theirs)
        )
    kind = kind_of_difference(firm_ours, firm_theirs, first, second)
    unexplained = (len(firm_ours) + len(firm_theirs)) / (len(ours) + len(theirs) - 2 + shared_characters / 3)
    unknown = kind == "wording" and unexplained <= MOST_UNKNOWN
    unknown = unknown and not _misarranged(without(ours, firm_ours), without(theirs, firm_theirs), shared_characters)
    likeness = Likeness.UNKNOWN if unknown else Likeness.DIFFERENT
    return Difference(likeness, kind, places_of(firm_ours), places_of(firm_theirs), are_opposed(firm_ours, firm_theirs))


def _misarranged(ours: list[Term], theirs: list[Term], shared_characters: int) -> Difference | None:
    """What the order of the same terms, or the markers between them, changes."""
    first, second = (without(terms, [term for term in terms if term.kind in _FLOATING]) for terms in (ours, theirs))
    # Among many sentences, one that moves may come to stand under another heading.
    aligned = align(first, second, sentences_may_move=shared_characters < 400)
    if aligned is None:
        moved = [(one, other) for one, other in zip(first, second, strict=False) if one.key != other.key]
        our_places, their_places = (places_of([pair[side] for pair in moved]) for side in (0, 1))
        return Difference(Likeness.DIFFERENT, "order", our_places, their_places)
    if clash := marker_clash(aligned, ours, theirs):
        return Difference(
            Likeness.DIFFERENT, clash.kind, _with_leads(clash.ours, ours), _with_leads(clash.theirs, theirs)
        )
    return None


def _with_leads(some: list[Term], terms: list[Term]) -> list[Place]:
    return [(max((other.end for other in terms if other.end <= term.start), default=0), term.end) for term in some]


def _firm(terms: list[Term]) -> list[Term]:
    return [term for term in terms if term.kind != "soft"]


def places_of(terms: list[Term]) -> list[Place]:
    return [(term.start, term.end) for term in terms]
