"""Finding natively which rules are worth running on which texts."""

import threading
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from functools import cache

import polars as pl

from medcurate.curate.privacy import dates, numbers
from medcurate.curate.privacy.en import names as english_names
from medcurate.curate.privacy.en import places as english_places
from medcurate.curate.privacy.zh import names as chinese_names
from medcurate.curate.privacy.zh import places as chinese_places
from medcurate.store.columns import packed

from .automaton import Automaton
from .rule import HAN, Rule
from .words import fold_all

_WORDY = [*numbers.WORDY_RULES, *dates.WORDY_RULES]
_NUMERIC = [*numbers.NUMERIC_RULES, *dates.NUMERIC_RULES]
_ENGLISH = [*english_places.RULES, *english_names.RULES]
_CHINESE = [*chinese_places.RULES, *chinese_names.RULES]
RULES = [*_WORDY, *_NUMERIC, *_ENGLISH, *_CHINESE]
"""Among equal spans, the earlier rule gives the type."""

_RANK = {rule: rank for rank, rule in enumerate(RULES)}
_TEXT = pl.col("text")
_FEW_TEXTS = 200
_BUILDING = threading.Lock()


class _Sieve:
    """The rules for one kind of text."""

    def __init__(self, rules: list[Rule], applies: pl.Expr) -> None:
        self._rules, self._applies = rules, applies
        self._automaton = Automaton([rule.screen for rule in rules])

    def hits(self, frame: pl.DataFrame) -> dict[Rule, list[int]]:
        part = frame.filter(self._applies)
        if part.is_empty():
            return {}
        places, found = part["place"].to_numpy(), self._automaton.hits(*packed(part["text"]))
        rules = {self._rules[number]: places[rows].tolist() for number, rows in found.items()}
        return {rule: _vetted(frame, rule, hit) for rule, hit in rules.items()}


def _vetted(frame: pl.DataFrame, rule: Rule, places: list[int]) -> list[int]:
    if not rule.vet or len(places) < _FEW_TEXTS:
        return places
    pattern = rule.screen.replace(r"\b", r"(?-u:\b)")
    found = frame[places].select("place", _TEXT.str.extract_all(pattern)).explode("text").drop_nulls()
    worthy = pl.Series(list(filter(rule.vet, found["text"].unique())), dtype=pl.String)
    return found.filter(_TEXT.is_in(worthy.implode()))["place"].unique().to_list()


_FAMILIES = [
    (
        [*_WORDY, *_ENGLISH],
        ~_TEXT.str.contains(HAN) | _TEXT.str.contains("[A-Z][a-z]|[a-z] [a-z]|[A-Z]{3}[ :]|邮[编政]"),
    ),
    ([*_WORDY, *_CHINESE], _TEXT.str.contains(HAN)),
    (_NUMERIC, _TEXT.str.contains("[0-9][^0-9]{0,3}[0-9][^0-9]{0,3}[0-9]")),
]


@cache
def _sieves(supporting: bool) -> list[_Sieve]:
    return [_Sieve([rule for rule in rules if rule.supporting == supporting], applies) for rules, applies in _FAMILIES]


def screen(texts: pl.Series, *, supporting: bool) -> dict[int, list[Rule]]:
    """For the place of each text that some rule may match, those rules."""
    frame = fold_all(texts).to_frame("text").with_row_index("place")
    with _BUILDING:
        sieves = _sieves(supporting)
    with ThreadPoolExecutor() as pool:
        apply = pool.map if frame.height > _FEW_TEXTS else map
        sieved = list(apply(lambda sieve: sieve.hits(frame), sieves))
    hits: dict[int, set[Rule]] = defaultdict(set)
    for by_rule in sieved:
        for rule, places in by_rule.items():
            for place in places:
                hits[place].add(rule)
    return {place: sorted(rules, key=_RANK.__getitem__) for place, rules in hits.items()}
