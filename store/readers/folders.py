"""The files of a folder, in a fixed order."""

import json
import os
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

# What lies beside data and is not data.
_NOT_DATA = re.compile(
    r"(readme|license|licence|changelog|citation)(\.\w+)?|.*\.card\.md|dataset_infos?\.json|thumbs\.db|desktop\.ini"
    r"|.*\.(py|pyc|sh|ipynb|ya?ml|toml|ini|cfg|lock|log|js|css|svg|bib|duckdb|wal)",
    re.I,
)


@dataclass(frozen=True)
class InputFile:
    """`folder` names the folder or data set that it was found in, and `skip` says why it is not to be read."""

    path: Path
    name: str
    folder: str | None = None
    skip: str | None = None
    packed_at: Path | None = None
    """For a member of an archive, the archive's path and then the member's. `path` is a copy."""
    scratch: object = field(default=None, compare=False, repr=False)
    """The temporary folder of that copy, which lasts as long as anything refers to it."""

    @property
    def place(self) -> Path:
        """Where the user has it."""
        return self.packed_at or self.path.resolve()


def files_in(path: Path, leave_out: Path | None = None) -> list[InputFile]:
    folder = printable_name(path.resolve().name)
    return [
        InputFile(
            file, f"{folder}/{printable_name(file.relative_to(path).as_posix())}", folder, why_not_data(file.name)
        )
        for file in _walk(path, {leave_out.resolve()} if leave_out else set())
    ]


def is_hidden(name: str) -> bool:
    return name.startswith((".", "~$")) or name in ("__MACOSX", "__pycache__")


def why_not_data(name: str) -> str | None:
    return "not a file of records; name it to read it anyway" if _NOT_DATA.fullmatch(name) else None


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
        entries = sorted(folder.iterdir(), key=lambda entry: natural(entry.name))
    for entry in entries:
        if is_hidden(entry.name):
            continue
        if entry.is_dir():
            yield from _walk(entry, seen)
        elif entry.is_file() or parts or not entry.exists():
            yield entry


def natural(name: str) -> list[tuple[str, int]]:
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
