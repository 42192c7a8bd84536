"""The files behind what a user names: a file, a folder, a pattern or hf:NAME."""

import glob
import os
import re
from collections.abc import Iterable
from pathlib import Path

from medcurate.store.base.errors import UsageError, did_you_mean

from .archives import opened_out
from .folders import InputFile, files_in, printable_name
from .hub import hub_files

__all__ = ["HUB_PREFIX", "InputFile", "PathLike", "check_paths", "find_files", "printable_name"]

HUB_PREFIX = "hf:"

PathLike = str | os.PathLike[str]


def check_paths(paths: Iterable[PathLike]) -> None:
    """Refuse a path that leads nowhere. Data sets on the Hub are not looked up yet."""
    for given in map(str, paths):
        path = Path(given).expanduser()
        if given.startswith(HUB_PREFIX) or path.is_file() or path.is_dir() or _matches(given):
            continue
        if path.exists() or given == "-":
            raise UsageError(f"{given} is a pipe or a device, which can be read only once. Save it as a file first.")
        if re.match("https?://", given):
            raise UsageError(f"{given} is an address. Download the file first, or name a data set as hf:OWNER/NAME.")
        near = did_you_mean(path.name, os.listdir(path.parent)) if path.parent.is_dir() else ""  # noqa: PTH208
        raise UsageError(f"There is no file or folder '{given}'. {near if near.startswith('Did') else ''}".rstrip())


def _matches(pattern: str) -> list[str]:
    """Recipes and Windows shells leave patterns unexpanded."""
    if not re.search(r"[*?]", pattern):
        return []
    return sorted(glob.glob(str(Path(pattern).expanduser()), recursive=True))  # noqa: PTH207


def find_files(given: PathLike, leave_out: Path | None = None) -> list[InputFile]:
    """The files in a fixed order. `leave_out` is a folder not to enter, such as the workspace."""
    check_paths([given])
    path = Path(given).expanduser()
    if str(given).startswith(HUB_PREFIX) and not path.exists():
        return hub_files(str(given).removeprefix(HUB_PREFIX))
    if path.is_dir():
        return opened_out(files_in(path, leave_out))
    if path.exists():
        return opened_out([InputFile(path, printable_name(path.name))])
    return [file for match in _matches(str(given)) for file in find_files(match, leave_out)]
