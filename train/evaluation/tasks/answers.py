"""A model's answers to a benchmark, as a file for physicians to rank or for other tools to score."""

from pathlib import Path
from typing import Any

from pydantic import PositiveInt

from medcurate.curate.base.context import Context
from medcurate.train.evaluation.candidates import Candidate
from medcurate.train.evaluation.predictions import write_rows

from .base import Questions, last_question
from .text import Sampling


class AnswerTask(Sampling, Questions):
    """Write a model's answers to a file, without scoring them."""

    name = "answer"
    takes = ("conversation", "preference", "choice", "document")
    parts = ("qa", "cases")
    needs_answers = False

    runs: PositiveInt = 1
    """Answers to each question. More than one needs a temperature above 0."""

    def write(self, model: Candidate, output: Path, context: Context) -> int:
        """Returns the number of rows."""
        rows: list[dict[str, Any]] = []
        for benchmark in [self.load(named, context) for named in self.benchmarks]:
            asked = [last_question(item, benchmark) for item in self.drawn(benchmark.items)]
            for run in range(model.runs(self.runs if self.temperature else 1)):
                answers = model.answer([question for question, _ in asked], self.decoding(run), context)
                rows += [
                    {"id": question.id, "question": question.text, "prediction": answer, "reference": reference}
                    | {"model": model.name, "run": run + 1}
                    for (question, reference), answer in zip(asked, answers, strict=True)
                ]
        write_rows(output, rows)
        return len(rows)
