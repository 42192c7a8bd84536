"""The cost of a whole command, child processes included."""

import subprocess
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryFile
from typing import NamedTuple

import psutil

LOOK_EVERY = 0.2


class Cost(NamedTuple):
    seconds: float
    megabytes: int


def cost(command: Sequence[str | Path], folder: Path) -> Cost:
    """Time on the clock, and the highest resident memory of all its processes together."""
    with TemporaryFile("w+", errors="replace") as log:
        peak, start = 0, time.perf_counter()
        process = subprocess.Popen(command, cwd=folder, stdout=log, stderr=log)
        while process.poll() is None:
            with suppress(psutil.Error):
                family = [psutil.Process(process.pid), *psutil.Process(process.pid).children(recursive=True)]
                peak = max(peak, sum(each.memory_info().rss for each in family))
            with suppress(subprocess.TimeoutExpired):
                process.wait(LOOK_EVERY)
        seconds = time.perf_counter() - start
        if process.returncode:
            log.seek(0)
            sys.exit(f"{command} failed:\n{log.read()[-3000:]}")
    return Cost(seconds, peak // 10**6)
