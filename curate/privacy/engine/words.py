"""The word lists in recipes/privacy, and folding text into the characters that the rules are written in."""

import hashlib
import re
from collections.abc import Iterable
from functools import cache
from itertools import groupby

import polars as pl

from medcurate.curate.base.bundled import BUNDLED

FOLDER = BUNDLED / "privacy"


@cache
def _sections() -> dict[str, frozenset[str]]:
    sections = {}
    for path in FOLDER.glob("*.txt"):
        _, *parts = re.split(r"(?m)^\[(\w+)\]$", re.sub(r"(?m)^#.*", "", path.read_text(encoding="utf-8")))
        for name, body in zip(parts[::2], parts[1::2], strict=True):
            sections[name] = frozenset(word.replace("_", " ") for word in body.split())
    return sections


@cache
def words(*sections: str) -> frozenset[str]:
    return frozenset().union(*(_sections()[name] for name in sections))


@cache
def characters(*sections: str) -> str:
    return "".join(sorted(set("".join(words(*sections)))))


@cache
def _dictionary() -> set[str]:
    from english_words import get_english_words_set

    return set(get_english_words_set(["web2"]))


def in_dictionary(word: str) -> bool:
    """Whether Webster's Second has the word, or its stem, in small letters."""
    lower = word.lower()
    stems = {lower, re.sub("ie[sd]$", "y", lower), re.sub(r"(.)\1(?:ed|ing)$", r"\1", lower)}
    stems.update(re.sub(ending, "", lower) for ending in ("s$", "es$", "(?<=e)d$", "ed$", "ing$"))
    return not _dictionary().isdisjoint(stem for stem in stems if len(stem) > 3 or stem == lower)


def lists_digest() -> str:
    return hashlib.sha256(b"".join(path.read_bytes() for path in sorted(FOLDER.glob("*.txt")))).hexdigest()


def one_of(choices: Iterable[str]) -> str:
    """A pattern for the longest of these strings, as a trie: Python tries plain alternatives one by one."""
    ordered = sorted(set(choices))
    branches = [
        (first if first.isalnum() or first in " '" else re.escape(first)) + one_of(word[1:] for word in group)
        for first, group in groupby(filter(None, ordered), key=lambda word: word[0])
    ]
    if not branches:
        return ""
    if "" in ordered:
        return f"(?:{'|'.join(branches)})?"
    return branches[0] if len(branches) == 1 else f"(?:{'|'.join(branches)})"


_FULL_WIDTH = [*range(0xFF10, 0xFF1A), *range(0xFF21, 0xFF3B), *range(0xFF41, 0xFF5B), *map(ord, "＠．－＋／＿＃")]
_FOLDS = {
    **{chr(code): chr(code - 0xFEE0) for code in _FULL_WIDTH},
    **dict.fromkeys("\u00a0\u2002\u2003\u2009\u202f\u3000", " "),
    **dict.fromkeys("\u2010\u2011\u2012\u2013\u2212", "-"),
    "\u2019": "'",
    **{pair[0]: pair[1] for pair in words("traditional")},
}
_FOLDABLE = f"[{''.join(_FOLDS)}]"
_NEEDS_FOLDING = re.compile(_FOLDABLE)


def fold(text: str) -> str:
    """Half-width digits and letters, and simplified Chinese. Every character keeps its place."""
    return text if text.isascii() else _NEEDS_FOLDING.sub(lambda found: _FOLDS[found[0]], text)


def fold_all(texts: pl.Series) -> pl.Series:
    places = texts.str.contains(_FOLDABLE).arg_true()
    return texts.clone().scatter(places, texts.gather(places).str.replace_many(_FOLDS)) if len(places) else texts
