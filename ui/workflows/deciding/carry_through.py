"""Applying what a person has changed to the passes that have run."""

from medcurate.curate.base.context import Context
from medcurate.curate.pipeline.plan import stored_recipe
from medcurate.curate.pipeline.runner import run_steps
from medcurate.store import Corpus, Monitor


def carry_through(corpus: Corpus, monitor: Monitor) -> None:
    """Apply new verdicts and bounds as far as the passes have run. It calls no provider, and resumes no stopped run."""
    funnel, recipe = corpus.status(), stored_recipe(corpus)
    reached = [step.name for step in funnel.passes if step.input or not funnel.pending]
    if recipe and reached:
        with Context(corpus, monitor, recipe.llm) as context:
            run_steps(recipe, context, until=reached[-1], offline=True)
