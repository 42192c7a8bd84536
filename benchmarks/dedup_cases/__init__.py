"""Model-written pairs of records, for the dedup benchmark and tests."""

import re
from pathlib import Path

from medcurate import Record

_CHOICE = re.compile(r"\{([^{}|]*)\|([^{}|]*)\}")


def cases(name: str) -> list[tuple[str, Record, Record]]:
    """The kind and the two records of each line of a file in this folder."""
    lines = Path(__file__).with_name(f"{name}.txt").read_text(encoding="utf-8").splitlines()
    parts = (line.partition(": ") for line in lines if not line.startswith("#"))
    return [(kind, _record(_CHOICE.sub(r"\1", text)), _record(_CHOICE.sub(r"\2", text))) for kind, _, text in parts]


def _record(text: str) -> Record:
    turns = text.replace("\\n", "\n").split(" => ")
    return Record("conversation", [("user", "assistant")[place % 2] for place in range(len(turns))], turns)
