"""A distilled model as the scorer of the `deita` pass."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from medcurate.curate.base.context import Context
from medcurate.curate.llm.prompts import prompt_language
from medcurate.curate.scoring.distill.student import CORRECTION, Student, deita_texts
from medcurate.curate.scoring.rating import HIGHEST, LOWEST, Rating, Scorer, Turn
from medcurate.store import UsageError


def distilled_scorer(folder: Path) -> Scorer:
    student = Student.load(folder, "deita")
    if student.form != "estimate":
        return DistilledScorer(folder)
    from medcurate.curate.scoring.estimate.files import weights_digest
    from medcurate.curate.scoring.estimate.refine import Refined
    from medcurate.curate.scoring.estimate.scorer import FittedScorer

    if student.report.get("corrects") != weights_digest():
        raise UsageError(f"{folder} refines another release's scorer. Run 'medcurate distill deita' again.")
    label = f"an estimate from the wording, refined by {student.report['taught_by']}, not a check of the facts"
    return FittedScorer(Refined.load(folder / CORRECTION), student.digest, label)


@dataclass(frozen=True)
class DistilledScorer:
    """`folder` was written by `medcurate distill deita`."""

    folder: Path
    remote: bool = False

    @property
    def student(self) -> Student:
        return Student.load(Path(self.folder), "deita")

    @property
    def label(self) -> str:
        return f"a model distilled from {self.student.report['taught_by']}"

    @property
    def batch_size(self) -> int:
        return 5_000 if self.student.form == "ngrams" else 256

    def fingerprint(self) -> dict[str, Any]:
        return {"weights": self.student.digest}

    def check(self) -> None:
        Student.load(Path(self.folder), "deita")

    def reads(self, lang: str) -> bool:
        return lang != "other" and prompt_language(lang) in self.student.languages

    def rate(self, turns: Sequence[Turn], context: Context | None = None) -> list[Rating]:
        student, texts = self.student, [deita_texts(turn.question, turn.answer) for turn in turns]
        complexity, quality = (
            student.predict(head, [each[head] for each in texts])[:, 0].clip(LOWEST, HIGHEST).tolist()
            for head in ("complexity", "quality")
        )
        return [Rating(*scores) for scores in zip(complexity, quality, strict=True)]
