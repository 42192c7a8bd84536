"""From what a user calls a benchmark to where it is: NAME, NAME=PATH, a path, hf:NAME, or a frozen one."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, ValidationInfo

from medcurate.curate.base.llm_settings import one_or_many
from medcurate.store.base.config import locate
from medcurate.store.base.errors import UsageError
from medcurate.store.readers.options import ReadOptions

from .catalog import FOLDER_VARIABLE, catalog, downloaded_copy, local_folder


class BenchmarkInput(ReadOptions):
    """A benchmark, with how to read its file."""

    path: str
    """A built-in name, NAME=PATH for a copy of one, a file, a folder, hf:NAME, or a benchmark frozen here."""


def _spelled_out(entry: Any) -> Any:
    return {"path": str(entry)} if isinstance(entry, str | Path) else entry


def _located(entry: BenchmarkInput, info: ValidationInfo) -> BenchmarkInput:
    name, _, place = entry.path.partition("=")
    if name.lower() in catalog():
        path = f"{name.lower()}={locate(place, info) or place}" if place else name.lower()
    else:  # A bare word may name a frozen benchmark, and that comes before a folder of the same name.
        found = locate(entry.path, info)
        path = str(found) if found and (found.is_file() or found.parent != Path.cwd()) else entry.path
    return entry.model_copy(update={"path": path})


def _existing_folder(path: Path, info: ValidationInfo) -> Path:
    if not (folder := locate(path, info)) or not folder.is_dir():
        raise ValueError(f"there is no folder '{path}'")
    return folder


Named = Annotated[BenchmarkInput, BeforeValidator(_spelled_out), AfterValidator(_located)]
NamedList = Annotated[list[Named], BeforeValidator(one_or_many)]
DataFolder = Annotated[Path, AfterValidator(_existing_folder)]


@dataclass(frozen=True)
class Copy:
    """Where a built-in benchmark is read from. Without a `path`, from the Hub."""

    name: str
    path: Path | None

    @property
    def on_disk(self) -> bool:
        return self.path is not None or downloaded_copy(self.name).exists()


def built_in_copy(spec: str, data: Path | None = None, *, may_lack: bool = False) -> Copy | None:
    """None for a name that is not built in. A folder that was named outright must hold the benchmark."""
    name, _, place = spec.partition("=")
    if name not in catalog():
        return None
    entry, path = catalog()[name], Path(place).expanduser() if place else local_folder(data)
    if path is None or path.is_file() or entry.is_in(path):
        return Copy(name, path)
    if not path.exists():
        raise UsageError(f"There is no '{path}', given for {name}{'' if place else f' by {FOLDER_VARIABLE}'}.")
    if place or (data and not may_lack):
        expected = " or ".join(each.format(subject=entry.subjects[0]) for each in entry.test.files)
        raise UsageError(f"{path} holds no copy of {name}: no file is named {expected}. Give the file as {name}=FILE.")
    return Copy(name, None)


def stamp(named: BenchmarkInput, data: Path | None = None) -> list[str]:
    """Changes when a benchmark's files do. One from the Hub is fetched once, and goes by its name."""
    copy = built_in_copy(named.path, data)
    path = copy.path if copy else Path(named.path).expanduser()
    if path is None or not path.exists():
        return [named.path]
    files = [path] if path.is_file() else sorted(each for each in path.rglob("*") if each.is_file())
    if copy and path.is_dir():
        entry = catalog()[copy.name]
        files = [file for subject in entry.subjects if (file := entry.test.find(path, subject))]
    return [file_stamp(file) for file in files]


def file_stamp(file: Path) -> str:
    return f"{file}:{file.stat().st_size}@{file.stat().st_mtime_ns}"
