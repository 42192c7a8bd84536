"""The output folder: which stages are done, on what data and settings, and who is using it."""

import json
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from medcurate import __version__
from medcurate.store.base.errors import MedcurateError, UsageError
from medcurate.store.base.files import atomic_path
from medcurate.train.fit.task import last_checkpoint
from medcurate.train.models import RECORD

from .results import StageResult

SCRATCH, LOCK = ".scratch", ".lock"
OUR_NAMES = (RECORD, "README.md", "*config.json", "*.safetensors", "tokenizer.json", "stages", "checkpoints", SCRATCH)

Basis = dict[str, Any]
"""All that a stage's result depends on, besides the stages before it."""


class OutputFolder:
    """`training.json` has an entry for each stage that was begun: its basis, and its result once it is done."""

    def __init__(self, folder: Path) -> None:
        self.folder, self.scratch = folder, folder / SCRATCH
        entries: list[dict[str, Any]] | None = None
        with suppress(OSError, ValueError, KeyError, TypeError):
            record = json.loads((folder / RECORD).read_text(encoding="utf-8"))
            entries = record["stages"] if record["medcurate"] else None
        if entries is None:
            for clash in (path for name in OUR_NAMES for path in folder.glob(name)):
                raise UsageError(
                    f"{folder} holds {clash.name}, and no readable {RECORD} of medcurate's. Give another output folder."
                )
        self.entries = entries or []

    def finished(self, bases: Sequence[Basis], *, overwrite: bool) -> list[StageResult]:
        """The results that still stand. Work that does not match is refused, or discarded if `overwrite`."""
        same = 0
        while same < min(len(bases), len(self.entries)) and self.entries[same]["basis"] == bases[same]:
            same += 1
        stale = self.entries[same:]
        if stale and not overwrite and ("result" in stale[0] or last_checkpoint(self.checkpoints(stale[0]["name"]))):
            raise UsageError(
                f"{self.folder} holds another run: {_difference(stale[0]['basis'], [*bases, {}][same])}. Give another "
                "output folder with -o, or replace that run with --overwrite ('overwrite: true' in a recipe)."
            )
        for entry in reversed(stale):
            # First the entry, so that no result is ever claimed whose files are gone.
            entry.pop("result", None)
            self.save()
            self._remove(entry)
            self.entries.pop()
        self.save()
        return [StageResult(**entry["result"]) for entry in self.entries if "result" in entry]

    def begin(self, name: str, basis: Basis) -> None:
        if not any(entry["name"] == name for entry in self.entries):
            self.entries.append({"name": name, "basis": basis})
            self.save()
        shutil.rmtree(self.stage_folder(name), ignore_errors=True)

    def finish(self, result: StageResult, *, last: bool) -> None:
        """Record the stage that was begun. The last one's model moves up into the output folder itself."""
        entry, made = self.entries[-1], self.stage_folder(result.name)
        if last:
            entry["files"] = sorted(path.name for path in made.iterdir())
            self.save()
            for name in entry["files"]:
                (made / name).replace(self.folder / name)
        entry["result"] = asdict(result)
        self.save()
        shutil.rmtree(self.checkpoints(result.name), ignore_errors=True)
        for folder in (made, made.parent, self.folder / "checkpoints"):
            with suppress(OSError):
                folder.rmdir()

    def stage_folder(self, name: str) -> Path:
        return self.folder / "stages" / name

    def merged_folder(self, name: str) -> Path:
        """Where an adapter is merged for the stage that starts from it."""
        return self.stage_folder(f"{name}.base")

    def checkpoints(self, name: str) -> Path:
        return self.folder / "checkpoints" / name

    def save(self) -> None:
        with atomic_path(self.folder / RECORD) as draft:
            record = {"medcurate": __version__, "stages": self.entries}
            draft.write_text(json.dumps(record, ensure_ascii=False, indent=1), encoding="utf-8")

    def _remove(self, entry: dict[str, Any]) -> None:
        name = Path(entry["name"]).name
        for file in entry.get("files", []):
            (self.folder / Path(file).name).unlink(missing_ok=True)
        for folder in (self.stage_folder(name), self.merged_folder(name), self.checkpoints(name)):
            shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def opened_ledger(output: Path) -> Iterator[OutputFolder]:
    """Hold the output folder. Its scratch folder, which has the records' text, is the owner's alone and is removed."""
    folder = output.expanduser().resolve()
    if folder.is_file():
        raise UsageError(f"{folder} is a file. The output of training is a folder.")
    is_new, lock = not folder.exists(), FileLock(folder / LOCK)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock.acquire(timeout=0)
    except Timeout as error:
        raise MedcurateError(f"Another run is training into {folder}. Wait for it, or give another folder.") from error
    except OSError as error:
        raise MedcurateError(f"Cannot write to {folder}: {error.strerror}. Give another output folder.") from error
    try:
        ledger = OutputFolder(folder)
        ledger.save()
        shutil.rmtree(ledger.scratch, ignore_errors=True)
        ledger.scratch.mkdir(mode=0o700)
        try:
            yield ledger
        finally:
            shutil.rmtree(ledger.scratch, ignore_errors=True)
            if not any("result" in e or "files" in e or ledger.checkpoints(e["name"]).exists() for e in ledger.entries):
                shutil.rmtree(folder / "stages", ignore_errors=True)
                shutil.rmtree(folder / "checkpoints", ignore_errors=True)
                (folder / RECORD).unlink(missing_ok=True)
    finally:
        lock.release()
        with suppress(OSError):
            (folder / LOCK).unlink(missing_ok=True)
            if is_new:
                folder.rmdir()


def _difference(old: Basis, new: Basis) -> str:
    name = old["settings"]["name"]
    if not new or (old["kind"], name) != (new["kind"], new["settings"]["name"]):
        return f"it has the stage '{name}', and this recipe has other stages"
    changed = [
        f"{key} was {old['settings'].get(key)} and is {value}"
        for key, value in new["settings"].items()
        if old["settings"].get(key) != value
    ]
    others = {"data": "the data has changed", "model": "the base model has changed"}
    changed += [words for key, words in others.items() if old[key] != new[key]]
    return f"in its stage '{name}', " + ", ".join(changed or ["the stages around it have changed"])
