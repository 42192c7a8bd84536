"""Naming a difference. The loose guard lets one pass that gets no clinical name here."""

import re
from collections.abc import Iterator
from itertools import product

from rapidfuzz.distance import Levenshtein

from medcurate.curate.dedup.lexicon.tokens import plain
from medcurate.curate.dedup.lexicon.word_lists import lexicon

from .terms import Term

DRUG_ENDING = re.compile(
    "(?:cillin|mycin|micin|cyclin|oxacin|azol|olol|pril|sartan|dipin|statin|azepam|azolam|azin|idin|etin|amin|cain|vir"
    "|mab|nib|parin|xaban|formin|gliptin|profen|oxen|coxib|son|olon|odon|orphin|setron|triptan|thiazid|semid|uran|ium)$"
)
_DISEASE = re.compile(
    "^(?:hyper|hypo|brady|tachy|anti|intra|post|un|non)..."
    "|(?:itis|osis|emia|oma|pathy|algia|penia|plasia|uria|ectomy|otomy|emic|agic|otic|genic|pathic)$"
)
_PERIODS = frozenset({"hour", "day", "week", "month", "year", "minute"})
_NOT_CLINICAL = ("word", "action")


def kind_of_difference(ours: list[Term], theirs: list[Term], first: str, second: str) -> str:
    """The first clinical kind among the terms that only one of two texts has, or else "wording"."""
    kinds = (*_kinds(ours, first), *_kinds(theirs, second))
    if kind := next((kind for kind in kinds if kind not in _NOT_CLINICAL), None):
        return kind
    # Long words that are spelled almost alike, such as abduction and adduction, are the classic mix-ups.
    words = ([term.key for term in terms if len(term.key) > 6] for terms in (ours[:8], theirs[:8]))
    return "name" if any(Levenshtein.distance(*pair) <= 2 for pair in product(*words)) else "wording"


def _kinds(terms: list[Term], text: str) -> Iterator[str]:
    for term in terms:
        if term.key in _PERIODS:
            yield "time"
        elif term.kind != "word":
            yield term.kind
        elif text[term.start].isascii():
            yield _kind_by_shape(term, text)
        elif term.end - term.start == 1:
            yield _kind_by_sequel(plain(text[term.end : term.end + 3]))


def _kind_by_shape(term: Term, text: str) -> str:
    if _DISEASE.search(term.key):
        return "disease"
    if len(term.key) > 6 and DRUG_ENDING.search(term.key):
        return "drug"
    written = text[term.start : term.end]
    is_name = len(written) == 1 or written.isupper() or (written[0].isupper() and term.start and "." not in term.lead)
    return "name" if is_name else "word"


def _kind_by_sequel(following: str) -> str:
    """A Chinese name ends in what kind of thing it is: 罗红霉素, 结核性."""
    if following[:1] in ("性", "型"):
        return "disease"
    meanings = (lexicon().phrases.get(character, {}).get("", ()) for character in following[:2])
    return next((kind for meaning in meanings for _, kind in meaning if kind == "drug"), "word")
