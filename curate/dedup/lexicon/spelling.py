"""One form for an English word's spellings and inflections, and one for a number's."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

_BRITISH = [
    (re.compile(pattern), american)
    for pattern, american in [
        (r"(?<=[a-z])ae(?=[a-z]{2})|^ae(?=[st])|o?oe(?=[a-z]{3}|a)", "e"),
        (r"(?<=[a-z]{2})our(?=s?$|ed|ing|al|abl|ite|less|ful)", "or"),
        (r"(?<=[a-z]{3}[iy])s(?=e[dsr]?$|ers$|ing$|ation)", "z"),
        (r"(?<=[a-z]{2}[tb])re(?=s?$)", "er"),
        (r"(?<=[a-z]{3}og)ue(?=s?$)", ""),
        (r"(?<=[a-z]{3}[aeiou])ll(?=[eo]rs?$)", "l"),
        (r"(?<=olog)ical$", "ic"),
        (r"(?<=[a-z]l)l(?=ful|ment)", ""),
        (r"sulph", "sulf"),
        (r"leuc(?=[oe])", "leuk"),
    ]
]
_MAYBE_BRITISH = re.compile("ae|oe|our|[iy]s[eia]|[tb]re|ogue|sulph|leuc|ll(?:[eo]r|ful|ment)|ological")
_NOT_INFLECTED = frozenset(
    {"aids", "shingles", "graves", "lens", "evening", "morning", "fasting", "hearing", "lowers", "lowering", "quite"}
    | {"assisted"}
)
_ONE_SHORT_SYLLABLE = re.compile("[^aeiou]*[aeiou][^aeiouwxy]")
_ENDING = re.compile("(.*[aeiouy].*?)(?:(?<!e)ed|ing)")


@lru_cache(maxsize=20_000)
def stem(word: str) -> str:
    """Undo only what cannot turn one word into another: "pills" and "piles", "note" and "not" stay apart."""
    if not word.isascii():
        word = word.replace("æ", "ae").replace("œ", "oe")
        letters = unicodedata.normalize("NFKD", word)
        plain = "".join(letter for letter in letters if unicodedata.category(letter) not in ("Mn", "Cf"))
        if not plain.isascii():  # In other alphabets a mark may make another letter.
            return unicodedata.normalize("NFKC", word)
        word = plain
    if len(word) <= 3 or word in _NOT_INFLECTED:
        return word
    if _MAYBE_BRITISH.search(word):
        for pattern, american in _BRITISH:
            word = pattern.sub(american, word)
    if len(word) > 4 and word.endswith(("ies", "ied")):
        return word[:-3] + "y"
    if word.endswith("s") and not word.endswith(("ss", "us", "is")):
        word = word[:-1]
    if word in _NOT_INFLECTED:
        return word
    if (inflected := _ENDING.fullmatch(word)) and len(root := inflected[1]) >= 3:
        if _ONE_SHORT_SYLLABLE.fullmatch(root):
            return root + "e"
        word = root[:-1] if root[-1] == root[-2] and root[-1] not in "lsfz" and len(root) > 3 else root
    if len(word) > 3 and word.endswith("e") and not _ONE_SHORT_SYLLABLE.fullmatch(word[:-1]):
        word = word[:-1]
    return word[:-1] if len(word) > 5 and word.endswith("ll") else word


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
