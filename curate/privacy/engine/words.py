"""The word lists in recipes/privacy."""

import hashlib
import re
from collections.abc import Iterable
from functools import cache
from itertools import groupby
from pathlib import Path

from medcurate.curate.base.bundled import BUNDLED

FOLDER = BUNDLED / "privacy"


@cache
def sections_in(folder: Path) -> dict[str, frozenset[str]]:
    sections = {}
    for path in folder.glob("*.txt"):
        _, *parts = re.split(r"(?m)^\[(\w+)\]$", re.sub(r"(?m)^#.*", "", path.read_text(encoding="utf-8")))
        for name, body in zip(parts[::2], parts[1::2], strict=True):
            sections[name] = frozenset(word.replace("_", " ") for word in body.split())
    return sections


@cache
def words(*sections: str) -> frozenset[str]:
    return frozenset().union(*(sections_in(FOLDER)[name] for name in sections))


@cache
def characters(*sections: str) -> str:
    return "".join(sorted(set("".join(words(*sections)))))


@cache
def listed(*sections: str) -> str:
    """A pattern for any word of these lists."""
    return one_of(words(*sections))


@cache
def any_case(section: str) -> str:
    """As `listed`, but English words match in any case, and only from their first letter."""
    english = {word for word in words(section) if word.isascii()}
    chinese = one_of(words(section) - english)
    return rf"(?:\b(?i:{one_of(english)}){'|' * bool(chinese)}{chinese})"


@cache
def data_digest() -> str:
    files = sorted(path for path in FOLDER.iterdir() if path.suffix in (".txt", ".safetensors"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in files)).hexdigest()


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
