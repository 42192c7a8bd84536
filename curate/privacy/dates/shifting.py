"""Moving all of a record's dates by one secret number of weeks, each in the form that it was written in."""

import calendar
import hmac
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta

from .written import WrittenDate, day_comes_first, read_date

MOST_WEEKS = 26
"""Whole weeks keep each date's weekday true."""
_COMMON_YEAR, _LEAP_YEAR = 2002, 2004
_LUNAR = re.compile(r"[农阴旧]历.{0,3}\Z")
_IN_A_NAMED_YEAR = re.compile(r"(?i)(?:[今去前明]年的?|\b(?:last|this|next) year,?(?: on)?) ?\Z")
_OF_A_NAMED_YEAR = re.compile(r"(?i),? (?:of )?(?:last|this|next) year")
_BIRTH = re.compile(r"(?i)dob|d\.o\.b|birth|born|出生|生日|生于")
_CLAUSE_ENDS = "，。；！？,;!?\n."


@dataclass(frozen=True)
class Mention:
    """A date as it stands in the record's text of this number, with what comes `before` and `after` it."""

    text: int
    written: str
    before: str
    after: str


def shifted(mentions: Sequence[Mention], secret: bytes) -> list[str | None]:
    """What each mention becomes, or None where it names no one day."""
    day_first = day_comes_first([each.written for each in mentions])
    read = [None if _LUNAR.search(each.before) else read_date(each.written, day_first) for each in mentions]
    days = _days(mentions, read)
    if not any(days):
        return [None] * len(mentions)
    offset = _offset(mentions, days, secret)
    results: list[str | None] = []
    for number, (written, day) in enumerate(zip(read, days, strict=True)):
        if not written or not day:
            results.append(None)
        elif written.month:
            results.append(written.rewritten(day + offset))
        else:
            previous = next(each for each in reversed(days[:number]) if each)
            results.append(
                written.rewritten(day + offset, with_month=(previous + offset).month != (day + offset).month)
            )
    return results


def _days(mentions: Sequence[Mention], read: Sequence[WrittenDate | None]) -> list[date | None]:
    """A date with no year lies near the others. A day with no month is known only from a date just before it."""
    pairs = list(zip(mentions, read, strict=True))
    dated = [
        each.on(each.year) for mention, each in pairs if each and each.year and not _BIRTH.search(mention.before[-16:])
    ]
    has_leap_day = any(each and (each.month, each.day) == (2, 29) for each in read)
    near = max(filter(None, dated), default=date(_LEAP_YEAR, 2, 29) if has_leap_day else None)
    days: list[date | None] = []
    for number, (mention, each) in enumerate(pairs):
        if each and not each.month:
            previous = days[-1] if number and "[DATE_" in mention.before else None
            follows = previous and previous.day <= each.day <= calendar.monthrange(previous.year, previous.month)[1]
            days.append(replace(each, month=previous.month).on(previous.year) if previous and follows else None)
        elif each and not each.year and near:
            choices = filter(None, map(each.on, (near.year - 1, near.year, near.year + 1)))
            days.append(min(choices, key=lambda day: abs(day - near), default=None))
        else:
            days.append(each.on(each.year or _COMMON_YEAR) if each else None)
    return days


def _offset(mentions: Sequence[Mention], days: Sequence[date | None], secret: bytes) -> timedelta:
    """It rests on the first dated text alone, by its dates and first dated clause, which a near copy has too."""
    known = [(mention, day) for mention, day in zip(mentions, days, strict=True) if day]
    first = known[0][0]
    clause = re.split(f"[{_CLAUSE_ENDS}]", first.before)[-1] + re.split(f"[{_CLAUSE_ENDS}]", first.after)[0]
    key = [
        re.sub(r"\[\w+\]|[\W_]", "", clause.lower()),
        *(f"{day:%m%d}" for each, day in known if each.text == first.text),
    ]
    offsets = sorted(
        (timedelta(weeks=weeks) for weeks in range(-MOST_WEEKS, MOST_WEEKS + 1) if weeks),
        key=lambda offset: hmac.digest(secret, f"{key}{offset.days}".encode(), "sha256"),
    )
    # "Last year" has to stay last year.
    tied = [day for each, day in known if _IN_A_NAMED_YEAR.search(each.before) or _OF_A_NAMED_YEAR.match(each.after)]
    return min(offsets, key=lambda offset: sum((day + offset).year != day.year for day in tied))
