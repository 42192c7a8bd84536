"""Cutting an answer into clauses, each with a key that is the same however it is typed."""

import re
from functools import cache, lru_cache
from typing import NamedTuple

from medcurate.store.text.chinese import HAN_RANGE, plain_forms

SLOT = "…"
"""In a key, it stands for words that differ from record to record."""

_MARKS = r"。！？!?；;，,：:\n～~】"
_QUOTED = r"“[^“”\n]{1,200}”|「[^「」\n]{1,200}」|《[^《》\n]{1,200}》|\"[^\"\n]{1,200}\""
# A stop inside 0.5, www.a.com or "Dr. Li", and a comma or colon between digits, end nothing.
_INNER = r"(?<=\d)[.,:](?=\d)|(?<=[a-z])\.(?=[a-z])|(?<=\b[Dd]r)\.|:(?=//)"
_SIGNED = r"Dr\.? ?[A-Z]\w+ [A-Z]\."
_GAP = rf"(?<=[{HAN_RANGE}])\s+(?=[{HAN_RANGE}])|\s{{3}}"
_CLAUSE = re.compile(
    rf"((?:{_SIGNED}|[^{_MARKS}.“「《\"\s]+|{_QUOTED}|{_INNER}|[“「《\"]|(?!{_GAP})[^\S\n]+)*)"
    rf"((?:[{_MARKS}.\s]|(?<=[:：])\*\*|(?<=[。！!.])[)）])*)"
)
_QUOTES = re.compile(_QUOTED)
TOKEN = re.compile(rf"[{HAN_RANGE}{SLOT}]|[^\W_{HAN_RANGE}]+")
_ENDS_A_SENTENCE = re.compile(r"[。！？!?.\n～~]|\s{3}")
_ENDS_A_HEADING = re.compile(r"\s*[:：】]")


class Clause(NamedTuple):
    words: str
    end: str
    """The punctuation and spaces after it."""

    @property
    def key(self) -> str:
        return key_of(self.words)

    @property
    def ends_sentence(self) -> bool:
        return bool(_ENDS_A_SENTENCE.search(self.end))

    @property
    def heads(self) -> bool:
        return bool(_ENDS_A_HEADING.match(self.end))


def clauses_of(text: str) -> list[Clause]:
    """Joined again, they are the text."""
    return [Clause(*parts) for parts in _CLAUSE.findall(text) if parts[0] or parts[1]]


@cache
def _folds() -> dict[int, str]:
    return plain_forms() | {ord("您"): "你", ord(SLOT): " "}


def folded(text: str) -> str:
    return text.lower() if text.isascii() else text.translate(_folds()).lower()


@lru_cache(maxsize=50_000)
def key_of(words: str) -> str:
    """Its characters and words with a space between, and a slot for each quotation."""
    return " ".join(TOKEN.findall(_QUOTES.sub(SLOT, folded(words))))


def readable(key: str) -> str:
    return re.sub(rf" (?=[{HAN_RANGE}])|(?<=[{HAN_RANGE}]) ", "", key)
