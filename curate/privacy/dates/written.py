"""Reading a date in English or Chinese, and writing another day in the same form."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from medcurate.curate.privacy.engine.folding import fold
from medcurate.store.text.chinese import FULL_WIDTH

MONTHS = [
    "January", "February", "March", "April", "May", "June",
    "July", "August", "September", "October", "November", "December",
]  # fmt: skip
_FIRST_NINE = ["first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth"]
_SPOKEN_DAYS = [
    *_FIRST_NINE,
    *(f"{stem}th" for stem in ("ten", "eleven", "twelf")),
    *(f"{stem}teenth" for stem in ("thir", "four", "fif", "six", "seven", "eigh", "nine")),
    "twentieth",
    *(f"twenty-{ones}" for ones in _FIRST_NINE),
    "thirtieth",
    "thirty-first",
]
_HAN_DIGITS = "〇一二三四五六七八九"
_HAN_NUMBERS = [
    f"{('', '十', '二十', '三十')[count // 10]}{_HAN_DIGITS[count % 10]}".rstrip("〇") for count in range(1, 32)
]

_NUMBER = r"\d\d?|[一二三四五六七八九十]{1,3}"
_MONTH = rf"(?P<month>(?:{'|'.join(month[:3] for month in MONTHS)})[a-z]{{0,6}})\.?"
_DAY = rf"(?P<day>\d\d?(?:st|nd|rd|th)?|{'|'.join(_SPOKEN_DAYS).replace('-', '[ -]')})"
_YEAR = r"(?:(?:[ ,/-]{0,2}| of )'?(?P<year>\d{4}|\d\d))?"
_TIME = r"(?:[T ]\d\d?:\d\d[\d:.+Z-]{0,18})?"
_MONTH_FIRST, _DAY_FIRST = (
    re.compile(rf"(?P<{first}>\d\d?)(?P<mark>[/.-])(?P<{second}>\d\d?)(?:(?P=mark)(?P<year>\d{{4}}|\d\d))?{_TIME}")
    for first, second in (("month", "day"), ("day", "month"))
)
_FORMS = [
    re.compile(form, re.IGNORECASE)
    for form in (
        rf"(?:(?P<year>\d{{4}}|\d\d|[〇零○一二三四五六七八九]{{2,4}}) ?年 ?)?"
        rf"(?P<month>{_NUMBER}) ?月份? ?(?P<day>{_NUMBER}) ?[日号]?",
        rf"(?P<year>\d{{4}})[-/.年](?P<month>\d\d?)[-/.](?P<day>\d\d?){_TIME}",
        r"(?P<year>(?:19|20)\d\d)(?P<month>\d\d)(?P<day>\d\d)",
        rf"{_MONTH}[ /-]?(?:the )?{_DAY}(?![\da-z]){_YEAR}",
        rf"{_DAY}(?: of |[ /-])?{_MONTH}{_YEAR}",
        rf"(?P<day>{_NUMBER})[日号]",
        r"(?:the )?(?P<day>\d\d?(?:st|nd|rd|th)?)",
    )
]


@dataclass(frozen=True)
class WrittenDate:
    """`year` and `month` are 0 where they were left out."""

    written: str
    parts: re.Match[str]
    year: int
    month: int
    day: int

    def on(self, year: int) -> date | None:
        try:
            return date(year, self.month, self.day) if 1800 < year < 2200 else None
        except ValueError:
            return None

    def rewritten(self, day: date, *, with_month: bool = False) -> str:
        old = {name: value for name, value in self.parts.groupdict().items() if value and name != "mark"}
        numbers = [old.get("month", ""), old["day"]]
        is_fixed_width = re.match(r"\d{4}[^年]", self.parts[0]) and all(len(each) == 2 for each in numbers)
        width = 2 if is_fixed_width or any(each.startswith("0") for each in numbers) else 1
        new = {
            "year": _year(day.year, old.get("year", "")),
            "month": _month(day.month, old.get("month", old["day"]), width),
            "day": _day(day.day, old["day"], width),
        }
        text = self.written if len(self.written) == len(self.parts[0]) else self.parts[0]
        is_wide = bool(re.search("[０-９]", text))
        for name in sorted(old, key=self.parts.start, reverse=True):
            start, end = self.parts.span(name)
            end += new[name] == "May" and text[end : end + 1] == "."
            text = text[:start] + (new[name].translate(FULL_WIDTH) if is_wide else new[name]) + text[end:]
        if with_month:
            return f"{MONTHS[day.month - 1]} {new['day']}" if text.isascii() else f"{new['month']}月{text}"
        return text


def day_comes_first(written: Sequence[str]) -> bool | None:
    """Whether 3/4 is the third of April, if another of the record's dates tells."""
    for found in filter(None, (_MONTH_FIRST.fullmatch(fold(each)) for each in written)):
        if (int(found["month"]) > 12) != (int(found["day"]) > 12):
            return int(found["month"]) > 12
    return None


def read_date(written: str, day_first: bool | None = None) -> WrittenDate | None:
    """None for what names no day of the common calendar, such as a month alone."""
    text = fold(written)
    if parts := _MONTH_FIRST.fullmatch(text):
        usual = parts["mark"] == "." and bool(parts["year"]) if day_first is None else day_first
        if int(parts["month"]) > 12 or (usual and int(parts["day"]) <= 12):
            parts = _DAY_FIRST.fullmatch(text)
    else:
        parts = next(filter(None, (form.fullmatch(text) for form in _FORMS)), None)
    if not parts:
        return None
    given = {name: value for name, value in parts.groupdict().items() if value and name != "mark"}
    month, day = _value(given.get("month", "0")), _value(given["day"])
    if not day or ("month" in given and not month):
        return None
    digits = given.get("year", "0").translate(str.maketrans(f"{_HAN_DIGITS}零○", "012345678900"))
    century = (2000 if int(digits) < 50 else 1900) if len(digits) == 2 else 0
    return WrittenDate(written, parts, century + int(digits), month, day)


def _value(part: str) -> int:
    if digits := re.match(r"\d+", part):
        return int(digits[0])
    word = part.lower().replace(" ", "-")
    for names, name in ((_HAN_NUMBERS, word), (_SPOKEN_DAYS, word), ([each[:3].lower() for each in MONTHS], word[:3])):
        if name in names:
            return names.index(name) + 1
    return 0


def _in_the_case_of(old: str, new: str) -> str:
    return new.upper() if old.isupper() else new.lower() if old.islower() else new.capitalize()


def _year(year: int, old: str) -> str:
    digits = str(year)[-len(old) :]
    zero = next((each for each in "零○" if each in old), "〇")
    return digits if old.isascii() else digits.translate(str.maketrans("0123456789", zero + _HAN_DIGITS[1:]))


def _month(month: int, old: str, width: int) -> str:
    if not old.isascii():
        return _HAN_NUMBERS[month - 1]
    if old[0].isdigit():
        return str(month).zfill(width)
    return _in_the_case_of(old, MONTHS[month - 1][: None if old.capitalize() in MONTHS else 3])


def _day(day: int, old: str, width: int) -> str:
    if not old.isascii():
        return _HAN_NUMBERS[day - 1]
    if old.isdigit():
        return str(day).zfill(width)
    if old[0].isdigit():
        return f"{day}{_in_the_case_of(old[-2:], _SPOKEN_DAYS[day - 1][-2:])}"
    return _in_the_case_of(old, _SPOKEN_DAYS[day - 1])
