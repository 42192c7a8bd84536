"""Whether the function words between the same terms say the same: prepositions, modals, tense, "and" and "or"."""

from collections import Counter
from itertools import permutations
from typing import NamedTuple

from .attachment import Aligned
from .reading import DONE_WITH
from .terms import MODALS, PREPOSITIONS, Term

_MAY_STAND_FOR = {
    "of": "for in with to from about",
    "in": "on at with for",
    "on": "at with for to about",
    "for": "to about",
    "by": "with via",
    "via": "with",
}
_EXCHANGEABLE = {frozenset((one, other)) for one, others in _MAY_STAND_FOR.items() for other in others.split()}
_CHANGES = ("increase", "decrease", "加", "减", "降", "增")


class Clash(NamedTuple):
    """The kind of difference, and the terms that the markers lead up to."""

    kind: str
    ours: list[Term]
    theirs: list[Term]


def marker_clash(aligned: Aligned, ours: list[Term], theirs: list[Term]) -> Clash | None:
    last_break = (-9, False)
    for place, (one, other) in enumerate(aligned):
        if one.lead == other.lead:
            continue
        if _certainty_differs(one, other):
            return Clash("certainty", [one], [other])
        if _relation_differs(aligned, place):
            return Clash("relation", [one], [other])
        we_break, they_break = (not term.lead.isdisjoint((",", ".", "and", "or")) for term in (one, other))
        if we_break != they_break and place:
            if last_break[1] != we_break and place - last_break[0] <= 3:  # A comma moved, and a word with it.
                return Clash("order", [one], [other])
            last_break = (place, we_break)
    return _roles_clash(ours, theirs) or _moods_clash(ours, theirs)


def _certainty_differs(one: Term, other: Term) -> bool:
    ours, theirs = one.lead - other.lead, other.lead - one.lead
    if ours & MODALS and theirs & MODALS and "should" in ours | theirs:
        return True
    # "It is cancer" says more than "it can be cancer", but "is treated" no more than "can be treated".
    hedged = "can" in ours | theirs and "is" in one.lead & other.lead
    return hedged and one.kind in ("disease", "result", "degree", "drug")


def _relation_differs(aligned: Aligned, place: int) -> bool:
    one, other = aligned[place]
    ours, theirs = one.lead - other.lead, other.lead - one.lead
    either, before = ours | theirs, aligned[place - 1] if place else ()
    passives = sum("is" in term.lead for term in before)
    verb = before[0].key if before else ""
    causes_next = any(term.key == "cause" for term, _ in aligned[place + 1 : place + 4])
    if (
        ("or" in either and "," not in either)
        or ({"is", "of"} <= either and not {"is", "of"} <= ours and not {"is", "of"} <= theirs)  # "A is a sign of B"
        or ("to" in either and causes_next and not one.key.isascii())  # 对肾脏造成损害, 肾脏造成损害
        or ("with" in either and verb in DONE_WITH and passives == 1 and len(either & PREPOSITIONS) == 1)
        or ("is" in either and verb in _CHANGES and one.kind == "number")  # 减为5片, 减5片
    ):
        return True
    ours, theirs = ours & PREPOSITIONS, theirs & PREPOSITIONS
    if one.kind == "number":  # "Reduce 5 mg" is not "reduce to 5 mg".
        return bool(ours and theirs) or not either.isdisjoint(("by", "from", "to", "in"))
    if (passives == 2 or "and" in one.lead & other.lead) and ours | theirs <= {"by", "with", "from"}:
        ours, theirs = ours - {"by"}, theirs - {"by"}
    if ours and theirs:
        return any(frozenset((a, b)) not in _EXCHANGEABLE for a in ours for b in theirs)
    return not (ours | theirs).isdisjoint(("by", "from"))  # "Inhibits" is not "is inhibited by".


def _roles_clash(ours: list[Term], theirs: list[Term]) -> Clash | None:
    """People and pronouns may be left out, but not exchanged: "spread by people" and "spread to people"."""
    people = ([term for term in terms if term.key == "person"] for terms in (ours, theirs))
    for one, other in zip(*people, strict=False):
        if any("to" in a - b and (b - a) & {"by", "from", "via"} for a, b in permutations((one.lead, other.lead))):
            return Clash("relation", [one], [other])
    first, second = ([who for term in terms for who in ("i", "you") if who in term.lead] for terms in (ours, theirs))
    return Clash("population", [], []) if first != second and sorted(first) == sorted(second) else None


def _moods_clash(ours: list[Term], theirs: list[Term]) -> Clash | None:
    """Tense and modals are counted over the whole text, since rewording moves them."""
    balance = Counter(marker for term in ours for marker in term.lead)
    balance.subtract(marker for term in theirs for marker in term.lead)
    possible = balance["can"] + balance["may"]
    if balance["was"]:
        kind, markers = "time", frozenset({"was"})
    elif balance["done"] * balance["should"] < 0:
        kind, markers = "time", frozenset({"done", "should"})
    elif possible * balance["should"] < 0 or (balance["may"] and possible):
        kind, markers = "certainty", MODALS
    else:
        return None
    return Clash(kind, *([term for term in terms if term.lead & markers][:8] for terms in (ours, theirs)))
