"""What finished work did, in sentences."""

from typing import TYPE_CHECKING

from medcurate.store import UsageError
from medcurate.store.exporters.config import STDOUT, ExportConfig
from medcurate.ui.text import counted

from .theme import figure

if TYPE_CHECKING:
    from medcurate.curate.review.settling import Settled
    from medcurate.store.exporters import ExportResult
    from medcurate.store.ledger.evaluations import Evaluation
    from medcurate.train.output.results import TrainingResult
    from medcurate.ui.workflows.run import RunResult


def refuse_stdout(config: ExportConfig) -> ExportConfig:
    if config.output == STDOUT:
        raise UsageError("The TUI cannot export to stdout, which is this screen. Give the output a name.")
    return config


def export_lines(result: "ExportResult") -> list[str]:
    return [
        *(f"Exported {counted(file.records, 'record')} as {result.format} to {file.path}." for file in result.files),
        *(f"Left out {count:,} {reason}." for reason, count in result.left_out.items()),
        *result.notes,
    ]


def training_lines(result: "TrainingResult") -> list[str]:
    steps = counted(sum(stage.steps for stage in result.stages), "step")
    lines = [
        f"{'Was trained already' if result.repeated else 'Trained'} for {steps}. The result is in {result.output}."
    ]
    if result.loss_before is not None and result.loss_after is not None:
        lines.append(f"The validation loss went from {figure(result.loss_before)} to {figure(result.loss_after)}.")
    return lines + [f"Skipped {count:,}: {code.replace('_', ' ')}." for code, count in result.skipped.items()]


def pull_lines(settled: "Settled") -> list[str]:
    return [
        f"Pulled {counted(settled.answers, 'new answer')}: {settled.kept:,} accepted, {settled.corrected:,} corrected, "
        f"{settled.dropped:,} dropped, {settled.disputed:,} disputed. {settled.open:,} still open.",
        *settled.warnings,
    ]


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
    if result.waiting:
        lines.append(f"Paused for {counted(result.open_questions, 'question')}. Serve, pull, and run the recipe again.")
    lines += [line for each in result.exports for line in export_lines(each)]
    lines += training_lines(result.training) if result.training else []
    return lines + list(map(_evaluated, result.evaluations))


def _evaluated(result: "Evaluation") -> str:
    figures = ", ".join(f"{name.replace('_', ' ')} {figure(each.value)}" for name, each in result.metrics.items())
    return f"{result.model} on {result.benchmark}: {figures}."
