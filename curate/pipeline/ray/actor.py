"""The process on a node. It imports nothing heavy, since thread counts must be set before the libraries load."""

import os
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

THREAD_VARIABLES = ("POLARS_MAX_THREADS", "OMP_NUM_THREADS", "RAYON_NUM_THREADS", "OPENBLAS_NUM_THREADS")


class Actor:
    """It lives for the whole run, so each model is loaded once."""

    def __init__(self, environment: Mapping[str, str], folder: str, threads: int) -> None:
        os.environ.update({**environment, **dict.fromkeys(THREAD_VARIABLES, str(threads))})
        with suppress(OSError):  # Only relative paths need the driver's folder.
            os.chdir(folder)

    def run(self, work: Callable[[Any], Any], item: Any) -> Any:
        return work(item)
