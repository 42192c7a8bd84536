"""Workspaces that were filled with this one's records, such as an ablation's. `forget` deletes them."""

import secrets
import shutil
from pathlib import Path

from medcurate.store.base.errors import MedcurateError
from medcurate.store.db.connection import DATABASE
from medcurate.store.db.database import Database

COPIES, MARK = "outside_copies", "copy_mark"


def note_copy(db: Database, copy: Database) -> None:
    """To be called before any record goes there. The mark tells the copy from a later workspace in its folder."""
    if not (mark := copy.setting(MARK)):
        copy.set_setting(MARK, mark := secrets.token_hex(8))
    db.set_setting(COPIES, {**(db.setting(COPIES) or {}), str(copy.folder.resolve()): mark})


def remove_outside_copies(db: Database) -> list[Path]:
    """Returns the folders that could not be opened or deleted."""
    left = []
    for name, mark in (db.setting(COPIES) or {}).items():
        try:
            if (Path(name) / DATABASE).exists():
                with Database(name, create=False) as copy:
                    is_ours = copy.setting(MARK) == mark
                if is_ours:
                    shutil.rmtree(name)
        except (MedcurateError, OSError):
            left.append(Path(name))
    return left
