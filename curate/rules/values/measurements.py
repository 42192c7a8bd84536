"""Vital signs and laboratory values that no patient can have, or that no one would aim for."""

import re
from collections.abc import Iterator
from functools import cache
from typing import Any

from medcurate.curate.rules.turns import rule_file

from .amounts import NUMBER, NUMBERS, value_of

REACH = 40
"""Characters from a quantity's name to its value."""
_CLAUSE_END = re.compile(r"[。;；!?\n,，]|\.\s")
_SENTENCE_END = re.compile(r"[。;；!?\n]|\.\s")
_ABNORMAL = re.compile(r"[不非异]正?常|abnormal|(?:高于|超过|低于|超出)正常|(?:above|below|than) (?:the )?normal")


@cache
def _quantities() -> dict[str, Any]:
    quantities: dict[str, Any] = rule_file("quantities")["quantities"]
    return quantities


def any_unit() -> str:
    return "|".join(dict.fromkeys(unit for each in _quantities().values() for unit in each["units"]))


@cache
def _patterns() -> tuple[re.Pattern[str], re.Pattern[str], re.Pattern[str]]:
    names = "|".join(f"(?P<{name}>{each['names']})" for name, each in reversed(_quantities().items()))
    amount, aim = rf"{NUMBERS}\s?(?=(?:{any_unit()}))", rule_file("quantities")["aims"]
    return re.compile(amount, re.ASCII), re.compile(names, re.ASCII), re.compile(aim, re.ASCII)


def impossible_measurements(text: str) -> Iterator[tuple[str, dict[str, str]]]:
    """A code and its values for each. The text is in small letters and half width."""
    amount, names, aim = _patterns()
    for found in amount.finditer(text):
        before = _SENTENCE_END.split(text[max(0, found.start() - REACH) : found.start()])[-1]
        if not (named := list(names.finditer(before))):
            continue
        quantity, between = str(named[-1].lastgroup), before[named[-1].end() :]
        # After another value, or a comma and more words, the number may be another quantity's.
        moved_on = amount.search(between) or (_CLAUSE_END.search(between) and len(_CLAUSE_END.split(between)[-1]) > 10)
        if moved_on or len(between.encode()) > _quantities()[quantity].get("reach", 3 * REACH):
            continue
        for pattern, limits in _quantities()[quantity]["units"].items():
            if unit := re.compile(f"(?:{pattern})(?:/l)?", re.ASCII).match(text, found.end()):
                clause = _CLAUSE_END.split(before[: named[-1].start()])[-1] + between
                values = [value_of(each) for each in re.findall(NUMBER, found["numbers"])]
                said = {"quantity": quantity, "value": f"{found['numbers']} {unit[0]}"}
                is_aim = len(limits) > 2 and aim.search(clause) and not _ABNORMAL.search(clause)
                if not limits[0] <= min(values) <= max(values) <= limits[1]:
                    yield "impossible_value", said
                elif is_aim and not limits[2] <= min(values) <= max(values) <= limits[3]:
                    yield "impossible_target", said
                break
