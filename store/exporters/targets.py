"""The paths that an export writes, checked before any work."""

import hashlib
import json
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from medcurate.store.base.errors import UsageError
from medcurate.store.db.connection import DATABASE
from medcurate.store.db.database import Database
from medcurate.store.db.user_sql import check_text

from .config import STDOUT, ExportConfig
from .writers import ARROW_FILE

_OURS = {"README.md", "state.json", "dataset_info.json", "dataset_dict.json", "train", "validation", ARROW_FILE}


@dataclass(frozen=True)
class Targets:
    """out.jsonl holds the train split and out.validation.jsonl the other; a `datasets` folder holds everything."""

    output: Path
    is_folder: bool
    is_stream: bool

    @property
    def stem(self) -> str:
        return re.sub(r"(?i)(?<=.)(\.(jsonl?|ndjson|parquet|txt))?(\.gz)?$", "", self.output.name, count=1)

    def data(self, split: str, *, alone: bool) -> Path:
        if self.is_folder:
            return (self.output if alone else self.output / split) / ARROW_FILE
        suffix = self.output.name.removeprefix(self.stem)
        return self.output if split == "train" else self.output.with_name(f"{self.stem}.{split}{suffix}")

    @property
    def card(self) -> Path:
        return self.output / "README.md" if self.is_folder else self.output.with_name(f"{self.stem}.card.md")

    @property
    def dataset_info(self) -> Path:
        return self.output.with_name("dataset_info.json")

    def registry_with(self, entry: dict[str, Any] | None, files: dict[str, Path]) -> dict[str, Any] | None:
        """LLaMA-Factory's registry with these splits in place of their earlier entries; None if it is not one."""
        try:
            registry = json.loads(self.dataset_info.read_bytes())
        except FileNotFoundError:
            registry = {}
        except (OSError, ValueError, RecursionError):
            return None
        if not isinstance(registry, dict) or not all(isinstance(each, dict) for each in registry.values()):
            return None
        earlier = [self.data(split, alone=False).name for split in ("train", "validation")]
        ours = [self.stem, f"{self.stem}_validation", *(name.replace(".", "_") for name in earlier)]
        registry = {
            key: each for key, each in registry.items() if not (key in ours and each.get("file_name") in earlier)
        }
        for split, path in files.items() if entry else ():
            key = self.stem if split == "train" else f"{self.stem}_{split}"
            if registry.get(key, {"file_name": path.name}).get("file_name") != path.name:
                key = path.name.replace(".", "_")
            registry[key] = {"file_name": path.name, **(entry or {})}
        return registry


def find_targets(db: Database, config: ExportConfig) -> Targets:
    output = config.output.expanduser()
    check_text(str(output.resolve()))
    is_folder = config.format == "datasets"
    # A pipe or a device must be written to, never replaced.
    special = output.exists() and not (output.is_file() or output.is_dir())
    if output == STDOUT or special or output.parent in (Path("/dev"), Path("/dev/fd")):
        if is_folder or config.validation:
            raise UsageError(f"{output} is a pipe or a device, which takes one file. Give the output a name.")
        return Targets(output, is_folder, is_stream=True)
    if is_folder and output.exists() and not _is_replaceable(output):
        raise UsageError(f"{output} exists and is not an earlier export, so it is left alone. Choose a new folder.")
    if not is_folder and output.is_dir():
        raise UsageError(f"{output} is a folder. Name a file, such as {output / 'train.jsonl'}.")
    targets = Targets(output, is_folder, is_stream=False)
    for split in ("train", "validation") if config.validation else ("train",):
        path = targets.data(split, alone=not config.validation).resolve()
        if path.parent == db.folder.resolve() and path.name.startswith(DATABASE):
            raise UsageError(f"{path} is the workspace's database. Choose another name.")
        if path.is_file() and _was_ingested(db, path):
            raise UsageError(f"{path} is one of the files that were ingested, and would be lost. Choose another name.")
    return targets


def _was_ingested(db: Database, file: Path) -> bool:
    """By its path, or by its name and bytes, since it may have been moved on its own."""
    query = "SELECT path, sha256 FROM sources WHERE path = $path OR parse_filename(path, 'both_slash') = $name"
    known = db.rows(query, {"path": str(file), "name": file.name})
    if not known or any(path == str(file) for path, _ in known):
        return bool(known)
    with file.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest() in [sha256 for _, sha256 in known]


def _is_replaceable(folder: Path) -> bool:
    if not folder.is_dir():
        return False
    names = {path.name for path in folder.rglob("*")}
    caches = {name for name in names if re.fullmatch(r"cache-\w+\.arrow|\.DS_Store", name)}
    return not names or (ARROW_FILE in names and names - caches <= _OURS)
