"""How likely a model finds held-out answers: the one measure that tells small models apart."""

from medcurate.curate.base.context import Context
from medcurate.curate.testsets.loading import Benchmark
from medcurate.store.base.errors import MedcurateError, UsageError
from medcurate.store.records import Message
from medcurate.train.evaluation.candidates import Candidate, OnThisMachine
from medcurate.train.evaluation.intervals import Measured, means

from .base import EvalTask


class LossTask(EvalTask):
    """The mean loss for each token of the answers, in nats. Lower is better."""

    name = "loss"
    takes = ("conversation", "preference", "choice", "document")

    def measure(self, model: Candidate, benchmark: Benchmark, context: Context) -> Measured:
        if not isinstance(model, OnThisMachine):
            raise UsageError(f"A loss needs a model's weights, which {model.name} does not have on this machine.")
        items = self.drawn(benchmark.items)
        chats = [item.messages() or [Message(role="assistant", content=item.text)] for item in items]
        rows = model.cached(
            "loss",
            chats,
            [item.seq for item in items],
            lambda places: model.weights.scorer.answer_losses([chats[at] for at in places]),
            context,
        )
        totals, tokens = zip(*rows, strict=True)
        if not sum(tokens):
            raise MedcurateError(f"The chat template of {model.name} accepts no item of {benchmark.name}.")
        estimates = means({"loss": totals}, tokens)
        return self.result(model, benchmark, estimates, items=len(items), counts={"tokens": int(sum(tokens))})
