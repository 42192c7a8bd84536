"""Multiple-choice questions: k-shot, by likelihood or by reading the model's reply."""

import random
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from pydantic import Field, PositiveInt

from medcurate.curate.base.context import Context
from medcurate.curate.llm.prompts import prompt_language
from medcurate.curate.testsets.loading import Benchmark, subject_of
from medcurate.curate.testsets.sources import BenchmarkInput
from medcurate.store.base.errors import UsageError
from medcurate.store.ledger.testsets.evaluations import Figure, Group, Metrics
from medcurate.store.readers import ReadOptions, preview
from medcurate.store.readers.mapping.names import FIELDS, option_columns, plain
from medcurate.store.records import Message, Record
from medcurate.train.evaluation.candidates import Candidate, Decoding, OnThisMachine, Question
from medcurate.train.evaluation.intervals import Estimates, Measured, figures, percentages
from medcurate.train.evaluation.letters import read_letters
from medcurate.train.evaluation.predictions import read_predictions

from .base import EvalTask, is_public

Method = Literal["auto", "letter", "option", "generate"]
# The English layout is that of lm-evaluation-harness's medical tasks.
LAYOUTS = {"en": "Question: {}\n{}\nAnswer:", "zh": "问题：{}\n{}\n答案："}
INSTRUCTIONS = {
    ("en", False): "Answer with the letter of the one right option.",
    ("en", True): "One or more options are right. Answer with all of their letters.",
    ("zh", False): "以下是单项选择题，请只回答正确选项的字母。",
    ("zh", True): "以下是多项选择题，请回答所有正确选项的字母。",
}
REPLY_TOKENS = {True: 32, False: 1024}
"""By whether the model is local. A hosted one stops by itself, and may reason first."""


@dataclass(frozen=True)
class Pick:
    """What a model chose. `letters` is None for a reply that names no option, and `cut` marks a shortened prompt."""

    item: Record
    letters: str | None
    answered: bool = True
    cut: bool = False
    scores: Sequence[float] = ()


class ChoiceTask(EvalTask):
    """Accuracy on multiple-choice questions, by subject, beside the chance level."""

    name = "choice"
    takes = ("choice",)
    parts = ("choice",)

    shots: int = Field(0, ge=0)
    """Solved examples before each question, from the benchmark's own examples, or else from its other questions."""
    method: Method = "auto"
    """letter: the likeliest letter. option: the likeliest text, by character. generate: read the reply. auto: letter
    for a local causal model, else generate."""
    max_tokens: PositiveInt | None = None
    """The longest reply, when it is generated. By default 32 for a local model and 1,024 for a hosted one."""

    def load(self, named: BenchmarkInput, context: Context) -> Benchmark:
        return _keys_alone(Path(named.path), named.read_options()) or super().load(named, context)

    def measure(self, model: Candidate, benchmark: Benchmark, context: Context) -> Measured:
        method = self._method(model, context)
        picks = self.picks(model, benchmark, context)
        by_subject = defaultdict[str, list[Pick]](list)
        for pick in picks:
            by_subject[subject_of(pick.item)].append(pick)
        groups = [Group(name or "other", len(own), _figures(own)) for name, own in sorted(by_subject.items())]
        counts = {
            "correct": sum(pick.letters == pick.item.part("key") for pick in picks),
            "unreadable": sum(pick.answered and pick.letters is None for pick in picks),
            "unanswered": sum(not pick.answered for pick in picks),
            "prompts_cut": sum(pick.cut for pick in picks),
        }
        measured = self.result(
            model,
            benchmark,
            _accuracy(picks),
            items=len(picks),
            counts=counts,
            groups=groups * (len(groups) > 1),
            method=method,
        )
        measured.evaluation.metrics["chance"] = _chance(picks)
        if len(groups) > 1:
            mean = sum(group.metrics["accuracy"].value for group in groups) / len(groups)
            measured.evaluation.metrics["subject_mean"] = Figure(mean)
        return measured

    def _method(self, model: Candidate, context: Context) -> Method:
        has_likelihoods = isinstance(model, OnThisMachine) and not model.is_seq2seq(context)
        if self.method in ("letter", "option") and not has_likelihoods:
            raise UsageError(f"{model.name} gives no likelihoods of options. Use the method 'generate'.")
        return self.method if self.method != "auto" else "letter" if has_likelihoods else "generate"

    def picks(self, model: Candidate, benchmark: Benchmark, context: Context) -> list[Pick]:
        """What the model chose for each item. A question with several right options is always answered in writing."""
        method, items, examples = self._method(model, context), self.drawn(benchmark.items), _Examples(self, benchmark)
        weighed = [item for item in items if method != "generate" and not _has_several(item)]
        found = {}
        if weighed and isinstance(model, OnThisMachine):
            found = {pick.item.id: pick for pick in _weigh(model, weighed, examples, method == "option", context)}
        if written := [item for item in items if item.id not in found]:
            questions = [_question(item, examples.of(item), is_public(benchmark)) for item in written]
            decoding = Decoding(self.max_tokens or REPLY_TOKENS[isinstance(model, OnThisMachine)])
            for item, reply in zip(written, model.answer(questions, decoding, context), strict=True):
                letters = read_letters(reply or "", item.options, several=_has_several(item))
                found[item.id] = Pick(item, letters, answered=reply is not None)
        return [found[item.id] for item in items]


def _keys_alone(path: Path, options: ReadOptions) -> Benchmark | None:
    """A file of predictions whose references are letters, without the questions' options."""
    columns = {plain(column): column for column in preview(path, options, limit=1).columns} if path.is_file() else {}
    if (
        not {"prediction", "reference"} <= columns.keys()
        or columns.keys() & {*FIELDS["options"]}
        or option_columns(columns)
    ):
        return None
    rows = read_predictions(path, options)[0]
    keys = ["".join(sorted(re.sub(r"[\W_]", "", row.reference or "").upper())) for row in rows]
    if not all(re.fullmatch("[A-J]+", key) for key in keys):
        return None
    count = max(ord(max("".join(keys))) - ord("A") + 1, 4)
    items = [
        Record.choice(row.question or "", [""] * count, key, id=row.id or f"#{place}")
        for place, (row, key) in enumerate(zip(rows, keys, strict=True), 1)
    ]
    return Benchmark(path.name, items, notes=[f"The file lists no options, so each question is taken to have {count}."])


class _Examples:
    """The solved questions that come before an item: of its own subject first, and never the item itself."""

    def __init__(self, task: ChoiceTask, benchmark: Benchmark) -> None:
        self.shots = task.shots
        self.pool = benchmark.examples or random.Random(task.seed).sample(benchmark.items, len(benchmark.items))
        self.by_subject = defaultdict[str, list[Record]](list)
        for example in self.pool:
            self.by_subject[subject_of(example)].append(example)
        available = len(self.pool) - (not benchmark.examples)
        if self.shots > available:
            raise UsageError(f"{benchmark.name} has {available:,} questions to show as examples. Ask for fewer shots.")

    def of(self, item: Record) -> list[Record]:
        room = 2 * self.shots + 1
        near = {tuple(each.texts): each for each in (*self.by_subject[subject_of(item)][:room], *self.pool[:room])}
        return [each for texts, each in near.items() if texts != tuple(item.texts)][: self.shots]


def _has_several(item: Record) -> bool:
    return len(item.part("key")) > 1 or item.meta.get("question_type") == "多项选择题"


def _laid_out(item: Record, lang: str) -> str:
    return LAYOUTS[lang].format(item.part("user"), item.option_lines(item.options))


def _weigh(
    model: OnThisMachine, items: Sequence[Record], examples: _Examples, by_text: bool, context: Context
) -> list[Pick]:
    asked = []
    for item in items:
        lang = prompt_language(item.lang)
        gap = " " * (lang == "en")
        solved = [
            _laid_out(each, lang)
            + gap
            + ("; ".join(map(each.options.__getitem__, each.part("key"))) if by_text else each.part("key"))
            for each in examples.of(item)
        ]
        endings = [gap + (text if by_text else letter) for letter, text in item.options.items()]
        asked.append(("\n\n".join([*solved, _laid_out(item, lang)]), endings))
    rows = model.cached(
        "options",
        asked,
        [item.seq for item in items],
        lambda at: model.weights.scorer.option_scores([asked[n][0] for n in at], [asked[n][1] for n in at]),
        context,
    )
    picks = []
    for item, (cut, *scores) in zip(items, rows, strict=True):
        if by_text:
            scores = [
                score / len(text) if text else -1e9 for score, text in zip(scores, item.options.values(), strict=True)
            ]
        picks.append(Pick(item, list(item.options)[scores.index(max(scores))], cut=bool(cut), scores=scores))
    return picks


def _question(item: Record, examples: Sequence[Record], public: bool) -> Question:
    lang, turns = prompt_language(item.lang), []
    for each in (*examples, item):
        turns.append(
            Message(role="user", content=f"{INSTRUCTIONS[lang, _has_several(each)]}\n\n{_laid_out(each, lang)}")
        )
        turns.append(Message(role="assistant", content=each.part("key")))
    return Question(str(item.id), item.part("user"), turns[:-1], item.seq, public)


def _accuracy(picks: Sequence[Pick]) -> Estimates:
    return percentages({"accuracy": [pick.letters == pick.item.part("key") for pick in picks]})


def _chance(picks: Sequence[Pick]) -> Figure:
    ways = [2 ** len(pick.item.options) - 1 if _has_several(pick.item) else len(pick.item.options) for pick in picks]
    return Figure(sum(100 / each for each in ways) / len(ways))


def _figures(picks: Sequence[Pick]) -> Metrics:
    return {**figures(_accuracy(picks)), "chance": _chance(picks)}
