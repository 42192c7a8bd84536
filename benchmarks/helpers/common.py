"""What the benchmarks share: their data, a stopwatch and a table."""

import os
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, TypeVar

T = TypeVar("T")

SHARED = Path(os.environ.get("MEDCURATE_SHARED", Path(__file__).resolve().parents[3] / "shared"))


def shared(relative: str) -> Path:
    """A path among the public data sets, which are not part of the project."""
    path = SHARED / relative
    if not path.exists():
        sys.exit(f"{path} is missing. docs/benchmarks.md lists the data; MEDCURATE_SHARED names its folder.")
    return path


def timed(work: Callable[[], T]) -> tuple[T, float]:
    """The result, and the seconds that it took."""
    start = time.perf_counter()
    return work(), time.perf_counter() - start


def print_table(headers: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Print Markdown, ready for the docs."""
    for row in (headers, ["---"] * len(headers), *rows):
        print("|", " | ".join(f"{cell:.3f}" if isinstance(cell, float) else str(cell) for cell in row), "|")
    print(flush=True)
