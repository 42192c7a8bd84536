"""What a recipe would still cost."""

import math
from collections.abc import Sequence

import polars as pl

from medcurate.curate.base.best_first import BestFirst
from medcurate.curate.base.context import Context
from medcurate.curate.base.passes import RecordPass
from medcurate.curate.llm.dry_run import Charge, CostEstimate, dry_run_pass
from medcurate.store import Corpus, Selection
from medcurate.store.ledger import set_aside as books
from medcurate.store.ledger.replies import likely_arrivals
from medcurate.store.ledger.steps import Ledger, Step, stored_steps

from .best_first import SECOND_YIELD, Harvest
from .paid_step import is_paid
from .plan import plan
from .recipe import Recipe, RecipeLike

SAMPLE = 5_000


def estimate(corpus: Corpus, recipe: RecipeLike) -> CostEstimate:
    """The calls, tokens and cost that the recipe's passes have yet to pay. It calls nothing and writes nothing."""
    recipe = Recipe.load(recipe)
    context, stored = Context(corpus, llm=recipe.llm), stored_steps(corpus)
    charges: list[Charge] = []
    settled, all_decided, upper_bound, let_through = 0, True, False, math.inf
    for step, curation_pass in plan(corpus, recipe):
        has_run = stored[settled : settled + 1] == [step]
        if isinstance(curation_pass, RecordPass) and (curation_pass.asks() or curation_pass.remote):
            done = books.measured(corpus, step)
            records = _unmeasured(corpus, curation_pass, step, settled, done)
            needed, goes_on = min(len(records), max(let_through - len(done), 0)), 1.0
            if isinstance(curation_pass, BestFirst):
                harvest = Harvest.of(books.scored(corpus, step)) if has_run else Harvest(0, 0)
                goes_on = min(harvest.likely / SECOND_YIELD, 1.0)
                if count := curation_pass.count:
                    short = max(count - (books.kept_count(corpus, step) if has_run else 0), 0)
                    needed, let_through = min(needed, math.ceil(short / harvest.likely)), count
                    has_run = has_run and not short  # Or else records that it had set aside will go on.
            if needed:
                charges += _charges(curation_pass, step, records.sample(SAMPLE), needed, goes_on, context)
                upper_bound |= not all_decided and needed == len(records)
        settled += has_run
        all_decided = all_decided and settled == step.position and Ledger(corpus, step).is_decided()
    return CostEstimate(charges, upper_bound and bool(charges))


def _unmeasured(corpus: Corpus, curation_pass: RecordPass, step: Step, settled: int, done: pl.Series) -> Selection:
    """A best-first pass may yet take up what it has set aside, so those stand-ins do not count as measurements."""
    if isinstance(curation_pass, BestFirst):
        records = likely_arrivals(corpus, settled, 0, step.question).filter(~pl.col("seq").is_in(done.implode()))
    else:
        records = likely_arrivals(corpus, settled, step.measure, step.question)
    return (books.sendable(records, settled) if is_paid(curation_pass) else records).filter(curation_pass.applies())


def _charges(
    curation_pass: RecordPass, step: Step, sample: Selection, records: float, goes_on: float, context: Context
) -> list[Charge]:
    """A pass whose calls depend on earlier replies has `stages`, and `goes_on` is the share that sees the next."""
    stages: Sequence[RecordPass] = getattr(curation_pass, "stages", lambda: [curation_pass])()
    return [
        charge
        for number, stage in enumerate(stages)
        for charge in dry_run_pass(stage, sample, context).charges(step.name, goes_on**number * records / len(sample))
    ]
