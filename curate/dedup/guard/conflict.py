"""Whether two answers to one question cannot both be right. Answers that merely differ are no conflict."""

import re
from collections.abc import Sequence

from .compare_texts import Difference, Likeness, places_of, terms_of
from .difference_kind import are_opposed
from .terms import END, Term, keys, split, surplus

# Polars reads these too, so they keep to the syntax that both engines share.
_OPENING = r"(?i)^\W*(?:(?:hello|hi|hey|您好|你好)\W+)?"
SAYS_YES = _OPENING + r"(?:yes|是的|对的|可以的?|能|会的?|需要的?|要的|当然可以)\s*(?:[,.!;:，。！；—]|$)"
SAYS_NO = _OPENING + r"(?:no|不是的?|不对|不可以的?|不能|不行|不会的?|不需要|不用)\s*(?:[,.!;:，。！；—]|$)"

LONGEST_ANSWER = 80
"""Terms. In longer answers a sentence depends too much on its context to be set against another alone."""
_FEWEST_SHARED = 2
_ASKS = re.compile(r"[^.。!！]{0,12}[?？]")
_CONDITIONS = frozenset({"if", "unless", "except", "otherwise"})


def contradiction(first: str, second: str, difference: Difference) -> Difference | None:
    """The words in which two answers that differ contradict each other, if they do."""
    if difference.contradicts:
        return difference
    ours, theirs = terms_of(first), terms_of(second)
    if {_stance(first), _stance(second)} == {1, -1}:
        return Difference(Likeness.DIFFERENT, "answer", places_of(ours[:1]), places_of(theirs[:1]), contradicts=True)
    if max(len(ours), len(theirs)) > LONGEST_ANSWER:
        return None
    our_claims, their_claims = _claims(first, ours, theirs), _claims(second, theirs, ours)
    for one in our_claims:
        for other in their_claims:
            only_ours, only_theirs = surplus(one, other)
            if len(one) - len(only_ours) >= _FEWEST_SHARED and are_opposed(only_ours, only_theirs):
                kind = (only_ours or only_theirs)[0].kind
                places = places_of(only_ours or one), places_of(only_theirs or other)
                return Difference(Likeness.DIFFERENT, kind, *places, contradicts=True)
    return None


def _stance(answer: str) -> int:

    return bool(re.match(SAYS_YES, answer)) - bool(re.match(SAYS_NO, answer))


def _claims(text: str, terms: list[Term], others: list[Term]) -> list[list[Term]]:
    """The opening clause of each statement that sets no condition, unless the other answer says the same."""
    said = {keys(_firm(clause)) for clause in split(others, ".", ",")}
    sentences = (sentence for sentence in split(terms, ".") if _CONDITIONS.isdisjoint(keys(sentence)))
    statements = (sentence for sentence in sentences if not _ASKS.match(text, sentence[-1].end))
    openings = (_firm(split(sentence, ",")[0]) for sentence in statements)
    return [clause for clause in openings if keys(clause) not in said]


def _firm(terms: Sequence[Term]) -> list[Term]:
    return [term for term in terms if term.kind not in ("soft", END)]
