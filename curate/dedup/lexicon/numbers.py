"""One form for a number, in digits or in words."""

import re
from collections.abc import Sequence

from medcurate.store.text.stemming import stem

_SMALL = "zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen sixteen"
_TENS = "twenty thirty forty fifty sixty seventy eighty ninety"
_ROMAN = "i ii iii iv v vi vii viii ix x xi xii xiii"
NUMERALS = {
    **{stem(name): value for value, name in enumerate(f"{_SMALL} seventeen eighteen nineteen".split())},
    **{name: 10 * tens for tens, name in enumerate(_TENS.split(), 2)},
    stem("hundred"): 100,
    "thousand": 1000,
    "million": 10**6,
    **{name: value for value, name in enumerate("零一二三四五六七八九十")},
    **dict(zip("〇两百千万", (0, 2, 100, 1000, 10**4), strict=True)),
}
ROMAN = {name: str(value) for value, name in enumerate(_ROMAN.split(), 1)}
_HAN_NUMBER = re.compile("(?:{0}千零?)?(?:{0}百零?)?(?:{0}?十)?{0}?万?".format("[一二两三四五六七八九]"))


def digits(written: str) -> str:
    """1,000 is 1000 and 0.50 is .5, but 007 is not 7."""
    if written.isdigit():
        return written
    plain = written.replace(",", "")
    if "." not in plain:
        return plain
    whole, _, fraction = plain.partition(".")
    return f"{whole or 0}.{fraction.rstrip('0')}".rstrip(".")


def spelled_numbers(words: Sequence[str]) -> list[str]:
    """A run of number words as digits: one number if it is well formed, else one for each word, as in 两三天."""
    values = [NUMERALS[word] for word in words]
    han = not words[0].isascii()
    if len(words) == 1 or (han and not _HAN_NUMBER.fullmatch("".join(words))):
        return [str(value) for value in values]
    if han and values[-1] < 10 and values[-2] >= 100:  # 一百二 is 120.
        values.append(values[-2] // 10)
    numbers, total, part = [], 0, 0
    for value in values:
        if han and 10 <= value < 10**4:
            total, part = total + (part or 1) * value, 0
        elif value >= 1000:
            total, part = ((total + part) * value, 0) if han else (total + (part or 1) * value, 0)
        elif value == 100:
            part = (part or 1) * 100
        elif part % 100 and not (part % 10 == 0 and part % 100 >= 20 and value < 10):
            numbers.append(total + part)
            total, part = 0, value
        else:
            part += value
    return [str(number) for number in (*numbers, total + part)]
