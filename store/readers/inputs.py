"""The files behind what a user names: a file, a folder, a pattern or hf:NAME."""

import glob
import json
import os
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from medcurate.store.base.errors import UsageError, did_you_mean

HUB_PREFIX = "hf:"

# What lies beside data and is not data.
_NOT_DATA = re.compile(
    r"(readme|license|licence|changelog|citation)(\.\w+)?|.*\.card\.md|dataset_infos?\.json|thumbs\.db|desktop\.ini"
    r"|.*\.(py|pyc|sh|ipynb|ya?ml|toml|ini|cfg|lock|log|js|css|svg|bib|duckdb|wal)",
    re.I,
)

PathLike = str | os.PathLike[str]


@dataclass(frozen=True)
class InputFile:
    """`folder` names the folder or data set that it was found in, and `skip` says why it is not to be read."""

    path: Path
    name: str
    folder: str | None = None
    skip: str | None = None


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
        from .hub import hub_files

        return hub_files(str(given).removeprefix(HUB_PREFIX))
    if path.is_dir():
        folder = printable_name(path.resolve().name)
        return [
            InputFile(
                file,
                f"{folder}/{printable_name(file.relative_to(path).as_posix())}",
                folder,
                "not a file of records; name it to read it anyway" if _NOT_DATA.fullmatch(file.name) else None,
            )
            for file in _walk(path, {leave_out.resolve()} if leave_out else set())
        ]
    if path.exists():
        return [InputFile(path, printable_name(path.name))]
    return [file for match in _matches(str(given)) for file in find_files(match, leave_out)]


def printable_name(name: str) -> str:
    """A file's name as valid text, even if it came out of an archive in another encoding."""
    return os.fsencode(name).decode(errors="backslashreplace")


def _walk(folder: Path, seen: set[Path]) -> Iterator[Path]:
    if folder.resolve() in seen:
        return
    seen.add(folder.resolve())
    if (parts := _saved_parts(folder)) is not None:
        entries = [folder / part for part in parts]
    else:
        entries = sorted(folder.iterdir(), key=lambda entry: _natural(entry.name))
    for entry in entries:
        if entry.name.startswith((".", "~$")) or entry.name in ("__MACOSX", "__pycache__"):
            continue
        if entry.is_dir():
            yield from _walk(entry, seen)
        elif entry.is_file() or parts or not entry.exists():
            yield entry


def _natural(name: str) -> list[tuple[str, int]]:
    """So that part2 comes before part10."""
    return [(text, int(digits or -1)) for text, digits in re.findall(r"(\D*)(\d*)", name)]


def _saved_parts(folder: Path) -> list[str] | None:
    """The splits or the Arrow files of a folder that `datasets` saved, without its caches."""
    try:
        if (folder / "dataset_dict.json").is_file():
            return [Path(split).name for split in json.loads((folder / "dataset_dict.json").read_bytes())["splits"]]
        state = json.loads((folder / "state.json").read_bytes())
        return [Path(part["filename"]).name for part in state["_data_files"]]
    except (OSError, ValueError, KeyError, TypeError):
        return None
