"""The guard's word lists, read from `recipes/dedup/`."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from itertools import combinations
from typing import Any

import xxhash

from medcurate.curate.base.bundled import BUNDLED
from medcurate.store.text.chinese import HAN, HAN_RANGE
from medcurate.store.text.stemming import stem

FILES = [BUNDLED / "dedup" / name for name in ("en.txt", "zh.txt")]
GRAMMAR = ("filler", "marker")
_PLAIN_LISTS = ("opposite", "near", "implied", "light", "empty", "unasked", "label", "greeting", "courtesy", "wished")
_PIECES = re.compile(f"[{HAN_RANGE}]|[^\\s{HAN_RANGE}]+")

Meaning = tuple[tuple[str, str], ...]
"""What an entry stands for: one or more (key, kind)."""


@dataclass
class Lexicon:
    """`phrases` is a trie over stems and Han characters; a node's meaning is under the key ""."""

    phrases: dict[str, Any] = field(default_factory=dict)
    function_words: set[str] = field(default_factory=set)
    lists: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    labels: set[str] = field(default_factory=set)
    opposites: set[frozenset[str]] = field(default_factory=set)
    near: set[frozenset[str]] = field(default_factory=set)
    implied: dict[str, list[list[str]]] = field(default_factory=lambda: defaultdict(list))
    """For a key, each marker that may stand in its place, with the kinds of term before which it does; none is any."""
    light: set[str] = field(default_factory=set)
    empty: set[str] = field(default_factory=set)
    """The light words that may also stand for each other."""
    unasked: set[str] = field(default_factory=set)
    """The light words that a question, too, can do without."""
    families: dict[str, str] = field(default_factory=dict)
    """One key for all that a chain of near-synonyms joins."""

    def base(self, word: str) -> str:
        """The form under which a lower-case word is listed. "canned" must not become the function word "can"."""
        if word in self.function_words or HAN.fullmatch(word):
            return word
        stemmed = stem(word)
        return word if stemmed in self.function_words else stemmed

    def add(self, phrase: str, meaning: Meaning) -> None:
        node = self.phrases
        for piece in _PIECES.findall(phrase):
            node = node.setdefault(self.base(piece), {})
        node[""] = meaning

    def key_of(self, phrase: str) -> str:
        """The key of a word or phrase, which becomes an entry if it is none."""
        node = self.phrases
        for piece in _PIECES.findall(phrase):
            node = node.get(self.base(piece), {})
        if "" not in node:
            self.add(phrase, ((self.base(phrase), "word"),))
            return self.base(phrase)
        key: str = node[""][0][0]
        return key


def _entries() -> Iterator[tuple[str, str, str]]:
    """(section, head, phrase). A phrase on a line without a head is its own."""
    for file in FILES:
        section = ""
        for line in file.read_text(encoding="utf-8").splitlines():
            if line.startswith("["):
                section = line.strip("[]")
            elif line and not line.startswith("#"):
                head, _, phrases = line.rpartition(": ")
                yield from ((section, head or phrase, phrase) for phrase in phrases.split(", "))
                if not head.isascii() and "+" not in head:
                    yield section, head, head


@cache
def lexicon() -> Lexicon:
    words, entries, kinds = Lexicon(), [], dict[str, str]()
    for section, head, phrase in _entries():
        if section in _PLAIN_LISTS:
            words.lists[section].append(phrase)
            continue
        entries.append((section, head, phrase))
        kinds.setdefault(head, section)
        if section in GRAMMAR and " " not in phrase:
            words.function_words.add(phrase)
    for section, head, phrase in entries:
        if "+" in head:
            meaning = tuple((key, kinds.get(key, "number" if key[0].isdigit() else "word")) for key in head.split("+"))
        else:
            meaning = ((head, section),)
        words.add(phrase, meaning)
    words.labels = {words.base(label) for label in words.lists["label"]}
    words.opposites = {frozenset(pair.split("/")) for pair in words.lists["opposite"]}
    words.empty = set(map(words.key_of, words.lists["empty"]))
    words.light = words.empty | set(map(words.key_of, words.lists["light"]))
    words.unasked = set(map(words.key_of, words.lists["unasked"]))
    for entry in words.lists["implied"]:
        phrase, *rule = entry.split("/")
        words.implied[words.key_of(phrase)].append(rule)
    members: dict[str, set[str]] = {}
    for group in words.lists["near"]:
        keys = set(map(words.key_of, group.split("/")))
        words.near.update(map(frozenset, combinations(keys, 2)))
        family = keys.union(*(members.pop(words.families.get(key, key), ()) for key in keys))
        members[min(family)] = family
        words.families |= dict.fromkeys(family, min(family))
    return words


@cache
def lexicon_digest() -> str:
    return xxhash.xxh3_64_hexdigest(b"".join(file.read_bytes() for file in FILES))
