"""Why the English control fails: the same models' loss on the pool's own fit test answers that no arm drew.

python -m benchmarks.training.evidence_control FOLDER
"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from benchmarks.helpers.common import print_table
from benchmarks.helpers.labelled import labelled
from benchmarks.training.evidence_data import EXPERIMENTS
from medcurate import Corpus
from medcurate.curate.base.context import Context
from medcurate.curate.base.llm_settings import LLMSettings
from medcurate.store import Monitor
from medcurate.store.db.runs import past_runs
from medcurate.train.data.dry_run import survey
from medcurate.train.evaluation.ablation.arms import ArmRecords
from medcurate.train.evaluation.ablation.control import Control
from medcurate.train.evaluation.ablation.grid import Grid
from medcurate.train.evaluation.ablation.own_workspace import COPY
from medcurate.train.evaluation.candidates import OnThisMachine
from medcurate.train.evaluation.intervals import Resampled, over_seeds
from medcurate.train.evaluation.predictions import write_rows
from medcurate.train.evaluation.tasks.loss import LossTask

SHORTEST = 40


def drawn_ids(grid: Grid, folder: Path) -> set[str | None]:
    """The records that any arm trained on, at any seed."""
    drawn: set[str | None] = set()
    steps: dict[str, int] = {}
    with Corpus(folder / "models" / COPY) as copy, TemporaryDirectory() as scratch:
        arms = ArmRecords(grid, Context(copy, llm=LLMSettings(offline=folder / "calls")), copy)
        for seed, name in ((seed, name) for seed in grid.seeds for name in grid.names()):
            records, other, examples = arms.whole(name), grid.arms[name].as_long_as, list[Any]()
            recipe = grid.training(name, seed, {"max_tokens": None, "max_steps": steps[other]} if other else {})
            [stage] = survey(
                recipe, records, Path(scratch), Monitor(), tap=lambda _, to=examples: lambda _, one: to.append(one)
            )
            steps[name], ids = stage.batches.steps, [each.id for each in records]
            drawn |= {ids[each.record.row] for each in examples}
    return drawn


def main(folder: Path) -> None:
    with Corpus(folder / "workspace") as corpus, Context(corpus) as context:
        grid = Grid.parse(past_runs(corpus, "ablate")[-1]["config"], "grid", folder)
        drawn, alike = drawn_ids(grid, folder), folder / "alike.jsonl"
        tests = [each for source in EXPERIMENTS["en"].sources for each in labelled("test", source=source)]
        unseen = [each for each in tests if each.fit and each.id not in drawn]
        unseen = sorted(unseen, key=lambda each: len(each.question + each.answer))[:SHORTEST]
        write_rows(alike, ({"question": each.question, "answer": each.answer} for each in unseen))

        def loss(model: Path | str, answers: Path = alike) -> Resampled:
            [result] = LossTask.parse(str(answers), "loss").run(OnThisMachine(str(model), quick=True), context)
            return result.estimates["loss"]

        def losses(name: str) -> list[Resampled]:
            return [loss(model.resolve()) for model in sorted(folder.glob(f"models/*-tokens/*{name}/seed-*"))]

        control = Control().judge("random", losses("random"), losses("spoiled"))
        print(f"On {len(unseen)} answers of the pool. {control.describe()}", flush=True)
        untrained = [loss(grid.train["model"], answers).value for answers in (alike, folder / "held-out.jsonl")]
        print("Untrained: {:.3f} on those, and {:.3f} on the held-out source.".format(*untrained), flush=True)
        if control.passed:
            gaps = {name: over_seeds(losses(name), losses("random")) for name in grid.names()[1:]}
            print_table(["Less random", "Loss", "From", "To"], [[n, g.value, g.low, g.high] for n, g in gaps.items()])


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]).resolve() / "en")
