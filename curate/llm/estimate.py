"""What a recipe would still cost."""

from ...store import Corpus
from ...store.replies import likely_arrivals
from ...store.steps import Ledger, stored_steps
from ..base import RecordPass
from ..context import Context
from ..plan import plan
from ..recipe import Recipe, RecipeLike
from .rehearsal import Estimate, rehearse_pass

SAMPLE = 5_000


def estimate(corpus: Corpus, recipe: RecipeLike) -> Estimate:
    """The calls, tokens and cost that the recipe's passes have yet to pay. It calls nothing and writes nothing."""
    recipe = Recipe.load(recipe)
    context, stored = Context(corpus, llm=recipe.llm), stored_steps(corpus)
    charges, settled, all_decided, upper_bound = [], 0, True, False
    for step, curation_pass in plan(corpus, recipe):
        if isinstance(curation_pass, RecordPass) and (curation_pass.asks() or curation_pass.remote):
            records = likely_arrivals(corpus, settled, step.measure, step.question)
            if records := records.filter(curation_pass.applies()):
                sample = records.sample(SAMPLE)
                charges += rehearse_pass(curation_pass, sample, context).charges(step.name, len(records) / len(sample))
                upper_bound |= not all_decided
        if stored[settled : settled + 1] == [step]:
            settled += 1
        all_decided = all_decided and settled == step.position and Ledger(corpus, step).is_decided()
    return Estimate(charges, upper_bound and bool(charges))
