"""Running a training recipe, stage by stage. A run that has finished is answered without importing torch."""

import gc
import os
import time
from collections.abc import Mapping
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import dataclass, replace
from pathlib import Path

import xxhash

from medcurate.curate.models.hardware import best_device
from medcurate.store import Corpus, Monitor, Selection
from medcurate.store.base.errors import Cancelled, UsageError
from medcurate.store.base.files import atomic_path

from .config.recipe import TrainingRecipe, TrainingRecipeLike
from .config.stages import Stage, Training, Vocabulary
from .data.batches import Batches
from .data.pools import Data, RecordPool, gather
from .data.prepare import Preparer
from .data.split import Splitter
from .data.vocabulary import extend_model
from .fit.launch import follow, run_task
from .fit.task import StageTask
from .models import adapter_base, context_length, load_config, save_merged, training_tokenizer
from .output.card import write_card
from .output.folder import SCRATCH, Basis, OutputFolder, opened_ledger
from .output.results import StageResult, TrainingResult

# They change how a result is reached and not what it is, so a run may resume with other values.
INCIDENTAL = {"micro_batch_size", "save_steps", "gradient_checkpointing"}
MODEL_FILES = ("*.safetensors", "*.bin", "*config.json", "tokenizer.*", "*.jinja")


def train(
    recipe: TrainingRecipeLike, data: Data = None, monitor: Monitor | None = None, *, release: bool = True
) -> TrainingResult:
    """Run a training recipe, or resume it, on a workspace's kept records, a selection or files.

    The records are copied first, and an open workspace is let go of while training, unless `release` is false.
    """
    recipe, monitor = TrainingRecipe.load(recipe), monitor or Monitor()
    recipe.check()
    _refuse_outer_launcher()
    with opened_ledger(recipe.output) as ledger:
        pools = gather(recipe, data, ledger.scratch, monitor)
        with _released(data) if release else nullcontext():
            return _Chain(recipe, pools, ledger, monitor).run()


def assist(recipe: TrainingRecipeLike, machine_rank: int, monitor: Monitor) -> None:
    """Lend this machine to the run that machine 0 drives in the same output folder."""
    recipe = TrainingRecipe.load(recipe)
    cluster = recipe.cluster()
    if machine_rank >= cluster.machines:
        raise UsageError(f"Machine {machine_rank} needs an --accelerate configuration with more 'num_machines'.")
    follow(cluster, recipe.output.expanduser().resolve() / SCRATCH, machine_rank, monitor)


@dataclass
class _Chain:
    recipe: TrainingRecipe
    pools: Mapping[str, RecordPool]
    ledger: OutputFolder
    monitor: Monitor

    def __post_init__(self) -> None:
        self.stages = self.recipe.steps()
        self.splitter = Splitter([stage for stage in self.stages if isinstance(stage, Training)], self.pools)

    def run(self) -> TrainingResult:
        ledger, bases = self.ledger, [self._basis(stage) for stage in self.stages]
        results = ledger.finished(bases, overwrite=self.recipe.overwrite)
        done_before, releases = len(results), self.recipe.releases()
        for stage, basis in list(zip(self.stages, bases, strict=True))[done_before:]:
            if self.monitor.cancelled:
                raise Cancelled("Cancelled. Finished stages are saved; run it again to resume.")
            start, began = str(ledger.folder / results[-1].folder) if results else self.recipe.model, time.monotonic()
            ledger.begin(stage.name, basis)
            folder = ledger.stage_folder(stage.name)
            result = replace(
                self._run_stage(stage, start, folder),
                folder="." if basis["last"] else str(folder.relative_to(ledger.folder)),
                settings=stage.model_dump(mode="json"),
                data=basis["data"],
                releases={name: releases[name] for name in stage.data_names() if name in releases},
                seconds=round(time.monotonic() - began, 1),
            )
            results.append(result)
            write_card(folder, self.recipe.model, results)
            ledger.finish(result, last=basis["last"])
            gc.collect()  # A trainer is full of cycles, and holds the whole model.
        return TrainingResult(ledger.folder, self.recipe.model, results, repeated=done_before == len(results))

    def _basis(self, stage: Stage) -> Basis:
        neighbours = self.splitter.neighbours(stage) if isinstance(stage, Training) else []
        return {
            "kind": stage.kind,
            "settings": stage.model_dump(mode="json", exclude=INCIDENTAL),
            "data": self._hashes(stage),
            "model": _identity(self.recipe.model) if stage is self.stages[0] else None,
            "held_for": [[other.seed, self.splitter.wanted(other), self._hashes(other)] for other in neighbours],
            "last": stage is self.stages[-1],
        }

    def _hashes(self, stage: Stage) -> dict[str, str]:
        return {name: self.pools[name].digest for name in stage.data_names()}

    def _run_stage(self, stage: Stage, start: str, folder: Path) -> StageResult:
        if isinstance(stage, Training):
            return self._train(stage, start, folder)
        if isinstance(stage, Vocabulary):
            figures = extend_model(stage, self.pools, start, folder, self.monitor)
            return StageResult(stage.name, stage.kind, figures=figures)
        self.monitor.report(stage.name, 0, 1)
        save_merged(start, folder)
        with suppress(Cancelled):
            self.monitor.report(stage.name, 1, 1)
        return StageResult(stage.name, stage.kind)

    def _train(self, stage: Training, start: str, folder: Path) -> StageResult:
        context = context_length(load_config(start))
        tokenizer = training_tokenizer(start, stage, self.monitor)
        preparer = Preparer(stage, self.pools, tokenizer, context, self.monitor)
        data = preparer.write(self.splitter, self.ledger.scratch / "tokens")
        if adapter_base(start):
            adapter, start = start, str(self.ledger.merged_folder(stage.name))
            if not Path(start).exists():
                with atomic_path(Path(start)) as draft:
                    save_merged(adapter, draft)
        cluster, on_cpu = self.recipe.cluster(), best_device() == "cpu"
        task = StageTask(
            kind=stage.kind,
            settings=stage.chosen(),
            model=start,
            data=data,
            batches=Batches.plan(stage, data.train.examples, data.train.longest, cluster.devices(), on_cpu=on_cpu),
            checkpoints=self.ledger.checkpoints(stage.name),
            folder=folder,
        )
        return StageResult(
            stage.name,
            stage.kind,
            examples=data.train.examples,
            validation_examples=data.validation.examples,
            examined=data.examined,
            skipped=data.skipped,
            tokens=data.train.tokens,
            trained_tokens=data.train.trained_tokens,
            mix=data.mix,
            **run_task(task, cluster, self.ledger.scratch, self.monitor),
        )


def _released(data: Data) -> AbstractContextManager[None]:
    workspace = data.db if isinstance(data, Selection) else data if isinstance(data, Corpus) else None
    return workspace.released() if workspace else nullcontext()


def _identity(model: str) -> dict[str, str | None]:
    """A Hub model's name, or a folder's path and contents."""
    files = sorted({file for pattern in MODEL_FILES for file in Path(model).glob(pattern)})
    digest = xxhash.xxh3_128()
    for file in files:
        with file.open("rb") as content:
            while block := content.read(1 << 24):
                digest.update(block)
    return {"name": model, "files": digest.hexdigest() if files else None}


def _refuse_outer_launcher() -> None:
    if "LOCAL_RANK" in os.environ and os.environ.get("WORLD_SIZE", "1") != "1":
        raise UsageError(
            "medcurate starts the training processes itself. Run it without torchrun or 'accelerate launch', "
            "and give it '--processes N' or '--accelerate CONFIG'."
        )
