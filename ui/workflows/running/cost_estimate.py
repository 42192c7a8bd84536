"""What a whole recipe would cost in model calls."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from medcurate.curate.base.context import Context
from medcurate.curate.generation.pairs import estimate_pairs
from medcurate.curate.generation.synthesis import estimate_synthesis
from medcurate.curate.llm.dry_run import Charge, CostEstimate
from medcurate.curate.pipeline.dry_run import estimate
from medcurate.curate.scoring.distill import estimate_distill
from medcurate.store import MedcurateError, Monitor, Record
from medcurate.store.erasure.scratch_copy import scratch_copy
from medcurate.store.ledger.steps import plan_steps

from .run import Job, is_distilled

CALLS_FOR_A_RECORD = 2


def estimate_cost(job: Job, workspace: Path, monitor: Monitor) -> CostEstimate:
    """The calls that the job has yet to pay for. It calls nothing, needs no key, and leaves the workspace as it is."""
    recipe = job.recipe
    with scratch_copy(workspace) as corpus, Context(corpus, monitor, recipe.llm) as context:
        job.read(corpus, monitor)
        awaited = [config for config in recipe.distill if not is_distilled(corpus, config)]
        ready = [each for each in recipe.passes if each.name not in {config.task for config in awaited}]
        unsettled = bool(corpus.status().pending or not corpus.status().passes)
        charges: list[Charge] = []
        if recipe.synthesize:
            charges += estimate_synthesis(corpus, recipe.synthesize, context).charges
            corpus.add(_stand_ins(charges), "stand-ins")
        passes = estimate(corpus, recipe.model_copy(update={"passes": ready}))
        if unsettled:
            plan_steps(corpus, [])  # Any record may yet be kept, so all of them count.
        for config in awaited:
            charges += estimate_distill(corpus, config, context).charges
        charges += passes.charges
        if recipe.pairs:
            with suppress(MedcurateError):  # No record to make a pair from costs nothing.
                charges += estimate_pairs(corpus, recipe.pairs, context).charges
    return CostEstimate(charges, passes.upper_bound or (unsettled and bool(recipe.pairs)))


def _stand_ins(synthesis: list[Charge]) -> Iterator[Record]:
    """Records as many and as long as those to be generated, for the judges' calls to be counted on."""
    for charge in synthesis:
        count = charge.calls // CALLS_FOR_A_RECORD
        for number in range(count):
            yield Record.qa(
                f"{charge.model} {number}?", "and " * (charge.output_tokens // count), generator=charge.model
            )
