"""Matching many patterns in one reading of a text, with RE2."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any

Hits = dict[int, list[int]]
"""For the number of each pattern that matches, the numbers of the texts."""

_PATTERNS_TO_A_SET = 48
"""RE2 builds a set's states as it meets them, and their number grows much faster than the patterns'."""
_BYTES_TO_A_SET = 32 << 20


class Automaton:
    """Threads may share it."""

    def __init__(self, patterns: Sequence[str]) -> None:
        self._patterns = list(patterns)

    def hits(self, data: bytes, offsets: Sequence[int]) -> Hits:
        """The texts are the UTF-8 between each offset and the next."""
        texts = [data[start:end] for start, end in pairwise(offsets)]
        found: Hits = defaultdict(list)
        for first, patterns in self._sets.items():
            for row, matched in enumerate(map(patterns.Match, texts)):
                if matched:
                    for number in matched:
                        found[first + number].append(row)
        return found

    @cached_property
    def _sets(self) -> dict[int, Any]:
        """Sets of about one size, by the number of their first pattern."""
        import re2

        options = re2.Options()
        options.max_mem = _BYTES_TO_A_SET
        total, count = len(self._patterns), -(-len(self._patterns) // _PATTERNS_TO_A_SET)
        sets = {}
        for first, end in pairwise(total * part // max(count, 1) for part in range(count + 1)):
            sets[first] = re2.Set.SearchSet(options)
            for pattern in self._patterns[first:end]:
                sets[first].Add(pattern)
            sets[first].Compile()
        return sets
