"""All the rules, and running them: RE2 reads each text once for all, and Python checks only those that may match."""

import threading
from collections import defaultdict
from collections.abc import Collection
from functools import cache

import polars as pl

from medcurate.curate.privacy.engine.automaton import Automaton
from medcurate.curate.privacy.engine.rule import TYPES, IdentifierType, Rule, Span
from medcurate.store.columns import packed

from . import dates, numbers, people, places

RULES = [*numbers.RULES, *dates.RULES, *places.RULES, *people.RULES]
"""Among equal spans, the earlier rule gives the type."""
_BUILDING = threading.Lock()


@cache
def _sieve(supporting: bool, shifting: bool, types: frozenset[IdentifierType]) -> tuple[list[Rule], Automaton]:
    rules = [rule for rule in RULES if rule.supporting == supporting and (shifting or not rule.shifting)]
    rules = [rule for rule in rules if rule.type in types]
    return rules, Automaton([rule.screen for rule in rules])


def spans_by_rule(
    texts: list[str], *, supporting: bool, shifting: bool, types: Collection[IdentifierType] = TYPES
) -> dict[int, list[Span]]:
    """What the rules find in each folded text that has anything, by its place."""
    with _BUILDING:
        rules, automaton = _sieve(supporting, shifting, frozenset(types))
    found: dict[int, list[Span]] = defaultdict(list)
    for number, hits in sorted(automaton.hits(*packed(pl.Series(texts, dtype=pl.String))).items()):
        for place in hits:
            if spans := list(rules[number].spans(texts[place])):
                found[place] += spans
    return found
