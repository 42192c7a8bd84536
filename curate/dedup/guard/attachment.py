"""Whether two texts with the same terms attach them to the same things.

The texts are cut into the shortest stretches that hold the same terms. A stretch whose order differs must be one of
two moves: whole items of a list, clauses or sentences change places, or one phrase passes its neighbour. Two terms
that trade places around a third, as in "A before B" or "2 tablets 3 times", are neither.
"""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise, product

from .reading import in_active_voice
from .terms import MODALS, PREPOSITIONS, Term, keys, split

Aligned = list[tuple[Term, Term]]
Phrase = tuple[list[Term], list[Term]]
"""The same terms, as the first text has them and as the second does."""

_BINDS_THE_NEXT = frozenset({"side", "degree", "sign", "route", "number", "frequency"})
_BINDS_THE_LAST = frozenset({"suffix", "unit", "sign"})
_ADVERBIAL = frozenset({"number", "time", "frequency", "relation"})
_VERBAL = frozenset({"action", "topic"})
_THINGS = frozenset({"medicine", "vaccine", "surgery", "疫苗", "食物"})
"""Topics that are no verbs: a drug allergy is no allergy drug."""
_ROLES = frozenset({"most", "最", "trigger", "source", "symptom", "side_effect", "complication", "factor"})
_NAMES = frozenset({"word", "name", "drug", "disease", "site", "topic"})
_BREAKS = frozenset({",", ".", "and", "or"})
_LINKS = PREPOSITIONS | {"de", "is", "was", "has", "gap"}
_CONDITIONS = frozenset({"if", "unless", "because", "otherwise", "until", "while", "before", "after", "前", "后"})
_IN_SEQUENCE = frozenset({"then", "first", "next", "respectively"})
_LONGEST_MOVE, _MARGIN = 60, 3


def align(first: list[Term], second: list[Term], *, sentences_may_move: bool) -> Aligned | None:
    """The terms that keep their neighbours, paired; None if the order differs in a way that may matter."""
    if len(first) != len(second):
        return None
    aligned = _align(first, second, sentences_may_move)
    if aligned is None:
        aligned = _align(in_active_voice(first), in_active_voice(second), False)
    return _turned_around_is(first, second) if aligned is None else aligned


def _turned_around_is(first: list[Term], second: list[Term]) -> Aligned | None:
    """ "The commonest are A and B" and "A and B are the commonest". "Ulcers are sores" does not turn round."""
    ours, theirs = split(first, "is"), split(second, "is")[::-1]
    if len(ours) != 2 or list(map(keys, ours)) != list(map(keys, theirs)):
        return None
    if all(_ROLES.isdisjoint((half[0].key, half[-1].key)) for half in ours):
        return None
    return [pair for one, other in zip(ours, theirs, strict=True) for pair in zip(one[1:], other[1:], strict=True)]


def _align(first: list[Term], second: list[Term], sentences_may_move: bool) -> Aligned | None:
    aligned: Aligned = []
    done = 0
    for start, stop in _changed_stretches(first, second):
        if stop <= done:
            continue
        # What moved may begin or end like what it passed, so wider stretches are tried too.
        starts, stops = (
            range(start, max(start - _MARGIN, done) - 1, -1),
            range(stop, min(stop + _MARGIN, len(first)) + 1),
        )
        for low, high in product(starts, stops) if stop - start <= _LONGEST_MOVE else ():
            moved = _items_moved(first, second, low, high, sentences_may_move)
            if moved is not None or (moved := _phrase_moved(first, second, low, high)) is not None:
                aligned += [*zip(first[done:low], second[done:low], strict=True), *moved]
                done = high
                break
        else:
            return None
    return aligned + list(zip(first[done:], second[done:], strict=True))


def _changed_stretches(first: list[Term], second: list[Term]) -> Iterator[tuple[int, int]]:
    owed: Counter[str] = Counter()
    start = 0
    for place, (one, other) in enumerate(zip(first, second, strict=True)):
        if one.key == other.key:
            continue
        start = start if owed else place
        for key, step in ((one.key, 1), (other.key, -1)):
            owed[key] += step
            if not owed[key]:
                del owed[key]
        if not owed:
            yield start, place + 1
    if owed:
        yield start, len(first)


def _items_moved(first: list[Term], second: list[Term], start: int, stop: int, sentences_too: bool) -> Aligned | None:
    """The items of a list, or whole clauses or sentences, in another order."""
    if any("step" in term.lead or term.key in _IN_SEQUENCE for term in (*first, *second)):
        return None
    opens = all(_is_break(terms, start, _BREAKS | MODALS) for terms in (first, second))
    ends = all(_is_break(terms, stop) for terms in (first, second))
    for breaks in ({"."}, _BREAKS):
        ours, theirs = (split(terms[start:stop], *breaks) for terms in (first, second))
        stops = [[item[0].lead & {".", "or"} for item in items[1:]] for items in (ours, theirs)]
        if len(ours) < 2 or Counter(map(keys, ours)) != Counter(map(keys, theirs)) or stops[0] != stops[1]:
            continue
        if any("." in marks for marks in stops[0]):
            whole = all(_is_break(first, place, frozenset(".")) for place in (start, stop))
            may_move = sentences_too and whole and not any(map(_leans_on_its_neighbour, ours))
        else:
            before, after = first[:start][-1:], first[stop:][:1]
            may_move = all(_is_a_list(items, before, after, opens=opens, ends=ends) for items in (ours, theirs))
        if may_move:
            paired = zip(sorted(ours, key=keys), sorted(theirs, key=keys), strict=True)
            return [pair for one, other in paired for pair in zip(one[1:], other[1:], strict=True)]
    return None


def _is_break(terms: list[Term], place: int, breaks: frozenset[str] = _BREAKS) -> bool:
    return place in (0, len(terms)) or not terms[place].lead.isdisjoint(breaks)


def _leans_on_its_neighbour(sentence: list[Term]) -> bool:
    """ "Stop it after a week" and "Take 75 mg" are about whatever the sentence before them names."""
    return any("it" in term.lead for term in sentence) or _NAMES.isdisjoint(term.kind for term in sentence)


def _is_a_list(items: list[list[Term]], before: list[Term], after: list[Term], *, opens: bool, ends: bool) -> bool:
    """Whether nothing in or beside these items belongs to only the first or the last of them."""
    joins = [item[0].lead & {"and", "or"} for item in items[1:]]
    if any(join and not following for join, following in pairwise(joins)):
        return False  # "A (type 1) or B (type 2)" is no one list.
    conditional = any(term.key in _CONDITIONS for item in items for term in item)
    if any(item[0].kind == "number" and len(item) <= 2 for item in items):
        return False  # "Take A, 5 mg, and B"
    if opens and ends and min(map(len, items)) > 1 and not conditional:
        return True  # Whole clauses
    if any(term.kind in ("negation", "relation", "suffix") for item in items for term in item):
        return False  # "No fever, cough" is not "cough, no fever".
    if not opens and before[0].kind in ("side", "degree", "number", "route") and not items[0][0].lead:
        return False
    if not (opens or ends or after[0].kind in _VERBAL or after[0].lead & _LINKS):
        return False
    if len(items) == 2 and {",", "and"} <= items[1][0].lead and not (opens and ends):  # Parts of two clauses
        return False
    return len(frozenset().union(*joins)) == 1


def _phrase_moved(first: list[Term], second: list[Term], start: int, stop: int) -> Aligned | None:
    """One phrase past its neighbour: "pain in the left arm" and "left arm pain"."""
    ours, theirs = first[start:stop], second[start:stop]
    for cut in range(1, len(ours)):
        if keys(ours[cut:] + ours[:cut]) == keys(theirs) and _may_pass(first, second, start, start + cut, stop):
            moved = zip(ours[cut:] + ours[:cut], theirs, strict=True)
            return [pair for place, pair in enumerate(moved) if place not in (0, len(ours) - cut)]
    return None


def _may_pass(first: list[Term], second: list[Term], start: int, cut: int, stop: int) -> bool:
    """Whether first[start:cut] and first[cut:stop] may change places."""
    other_cut = start + stop - cut
    inner = [{mark for term in terms[start + 1 : stop] for mark in term.lead & _BREAKS} for terms in (first, second)]
    if all(inner) or not {"and", "or"}.isdisjoint(inner[0] | inner[1]):
        return False
    left, right = first[start:cut], first[cut:stop]
    if "cause" in (left[0].key, right[0].key):
        return False
    # A lone word of degree or frequency may stand on either side of a whole phrase: "severe pain", "pain is severe".
    lone = any(len(phrase) == 1 and phrase[0].kind in ("degree", "frequency") for phrase in (left, right))
    whole = all(stop == len(terms) or terms[stop].lead for terms in (first, second))
    seams = [(first, start), (first, stop), (second, start), (second, stop)]
    seams += [] if lone and whole else [(first, cut), (second, other_cut)]
    if any(_is_bound(terms, place) for terms, place in seams):
        return False
    return _keep_their_roles((left, second[other_cut:stop]), (right, second[start:other_cut]))


def _keep_their_roles(left: Phrase, right: Phrase) -> bool:
    """Whether two phrases that changed places stand to each other as they did."""
    (before_left, between_again), (between, before_right) = (
        [terms[0].lead & _LINKS for terms in phrase] for phrase in (left, right)
    )
    if ("via" in before_left) != ("via" in between_again) or ("via" in between) != ("via" in before_right):
        return False  # 通过蚊子传染, 传染蚊子
    if between and between_again:  # "A in B" is not "B in A", unless each took its preposition along.
        return before_left == between_again and between == before_right and "is" not in between | between_again
    verbs = [(one[0].lead, other[0].lead) for one, other in (left, right)]
    if any("turned" in one ^ other and "is" in one | other for one, other in verbs):
        return False  # "A is treated with B" is not "B A is treated".
    if between or between_again:
        orders = ((left[0], right[0]), (right[1], left[1]))
        return not any("with" in second[0].lead and "is" in first[-1].lead for first, second in orders)
    relinked = before_left != before_right and left[0][0].written.isascii()  # "Is my throat sore", "a sore throat"
    return _may_pass_unlinked(left, right) or (relinked and _THINGS.isdisjoint(keys(left[0] + right[0])))


def _may_pass_unlinked(left: Phrase, right: Phrase) -> bool:
    """Two bare nouns change roles with their places. Adverbials and verbs do not, nor "swollen ankles"."""
    edges = [phrase[0][place] for phrase in (left, right) for place in (0, -1)]
    if any(term.kind in _ADVERBIAL or _is_an_adverb(term) for term in edges):
        return True
    if any(len(phrase[0]) == 1 and phrase[0][0].key in _THINGS for phrase in (left, right)):
        return False
    if not all(term.written.isascii() for term in edges):
        fronted = "object" in left[0][0].lead | right[1][0].lead  # 把患肢抬高
        return fronted or any(term.kind in _VERBAL or term.kind == "degree" for term in edges)
    forms = [[term.written.lower().removesuffix("s") for term in (*left[side], *right[side])] for side in (0, 1)]
    return forms[0] != forms[1] or (len(forms[0]) > 2 and any(term.kind in _VERBAL for term in edges))


def _is_an_adverb(term: Term) -> bool:
    return term.written.endswith("ly") and term.kind in ("word", "degree", "frequency")


def _is_bound(terms: list[Term], place: int) -> bool:
    """Whether the term at this place and the one before it belong together: "not red", "left arm", "5 mg"."""
    if _is_break(terms, place):
        return False
    before, term = terms[place - 1], terms[place]
    if before.kind in ("negation", "relation") and before.key != "cause":
        return before.kind == "negation" or term.lead.isdisjoint(("i", "you"))  # "If I…" governs a whole clause.
    binds = before.kind in _BINDS_THE_NEXT and not (_is_an_adverb(before) and term.kind in ("action", "degree", "word"))
    return term.lead.isdisjoint(_LINKS) and (binds or term.kind in _BINDS_THE_LAST)
