"""Training and testing every arm of a grid. Finished models and scores are reused, so the same call resumes."""

from contextlib import ExitStack
from dataclasses import asdict, dataclass, field
from math import ceil
from typing import Any

from medcurate.curate.base.context import Context
from medcurate.curate.privacy.workspace import privacy_options
from medcurate.store import Corpus, Selection
from medcurate.store.db.runs import logged_run
from medcurate.train.chain import train
from medcurate.train.config.recipe import TrainingRecipe
from medcurate.train.evaluation.candidates import OnThisMachine
from medcurate.train.evaluation.intervals import Measured, Resampled
from medcurate.train.evaluation.predictions import write_rows
from medcurate.train.evaluation.suite import EvalSuite
from medcurate.train.evaluation.tasks.leaks import LeaksTask

from .arms import ArmRecords, holding, tokens_to_train_on
from .control import Control, ControlResult, Spoiled
from .grid import Grid, Records, last_training
from .own_workspace import opened_copy
from .planting import PlantedIdentifier
from .results import Ablation, TrainedArm, caveats, tabulate

PLANTED = "planted.jsonl"


def ablate(grid: Grid, context: Context) -> Ablation:
    grid.check()
    context.llm.check(grid.asks())
    grid.eval.prepare(context)
    if grid.names() != grid.names(paid=False) and set(privacy_options(context.corpus)) - {"dates"}:
        context.monitor.say(
            "Warning: an arm's judge reads records as that arm's recipe redacts them, and not by this workspace's "
            "'privacy' settings. Give the arm those in its 'settings'."
        )
    with ExitStack() as cleanup:
        raw, copy = Records(take="raw").select(context.corpus), None
        planted = grid.plant.assign(raw) if grid.plant else {}
        if grid.plant or any(map(grid.curation, grid.names())):
            copy = cleanup.enter_context(opened_copy(raw, planted, grid.output))
        identifiers = list({each.answer: each for each in planted.values()}.values())
        experiment = _Experiment(grid, context, ArmRecords(grid, context, copy), identifiers)
        for name in grid.names(paid=False):
            experiment.records.whole(name)
        if grid.trains_characters():
            alphabet = grid.characters.alphabet(Records(take="raw").select(copy) if copy and planted else raw)
            for seed in grid.seeds:
                grid.characters.write(alphabet, seed, grid.untrained(seed))
        with logged_run(context.corpus, "ablate", grid.chosen()) as logged:
            table = experiment.run()
            logged.update(table.as_dict())
    return table


@dataclass
class _Experiment:
    grid: Grid
    context: Context
    records: ArmRecords
    planted: list[PlantedIdentifier]
    budget: int | None = None
    _tokens: dict[str, int] = field(default_factory=dict)
    _runs: dict[tuple[str, int], TrainedArm] = field(default_factory=dict)

    def run(self) -> Ablation:
        grid, control = self.grid, None
        # No judge is paid before the control has passed. If what it keeps lowers the budget, the control runs again.
        for paid in (False, True):
            budget = self._equal_budget(grid.names(paid=paid)) if grid.equal_tokens else None
            if control and budget == self.budget:
                continue
            self.budget = budget
            if grid.control:
                control, pair = self._control(grid.control)
                if not (control.passed or grid.control.go_on):
                    stop = "Nothing was compared. --go-on compares the arms all the same."
                    notes = [control.describe(), *caveats(pair), stop]
                    return Ablation(grid.description, grid.seeds, tabulate(pair, {}), notes, control, compared=False)
                self.context.monitor.say(control.describe())
        names, suite = grid.names(), self._suite()
        values = [each.identifier for each in self.planted]
        planted = {name: holding(self.records.of(name, grid.seeds[0]), values) for name in names if values}
        for seed in grid.seeds:
            for name in sorted(names, key=lambda name: bool(grid.arms[name].as_long_as)):
                self._runs[name, seed] = self._train_and_test(name, seed, suite)
        runs = {name: [self._runs[name, seed] for seed in grid.seeds] for name in names}
        notes = [*([control.describe()] if control else []), *caveats(runs)]
        notes += [f"'{name}' is left out, for want of a judge: give --judge MODEL." for name in grid.left_out()]
        return Ablation(grid.description, grid.seeds, tabulate(runs, planted), notes, control)

    def _equal_budget(self, names: list[str]) -> int | None:
        for name in (name for name in names if not (self.grid.arms[name].as_long_as or name in self._tokens)):
            self._tokens[name] = min(
                tokens_to_train_on(self.records.of(name, seed), self.grid.training(name, seed))
                for seed in self.grid.seeds
            )
        return min(filter(None, self._tokens.values()), default=None)

    def _suite(self) -> EvalSuite:
        if not self.planted:
            return self.grid.eval
        path = self.grid.output / PLANTED
        write_rows(path, map(asdict, sorted(self.planted, key=lambda each: each.form)))
        own = [each.chosen() for each in self.grid.eval.leaks.benchmarks] if self.grid.eval.leaks else []
        leaks = LeaksTask.parse({"benchmarks": [*own, str(path)]}, "plant")
        return self.grid.eval.model_copy(update={"leaks": leaks})

    def _control(self, control: Control) -> tuple[ControlResult, dict[str, list[TrainedArm]]]:
        name, tests = self.grid.controlled(), self.grid.eval
        suite = EvalSuite(loss=tests.loss, limit=tests.limit, data=tests.data)
        pair = {
            label: [self._train_and_test(name, seed, suite, spoil) for seed in self.grid.seeds]
            for label, spoil in ((name, 0), (f"{name}, spoiled", control.spoil))
        }
        clean, spoiled = ([next(iter(run.estimates.values())) for run in runs] for runs in pair.values())
        return control.judge(name, clean, spoiled), pair

    def _train_and_test(self, name: str, seed: int, suite: EvalSuite, spoil: float = 0) -> TrainedArm:
        grid, arm, records = self.grid, self.grid.arms[name], self.records.of(name, seed)
        label = name + ", spoiled" * bool(spoil) + f", seed {seed}" * (len(grid.seeds) > 1)
        self.context.monitor.say(f"{label}: {len(records):,} records")
        recipe = self._recipe(name, seed, spoiled=bool(spoil))
        # Given the whole workspace, each of a recipe's data sets can make its own selection from it.
        is_plain = not (arm.records or arm.as_many_as or arm.recipe or (grid.control and name == grid.controlled()))
        data: Corpus | Selection = self.context.corpus if is_plain else records
        if spoil:
            data = Spoiled(records.db, records.index, spoil, seed)
        trained, stage = train(recipe, data, self.context.monitor, release=False), last_training(recipe)
        model = OnThisMachine(str(trained.output.resolve()), quick=bool(stage and stage.precision == "bf16"))
        model.name = label
        estimates = _columns(suite.measure(model, self.context))
        last = next((each for each in reversed(trained.stages) if each.steps), None)
        if not (stage and last):
            return TrainedArm(len(records), 0, 0, 0, None, [], estimates)
        seen = round(last.tokens * last.steps / ceil(last.examples / stage.batch_size))
        validation = [point["loss"] for point in last.validation_curve]
        return TrainedArm(len(records), last.tokens, seen, last.steps, stage.max_tokens, validation, estimates)

    def _recipe(self, name: str, seed: int, *, spoiled: bool) -> TrainingRecipe:
        other, place = self.grid.arms[name].as_long_as, self.grid.folder(name, seed, self.budget, spoiled=spoiled)
        changes: dict[str, Any] = {"output": place, **({"max_tokens": self.budget} if self.budget else {})}
        if other:
            changes |= {"max_tokens": None, "max_steps": self._runs[other, seed].steps}
        return self.grid.training(name, seed, changes)


def _columns(results: list[Measured]) -> dict[str, Resampled]:
    """A metric that several results have is named with its benchmark."""
    names = [name for each in results for name in each.estimates]
    return {
        name if names.count(name) == 1 else f"{each.evaluation.task} {each.evaluation.benchmark} {name}": estimate
        for each in results
        for name, estimate in each.estimates.items()
    }
