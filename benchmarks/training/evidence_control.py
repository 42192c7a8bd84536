"""Why a control fails: its models' loss on answers like those they were trained on, beside the untrained model's.

python -m benchmarks.training.evidence_control FOLDER en
"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.helpers.common import print_table
from benchmarks.helpers.labelled import labelled
from benchmarks.training.evidence_data import EXPERIMENTS, Experiment
from medcurate import Corpus
from medcurate.curate.base.context import Context
from medcurate.store import Monitor
from medcurate.store.db.runs import past_runs
from medcurate.train.data.dry_run import survey
from medcurate.train.evaluation.ablation.control import Control
from medcurate.train.evaluation.ablation.grid import Grid, Records
from medcurate.train.evaluation.ablation.own_workspace import COPY
from medcurate.train.evaluation.candidates import OnThisMachine
from medcurate.train.evaluation.intervals import Resampled
from medcurate.train.evaluation.predictions import write_rows
from medcurate.train.evaluation.tasks.loss import LossTask

LONGEST = 1000


def trained_on(grid: Grid, folder: Path) -> set[str]:
    """The questions that `random` drew, at any seed."""
    asked: set[str] = set()
    with Corpus(folder / "models" / COPY) as copy, TemporaryDirectory() as scratch:
        for seed in grid.seeds:
            recipe, raw = grid.training("random", seed), Records(take="raw").select(copy)
            list(survey(recipe, raw, Path(scratch), Monitor(), tap=lambda _: lambda _, e: asked.add(e.record.texts[0])))
    return asked


def main(folder: Path, experiment: Experiment) -> None:
    with Corpus(folder / "workspace") as corpus, Context(corpus) as context:
        grid = Grid.parse(past_runs(corpus, "ablate")[-1]["config"], "grid", folder)
        seen, alike = trained_on(grid, folder), folder / "alike.jsonl"
        fit = [each for source in experiment.sources for each in labelled("test", source=source) if each.fit]
        unseen = [each for each in fit if each.question not in seen and len(each.question + each.answer) <= LONGEST]
        write_rows(alike, ({"question": each.question, "answer": each.answer} for each in unseen))

        def loss(model: Path | str, answers: Path) -> Resampled:
            [result] = LossTask.parse(str(answers), "loss").run(OnThisMachine(str(model), quick=True), context)
            return result.estimates["loss"]

        rows = []
        for name, answers in (("another source", folder / "held-out.jsonl"), (f"{len(unseen)} of the pool", alike)):
            clean, spoiled = (
                [loss(model.resolve(), answers) for model in sorted(folder.glob(f"models/*-tokens/{arm}/seed-*"))]
                for arm in ("1-random", "spoiled")
            )
            found = Control().judge("random", clean, spoiled)
            rows.append(
                [name, loss(grid.train["model"], answers).value, found.clean, found.spoiled, found.standard_errors]
            )
    print_table(["Held-out answers from", "Untrained", "Clean", "Spoiled", "Standard errors"], rows)


if __name__ == "__main__":
    if sys.argv[2:] != ["en"]:
        sys.exit(__doc__)
    main(Path(sys.argv[1]).resolve() / "en", EXPERIMENTS["en"])
