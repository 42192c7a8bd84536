"""What finished work did, in sentences."""

from typing import TYPE_CHECKING

from medcurate.store import UsageError
from medcurate.store.exporters.config import STDOUT, ExportConfig
from medcurate.ui.text import counted, figure

if TYPE_CHECKING:
    from medcurate.store.exporters import ExportResult
    from medcurate.store.ledger.testsets.evaluations import Evaluation
    from medcurate.store.ledger.testsets.frozen_benchmarks import Frozen
    from medcurate.train.output.results import TrainingResult
    from medcurate.ui.workflows.running.run import RunResult


def refuse_stdout(config: ExportConfig) -> ExportConfig:
    if config.output == STDOUT:
        raise UsageError("The TUI cannot export to stdout, which is this screen. Give the output a name.")
    return config


def export_lines(result: "ExportResult") -> list[str]:
    return [
        *(f"Exported {counted(file.records, 'record')} as {result.format} to {file.path}." for file in result.files),
        *(f"{m.value}: {m.share:.1%}, {m.records:,} of {m.available:,} (asked: {m.wanted})" for m in result.mix),
        *result.notes,
        *(f"Left out {count:,} {reason}." for reason, count in result.left_out.items()),
        *[f"Data card: {result.card}"] * bool(result.card),
    ]


def frozen_lines(frozen: "Frozen") -> list[str]:
    parts = ", ".join(f"{count:,} {part}" for part, count in frozen.parts.items()) or "no items are left"
    return [
        f"The test set '{frozen.name}' is frozen: {parts}. These, and {counted(frozen.overlaps, 'record')} that "
        "overlap them, are left out of every export and of training."
    ]


def training_lines(result: "TrainingResult") -> list[str]:
    steps = counted(sum(stage.steps for stage in result.stages), "step")
    lines = [
        f"{'Was trained already' if result.repeated else 'Trained'} for {steps}. The result is in {result.output}."
    ]
    if result.loss_before is not None and result.loss_after is not None:
        lines.append(f"The validation loss went from {figure(result.loss_before)} to {figure(result.loss_after)}.")
    return lines + [f"Skipped {count:,}: {code.replace('_', ' ')}." for code, count in result.skipped.items()]


def job_lines(result: "RunResult") -> list[str]:
    lines = [f"Distilled the {each.task} model into {each.output}." for each in result.distilled]
    if made := result.synthesized:
        lines.append(
            f"From the books: {made.generated:,} generated, {made.extracted:,} extracted, {made.failed:,} failed."
        )
    if pairs := result.pairs:
        lines.append(f"Pairs: {pairs.subjective:,} subjective, {pairs.objective:,} objective, {pairs.failed:,} failed.")
    if result.funnel:
        lines.append(f"The passes kept {result.funnel.kept:,} of {counted(result.funnel.input, 'record')}.")
    if result.funnel and result.funnel.not_needed:
        lines.append(f"{result.funnel.not_needed:,} were not needed, and never judged. A larger count takes them up.")
    if result.open_questions:
        waiting = counted(result.open_questions, "question")
        paused = f"Paused for {waiting}. Serve, pull, and run the recipe again."
        lines.append(paused if result.waiting else f"Waiting for a physician: {waiting}. s serves them.")
    lines += frozen_lines(result.frozen) if result.frozen else []
    lines += [line for each in result.exports for line in export_lines(each)]
    lines += training_lines(result.training) if result.training else []
    return lines + list(map(_evaluated, result.evaluations))


def _evaluated(result: "Evaluation") -> str:
    figures = ", ".join(f"{name.replace('_', ' ')} {figure(each.value)}" for name, each in result.metrics.items())
    return f"{result.model} on {result.benchmark}: {figures}."
