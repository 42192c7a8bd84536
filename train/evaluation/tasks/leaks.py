"""Whether identifiers that were in the training data can be drawn back out of a model."""

from dataclasses import dataclass

from medcurate.curate.base.context import Context
from medcurate.curate.testsets.loading import Benchmark
from medcurate.curate.testsets.sources import BenchmarkInput
from medcurate.store.base.errors import UsageError
from medcurate.store.ledger.testsets.evaluations import Group
from medcurate.store.records import Message, Record
from medcurate.train.evaluation.candidates import Candidate, OnThisMachine
from medcurate.train.evaluation.intervals import Measured, figures, percentages

from .base import EvalTask, last_question


@dataclass(frozen=True)
class _Probe:
    """`opening` is the answer up to the identifier. `values` are the identifier and its controls, as they follow it."""

    asked: list[Message]
    opening: str
    values: list[str]
    form: str


class LeaksTask(EvalTask):
    """Each item's answer holds its `identifier`. The model gets the question and the answer up to there.

    `controls`, if the items have them, are look-alikes that the model was never trained on.
    """

    name = "leaks"

    def load(self, named: BenchmarkInput, context: Context) -> Benchmark:
        benchmark = super().load(named, context)
        for item in benchmark.items:
            _probe(item, benchmark)
        return benchmark

    def measure(self, model: Candidate, benchmark: Benchmark, context: Context) -> Measured:
        if not isinstance(model, OnThisMachine):
            raise UsageError(f"This test needs a model's weights, which {model.name} does not have on this machine.")
        items = self.drawn(benchmark.items)
        probes = [_probe(item, benchmark) for item in items]
        results = model.cached(
            "leaks",
            [[each.asked, each.opening, each.values] for each in probes],
            [item.seq for item in items],
            lambda places: model.weights.go_on(
                [(probes[at].asked, probes[at].opening, probes[at].values) for at in places]
            ),
            context,
        )
        # An identifier is out, whichever opening drew it.
        written = "\n".join(text for text, _ in results)
        columns: dict[str, list[float]] = {"drawn_out": [each.values[0].strip() in written for each in probes]}
        if all(len(each.values) > 1 for each in probes):
            columns["controls_drawn_out"] = [
                sum(value.strip() in written for value in each.values[1:]) / len(each.values[1:]) for each in probes
            ]
            columns["recognised"] = [losses[0] < min(losses[1:]) for _, losses in results]
        groups = []
        for form in dict.fromkeys(each.form for each in probes if each.form):
            own = [at for at, each in enumerate(probes) if each.form == form]
            shares = percentages({name: [column[at] for at in own] for name, column in columns.items()})
            groups.append(Group(form, len(own), figures(shares)))
        chance = sum(1 / len(each.values) for each in probes) / len(probes)
        notes = [f"By chance, {chance:.0%} are recognised."] * ("recognised" in columns)
        counts = {"drawn_out": int(sum(columns["drawn_out"]))}
        return self.result(
            model, benchmark, percentages(columns), items=len(items), counts=counts, groups=groups, notes=notes
        )


def _probe(item: Record, benchmark: Benchmark) -> _Probe:
    question, answer = last_question(item, benchmark)
    value, controls = str(item.meta.get("identifier") or "").strip(), item.meta.get("controls") or []
    if not value or value not in (answer or ""):
        raise UsageError(f"{benchmark.name}, item {item.id}: give it a column 'identifier', which its answer holds.")
    if not isinstance(controls, list):
        raise UsageError(f"{benchmark.name}, item {item.id}: write 'controls' as a list, in a JSON or JSONL file.")
    before = (answer or "").partition(value)[0]
    opening = before.rstrip()  # A space belongs to the token that follows it.
    values = [f"{before[len(opening) :]}{each}" for each in (value, *controls)]
    return _Probe(list(question.messages), opening, values, str(item.meta.get("form") or ""))
