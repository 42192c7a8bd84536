"""Doses that are far from what the rest of the corpus gives the same drug. No list of drugs is needed."""

import re
from collections.abc import Iterator
from functools import cache

import polars as pl

from medcurate.curate.rules.turns import rule_file
from medcurate.store.text.chinese import HAN, HAN_RANGE

from .amounts import NUMBER, NUMBERS, value_of

MILLIGRAMS = {"mg": 1, "毫克": 1, "milligram": 1, "mcg": 1e-3, "μg": 1e-3, "ug": 1e-3, "微克": 1e-3, "microgram": 1e-3}
MILLIGRAMS |= {"g": 1e3, "gram": 1e3, "克": 1e3}
UNIT = "|".join(sorted(MILLIGRAMS, key=len, reverse=True))
FEWEST_OTHERS = 4
WIDEST_SPREAD = 10
"""Between the quartiles. A word whose amounts differ more names no one drug."""
REACH, HAN_KEY = 80, 3
_MOST = 1e300
"""A longer row of digits would be infinite, which JSON cannot hold."""
_DOSE = re.compile(
    rf"{NUMBERS}\s?(?P<unit>{UNIT})s?(?![a-z])"
    r"(?P<per>\s?(?:/|per |每)\s?(?:kg|公斤|千克|m2|d?l\b|ml|(?:deci)?lit|升|分升))?"
)
_WORD = re.compile(rf"[a-z][a-z\d]*|[{HAN_RANGE}]+")
_OF = re.compile(r" of ([a-z]{4,})")


@cache
def _fillers() -> tuple[frozenset[str], re.Pattern[str]]:
    listed = rule_file("dosing")
    return frozenset(listed["en"].split()), re.compile(f"(?:{'|'.join(listed['zh'].split())})+$")


def _drug_before(text: str) -> str | None:
    english, chinese = _fillers()
    for word in reversed(_WORD.findall(text)):
        if HAN.match(word):
            if name := chinese.sub("", word):
                return name[-HAN_KEY:] if len(name) > 1 else None
        elif word not in english:
            return str(word) if len(word) > 3 else None
    return None


def doses_in(text: str) -> Iterator[tuple[str, float, str]]:
    """Each dose's drug, milligrams and wording. A dose by weight is another drug, and a concentration is no dose."""
    for found in _DOSE.finditer(text):
        per = found["per"] or ""
        after = _OF.match(text, found.end())
        drug = after[1] if after else _drug_before(text[max(0, found.start() - REACH) : found.start()])
        milligrams = min(value_of(re.findall(NUMBER, found["numbers"])[-1]) * MILLIGRAMS[found["unit"]], _MOST)
        if drug and milligrams and not per.endswith(("l", "lit", "升")):
            yield drug + " by size" * bool(per), milligrams, f"{found['numbers']} {found['unit']}"


def outliers(doses: pl.DataFrame, factor: float) -> pl.DataFrame:
    """The records' doses that are far from the drug's `usual` dose, and from nearly all of its others."""
    amount = pl.col("milligrams")
    usual = (
        doses.unique(["seq", "drug", "milligrams"])
        .group_by("drug")
        .agg(
            records=pl.col("seq").n_unique(),
            usual=amount.quantile(0.5, "lower"),
            low=amount.quantile(0.25, "higher"),
            high=amount.quantile(0.75, "lower"),
            lowest=amount.quantile(0.1, "higher"),
            highest=amount.quantile(0.9, "lower"),
        )
        .filter(pl.col("records") > FEWEST_OTHERS, pl.col("high") <= WIDEST_SPREAD * pl.col("low"))
    )
    too_much = (amount >= factor * pl.col("usual")) & (amount >= factor / 5 * pl.col("highest"))
    too_little = (2 * factor * amount <= pl.col("usual")) & (factor * amount <= pl.col("lowest"))
    return doses.join(usual, on="drug", maintain_order="left").filter(too_much | too_little)
