"""What happens between steps: progress, validation, checkpoints, and stopping on request."""

import math
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

import torch
from transformers import TrainerCallback

from medcurate.store.base.errors import Cancelled, MedcurateError
from medcurate.store.base.progress import Monitor

from .task import COMPLETE, StageTask

SAVE_EVERY_SECONDS = 30
WORK_TO_SAVING = 20
LOGGED = {"loss": "loss", "rewards/margins": "reward_margin", "rewards/accuracies": "reward_accuracy"}


class Watcher(TrainerCallback):  # type: ignore[misc]
    def __init__(self, task: StageTask, monitor: Monitor) -> None:
        self._task, self._stage, self._monitor = task, task.stage, monitor
        self._next_save = time.monotonic() + SAVE_EVERY_SECONDS
        self._step_ended = 0.0
        self._stopping = False
        self._validated = ""
        self._batches_validated = 0

    def on_train_begin(self, args: Any, state: Any, control: Any, **_: Any) -> None:
        self._report(state.global_step)

    def on_step_end(self, args: Any, state: Any, control: Any, **_: Any) -> None:
        stage, batches, step = self._stage, self._task.batches, state.global_step
        self._step_ended = time.monotonic()
        last = step == batches.steps
        epoch_over = step % batches.steps_an_epoch == 0 and (stage.keep_best or not stage.max_steps)
        due = step % stage.save_steps == 0 if stage.save_steps else self._step_ended > self._next_save
        due, cancelled = _in_any_process(args, due, self._monitor.cancelled)
        self._stopping = cancelled and not last
        control.should_evaluate = bool(self._task.data.validation.examples) and (epoch_over or last)
        contender = args.load_best_model_at_end and control.should_evaluate
        control.should_save = contender or self._stopping or (due and not last)

    def on_prediction_step(self, args: Any, state: Any, control: Any, eval_dataloader: Any, **_: Any) -> None:
        self._batches_validated = self._batches_validated % len(eval_dataloader) + 1
        with suppress(Cancelled):
            self._monitor.report(f"validate {self._stage.name}", self._batches_validated, len(eval_dataloader))

    def on_log(self, args: Any, state: Any, control: Any, logs: dict[str, float], **_: Any) -> None:
        if "eval_loss" in logs:
            self._validated = f", validation {logs['eval_loss']:.3f}"
            self._step_ended = time.monotonic()
        elif "loss" in logs:
            if not math.isfinite(logs["loss"]):
                raise MedcurateError(
                    f"The loss of '{self._stage.name}' is {logs['loss']} at step {state.global_step}. "
                    "Lower 'learning_rate', or set 'precision: fp32'."
                )
            point = curve_point(self._task, {**logs, "step": state.global_step})
            margin = f", reward margin {point['reward_margin']:.3f}" if "reward_margin" in point else ""
            self._report(state.global_step, f"loss {point['loss']:.3f}{margin}{self._validated}", point["loss"])

    def on_save(self, args: Any, state: Any, control: Any, **_: Any) -> None:
        _in_any_process(args, True)  # Every process has written its part.
        Path(args.output_dir, f"checkpoint-{state.global_step}", COMPLETE).touch()
        now = time.monotonic()
        self._next_save = now + max(SAVE_EVERY_SECONDS, WORK_TO_SAVING * (now - self._step_ended))
        if self._stopping:
            raise Cancelled(f"Cancelled at step {state.global_step}, which is saved. Run it again to resume.")

    def _report(self, step: int, note: str = "", loss: float | None = None) -> None:
        with suppress(Cancelled):  # Training stops at the end of a step, with a checkpoint.
            self._monitor.report(f"train {self._stage.name}", step, self._task.batches.steps, note, loss)


def curve_point(task: StageTask, logs: dict[str, float], prefix: str = "") -> dict[str, float]:
    """One of the trainer's log entries under our names."""
    point = {ours: logs[prefix + theirs] for theirs, ours in LOGGED.items() if prefix + theirs in logs}
    if task.kind == "dpo" and not prefix:
        # DPO averages over slots, and a filler has a margin of 0 and a loss of log 2.
        scale = task.batches.slots / task.batches.examples_in(int(logs["step"]))
        point = {name: value * scale for name, value in point.items()}
        point["loss"] -= (scale - 1) * math.log(2)
    return {"step": logs["step"], **point}


def _in_any_process(args: Any, *flags: bool) -> list[bool]:
    if args.world_size == 1:
        return list(flags)
    counts = torch.tensor(flags, dtype=torch.int32, device=args.device)
    torch.distributed.all_reduce(counts)
    return [count > 0 for count in counts.tolist()]
