"""Doing the work with no calls, to learn which calls it would make."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import asdict, dataclass
from typing import Any

from medcurate.curate.base.context import Context
from medcurate.curate.base.llm_settings import is_remote
from medcurate.curate.base.passes import RecordPass
from medcurate.store import Selection

from .client import LLM
from .requests import Completion, Reply, Request, read_reply

# Memory grows with the requests that wait in batch jobs together.
RECORDS_PER_ROUND = 50_000


@dataclass(frozen=True)
class Charge:
    """What one step still has to ask of one model. `cost` is None when the model has no price."""

    step: str
    model: str
    calls: int
    input_tokens: int
    output_tokens: int
    cost: float | None


@dataclass(frozen=True)
class CostEstimate:
    charges: Sequence[Charge] = ()
    upper_bound: bool = False
    """Earlier passes have yet to see some records, and will drop a part of them."""

    @property
    def calls(self) -> int:
        return sum(charge.calls for charge in self.charges)

    @property
    def cost(self) -> float | None:
        """None unless every model has a price."""
        costs = [charge.cost for charge in self.charges if charge.cost is not None]
        return sum(costs) if len(costs) == len(self.charges) else None

    def as_dict(self) -> dict[str, Any]:
        tokens = {name: sum(getattr(each, name) for each in self.charges) for name in ("input_tokens", "output_tokens")}
        return {"calls": self.calls, **tokens, "cost": self.cost, **asdict(self)}


class DryRun(LLM):
    """Answers from the cache, or else with filler of the likely length, so that later calls can be counted too."""

    def __init__(self, context: Context) -> None:
        super().__init__(context.corpus, context.llm)
        self.unanswered: dict[int, Request] = {}

    def collect_earlier_jobs(self, models: Collection[str]) -> None:
        """An estimate reaches no provider."""

    def _note_server(self, model: str) -> None:
        """An estimate writes nothing."""

    def _open_exchange(self) -> None:
        """An estimate leaves the offline folder alone."""

    def _fetch(self, requests: Sequence[Request], replies: dict[int, Reply], stage: str) -> None:
        for request in requests:
            self.unanswered[request.key] = request
            filler = f"{request.key:x} " + "and " * self.meter.output_tokens(request)
            replies[request.key] = read_reply(request, Completion(filler))

    def charges(self, step: str, scale: float = 1.0) -> list[Charge]:
        """`scale` takes the figures from a sample to the whole."""
        by_model: dict[str, list[Request]] = defaultdict(list)
        for request in self.unanswered.values():
            by_model[request.model].append(request)
        charges = []
        for model, requests in by_model.items():
            tokens_in = round(scale * sum(request.input_tokens for request in requests))
            tokens_out = round(scale * sum(map(self.meter.output_tokens, requests)))
            cost = self.settings.cost(model, tokens_in, tokens_out, batched=self.settings.batch and is_remote(model))
            charges.append(Charge(step, model, round(scale * len(requests)), tokens_in, tokens_out, cost))
        return charges


def run_dry(context: Context, work: Callable[[Context], object]) -> DryRun:
    """Run work that reaches its models through `LLM.of`, and that writes nothing."""
    quiet, dry = Context(context.corpus, llm=context.llm), DryRun(context)
    quiet.shared("llm", lambda: dry)
    with quiet:
        work(quiet)
    return dry


def dry_run_pass(curation_pass: RecordPass, records: Selection, context: Context) -> DryRun:
    def measure(quiet: Context) -> None:
        for batch in records.batches(curation_pass.batch_size):
            curation_pass.measure(batch, quiet)

    return run_dry(context, measure)


def send_batch_jobs(curation_pass: RecordPass, records: Selection, context: Context) -> None:
    """For a pass's `prepare`. In batch jobs or by file, its calls go out together, not a batch at a time."""
    if not curation_pass.remote:
        return
    LLM.of(context).collect_earlier_jobs(curation_pass.asks())
    if not (context.llm.batch or context.llm.offline):
        return
    for part in _rounds(records):
        requests = list(dry_run_pass(curation_pass, part, context).unanswered.values())
        if None in LLM.of(context).ask_some(requests):
            return  # `measure` turns what did come into verdicts, and then says why the rest did not.


def _rounds(records: Selection) -> Iterable[Selection]:
    return (Selection(records.db, index) for index in records.index.iter_slices(RECORDS_PER_ROUND))
