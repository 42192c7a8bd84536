"""Free answers against reference answers, as in Table I of the Hypnos paper."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import xxhash
from pydantic import Field, PositiveInt

from medcurate.curate.base.context import Context
from medcurate.curate.testsets.loading import Benchmark
from medcurate.store.base.config import Config
from medcurate.store.base.errors import MedcurateError
from medcurate.store.ledger.testsets.evaluations import Evaluation, Figure, Group
from medcurate.store.readers import ReadOptions
from medcurate.train.evaluation.candidates import Candidate, Decoding
from medcurate.train.evaluation.intervals import Estimates, Measured, average, figures
from medcurate.train.evaluation.metrics import Average, Tokenizer, chosen_tokenizer, splitter, text_metrics
from medcurate.train.evaluation.predictions import read_predictions

from .base import EvalTask, last_question


class Sampling(Config):
    """How the model writes free answers."""

    max_tokens: PositiveInt = 512
    """The longest answer."""
    temperature: float = Field(0, ge=0)
    """Above 0, answers are sampled."""

    def decoding(self, run: int = 0) -> Decoding:
        return Decoding(self.max_tokens, self.temperature, run)


class Text(Sampling, EvalTask):
    """BLEU-1 to 4, GLEU, ROUGE-1, 2 and L and Distinct-1 and 2, as the mean of several sampled runs."""

    name = "text"

    temperature: float = Field(0.7, ge=0)
    """Above 0, answers are sampled."""
    runs: PositiveInt = 3
    """Sampled answers to each question. At temperature 0 there is one."""
    tokenizer: Tokenizer = "auto"
    """char: each Han character is a token. word: jieba's words. 13a: for English. auto: char if a reference has Han."""
    average: Average = "corpus"
    """BLEU, GLEU and Distinct over all answers together, or as the mean of each answer's own."""

    def measure(self, model: Candidate, benchmark: Benchmark, context: Context) -> Measured:
        asked = [last_question(item, benchmark) for item in self.drawn(benchmark.items)]
        questions, references = [question for question, _ in asked], [reference or "" for _, reference in asked]
        count = model.runs(self.runs if self.temperature else 1)
        runs = [model.answer(questions, self.decoding(run), context) for run in range(count)]
        tokenizer = chosen_tokenizer(self.tokenizer, references)
        answers = [[answer or "" for answer in run] for run in runs]
        estimates, groups = _score(answers, [references] * count, tokenizer, self.average)
        counts = {"runs": count, "empty": sum(not answer for run in answers for answer in run)}
        return self.result(
            model, benchmark, estimates, items=len(asked), counts=counts, groups=groups, tokenizer=tokenizer, runs=count
        )


def _score(
    runs: Sequence[Sequence[str]], references: Sequence[Sequence[str]], tokenizer: Tokenizer, how: Average
) -> tuple[Estimates, list[Group]]:
    split = splitter(tokenizer)
    scored = [text_metrics(answers, own, split, how) for answers, own in zip(runs, references, strict=True)]
    groups = [
        Group(f"run {number}", len(runs[0]), {name: Figure(each.value) for name, each in own.items()})
        for number, own in enumerate(scored, 1)
    ]
    return {name: average([own[name] for own in scored]) for name in scored[0]}, groups if len(runs) > 1 else []


def score_file(
    path: Path,
    options: ReadOptions | None = None,
    *,
    tokenizer: Tokenizer = "auto",
    average: Average = "corpus",
    name: str | None = None,
) -> Evaluation:
    """Score a file with `prediction` and `reference` columns, and perhaps `run`. It needs no workspace."""
    read = read_predictions(path, options, needs=("prediction", "reference"))
    runs = [[row for row in rows if (row.reference or "").strip()] for rows in read]
    if not all(runs):
        raise MedcurateError(f"{path} has no reference answers. Cases without one go to 'eval judge' or 'review rank'.")
    if len({len(rows) for rows in runs}) > 1:
        raise MedcurateError(f"The runs in {path} differ in their number of rows. Give each run the same questions.")
    references = [[row.reference or "" for row in rows] for rows in runs]
    tokenizer = chosen_tokenizer(tokenizer, references[0])
    estimates, groups = _score([[row.prediction for row in rows] for rows in runs], references, tokenizer, average)
    content = xxhash.xxh32_hexdigest(repr(references[0]).encode())
    settings: dict[str, Any] = {"tokenizer": tokenizer, "average": average, "runs": len(runs), "content": content}
    counts = {"runs": len(runs), "empty": sum(not row.prediction.strip() for rows in runs for row in rows)}
    unscored = sum(map(len, read)) - sum(map(len, runs))
    notes = [f"{unscored:,} rows have no reference, and are left out."] * bool(unscored)
    # Named by the references, so that files which answer the same questions stand in one table.
    benchmark = f"references {content}"
    return Evaluation(
        "text", benchmark, name or str(path), settings, len(runs[0]), figures(estimates), counts, groups, notes
    )
