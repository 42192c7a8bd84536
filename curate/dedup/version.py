"""What the guard's results depend on, apart from the records."""

import xxhash

from .lexicon.word_lists import lexicon_digest

SKETCH_VERSION = 3
"""Raise it when a change to `search/sketch.sketch` should void stored sketches."""
GUARD_VERSION = 5
"""Raise it when a change to the guard's code should void stored comparisons and verdicts."""


def guard_identity() -> str:
    return f"{SKETCH_VERSION}:{GUARD_VERSION}:{lexicon_digest()}"


def method(name: str) -> int:
    """The key under which results are stored that depend on the guard."""
    return xxhash.xxh3_64_intdigest(f"{name}:{guard_identity()}".encode())
