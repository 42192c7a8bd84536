"""What a recipe would still cost."""

from medcurate.curate.base.context import Context
from medcurate.curate.base.passes import RecordPass
from medcurate.curate.llm.dry_run import CostEstimate, dry_run_pass
from medcurate.store import Corpus
from medcurate.store.ledger.replies import likely_arrivals
from medcurate.store.ledger.steps import Ledger, stored_steps

from .plan import plan
from .recipe import Recipe, RecipeLike

SAMPLE = 5_000


def estimate(corpus: Corpus, recipe: RecipeLike) -> CostEstimate:
    """The calls, tokens and cost that the recipe's passes have yet to pay. It calls nothing and writes nothing."""
    recipe = Recipe.load(recipe)
    context, stored = Context(corpus, llm=recipe.llm), stored_steps(corpus)
    charges, settled, all_decided, upper_bound = [], 0, True, False
    for step, curation_pass in plan(corpus, recipe):
        if isinstance(curation_pass, RecordPass) and (curation_pass.asks() or curation_pass.remote):
            records = likely_arrivals(corpus, settled, step.measure, step.question)
            if records := records.filter(curation_pass.applies()):
                sample = records.sample(SAMPLE)
                charges += dry_run_pass(curation_pass, sample, context).charges(step.name, len(records) / len(sample))
                upper_bound |= not all_decided
        if stored[settled : settled + 1] == [step]:
            settled += 1
        all_decided = all_decided and settled == step.position and Ledger(corpus, step).is_decided()
    return CostEstimate(charges, upper_bound and bool(charges))
