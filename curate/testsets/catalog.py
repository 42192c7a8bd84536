"""The built-in benchmarks, and where their files are."""

import os
from functools import cache
from pathlib import Path
from typing import Literal

from pydantic import Field

from medcurate.curate.base.bundled import BUNDLED, read_yaml
from medcurate.store.base.config import Config
from medcurate.store.readers.options import ReadOptions

FOLDER_VARIABLE = "MEDCURATE_BENCHMARKS"


class Split(Config):
    hub: str
    hub_file: str | None = None
    """One file of the Hub repository, where `datasets` cannot read the whole."""
    files: list[str]
    keys: str | None = None
    """A file with the `answer` of each `id`, for questions that were published without them."""
    ids: str | None = None
    """A file whose keys name the test questions. The others serve as examples."""

    def find(self, folder: Path, subject: str = "") -> Path | None:
        found = (min(folder.rglob(pattern.format(subject=subject)), default=None) for pattern in self.files)
        return next(filter(None, found), None)


class BuiltIn(Config):
    title: str
    task: Literal["choice", "dialogue"] = "choice"
    subjects: list[str] = Field(default=[""])
    test: Split
    examples: Split | None = None
    also_screened: dict[str, Split] = Field(default_factory=dict)
    """Further splits by name, `test` among them, that `decontaminate` keeps out too."""
    hub_options: ReadOptions = Field(default_factory=ReadOptions)

    def is_in(self, folder: Path) -> bool:
        return any(self.test.find(folder, subject) for subject in self.subjects)


@cache
def catalog() -> dict[str, BuiltIn]:
    return {name: BuiltIn.parse(entry, name) for name, entry in read_yaml(BUNDLED / "eval" / "benchmarks.yaml").items()}


def downloads() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "medcurate" / "benchmarks"


def downloaded_copy(name: str) -> Path:
    """Where a benchmark from the Hub is kept, so that it is fetched once."""
    return downloads() / f"{name}.json"


def local_folder(given: Path | None) -> Path | None:
    """The folder with the user's copies of the built-in benchmarks."""
    return given or (Path(named).expanduser() if (named := os.environ.get(FOLDER_VARIABLE)) else None)
