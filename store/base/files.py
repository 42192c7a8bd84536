"""Writing files so that a reader sees the old content or the new, never half."""

import glob
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from .errors import MedcurateError


@contextmanager
def atomic_path(target: Path) -> Iterator[Path]:
    """A path to write a file or a folder at. It takes the target's place when the block succeeds.

    A folder at the target is replaced whole, so check first that it is ours.
    """
    target = target.resolve()
    draft = target.with_name(f".{target.name}.{os.getpid()}.part")
    displaced = draft.with_suffix(".old")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        _remove_abandoned_drafts(target)
        yield draft
        if draft.is_dir() and target.is_dir():
            target.rename(displaced)
        draft.replace(target)
        _remove(displaced)
    except OSError as error:
        raise MedcurateError(
            f"Cannot write {target}: {error.strerror or error}. Check the path, its permissions and the free space."
        ) from error
    finally:
        _remove(draft)


def _remove_abandoned_drafts(target: Path) -> None:
    """A killed process leaves its draft behind, and that may be gigabytes of patient text."""
    import psutil

    for draft in target.parent.glob(f".{glob.escape(target.name)}.*.part"):
        writer = draft.suffixes[-2].lstrip(".")
        if writer.isdigit() and not psutil.pid_exists(int(writer)):
            with suppress(OSError):  # It may be another user's.
                _remove(draft)


def _remove(path: Path) -> None:
    if path.is_dir():
        shutil.rmtree(path)
    elif path.exists():
        path.unlink()
