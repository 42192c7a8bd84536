"""Printing what training did, or would do."""

import shlex
from collections.abc import Sequence

from medcurate.train.data.examples import SKIP_REASONS
from medcurate.train.dry_run import StageEstimate
from medcurate.train.output.results import StageResult, TrainingResult
from medcurate.ui.cli.output import show, table


def show_training(result: TrainingResult) -> None:
    headers = ["stage", "examples", "tokens", "steps", "validation", "loss before", "loss after"]
    rows = [
        [
            s.name,
            *(n or None for n in (s.examples, s.tokens, s.steps, s.validation_examples)),
            s.loss_before,
            s.loss_after,
        ]
        for s in result.stages
    ]
    show(table(headers, rows))
    for stage in result.stages:
        _show_notes(stage.name, [*_data_notes(stage), *_outcome_notes(stage)])
    what = "adapter" if result.stages[-1].settings.get("weights") == "lora" else "model"
    if result.repeated:
        show("This run had finished already, on the same data and settings.")
    show(f"The {what} is in {result.output}. Try it: medcurate chat {shlex.quote(str(result.output))}")


def show_estimates(estimates: Sequence[StageEstimate]) -> None:
    headers = ["stage", "examples", "tokens an epoch", "steps", "batch", "weights trained", "GB a device"]
    rows = [
        [e.name, e.examples, e.tokens, e.steps, e.batch_size, e.trained_parameters, e.memory_gb]
        if e.steps
        else [e.name, *[None] * 6]
        for e in estimates
    ]
    show(table(headers, rows))
    for each in estimates:
        _show_notes(each.name, _data_notes(each))
    devices = max(each.devices for each in estimates) or 1
    show(
        f"{estimates[-1].parameters:,} weights on {devices} device(s). Memory is a rough estimate. Nothing was trained."
    )


def _show_notes(name: str, notes: Sequence[str]) -> None:
    for note in notes:
        show(f"{name}: {note}")


def _data_notes(stage: StageResult | StageEstimate) -> list[str]:
    notes = []
    if stage.skipped:
        reasons = ", ".join(f"{count:,} {SKIP_REASONS[code]}" for code, count in stage.skipped.items())
        notes.append(f"skipped {reasons} ({stage.examined:,} records were tokenized)")
    axes = [", ".join(f"{value} {share:.0%}" for value, share in s.items()) for s in stage.mix.values() if len(s) > 1]
    return notes + ([f"mix of tokens: {'; '.join(axes)}"] if axes else [])


def _outcome_notes(stage: StageResult) -> list[str]:
    figures, notes = stage.figures, []
    if "tokens_added" in figures:
        notes.append(
            f"added {figures['tokens_added']:,.0f} tokens; a Chinese character takes "
            f"{figures['tokens_per_character_after']:.2f} tokens, from {figures['tokens_per_character_before']:.2f}"
        )
    if stage.kind == "dpo":
        where, rewards = ("validation", figures) if figures else ("the last step", stage.curve[-1])
        notes.append(
            f"reward margin {rewards['reward_margin']:+.3f} on {where}; "
            f"the chosen answer leads in {rewards['reward_accuracy']:.0%} of the pairs"
        )
    if stage.kept_step != stage.steps:
        notes.append(f"kept step {stage.kept_step:,}, which had the lowest validation loss")
    return notes
