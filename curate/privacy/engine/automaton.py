"""Matching many patterns in one reading of a text, with RE2.

RE2 is called once a text, and takes the interpreter's lock again after each call. Beside any busy thread that wait
costs far more than the match, so large batches go to a process of their own, which runs this file as a script.
"""

import os
import pickle
import subprocess
import sys
import threading
import weakref
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from itertools import pairwise
from typing import Any

Hits = dict[int, list[int]]
"""For the number of each pattern that matches, the numbers of the texts."""

APART_FROM = 2_000
"""Texts in one call. Fewer do not pay for starting a process."""
_PATTERNS_TO_A_SET = 48
"""RE2 builds a set's states as it meets them, and their number grows much faster than the patterns'."""
_BYTES_TO_A_SET = 32 << 20


class Automaton:
    """Threads may share it."""

    def __init__(self, patterns: Sequence[str]) -> None:
        self._patterns = list(patterns)
        self._turn = threading.Lock()
        self._helper: _Helper | None = None

    def hits(self, data: bytes, offsets: Sequence[int]) -> Hits:
        """The texts are the UTF-8 between each offset and the next."""
        with self._turn:
            helper, self._helper = self._helper, None  # One that is interrupted or dies is not asked again.
            with suppress(OSError, EOFError, pickle.UnpicklingError):
                if helper and helper.parent != os.getpid():
                    helper = None
                if not helper and len(offsets) > APART_FROM and sys.executable:
                    helper = _Helper(self._patterns)
                if helper:
                    found, self._helper = helper.hits(data, offsets), helper
                    return found
            return self.hits_here(data, offsets)

    def hits_here(self, data: bytes, offsets: Sequence[int]) -> Hits:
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


class _Helper:
    """The process ends when its input does, so it never outlives this one."""

    def __init__(self, patterns: list[str]) -> None:
        self.parent = os.getpid()
        self._process = subprocess.Popen(
            [sys.executable, "-P", __file__], stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
        )
        weakref.finalize(self, _stop, self._process, self.parent)
        _send(patterns, self._process.stdin)

    def hits(self, data: bytes, offsets: Sequence[int]) -> Hits:
        _send((data, offsets), self._process.stdin)
        found: Hits = _receive(self._process.stdout)
        return found


def _stop(process: subprocess.Popen[bytes], parent: int) -> None:
    if os.getpid() == parent:
        with suppress(OSError), process:
            process.kill()


def _send(value: Any, stream: Any) -> None:
    pickle.dump(value, stream, pickle.HIGHEST_PROTOCOL)
    stream.flush()


def _receive(stream: Any) -> Any:
    return pickle.load(stream)


def _serve() -> None:
    automaton = Automaton(_receive(sys.stdin.buffer))
    while True:
        _send(automaton.hits_here(*_receive(sys.stdin.buffer)), sys.stdout.buffer)


if __name__ == "__main__":
    with suppress(EOFError):
        _serve()
