"""Finding natively which rules are worth running on which texts."""

from collections import defaultdict
from collections.abc import Sequence

import polars as pl

from . import chinese_names, chinese_places, dates, english_names, english_places, numbers
from .rule import HAN, Rule
from .words import fold_all

# Each family of rules, with what a text must hold for any of them to apply. Among equal spans the earlier rule wins.
_FAMILIES = [
    ("(?s).", [*numbers.RULES, *dates.RULES]),
    ("[A-Za-z] ?[A-Za-z]|邮", [*english_places.RULES, *english_names.RULES]),
    (HAN, [*chinese_places.RULES, *chinese_names.RULES]),
]
RULES = [rule for _, family in _FAMILIES for rule in family]


def screen(texts: pl.Series, *, supporting: bool) -> dict[int, list[Rule]]:
    """For the place of each text that some rule may match, those rules."""
    frame = fold_all(texts).to_frame("text").with_row_index("place")
    text = pl.col("text")
    hits: dict[int, list[Rule]] = defaultdict(list)
    for needed, family in _FAMILIES:
        rules: Sequence[Rule] = [rule for rule in family if rule.supporting == supporting]
        part = frame.filter(text.str.contains(needed))
        found = part.select(
            pl.col("place").filter(text.str.contains(rule.screen)).implode().alias(str(n))
            for n, rule in enumerate(rules)
        )
        for rule, places in zip(rules, found.row(0), strict=True):
            for place in places:
                hits[place].append(rule)
    return hits
