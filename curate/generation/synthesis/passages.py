"""Cutting a book into passages of a given length, at the ends of sentences."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from itertools import accumulate, pairwise
from random import Random

from medcurate.store.text.chinese import HAN

_LATIN_WORD = re.compile("[A-Za-z]{2,}")
_MARKUP = re.compile(r"</?[a-z][^<>]*>|\\[a-z]+")
_CLOSERS = r"""["'”’)）\]】」』*]*"""
_ABBREVIATIONS = ("dr", "mr", "mrs", "ms", "prof", "fig", "figs", "vs", "al", "approx", "cf", "st")
# Scanned formulas space out their digits, and a cut in "0 . 2 mg" would leave ten times the dose.
_NOT_SHORTENED = "".join(rf"(?<!\b(?i:{word}))" for word in _ABBREVIATIONS) + r"(?<!\.\w)(?<!^\d)(?<!^\d\d)(?<!\d )"
# A line break alone ends nothing, since many books are wrapped by hand. One before a list or a table's row does.
_END = re.compile(
    rf"(?P<stop>[。！？]+{_CLOSERS}|(?:[!?]+|{_NOT_SHORTENED}\.){_CLOSERS}(?=\s+[^\sa-z]|\s*\Z))"
    r"|(?<=\S)(?=[ \t]*\n[ \t]*(?:\n|[|#]|[-*+] |\d+[.)、]))",
    re.MULTILINE,
)
# A year with its volume and pages, a Chinese reference's type, a DOI, or a year that closes an entry.
_REFERENCE = re.compile(
    r"(?:19|20)\d\d[^\n\d]{0,8}?[;,，；.]\s*\d+\s*(?:[(（][^()（）]{1,12}[)）])?\s*[:：]\s*[a-zA-Z]?\d"
    r"|\((?:19|20)\d\d[a-z]?\)[^()\n]{10,250}?\b\d+\s*(?:\(\d+\))?[:,]\s*\d+\s*[-–]\s*\d"
    r"|[\[［][JMDC](?:/OL)?[\]］]\s*[.．]|\b10\.\d{4,9}/\S"
    r"|(?<!\d)[,.;]\s(?:19|20)\d\d[a-z]?\.(?!\d)"
)
REFERENCES_OF_A_LIST, BYTES_TO_A_REFERENCE = 3, 600
SNIFFED = 20_000
WORDS_OF_A_SENTENCE = 4


def is_chinese(text: str) -> bool:
    prose = _MARKUP.sub(" ", text[:SNIFFED])
    return len(HAN.findall(prose)) > len(_LATIN_WORD.findall(prose))


def is_bibliography(passage: str) -> bool:
    """Dense with references, or, where each has dozens of authors, mostly names."""
    found, words = len(_REFERENCE.findall(passage)), _LATIN_WORD.findall(passage)
    if found >= REFERENCES_OF_A_LIST and found * BYTES_TO_A_REFERENCE >= len(passage.encode()):
        return True
    return bool(found) and not is_chinese(passage) and 2 * sum(map(str.istitle, words)) > len(words)


def length(text: str, chinese: bool) -> int:
    """Words, or for Chinese every character but white space."""
    words = text.split()
    return sum(map(len, words)) if chinese else len(words)


class Cutter:
    """One book's sentences. A book shorter than `shortest` is one passage."""

    def __init__(self, text: str, shortest: int, longest: int) -> None:
        self.text, self.shortest, self.longest, self.chinese = text.strip(), shortest, longest, is_chinese(text)
        found = {match.end(): bool(match["stop"]) for match in _END.finditer(self.text)}
        self._stops = {offset for offset, is_stop in found.items() if is_stop}
        sentences = pairwise(sorted({0, *found, len(self.text)}))
        self._bounds = [0, *(offset for start, end in sentences for offset in self._pieces(start, end))]
        pieces = (self.text[start:end] for start, end in pairwise(self._bounds))
        self._sizes = [0, *accumulate(length(piece, self._by_character(piece)) for piece in pieces)]

    def _by_character(self, sentence: str) -> bool:
        """Each sentence counts in its own language, since many books have parts in the other."""
        if self.chinese:
            return bool(HAN.search(sentence)) or len(_LATIN_WORD.findall(sentence)) < WORDS_OF_A_SENTENCE
        return is_chinese(sentence)

    def _pieces(self, start: int, end: int) -> Iterator[int]:
        """Only a sentence that no passage could hold is cut inside."""
        by_character = self._by_character(self.text[start:end])
        if length(self.text[start:end], by_character) > self.longest:
            units = re.compile(r"\S" if by_character else r"\S+").finditer(self.text, start, end)
            yield from [unit.end() for unit in units][: -1 : max(1, (self.longest - self.shortest) // 4)]
        yield end

    def cut(self, random: Random) -> list[str]:
        """Passages that follow each other from a random sentence on, and between them cover the book."""
        sizes, last = self._sizes, len(self._sizes) - 1
        if sizes[-1] <= self.longest:
            return [self.text]
        spans, start = [], random.randrange(bisect_right(sizes, min(self.shortest, sizes[-1] - self.shortest)))
        if start and (ends := self._ends(0)):
            spans.append((0, random.choice(ends)))
        while sizes[-1] - sizes[start] >= self.shortest:
            if ends := self._ends(start):
                spans.append((start, random.choice(ends)))
            start = spans[-1][1] if ends else start + 1
        starts = range(bisect_left(sizes, sizes[-1] - self.longest), bisect_right(sizes, sizes[-1] - self.shortest))
        if start < last and starts:
            spans.append((random.choice(starts), last))
        # Sentences can be so long that no run of them fits. One that falls short is better than none.
        spans = spans or [(0, bisect_right(sizes, self.longest) - 1)]
        return [self.text[self._bounds[a] : self._bounds[b]].strip() for a, b in dict.fromkeys(spans)]

    def _ends(self, start: int) -> list[int]:
        """Where a passage may end: at a full stop if one is in reach, and else with a heading, a row or a paragraph."""
        low, high = self._sizes[start] + self.shortest, self._sizes[start] + self.longest
        fitting = range(bisect_left(self._sizes, low), bisect_right(self._sizes, high))
        return [end for end in fitting if self._bounds[end] in self._stops] or list(fitting)
