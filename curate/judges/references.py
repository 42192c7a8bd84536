"""The user's guidelines and books as passages, and finding those nearest a record by the words that they share."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from pathlib import Path
from random import Random

import numpy as np
import xxhash
from sklearn.feature_extraction.text import ENGLISH_STOP_WORDS, HashingVectorizer, TfidfTransformer

from medcurate.curate.generation.synthesis.passages import Cutter, is_chinese
from medcurate.store import MedcurateError, Monitor
from medcurate.store.readers import read_records
from medcurate.store.records import Record
from medcurate.store.text.chinese import HAN_RANGE, plain_forms
from medcurate.store.text.stemming import stem

from .passage import Passage

WORDS, CHARACTERS = (60, 150), (120, 300)
"""About the shortest and the longest passage, in English and in Chinese."""
SHORTEST_REST = 60
"""Fewer characters than this join the passage beside them."""
NEAR = {"en": 0.15, "zh": 0.06}
"""The cosine below which a passage is not shown. Texts share pairs of characters more seldom than words."""
CELLS = 20_000_000
"""Records times passages that are compared at once."""
_RUNS = re.compile(rf"([{HAN_RANGE}]+)|([^\W\d_{HAN_RANGE}][^\W_{HAN_RANGE}]+)")


class References:
    """Passages, searched by TF-IDF over English stems and pairs of Han characters."""

    def __init__(self, passages: Sequence[Passage]) -> None:
        self.passages = list(passages)
        # Hashing gives weight to a record's words that no passage has, so a record on another subject is near none.
        self._counter = HashingVectorizer(analyzer=terms, alternate_sign=False, norm=None, dtype=np.float32)
        counts = self._counter.transform(f"{each.place}\n{each.text}" for each in self.passages)
        self._weigher = TfidfTransformer(sublinear_tf=True).fit(counts)
        self._vectors = self._weigher.transform(counts).T.tocsr()

    def nearest(self, texts: Sequence[str], most: int, at_least: float | None = None) -> list[list[Passage]]:
        """For each text, its nearest passages, best first."""
        found, step = [], max(CELLS // len(self.passages), 1)
        for start in range(0, len(texts), step):
            part = texts[start : start + step]
            asked = self._weigher.transform(self._counter.transform(part))
            for text, cosines in zip(part, (asked @ self._vectors).toarray(), strict=True):
                near = np.flatnonzero(cosines >= (at_least or NEAR["zh" if is_chinese(text) else "en"]))
                found.append([self.passages[at] for at in near[np.argsort(-cosines[near], kind="stable")][:most]])
        return found


def read_passages(paths: Sequence[Path], monitor: Monitor) -> list[Passage]:
    passages: dict[int, Passage] = {}
    for path in paths:
        records = read_records(path, on_reject=lambda reject: monitor.say(f"references: skipped {reject}"))
        if not (own := [passage for record in records for passage in passages_of(record)]):
            raise MedcurateError(f"{path} holds no text to judge against. Name a guideline or a book in 'references'.")
        for passage in own:
            passages.setdefault(xxhash.xxh3_64_intdigest(passage.text.encode()), passage)
    return list(passages.values())


def passages_of(record: Record) -> Iterator[Passage]:
    page, section, row = record.meta.get("page"), record.meta.get("section"), record.row or 1
    place = ", ".join(filter(None, [page and f"p. {page}", section and str(section)])) or f"#{row}" * (row > 1)
    if text := record.text.strip():
        yield from (Passage(str(record.source), place, part) for part in _parts(text))


def _parts(text: str) -> list[str]:
    """The cutter's first and last passages overlap their neighbours, so only where each one ends is taken from it."""
    ends, start = [0], 0
    for part in Cutter(text, *(CHARACTERS if is_chinese(text) else WORDS)).cut(Random(0)):
        start = max(text.find(part, start), start)
        if min(start + len(part) - ends[-1], len(text) - start - len(part)) >= SHORTEST_REST:
            ends.append(start + len(part))
    return [text[start:end].strip() for start, end in pairwise([*ends, len(text)])]


def terms(text: str) -> list[str]:
    """The stems of its English words but the commonest, and each pair of Han characters."""
    found = []
    for han, word in _RUNS.findall(text.translate(plain_forms()).lower()):
        if han:
            found += [han[at : at + 2] for at in range(len(han) - 1)]
        elif word not in ENGLISH_STOP_WORDS:
            found.append(stem(word))
    return found
