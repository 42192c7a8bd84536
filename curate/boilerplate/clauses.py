"""Cutting an answer into clauses, each with a key that is the same however it is typed."""

import re
from collections.abc import Iterable
from functools import cache, lru_cache

from medcurate.store.text.chinese import HAN_RANGE, plain_forms

SLOT = "…"
"""In a key, it stands for words that differ from record to record."""

_MARKS = r"。！？!?；;，,：:\n～~】"
_QUOTED = r"“[^“”\n]{1,200}”|「[^「」\n]{1,200}」|《[^《》\n]{1,200}》|\"[^\"\n]{1,200}\""
# A stop inside 0.5, www.a.com or "Dr. Li", and a comma or colon between digits, end nothing.
_INNER = r"(?<=\d)[.,:](?=\d)|(?<=[a-z])\.(?=[a-z])|(?<=\b[Dd]r)\.|:(?=//)"
_INNER += r"|(?<=&#\d\d);|(?<=&#\d{3});|(?<=&#x\w\w);|(?<=&commat);|(?<=&amp);"  # Nor does an entity's semicolon.
_SIGNED = r"Dr\.? ?[A-Z]\w+ [A-Z]\."
_PLAIN_WORDS = r"[a-z]++(?: [a-z]++)++"
_GAP = rf"(?<=[{HAN_RANGE}])\s+(?=[{HAN_RANGE}])|\s{{3}}"
_CLAUSE = re.compile(
    rf"((?:{_PLAIN_WORDS}|{_SIGNED}|[^{_MARKS}.“「《\"\s]+|{_QUOTED}|{_INNER}|[“「《\"]|(?!{_GAP})[^\S\n]+)*)"
    rf"((?:[{_MARKS}.\s]|(?<=[:：])\*\*|(?<=[。！!.])[)）])*)"
)
_QUOTES = re.compile(_QUOTED)
TOKEN = re.compile(rf"[{HAN_RANGE}{SLOT}]|[^\W_{HAN_RANGE}]+")
_ASCII_KEY = {code: chr(code).lower() if chr(code).isalnum() else " " for code in range(128)}
_ENDS_A_SENTENCE = re.compile(r"[。！？!?.\n～~]|\s{3}")
_ENDS_A_HEADING = re.compile(r"\s*[:：】]")


class Clause:
    """`end` is the punctuation and spaces after its `words`."""

    __slots__ = ("end", "ends_sentence", "heads", "key", "words")

    def __init__(self, words: str, end: str) -> None:
        self.words, self.end, self.key = words, end, key_of(words)
        self.ends_sentence, self.heads = _kind_of_end(end)


@lru_cache(maxsize=1024)
def _kind_of_end(end: str) -> tuple[bool, bool]:
    return bool(_ENDS_A_SENTENCE.search(end)), bool(_ENDS_A_HEADING.match(end))


def clauses_of(text: str) -> list[Clause]:
    return [Clause(words, end) for words, end in _CLAUSE.findall(text) if words or end]


def text_of_clauses(clauses: Iterable[Clause]) -> str:
    return "".join([clause.words + clause.end for clause in clauses])


@cache
def _folds() -> dict[int, str]:
    return plain_forms() | {ord("您"): "你", ord(SLOT): " "}


def folded(text: str) -> str:
    return text.lower() if text.isascii() else text.translate(_folds()).lower()


@lru_cache(maxsize=50_000)
def key_of(words: str) -> str:
    """Its characters and words with a space between, and a slot for each quotation."""
    if words.isascii() and '"' not in words:
        return " ".join(words.translate(_ASCII_KEY).split())
    return " ".join(TOKEN.findall(_QUOTES.sub(SLOT, folded(words))))


def readable(key: str) -> str:
    return re.sub(rf" (?=[{HAN_RANGE}])|(?<=[{HAN_RANGE}]) ", "", key)
