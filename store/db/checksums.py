"""A file's SHA-256, remembered for as long as the file system shows that the file is untouched."""

import hashlib
import os
import time
from pathlib import Path

from .database import Database

REMEMBERED_FROM_BYTES = 16_000_000
SETTLED_SECONDS = 3.0
"""File times may be this coarse, so a file written just now could change again and keep its time."""


def checksum(db: Database, path: Path) -> str:
    with path.open("rb") as stream:
        status = os.fstat(stream.fileno())
        # Only POSIX has a time of last change that no program can set back.
        settled = os.name == "posix" and time.time() - max(status.st_ctime, status.st_mtime) > SETTLED_SECONDS
        if status.st_size < REMEMBERED_FROM_BYTES or not settled:
            return hashlib.file_digest(stream, "sha256").hexdigest()
        key = f"checksum:{status.st_dev}:{status.st_ino}"
        stamp = [status.st_size, status.st_mtime_ns, status.st_ctime_ns]
        known = db.setting(key)
        if not known or known["stamp"] != stamp:
            known = {"stamp": stamp, "sha256": hashlib.file_digest(stream, "sha256").hexdigest()}
            db.set_setting(key, known)
        return str(known["sha256"])
