"""The same words written otherwise: misspelt, closed up, or in another case and punctuation."""

import re
from dataclasses import replace
from functools import lru_cache
from itertools import product

from rapidfuzz.distance import OSA

from medcurate.curate.dedup.lexicon.dictionary import is_listed, is_word
from medcurate.curate.dedup.lexicon.numbers import NUMERALS
from medcurate.curate.dedup.lexicon.tokens import CASED, plain
from medcurate.curate.dedup.lexicon.word_lists import lexicon
from medcurate.store.text.chinese import HAN_RANGE
from medcurate.store.text.stemming import stem

from .reading import read
from .terms import END, Term, keys

_NO_LETTER = re.compile(r"\W")
_WORD = re.compile(r"(?<![^\W_])[A-Za-z][a-z]{3,}(?![^\W_]|['’ʼ&])")  # Not the "shouldn" of "shouldn't"
_MOST_RESPELLED = 12
_CHEMICAL = ("ine", "ane", "ene", "one", "ide", "ol", "ium")
# One letter tells sulfate from sulfite, lactase from lactose, and a colostomy from a colotomy.
_TELLING_ENDING = re.compile(r"(?:[aiou][tsdn]e|[aoy]l|os?tom(?:y|ie)|[aiu][sm])s?$")
_PIECE = re.compile(rf"(?<![^\s(])\.\d+|\d+(?:[.,:]\d+)*|[^\W\d_{HAN_RANGE}]+|\S")
_NEGATIONS = frozenset({"no", "not", "t", "never", "without", "cannot", "不", "没", "无", "未", "否", "别"})
_BREAKS = frozenset(",.;:!?、。")
_SPACING = re.compile(r"[\s,.;:!?、。]+")


def spelled_alike(ours: list[Term], theirs: list[Term], first: str, second: str) -> tuple[list[Term], list[Term]]:
    """The terms of both texts, once each is read with the other's spelling for its slips."""
    our_words, their_words = ({match[0].lower() for match in _WORD.finditer(text)} for text in (first, second))
    only_ours, only_theirs = sorted(our_words - their_words), sorted(their_words - our_words)
    if max(len(only_ours), len(only_theirs)) <= _MOST_RESPELLED:
        alike = [pair for pair in product(only_ours, only_theirs) if _is_a_slip(*pair)]
        ours = _respelled(first, {one: other for one, other in alike if not is_word(one)}) or ours
        theirs = _respelled(second, {other: one for one, other in alike if is_word(one)}) or theirs
    return _closed_up(ours, theirs, first), _closed_up(theirs, ours, second)


def _is_a_slip(one: str, other: str) -> bool:
    """Whether two spellings are one slip apart, and no two words, as abduction and adduction are."""
    if one[0] != other[0] or OSA.distance(one, other, score_cutoff=1) > 1:
        return False
    if stem(one) == stem(other) or (is_word(one) and is_word(other)):
        return False
    shorter, longer = sorted((one, other), key=len)
    at = next((place for place, letter in enumerate(shorter) if letter != longer[place]), len(shorter))
    if sorted(one) == sorted(other) or (len(shorter) < len(longer) and longer[at] == longer[at - 1]):
        return True  # Two letters exchanged, or one doubled.
    # Two unfamiliar words may be two drugs, and terms that differ early are opposites: micro, macro.
    if not (_is_familiar(one) or _is_familiar(other)) or len(longer) < 6 or at < 2 + (len(one) == len(other)):
        return False
    endings = [_TELLING_ENDING.search(word) for word in (one, other)]
    return not all(ending and at >= ending.start() for ending in endings)


def _is_familiar(word: str) -> bool:
    return is_listed(word) or (is_word(word) and not word.endswith(_CHEMICAL))


def _respelled(text: str, right: dict[str, str]) -> list[Term] | None:
    if not right:
        return None
    slips = (match for match in _WORD.finditer(text) if match[0].lower() in right)
    return read(text, {match.start(): lexicon().base(right[match[0].lower()]) for match in slips})


def _closed_up(terms: list[Term], others: list[Term], text: str) -> list[Term]:
    """Join two words that the other text writes as one: "follow-up" and "followup", "UV-B" and "UVB"."""
    shared = set(keys(terms))
    wanted = {_closed(other.written): other for other in others if other.key not in shared and len(other.key) > 2}
    joined: list[Term] = []
    for term in terms if wanted else ():
        last = joined[-1] if joined else term
        key = _closed(text[last.start : term.end]) if term.start == last.end + 1 and term.kind != END else ""
        if key in wanted and (len(key) > 5 or (key.isalpha() and text[last.end] == "-")):
            joined[-1] = replace(wanted[key], start=last.start, end=term.end, lead=last.lead)
        else:
            joined.append(term)
    return joined or terms


@lru_cache(maxsize=20_000)
def _closed(words: str) -> str:
    return stem(letters(words))


def letters(text: str) -> str:
    return _NO_LETTER.sub("", plain(text).lower())


def differ_only_in_form(first: str, second: str) -> bool:
    """Case and punctuation guide the guard's reading, so losing them could make two equal texts read apart."""
    first, second = plain(first), plain(second)
    bare = _SPACING.sub("", first).lower()
    if not bare or bare != _SPACING.sub("", second).lower():
        return False
    (ours, our_breaks), (theirs, their_breaks) = _pieces(first), _pieces(second)
    words = [word.lower() for word in ours]
    if words != [word.lower() for word in theirs]:
        return False
    if any(one != other and not CASED.isdisjoint((one, other)) for one, other in zip(ours, theirs, strict=True)):
        return False
    if our_breaks - their_breaks and their_breaks - our_breaks:  # A comma moved.
        return False
    parted = ((words[place - 1], words[place]) for place in our_breaks ^ their_breaks)
    return not any(one in _NEGATIONS or (stem(one) in NUMERALS and stem(other) in NUMERALS) for one, other in parted)


def _pieces(text: str) -> tuple[list[str], set[int]]:
    """The words, numbers and signs, and the places of those that punctuation parts from the one before."""
    pieces: list[str] = []
    breaks = set()
    for piece in _PIECE.findall(text):
        if piece in _BREAKS:
            breaks.add(len(pieces))
        else:
            pieces.append(piece)
    return pieces, breaks - {0, len(pieces)}
