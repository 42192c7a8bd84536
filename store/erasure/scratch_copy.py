"""A copy of a workspace to try things on. It holds the same text, so it must not outlive its use."""

import re
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from medcurate.store.corpus import Corpus
from medcurate.store.db.connection import DATABASE

PREFIX = "dry-run-"
# Its input closes when this process ends, however that comes about.
_JANITOR = "import shutil, sys; sys.stdin.buffer.read(); shutil.rmtree(sys.argv[1], ignore_errors=True)"


@contextmanager
def scratch_copy(workspace: Path) -> Iterator[Corpus]:
    """Inside the workspace if that exists, since its folder is private and has room for such data."""
    exists = (workspace / DATABASE).exists()
    with (
        TemporaryDirectory(prefix=PREFIX, dir=workspace if exists else None) as folder,
        subprocess.Popen(
            [sys.executable, "-IS", "-c", _JANITOR, folder], stdin=subprocess.PIPE, start_new_session=True
        ),
    ):
        if exists:
            with Corpus(workspace, read_only=True):
                for file in workspace.glob(f"{DATABASE}*"):
                    if file.is_file():
                        shutil.copy(file, folder)
        with Corpus(folder) as corpus:
            yield corpus


def remove_scratch_copies(workspace: Path) -> None:
    """Those that a power cut, or a kill of every process, has left."""
    for folder in workspace.glob(f"{PREFIX}*"):
        named_by_us = re.fullmatch(rf"{PREFIX}\w{{8}}", folder.name) and folder.is_dir() and not folder.is_symlink()
        if named_by_us and all(entry.name.startswith(DATABASE) for entry in folder.iterdir()):
            shutil.rmtree(folder)
