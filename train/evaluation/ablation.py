"""Training and testing every arm of a grid. Finished models and scores are reused, so the same call resumes."""

from collections import defaultdict
from dataclasses import dataclass, field
from statistics import fmean
from typing import Any

from medcurate.curate.base.context import Context
from medcurate.store import Corpus, Selection
from medcurate.store.base.errors import MedcurateError
from medcurate.store.db.runs import logged_run
from medcurate.store.ledger.testsets.evaluations import Metrics, flat
from medcurate.train.chain import train
from medcurate.train.config.stages import Training

from .candidates import candidate
from .grid import Grid
from .intervals import Measured, Resampled, over_seeds

SHORT_OF_BUDGET = 0.9


@dataclass(frozen=True)
class ArmResult:
    """Means over the seeds. `differences` are from the first arm, and `tokens` were trained on in one epoch."""

    name: str
    records: int
    tokens: int
    metrics: Metrics
    differences: Metrics
    by_seed: dict[str, list[float]]


@dataclass(frozen=True)
class Ablation:
    description: str
    seeds: list[int]
    arms: list[ArmResult]
    notes: list[str] = field(default_factory=list)

    def as_dict(self) -> dict[str, Any]:
        arms = [{**vars(arm), "metrics": flat(arm.metrics), "differences": flat(arm.differences)} for arm in self.arms]
        return {**vars(self), "arms": arms}


def ablate(grid: Grid, context: Context) -> Ablation:
    corpus = context.corpus
    grid.check()
    context.llm.check(grid.eval.asks())
    grid.eval.prepare(context)
    selections = {name: arm.select(corpus) for name, arm in grid.arms.items()}
    for name in (name for name, records in selections.items() if not records):
        raise MedcurateError(f"The arm '{name}' has no records in this workspace. Check its 'records' and the recipe.")
    with logged_run(corpus, "ablate", grid.chosen()) as logged:
        runs: dict[str, list[_Run]] = defaultdict(list)
        for seed in grid.seeds:
            for name in grid.arms:
                runs[name].append(_run(grid, name, seed, selections, context))
        table = _table(grid, runs)
        logged.update(table.as_dict())
    return table


@dataclass(frozen=True)
class _Run:
    records: int
    tokens: int
    budget: int | None
    estimates: dict[str, Resampled]


def _run(grid: Grid, name: str, seed: int, selections: dict[str, Selection], context: Context) -> _Run:
    arm, records, recipe = grid.arms[name], selections[name], grid.training(name, seed)
    if arm.as_many_as:
        records = records.sample(len(selections[arm.as_many_as]), seed)
    context.monitor.say(f"{name}, seed {seed}: {len(records):,} records")
    # Given the whole workspace, each of a recipe's data sets can make its own selection from it.
    data: Corpus | Selection = records if arm.records or arm.as_many_as else context.corpus
    trained = train(recipe, data, context.monitor, release=False)
    model = candidate(trained.output, name if len(grid.seeds) == 1 else f"{name}, seed {seed}")
    results = grid.eval.measure(model, context)
    last = [stage for stage in recipe.steps() if isinstance(stage, Training)][-1:]
    tokens = next((stage.tokens for stage in reversed(trained.stages) if stage.steps), 0)
    return _Run(len(records), tokens, last[0].max_tokens if last else None, _columns(results))


def _columns(results: list[Measured]) -> dict[str, Resampled]:
    """A metric that several results have is named with its benchmark."""
    names = [name for each in results for name in each.estimates]
    return {
        name if names.count(name) == 1 else f"{each.evaluation.task} {each.evaluation.benchmark} {name}": estimate
        for each in results
        for name, estimate in each.estimates.items()
    }


def _table(grid: Grid, runs: dict[str, list[_Run]]) -> Ablation:
    baseline, arms, notes = next(iter(runs.values())), [], []
    columns = [
        name for name in baseline[0].estimates if all(name in run.estimates for own in runs.values() for run in own)
    ]
    for name, own in runs.items():
        series = {column: [run.estimates[column] for run in own] for column in columns}
        gaps = {column: over_seeds(series[column], [run.estimates[column] for run in baseline]) for column in columns}
        tokens = round(fmean(run.tokens for run in own))
        arms.append(
            ArmResult(
                name,
                own[0].records,
                tokens,
                {column: over_seeds(each) for column, each in series.items()},
                {} if own is baseline else gaps,
                {column: [run.value for run in each] for column, each in series.items()},
            )
        )
        if (budget := own[0].budget) and tokens < SHORT_OF_BUDGET * budget:
            notes.append(
                f"'{name}' had only {tokens:,} tokens for a budget of {budget:,}, so the budgets are not equal."
            )
    if len(grid.seeds) == 1:
        notes.append("With one seed, the intervals leave out the chance of training. Add seeds before you trust a gap.")
    return Ablation(grid.description, grid.seeds, arms, notes)
