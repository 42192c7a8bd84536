"""Naming a difference. The loose guard lets one pass that gets no clinical name here."""

import re
from collections.abc import Iterator
from itertools import product

from rapidfuzz.distance import Levenshtein

from medcurate.curate.dedup.lexicon.tokens import plain
from medcurate.curate.dedup.lexicon.word_lists import lexicon

from .terms import Term, keys

DRUG_ENDING = re.compile(
    "(?:cillin|mycin|micin|cyclin|oxacin|azol|olol|pril|sartan|dipin|statin|azepam|azolam|azin|idin|etin|amin|cain|vir"
    "|mab|nib|parin|xaban|formin|gliptin|profen|oxen|coxib|son|olon|odon|orphin|setron|triptan|thiazid|semid|uran|ium)$"
)
_DISEASE = re.compile(
    "^(?:hyper|hypo|brady|tachy|anti|intra|post|un|non)..."
    "|(?:itis|osis|emia|oma|pathy|algia|penia|plasia|uria|ectomy|otomy|emic|agic|otic|genic|pathic)$"
)
_PERIODS = frozenset({"hour", "day", "week", "month", "year", "minute"})
_GRAVEST_FIRST = (
    *("negation", "number", "unit", "drug", "side", "route", "population", "disease", "site", "result", "sign"),
    *("frequency", "time", "degree", "name", "relation", "suffix", "topic", "question"),
)


def kind_of_difference(ours: list[Term], theirs: list[Term], first: str, second: str) -> str:
    """The gravest clinical kind among the terms that only one of two texts has, or else "wording"."""
    kinds = {*_kinds(ours, first), *_kinds(theirs, second)}
    if kind := next((kind for kind in _GRAVEST_FIRST if kind in kinds), None):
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
