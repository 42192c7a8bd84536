"""Comparing two texts: what differs between them, and whether that is known to be harmless."""

import re
from dataclasses import dataclass, field, replace
from enum import IntEnum
from functools import lru_cache
from itertools import permutations

from rapidfuzz.distance import Levenshtein, Postfix, Prefix

from medcurate.curate.dedup.lexicon.tokens import plain
from medcurate.curate.dedup.lexicon.word_lists import lexicon
from medcurate.store.text.stemming import stem

from .contextual_rules import excuse, subject_of, without
from .courtesy import without_courtesy
from .difference_kind import kind_of_difference
from .echo import without_echo, without_named_topic
from .false_synonyms import other_shade
from .punctuation import differ_only_in_form
from .terms import END, Term, in_active_voice, read
from .word_order import align, clash, is_plain_move, keys

Place = tuple[int, int]

_SENTENCE_END = re.compile(r"[。！？]|(?<=[a-z]{3})[.!?]\s+(?=[A-Z])")
_READ_WHOLE_UP_TO = 120
_FLOATING = ("soft", "question", END)
_WEIGHED = frozenset({"can", "may", "should", "was", "done"})
_NO_ECHO = ("number", "unit", "negation")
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
        ours, theirs = _closed_up(ours, theirs, first), _closed_up(theirs, ours, second)
    if len(ours) == len(theirs) == 1 and not shared_characters and _letters(first) != _letters(second):
        return Difference(Likeness.DIFFERENT, "wording", [(0, len(first))], [(0, len(second))])
    question = question if len(question) <= _READ_WHOLE_UP_TO else ""
    found = _compare_terms(ours, theirs, first, second, shared_characters, question)
    if found.likeness > Likeness.CLOSE and question and found.kind not in _NO_ECHO:
        bare_ours, bare_theirs = (without_echo(terms, terms_of(question)) for terms in (ours, theirs))
        if bare_ours is not ours or bare_theirs is not theirs:
            bare = _compare_terms(bare_ours, bare_theirs, first, second, shared_characters, question)
            if bare.likeness <= Likeness.CLOSE:
                return replace(bare, likeness=Likeness.CLOSE, kind="wording")
    return found


def _compare_terms(
    ours: list[Term], theirs: list[Term], first: str, second: str, shared_characters: int, question: str
) -> Difference:
    only_ours, only_theirs = surplus(ours, theirs)
    firm_ours, firm_theirs = _firm(only_ours), _firm(only_theirs)
    if 0 < len(firm_ours) + len(firm_theirs) <= _MOST_EXCUSED:
        asks = any(mark in text for text in (first, second) for mark in "?？")
        ours, theirs = excuse(ours, theirs, firm_ours, firm_theirs, subject_of(terms_of(question)), asks=asks)
        firm_ours, firm_theirs = surplus(_firm(ours), _firm(theirs))
    if not (firm_ours or firm_theirs):
        likeness = Likeness.CLOSE if only_ours or only_theirs else Likeness.SAME
        return _misarranged(ours, theirs, shared_characters) or Difference(
            likeness, "wording" if likeness else "", places_of(only_ours), places_of(only_theirs)
        )
    kind = kind_of_difference(firm_ours, firm_theirs, first, second)
    unexplained = (len(firm_ours) + len(firm_theirs)) / (len(ours) + len(theirs) - 2 + shared_characters / 3)
    likeness = Likeness.DIFFERENT
    if kind == "wording" and unexplained <= MOST_UNKNOWN:
        rest = without(ours, firm_ours), without(theirs, firm_theirs)
        misarranged = _misarranged(*rest, shared_characters)
        likeness = misarranged.likeness if misarranged else Likeness.UNKNOWN
    contradicts = are_opposed(firm_ours, firm_theirs)
    return Difference(likeness, kind, places_of(firm_ours), places_of(firm_theirs), contradicts)


def _firm(terms: list[Term]) -> list[Term]:
    return [term for term in terms if term.kind != "soft"]


def _letters(text: str) -> str:
    return re.sub(r"\W", "", plain(text).lower())


def places_of(terms: list[Term]) -> list[Place]:
    return [(term.start, term.end) for term in terms]


def _closed_up(terms: list[Term], others: list[Term], text: str) -> list[Term]:
    """Join two words that the other text writes as one: "follow-up" and "followup", "UV-B" and "UVB"."""
    wanted = {key for key in set(keys(others)).difference(keys(terms)) if len(key) > 2}
    joined: list[Term] = []
    for term in terms if wanted else ():
        last = joined[-1] if joined else term
        key = stem(_letters(text[last.start : term.end])) if term.start == last.end + 1 and term.kind != END else ""
        if key in wanted and (len(key) > 5 or (key.isalpha() and text[last.end] == "-")):
            joined[-1] = Term(key, "word", last.start, term.end, last.lead)
        else:
            joined.append(term)
    return joined or terms


def surplus(ours: list[Term], theirs: list[Term]) -> tuple[list[Term], list[Term]]:
    """The terms that each text has more of than the other."""
    our_keys, their_keys = keys(ours), keys(theirs)
    if our_keys == their_keys:
        return [], []
    balance = dict.fromkeys(our_keys + their_keys, 0)
    for key in our_keys:
        balance[key] += 1
    for key in their_keys:
        balance[key] -= 1
    only_ours, only_theirs = [], []
    for edit in Levenshtein.editops(our_keys, their_keys):
        if edit.tag != "insert" and balance[key := our_keys[edit.src_pos]] > 0:
            balance[key] -= 1
            only_ours.append(ours[edit.src_pos])
        if edit.tag != "delete" and balance[key := their_keys[edit.dest_pos]] < 0:
            balance[key] += 1
            only_theirs.append(theirs[edit.dest_pos])
    return only_ours, only_theirs


def _misarranged(ours: list[Term], theirs: list[Term], shared_characters: int) -> Difference | None:
    """What the order of the same terms, or the markers between them, changes."""
    first, second = (without(terms, [term for term in terms if term.kind in _FLOATING]) for terms in (ours, theirs))
    # Among many sentences, one that moves may come to stand under another heading.
    in_sequence = any(term.key in ("then", "first", "next") for term in (*ours, *theirs))
    aligned = align(first, second, sentences_may_move=shared_characters < 400 and not in_sequence)
    if aligned is None:
        aligned = align(in_active_voice(first), in_active_voice(second), sentences_may_move=False)
    if aligned is None:
        moved = [(one, other) for one, other in zip(first, second, strict=False) if one.key != other.key]
        our_places, their_places = (places_of([pair[side] for pair in moved]) for side in (0, 1))
        likeness = Likeness.UNKNOWN if is_plain_move(first, second) else Likeness.DIFFERENT
        return Difference(likeness, "order", our_places, their_places)
    if found := clash(aligned):
        return Difference(Likeness.DIFFERENT, found[0], [_with_lead(found[1], first)], [_with_lead(found[2], second)])
    people = ([term for term in terms if term.key == "person"] for terms in (ours, theirs))
    for one, other in zip(*people, strict=False):  # "Spread by people" and "spread to people"
        if any("to" in a - b and (b - a) & {"by", "from", "via"} for a, b in permutations((one.lead, other.lead))):
            return Difference(Likeness.DIFFERENT, "relation", [_with_lead(one, ours)], [_with_lead(other, theirs)])
    speakers = [
        [who for term in terms if term.lead for who in ("i", "you") if who in term.lead] for terms in (ours, theirs)
    ]
    if speakers[0] != speakers[1] and sorted(speakers[0]) == sorted(speakers[1]):
        return Difference(Likeness.DIFFERENT, "population")
    balance = dict.fromkeys(_WEIGHED, 0)
    for terms, weight in ((ours, 1), (theirs, -1)):
        for marker in (marker for term in terms if term.lead for marker in term.lead & _WEIGHED):
            balance[marker] += weight
    possible = balance["can"] + balance["may"]
    if balance["was"]:
        kind, markers = "time", {"was"}
    elif balance["done"] * balance["should"] < 0:
        kind, markers = "time", {"done", "should"}
    elif possible * balance["should"] < 0 or (balance["may"] and possible):
        kind, markers = "certainty", {"can", "may", "should"}
    else:
        return None
    marked = ((terms, [term for term in terms if term.lead & markers][:8]) for terms in (ours, theirs))
    our_places, their_places = ([_with_lead(term, terms) for term in some] for terms, some in marked)
    return Difference(Likeness.DIFFERENT, kind, our_places, their_places)


def _with_lead(term: Term, terms: list[Term]) -> Place:
    return max((other.end for other in terms if other.end <= term.start), default=0), term.end


def are_opposed(ours: list[Term], theirs: list[Term]) -> bool:
    """Whether texts that agree in all other terms cannot both be true."""
    if len(ours) + len(theirs) > 6:
        return False
    answers = {"yes", "no", "是"}
    negations = [sum(term.key in ("not", "never", "neednot") for term in terms) for terms in (ours, theirs)]
    ours, theirs = (
        [t for t in terms if t.key not in (*answers, "not", "never", "neednot")] for terms in (ours, theirs)
    )
    if not ours and not theirs:
        return negations[0] != negations[1]
    if negations[0] != negations[1]:  # "Not high" and "low" agree.
        return {*keys(ours), *keys(theirs)} == {"always"}
    return len(ours) == len(theirs) and all(map(_exclude_each_other, ours, theirs))


def _exclude_each_other(one: Term, other: Term) -> bool:
    if one.kind == other.kind and one.kind in ("number", "unit"):
        return True
    stems = {re.sub("^(hyper|hypo)", "", term.key) for term in (one, other) if term.key.startswith(("hyper", "hypo"))}
    both_prefixed = one.key.startswith("hyp") and other.key.startswith("hyp")
    return frozenset((one.key, other.key)) in lexicon().opposites or (both_prefixed and len(stems) == 1)
