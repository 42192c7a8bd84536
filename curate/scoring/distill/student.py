"""A distilled model on disk: `distilled.json` and a folder for each head. Nothing in it is a pickle."""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, Literal, Self

import numpy as np

from medcurate.store.base.errors import MedcurateError, UsageError

from .config import Form, Task
from .matrix import Matrix

CARD = "distilled.json"
CORRECTION = "correction.safetensors"
FORMAT = 1
LONGEST_TEXT = 4_000


def deita_texts(question: str, answer: str) -> dict[str, str]:
    """What each of the two heads reads. A long question must leave room for the answer."""
    return {"complexity": question, "quality": f"{question[:300]}\n{answer}"}


@dataclass(frozen=True)
class Student:
    folder: Path
    task: Task
    form: Form | Literal["estimate"]
    """`estimate` is a correction to the shipped scorer, and has no heads."""
    encoder: str | None
    classes: Sequence[str]
    """Empty for a regressor."""
    wanted: str | None
    """The class that the domain pass keeps unless told otherwise."""
    languages: Sequence[str]
    digest: str
    """Of the weights."""
    report: dict[str, Any]

    @classmethod
    def load(cls, folder: Path, task: Task) -> Self:
        try:
            card = json.loads((folder / CARD).read_text(encoding="utf-8"))
            if card.pop("format") > FORMAT:
                raise UsageError(f"The model in {folder} was made by a newer medcurate. Upgrade, or distil it again.")
            student = cls(folder, **card)
        except (FileNotFoundError, NotADirectoryError):
            raise UsageError(
                f"There is no distilled model in {folder}. Run 'medcurate distill {task}', or name its folder."
            ) from None
        except (ValueError, TypeError, KeyError, AttributeError) as error:
            raise UsageError(f"{folder / CARD} is damaged. Run 'medcurate distill {task}' again.") from error
        if student.task != task:
            raise UsageError(f"The model in {folder} was distilled for {student.task}, not for {task}.")
        return student

    def save_card(self) -> None:
        card = {"format": FORMAT, **asdict(self)}
        del card["folder"]
        (self.folder / CARD).write_text(json.dumps(card, ensure_ascii=False, indent=2), encoding="utf-8")

    def predict(self, head: str, texts: Sequence[str]) -> Matrix:
        """A row for each text: the probability of each class, or the one score."""
        from . import bert, linear

        path, texts = self.folder / head, [text[:LONGEST_TEXT] for text in texts]
        if not texts:
            return np.empty((0, len(self.classes) or 1))
        if not (path / (bert.WEIGHTS if self.form == "bert" else linear.WEIGHTS)).is_file():
            raise MedcurateError(f"The weights in {path} are missing. Run 'medcurate distill {self.task}' again.")
        raw = (
            bert.predict(path, texts, self.digest) if self.form == "bert" else linear.predict(path, texts, self.encoder)
        )
        if not self.classes:
            return raw
        odds = np.exp(raw - raw.max(axis=1, keepdims=True))
        return np.asarray(odds / odds.sum(axis=1, keepdims=True))
