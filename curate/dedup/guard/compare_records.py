"""Comparing two records, part by part."""

import re
from collections.abc import Sequence
from string import ascii_uppercase
from typing import NamedTuple

from medcurate.curate.dedup.lexicon.tokens import PLACEHOLDER, plain

from .compare_texts import Difference, Likeness, Place, compare_texts
from .conflict import contradiction
from .courtesy import without_courtesy
from .reading import read
from .spans import changed_places, joined

MOST_WORDS, LONGEST_WORDS = 6, 60
_PUNCTUATION = " ,.!?;:，。！？；：、"
_TRACE = "reasoning"
_ANSWERS = ("assistant", "chosen")
_ABOVE = re.compile(r"(?i:\b(?:above|below|former|latter|preceding)\b)|以上|上述|前者|后者")
_LETTERS = re.compile(r"(?<![A-Za-z])[A-E] ?(?:,|and|or|和|与|或|、|\+) ?[A-E](?![A-Za-z])")


class Content(NamedTuple):
    roles: Sequence[str]
    texts: Sequence[str]


class RecordComparison(NamedTuple):
    """`words` are the first record's side of what differs, and `other_words` the second's."""

    likeness: Likeness
    difference: str
    contradicts: bool
    words: list[str]
    other_words: list[str]


Part = tuple[str, str, str]
"""A role, with its text in each record."""


def compare_records(ours: Content, theirs: Content) -> RecordComparison:
    if _TRACE in ours.roles or _TRACE in theirs.roles:
        return _compare_reasoned(ours, theirs)
    if ours.roles != theirs.roles:
        ours, theirs = _without_farewells(ours), _without_farewells(theirs)
    if ours.roles != theirs.roles:
        return RecordComparison(Likeness.DIFFERENT, "turns", False, [], [])
    found = _compare_choices(ours, theirs) if "key" in ours.roles else _compare_turns(ours, theirs)
    if found.likeness < Likeness.DIFFERENT and _cast(ours) != _cast(theirs):
        return found._replace(likeness=Likeness.DIFFERENT, difference="person")
    return found


def _compare_reasoned(ours: Content, theirs: Content) -> RecordComparison:
    """Answers conflict whatever reasoning led to them, but they merge only if their reasoning does too."""

    def part(record: Content, *, traces: bool) -> Content:
        kept = [(role, text) for role, text in zip(*record, strict=True) if (role == _TRACE) == traces]
        return Content(["text" if traces else role for role, _ in kept], [text for _, text in kept])

    found = [compare_records(part(ours, traces=traces), part(theirs, traces=traces)) for traces in (False, True)]
    return max(found, key=lambda each: each.likeness)


def _cast(record: Content) -> list[int]:
    """Which placeholders stand for one and the same, whatever numbers they were given."""
    found = [
        each for text in record.texts if "_" in text for each in re.findall(PLACEHOLDER, without_courtesy(plain(text)))
    ]
    firsts: dict[str, int] = {}
    return [firsts.setdefault(each, place) for place, each in enumerate(found)]


def _compare_turns(ours: Content, theirs: Content) -> RecordComparison:
    parts = list(zip(ours.roles, ours.texts, theirs.texts, strict=True))
    found = _compare_parts(parts)
    if found.likeness is Likeness.DIFFERENT and "rejected" in ours.roles:
        (_, chosen, other_chosen), (_, rejected, other_rejected) = parts[-2:]
        swapped = [*parts[:-2], ("", chosen, other_rejected), ("", rejected, other_chosen)]
        if _compare_parts(swapped).likeness is Likeness.SAME:
            return found._replace(difference="preference", contradicts=True)
    return found


def _without_farewells(record: Content) -> Content:
    """A dialogue without the turns at its end that only thank and say goodbye."""
    count = len(record.roles)
    while count > 2 and record.roles[count - 1] in ("user", "assistant") and len(read(record.texts[count - 1])) == 1:
        count -= 1
    return Content(record.roles[:count], record.texts[:count])


def _compare_parts(parts: Sequence[Part]) -> RecordComparison:
    asked = [ours for role, ours, _ in parts if role == "user"]
    question = asked[0] if len(asked) == 1 else ""
    parts = [part for part in parts if part[1] != part[2]]
    found: list[Difference] = []
    for role, ours, theirs in parts:
        difference = compare_texts(ours, theirs, question if role in _ANSWERS else "")
        # Answers can only contradict each other if all that led up to them agrees.
        agreed = all(each.likeness <= Likeness.CLOSE for each in found)
        rivals = role in _ANSWERS and agreed and difference.likeness > Likeness.CLOSE
        if rivals and (clash := contradiction(ours, theirs, difference)):
            return RecordComparison(Likeness.DIFFERENT, clash.kind, True, *_words([(role, ours, theirs)], [clash]))
        found.append(difference)
        if difference.likeness is Likeness.DIFFERENT and difference.kind != "wording":
            break
    likeness = max((each.likeness for each in found), default=Likeness.SAME)
    if likeness is Likeness.SAME:
        found = [Difference(likeness, "", *changed_places(ours, theirs)) for _, ours, theirs in parts]
    kinds = [each.kind for each in found if each.likeness is likeness]
    return RecordComparison(likeness, kinds[-1] if kinds else "", False, *_words(parts, found))


def _words(parts: Sequence[Part], found: Sequence[Difference]) -> tuple[list[str], list[str]]:
    both = list(zip(parts, found, strict=False))
    return (
        _quoted([(part[1], difference.ours) for part, difference in both]),
        _quoted([(part[2], difference.theirs) for part, difference in both]),
    )


def _quoted(marked: Sequence[tuple[str, list[Place]]]) -> list[str]:
    words = (text[start:end].strip()[:LONGEST_WORDS] for text, places in marked for start, end in joined(text, places))
    return list(dict.fromkeys(word for word in words if word.strip(_PUNCTUATION)))[:MOST_WORDS]


def _compare_choices(ours: Content, theirs: Content) -> RecordComparison:
    """Options may be shuffled, as long as the key names the same ones."""
    parts = list(zip(ours.roles, ours.texts, theirs.texts, strict=True))
    stem, explanation = ([part for part in parts if part[0] == role] for role in ("user", "explanation"))
    options = [part for part in parts if part[0] == "option"]
    our_options, their_options = ([part[side] for part in options] for side in (1, 2))
    places = _matched(our_options, their_options)
    if places is None:
        return _compare_parts([*stem, *options])._replace(likeness=Likeness.DIFFERENT, difference="options")
    if places != sorted(places) and any(
        _needs_its_order(option, place, places) for place, option in enumerate(our_options)
    ):
        return RecordComparison(Likeness.DIFFERENT, "options", False, [], [])
    _, our_key, their_key = next(part for part in parts if part[0] == "key")
    ours_right, theirs_right = (
        [place for place, letter in enumerate(ascii_uppercase[: len(options)]) if letter in key]
        for key in (our_key, their_key)
    )
    if {places[place] for place in ours_right} == set(theirs_right) and (ours_right or our_key == their_key):
        return _compare_parts([*stem, *explanation])
    asked = _compare_parts(stem)
    if asked.likeness > Likeness.CLOSE:
        return asked._replace(likeness=Likeness.DIFFERENT)
    keyed = (
        [each[place][:LONGEST_WORDS] for place in right]
        for each, right in ((our_options, ours_right), (their_options, theirs_right))
    )
    return RecordComparison(Likeness.DIFFERENT, "key", bool(ours_right and theirs_right), *keyed)


def _needs_its_order(option: str, place: int, places: list[int]) -> bool:
    """An option such as "all of the above" keeps its sense while it stays last; "A and B" loses it with any move."""
    return bool(_LETTERS.search(option) or (_ABOVE.search(option) and not place == places[place] == len(places) - 1))


def _matched(ours: list[str], theirs: list[str]) -> list[int] | None:
    """For each of our options the place of the same one among theirs, or None if the sets differ."""
    places: list[int] = []
    for option in ours:
        free = sorted(set(range(len(theirs))) - set(places), key=lambda place: (theirs[place] != option, place))
        same = (
            place
            for place in free
            if theirs[place] == option or compare_texts(option, theirs[place]).likeness is Likeness.SAME
        )
        if (place := next(same, None)) is None:
            return None
        places.append(place)
    return places
