"""A term is a word that carries meaning, under one key for all its synonyms, spellings and inflections."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from operator import attrgetter

from rapidfuzz.distance import Levenshtein

from medcurate.curate.dedup.lexicon.numbers import NUMERALS, spelled_numbers
from medcurate.curate.dedup.lexicon.tokens import Token
from medcurate.curate.dedup.lexicon.word_lists import lexicon

NO_LEAD: frozenset[str] = frozenset()
MODALS = frozenset({"can", "may", "should"})
PREPOSITIONS = frozenset({"of", "in", "on", "at", "for", "with", "to", "from", "by", "about", "as", "via"})
PERIODS = frozenset({"hour", "day", "week", "month", "year"})
_KEY = attrgetter("key")
_SUBJECTS = frozenset({"i", "he", "she", "we", "they", "who", "patient"})
_PERSONS = {"i": "i", "me": "i", "我": "i", "you": "you", "你": "you", "您": "you"}
_PRONOUNS = dict.fromkeys(("it", "its", "they", "them", "their", "this", "these", "它", "它们", "这", "其"), "it")
_FILLERS = (
    {"a": "a", "an": "a", "了": "done", "将": "object"}
    | dict.fromkeys(("has", "have", "get", "gets", "有"), "has")
    | _PERSONS
    | _PRONOUNS
)
_FILLER_LEADS = {word: frozenset({lead}) for word, lead in _FILLERS.items()}
_ANY_FILLER = frozenset({""})


@dataclass(slots=True)
class Term:
    """`lead` holds the markers since the term before: prepositions, modals, "," and "."; "" is any other filler."""

    key: str
    kind: str
    start: int
    end: int
    lead: frozenset[str] = NO_LEAD
    written: str = ""


END = "end"
"""The kind of the last term of every text, which only carries the markers that trail."""


def keys(terms: Iterable[Term]) -> tuple[str, ...]:
    return tuple(map(_KEY, terms))


def split(terms: list[Term], *markers: str) -> list[list[Term]]:
    """Runs of terms, cut at these markers."""
    runs: list[list[Term]] = []
    for term in terms:
        if not runs or not term.lead.isdisjoint(markers):
            runs.append([])
        runs[-1].append(term)
    return runs


def without(terms: list[Term], spare: Iterable[Term]) -> list[Term]:
    """The other terms. Each takes over the markers of those dropped before it."""
    dropped, kept, carried = set(map(id, spare)), [], NO_LEAD
    for term in terms:
        if id(term) in dropped:
            carried |= term.lead | {"or" if term.key == "or" else "gap"}
        else:
            kept.append(replace(term, lead=term.lead | carried) if carried else term)
            carried = NO_LEAD
    return kept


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


def look_up(found: list[Token], text: str) -> list[Term]:
    """The longest listed phrase at each place. Function words become the `lead` of the next term."""
    phrases, terms, lead = lexicon().phrases, list[Term](), NO_LEAD
    place, count = 0, len(found)
    while place < count:
        form, sort, start, end = found[place]
        first, place = place, place + 1
        if sort == "marker":
            lead |= {form}
            continue
        meaning = None
        if sort == "word":
            node, ahead = phrases.get(form), place
            while node:
                if "" in node:
                    meaning, place = node[""], ahead
                node = node.get(found[ahead][0]) if ahead < count else None
                ahead += 1
            if meaning is None and form in NUMERALS:
                while place < count and _continues_a_number(found, place):
                    place += 1
                words = [each[0] for each in found[first:place] if each[0] != "and"]
                meaning = [(number, "number") for number in spelled_numbers(words)]
            end = found[place - 1][3]
            if first and found[first - 1][0] in _SUBJECTS and _is_past(text[start:end].lower()):
                lead |= {"was"}
        for key, kind in meaning or ((form, sort),):
            if kind == "filler":
                lead |= _FILLER_LEADS.get(key, _ANY_FILLER)
                if key == "which" and (not terms or "." in lead):
                    terms.append(Term("what", "question", start, end, lead))
                    lead = NO_LEAD
            elif kind == "marker":
                lead |= {key}
            else:
                if key == "not" and (place == count or found[place][0] in (",", ".")) and _opens_a_clause(terms, lead):
                    key = "no"  # "No, take it" is not "do not take it".
                terms.append(Term(key, kind, start, end, lead, text[start:end]))
                lead = NO_LEAD
    return [*terms, Term("", END, len(text), len(text), lead)]


def _is_past(verb: str) -> bool:
    return (verb.endswith("ed") and not verb.endswith("eed")) or verb in ("took", "ate", "drank", "felt")


def _continues_a_number(found: list[Token], place: int) -> bool:
    form, following = found[place][0], found[place + 1][0] if place + 1 < len(found) else ""
    if form == "and":
        return NUMERALS.get(found[place - 1][0], 0) >= 100 and NUMERALS.get(following, 100) < 100
    return form in NUMERALS and not (form == "千" and following in ("克", "卡"))


def _opens_a_clause(terms: list[Term], lead: frozenset[str]) -> bool:
    return not terms or not lead.isdisjoint((",", "."))
