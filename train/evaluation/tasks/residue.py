"""How often a model's answers hold what no answer should: advertising, a site's headings, or placeholders."""

import re
from functools import cache

from pydantic import Field, PositiveInt, field_validator

from medcurate.curate.base.bundled import BUNDLED, read_yaml
from medcurate.curate.base.context import Context
from medcurate.curate.testsets.loading import Benchmark
from medcurate.store.text.chinese import simplified
from medcurate.store.text.placeholders import PLACEHOLDER
from medcurate.train.evaluation.candidates import Candidate
from medcurate.train.evaluation.intervals import Measured, percentages

from .base import EvalTask, last_question
from .text import Sampling


class ResidueTask(Sampling, EvalTask):
    """The share of the answers that hold advertising, a site's headings or footers, or placeholders."""

    name = "residue"
    parts = ("qa", "cases")
    needs_answers = False

    max_tokens: PositiveInt = 192
    """The longest answer."""
    temperature: float = Field(0.7, ge=0)
    """Above 0, answers are sampled."""
    runs: PositiveInt = 2
    """Sampled answers to each question. At temperature 0 there is one."""
    patterns: dict[str, str] = Field(default_factory=dict[str, str])
    """Regular expressions of your own, by name. Under a built-in name, one adds to that measure."""

    @field_validator("patterns")
    @classmethod
    def _compile(cls, patterns: dict[str, str]) -> dict[str, str]:
        for name, pattern in patterns.items():
            try:
                re.compile(pattern)
            except re.error as error:
                raise ValueError(f"'{name}' is not a regular expression: {error}") from error
        return patterns

    def found_in(self, answer: str) -> dict[str, bool]:
        plain = simplified(answer)
        found = {name: bool(signs.search(plain)) for name, signs in _signs().items()}
        return found | {name: bool(found.get(name) or re.search(own, answer)) for name, own in self.patterns.items()}

    def measure(self, model: Candidate, benchmark: Benchmark, context: Context) -> Measured:
        questions = [last_question(item, benchmark)[0] for item in self.drawn(benchmark.items)]
        count = model.runs(self.runs if self.temperature else 1)
        runs = [model.answer(questions, self.decoding(run), context) for run in range(count)]
        # A question's answers are resampled together.
        found = [[self.found_in(answer or "") for answer in answers] for answers in zip(*runs, strict=True)]
        shares = {name: [sum(each[name] for each in own) / count for own in found] for name in found[0][0]}
        counts = {"runs": count, "empty": sum(not answer for run in runs for answer in run)}
        return self.result(model, benchmark, percentages(shares), items=len(questions), counts=counts, runs=count)


@cache
def _signs() -> dict[str, re.Pattern[str]]:
    listed: dict[str, list[str]] = read_yaml(BUNDLED / "eval/residue.yaml")
    listed["placeholders"].append(PLACEHOLDER)
    return {name: re.compile("|".join(patterns), re.IGNORECASE) for name, patterns in listed.items()}
