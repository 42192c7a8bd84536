"""Files of a model's answers."""

import json
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from medcurate.store.base.errors import MedcurateError
from medcurate.store.base.files import atomic_path
from medcurate.store.readers import ReadOptions, read_rows

COLUMNS = ("prediction", "reference", "question", "id", "run")


@dataclass(frozen=True)
class Prediction:
    prediction: str
    reference: str | None = None
    question: str | None = None
    id: str | None = None


def read_predictions(
    path: Path, options: ReadOptions | None = None, needs: Iterable[str] = ("prediction",)
) -> list[list[Prediction]]:
    """The rows of each run, by the optional column `run`. An empty cell is an empty answer."""
    rows = list(read_rows(path, options, columns=COLUMNS))
    if not rows:
        raise MedcurateError(f"{path} has no rows.")
    present = dict.fromkeys(name for row in rows for name in row)
    if missing := [name for name in needs if name not in present]:
        raise MedcurateError(
            f"{path} needs a column named {' and one named '.join(map(repr, missing))}. "
            f"It has: {', '.join(map(str, present))[:300]}."
        )
    runs = defaultdict[str, list[Prediction]](list)
    for number, row in enumerate(rows, 1):
        prediction, *others = (_text(row.get(name), f"{path}, row {number}: '{name}'") for name in COLUMNS[:4])
        runs[str(row.get("run"))].append(Prediction(prediction or "", *others))
    return list(runs.values())


def _text(cell: Any, where: str) -> str | None:
    if isinstance(cell, list) and len(cell) == 1:
        cell = cell[0]
    if isinstance(cell, list | dict):
        raise MedcurateError(f"{where} holds a list or an object. Give one text in each cell.")
    return None if cell is None else str(cell)


def write_rows(path: Path, rows: Iterable[Mapping[str, Any]]) -> None:
    with atomic_path(path) as draft, draft.open("w", encoding="utf-8", newline="\n") as file:
        file.writelines(json.dumps(row, ensure_ascii=False) + "\n" for row in rows)
