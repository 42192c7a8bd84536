"""One form for an English word's spellings and inflections."""

import re
import unicodedata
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
