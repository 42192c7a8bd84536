"""Helpers for the tests of de-identification and forgetting."""

import json
import re
from pathlib import Path

LINES = (Path(__file__).parents[1] / "curate/privacy/cases.txt").read_text(encoding="utf-8").splitlines()[2:]
MARKED = [re.sub(r"(?<=\{)[a-z]+:", "", line).replace("\\n", "\n") for line in LINES]
"""Texts whose identifiers stand in braces."""
TEXTS = [re.sub("[{}]", "", text) for text in MARKED]


def write_jsonl(path, rows):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("".join(json.dumps(row, ensure_ascii=False) + "\n" for row in rows), encoding="utf-8")
    return path


def files_holding(folder, *secrets):
    """The names of the files under a folder whose bytes hold any of these texts."""
    files = [path for path in folder.rglob("*") if path.is_file()]
    return [path.name for path in files if any(secret.encode() in path.read_bytes() for secret in secrets)]
