"""Running a job on the command line, and the account of what it did."""

import sys
from collections.abc import Callable
from contextlib import redirect_stdout
from pathlib import Path
from typing import TypeVar

from medcurate.curate.scoring.judging import judge_report
from medcurate.store import Corpus
from medcurate.store.exporters.config import STDOUT
from medcurate.store.ingest.files import IngestError
from medcurate.store.ledger.replies import spending
from medcurate.ui.text import counted
from medcurate.ui.workflows.running.run import Job, RunResult

from .llm import show_judges, show_spending
from .output import progress, show, show_json, tell, workspace_flag
from .printing.evaluation import show_evaluations, show_frozen
from .printing.export import show_export
from .printing.funnel import show_funnel
from .printing.ingest import show_sources
from .printing.training import show_training

T = TypeVar("T")


def run_job(job: Job, workspace: Path, as_json: bool) -> RunResult:
    """What was done is shown even when a later stage fails."""
    job.check()
    with Corpus(workspace, create=job.brings_records) as corpus:
        try:
            with progress() as monitor:
                return job.run(corpus, monitor)
        except IngestError as error:
            job.result.sources += error.reports
            raise
        finally:
            stdout_is_data = any(each.output == STDOUT for each in job.recipe.export)
            with redirect_stdout(sys.stderr if stdout_is_data else sys.stdout):
                _show(job, corpus, as_json)


def _show(job: Job, corpus: Corpus, as_json: bool) -> None:
    result = job.result
    asked = (result.funnel and any(step.asks() for step in job.recipe.steps())) or result.synthesized or result.pairs
    judges, spent = (judge_report(corpus), spending(corpus)) if asked or result.distilled else (None, [])
    if as_json:
        show_json({**result.as_dict(), **(judges or {}), "spending": spent})
        return
    show_sources(result.sources)
    for distilled in result.distilled:
        show(f"Distilled the {distilled.task} model into {distilled.output}.")
    if made := result.synthesized:
        show(f"From the books: {made.generated:,} generated, {made.extracted:,} extracted, {made.failed:,} failed.")
    if pairs := result.pairs:
        show(f"Pairs: {pairs.subjective:,} subjective and {pairs.objective:,} objective, {pairs.failed:,} failed.")
    _section(result.funnel, show_funnel)
    if judges:
        show_judges(judges)
        show_spending(spent)
    _section(result.frozen, show_frozen)
    for exported in result.exports:
        _section(exported, show_export)
    _section(result.training, show_training)
    _section(result.evaluations, show_evaluations)
    _show_next_steps(job, workspace_flag(corpus.folder))


def _show_next_steps(job: Job, where: str) -> None:
    result = job.result
    if result.warnings or result.limits:
        show()
    for warning in result.warnings:
        show(warning, "yellow")
    for limit in result.limits:
        show(limit)
    if result.open_questions and not result.waiting:
        doubts, sample = result.open_questions - result.open_audit, result.open_audit
        parts = [counted(doubts, "doubt")] * bool(doubts) + [f"an audit sample of {sample:,}"] * bool(sample)
        show(f"Waiting for a physician: {' and '.join(parts)}. Show them with 'medcurate review serve{where}'.")
    if result.funnel and result.funnel.kept and not (job.recipe.export or job.training or result.waiting):
        tell(f"Next: 'medcurate status --reasons{where}', then 'medcurate export -o curated.jsonl{where}'.")
    if result.waiting and result.open_questions:
        show(f"\nPaused: {counted(result.open_questions, 'question')} for physicians.", "bold")
        show(f"Show them with 'medcurate review serve{where}', fetch the answers with 'medcurate review pull{where}',")
        show("and run this command again. To go on without the answers, add '--set review.wait=false'.")


def _section(result: T | None, show_it: Callable[[T], None]) -> None:
    if result:
        show()
        show_it(result)
