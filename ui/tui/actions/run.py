"""Starting the runner: what a run would cost, the question before it, and the run itself."""

from rich.console import Group, RenderableType
from rich.text import Text

from medcurate.curate.llm.dry_run import CostEstimate
from medcurate.curate.pipeline.dry_run import estimate
from medcurate.curate.pipeline.plan import plan
from medcurate.curate.pipeline.recipe import Recipe
from medcurate.curate.pipeline.runner import run_passes
from medcurate.curate.scoring.unchecked import are_facts_unchecked, facts_unchecked
from medcurate.store import Monitor
from medcurate.store.ledger.steps import stored_steps
from medcurate.ui.text import counted, figure
from medcurate.ui.tui.dialogs import MessageDialog
from medcurate.ui.tui.shell import Shell
from medcurate.ui.tui.theme import FAINT, grid, plain

from .sources import warn_of_sources

UNFORESEEN = "A pass before a paid one has changed. Any record whose text it changes goes to the provider again."


async def run_the_passes(app: Shell, recipe: Recipe, until: str | None) -> None:
    corpus = app.workspace.corpus

    def price(monitor: Monitor) -> tuple[CostEstimate, bool]:
        recipe.check()
        planned = plan(corpus, recipe)
        ahead = planned[: next((step.position for step, _ in planned if step.name == until), None)]
        whole, names = estimate(corpus, recipe), {step.name for step, _ in ahead}
        last_paid = max((step.position for step, each in ahead if each.remote), default=1)
        # The estimate cannot know what a changed pass will rewrite, and rewritten text is paid for again.
        unforeseen = [step for step, _ in planned[: last_paid - 1]] != stored_steps(corpus)[: last_paid - 1]
        return CostEstimate([charge for charge in whole.charges if charge.step in names], whole.upper_bound), unforeseen

    expected, unforeseen = await app.perform("Checking the recipe", price)
    if await _agreed(app, expected, recipe, UNFORESEEN if unforeseen and not expected.calls else ""):
        funnel = await app.perform(
            "Running the passes", lambda monitor: run_passes(corpus, recipe, monitor, until=until)
        )
        if funnel.emptied_by:
            app.notify(f"The pass '{funnel.emptied_by}' dropped all that reached it.", severity="warning")
        elif until:
            app.notify(f"Ran up to {until}.")
        else:
            is_unchecked = await app.background.call(are_facts_unchecked, corpus)
            unchecked = f" {facts_unchecked().partition('. ')[0]}. g has a judge do it." * is_unchecked
            app.notify(f"Done: {counted(funnel.kept, 'record')} kept.{unchecked}")
        if not until:
            await warn_of_sources(app)


async def run_the_recipe(app: Shell, recipe: Recipe) -> bool:
    """Says whether it ran."""
    from medcurate.ui.tui.summaries import job_lines, refuse_stdout
    from medcurate.ui.workflows.running.cost_estimate import estimate_cost
    from medcurate.ui.workflows.running.run import Job

    for each in recipe.export:
        refuse_stdout(each)
    corpus = app.workspace.corpus
    job = await app.background.call(Job, recipe)
    await app.background.call(job.check)

    def price(monitor: Monitor) -> CostEstimate:
        with corpus.released():  # The estimate works on a copy of the file.
            return estimate_cost(job, corpus.folder, monitor)

    expected = CostEstimate()
    if recipe.synthesize or recipe.pairs or recipe.distill or any(s.asks() or s.remote for s in recipe.steps()):
        app.refuse_if_busy()
        async with app.background.without_calls():
            expected = await app.perform("Estimating the calls", price)
    sections = [name for name in Recipe.model_fields if name not in ("description", "llm") and getattr(recipe, name)]
    if await _agreed(app, expected, recipe, f"This runs the recipe's sections: {', '.join(sections) or 'none'}."):
        try:
            await app.perform("Running the recipe", lambda monitor: job.run(corpus, monitor, release=False))
        finally:
            app.tell(*job_lines(job.result))
        await warn_of_sources(app)
        return True
    return False


async def _agreed(app: Shell, expected: CostEstimate, recipe: Recipe, preface: str = "") -> bool:
    if not (expected.calls or preface):
        return True
    parts: list[RenderableType] = [Text(preface)] * bool(preface)
    if expected.calls:
        rows = [(c.step, c.model, c.calls, c.input_tokens + c.output_tokens, c.cost) for c in expected.charges]
        cost = "" if expected.cost is None else f", costing {figure(expected.cost)}"
        limit = "No budget is set" if recipe.llm.budget is None else f"It stops at the budget of {recipe.llm.budget:g}"
        by_file = f" The calls are written to {recipe.llm.offline}, and none is sent." if recipe.llm.offline else ""
        priced = "" if expected.cost is not None else ", and a model has no price"
        parts += [
            grid(rows, ["step", "model", "calls", "tokens", "cost"]),
            Text(
                f"\n{'At most' if expected.upper_bound else 'About'} {counted(expected.calls, 'call')}{cost}.", "bold"
            ),
            plain(f"{limit}{priced}. The key b in the Pipeline tab sets both.{by_file}", FAINT),
        ]
    heading = "Call these models?" if expected.calls else "Run it?"
    return bool(await app.push_screen_wait(MessageDialog(heading, Group(*parts), confirm="Run")))
