"""Running a recipe's passes. The CLI, the TUI and the Python API all come through here."""

from collections.abc import Iterator
from contextlib import nullcontext

import polars as pl

from medcurate.curate.base.best_first import BestFirst
from medcurate.curate.base.context import Context
from medcurate.curate.base.passes import CorpusPass, Pass, RecordPass, SourcePass
from medcurate.curate.base.reasons import with_reasons
from medcurate.store import Corpus, Monitor, Selection
from medcurate.store.base.engine import engine
from medcurate.store.base.errors import Paused
from medcurate.store.base.threads import in_threads
from medcurate.store.db.runs import logged_run
from medcurate.store.ledger.steps import Ledger, arrivals, plan_steps, steps_redact
from medcurate.store.queries.funnel import Funnel

from .ingredients import record_ingredients
from .learning import measure_by_source
from .paid_step import PaidStep, is_paid
from .plan import plan, stored_recipe
from .processes import on_all_cores, stop_processes
from .recipe import Recipe, RecipeLike
from .worker import Measuring, is_pure

KIND_NAMES = {
    "document": "documents",
    "conversation": "conversations",
    "choice": "multiple-choice questions",
    "preference": "preference pairs",
    "bad_answer": "answers labelled bad",
}


def run_passes(
    corpus: Corpus, recipe: RecipeLike, monitor: Monitor | None = None, *, until: str | None = None
) -> Funnel:
    """Bring every record through the passes, or up to the step named `until`. Only new work is done."""
    recipe = Recipe.load(recipe)
    recipe.check()
    with Context(corpus, monitor or Monitor(), recipe.llm) as context:
        return run_steps(recipe, context, until=until)


def refresh(corpus: Corpus, monitor: Monitor | None = None) -> Funnel:
    """Carry new verdicts, corrections and bounds through the last recipe. Nothing is sent to a provider."""
    recipe = stored_recipe(corpus)
    if recipe is None:
        return corpus.status()
    with Context(corpus, monitor or Monitor(), recipe.llm) as context:
        return run_steps(recipe, context, offline=True)


def run_steps(recipe: Recipe, context: Context, *, until: str | None = None, offline: bool = False) -> Funnel:
    """Run a checked recipe's passes in the caller's context, so that several stages can share one budget."""
    corpus, monitor = context.corpus, context.monitor
    if not offline and (models := [model for step in recipe.steps() for model in step.asks()]):
        from medcurate.curate.llm.stamps import note_servers

        note_servers(corpus, recipe.llm, models)
    planned = plan(corpus, recipe)
    if steps_redact(corpus) and not any(each.redacts for _, each in planned):
        monitor.say(
            "Warning: the last run had 'privacy' and this one has not, so the identifiers are back in the records "
            "and in what you export. Add 'privacy' to the passes and run again."
        )
    with logged_run(corpus, "refresh" if offline else "run", recipe.chosen()) as result:
        with corpus.transaction():
            corpus.set_setting("recipe", recipe.chosen())
            corpus.set_setting("steps_redact", any(each.redacts for _, each in planned))
            plan_steps(corpus, [step for step, _ in planned])
        pause = None
        for step, curation_pass in planned:
            ledger = Ledger(corpus, step)
            if step.band != curation_pass.band() and step.band and not offline:
                monitor.say(
                    f"{step.name}: keeping from {step.band.keep_at:g} and dropping from {step.band.drop_at:g}, as set "
                    "in this workspace. Change the recipe's bounds to override them."
                )
            try:
                _run_step(curation_pass, ledger, context, may_send=not (offline and curation_pass.remote))
            except Paused as error:
                pause = pause or error
            if step.name == until:
                break
        stop_processes(context)
        record_ingredients(corpus, planned)
        funnel = corpus.status()
        result.update(funnel.as_dict())
        if pause:
            raise pause
    return funnel


def _run_step(curation_pass: Pass, ledger: Ledger, context: Context, *, may_send: bool) -> None:
    """A pause is raised only once what was measured has been decided."""
    context.note = ""
    if isinstance(curation_pass, RecordPass) and is_paid(curation_pass):
        _run_paid_step(PaidStep(curation_pass, ledger), context, may_send=may_send)
    elif not ledger.is_decided():
        try:
            if may_send:
                _measure(curation_pass, ledger, context)
        except Paused:
            ledger.decide(needs_measurement=not curation_pass.remote)
            raise
        ledger.decide(needs_measurement=not curation_pass.remote)


def _run_paid_step(paid: PaidStep, context: Context, *, may_send: bool) -> None:
    if paid.is_current(may_send=may_send):
        return
    curation_pass, ledger, not_needed = paid.curation_pass, paid.ledger, None
    paid.open()
    try:
        if not may_send:
            not_needed = paid.waiting() if paid.had_enough or paid.has_enough() else None
        elif isinstance(curation_pass, BestFirst):
            from .best_first import Rounds

            if _let_others_through(curation_pass, ledger.unmeasured(skip_judged=True), ledger):
                ledger.decide(needs_measurement=False)
            not_needed = Rounds(curation_pass, ledger, context, paid.waiting()).run()
        else:
            _measure_each(curation_pass, ledger, context)
    except Paused:
        paid.close(None)
        raise
    paid.close(not_needed)


def _measure(curation_pass: Pass, ledger: Ledger, context: Context) -> None:
    if isinstance(curation_pass, RecordPass):
        _measure_each(curation_pass, ledger, context)
    elif isinstance(curation_pass, CorpusPass):
        _measure_together(curation_pass, ledger, context)
    elif isinstance(curation_pass, SourcePass):
        _let_others_through(curation_pass, ledger.unmeasured(), ledger)
        arrived = arrivals(context.corpus, ledger.step.position)
        measure_by_source(curation_pass, arrived.filter(curation_pass.applies()), ledger, context)
    else:
        raise TypeError(f"The pass '{curation_pass.name}' must extend RecordPass or CorpusPass.")


def _measure_each(curation_pass: RecordPass, ledger: Ledger, context: Context) -> None:
    # No one pays for a score that a person's verdict outranks.
    todo = ledger.unmeasured(skip_judged=curation_pass.remote)
    if not todo:
        if curation_pass.redacts:  # A file's name reaches the data card even if none of its records gets this far.
            curation_pass.prepare(todo, context)
        return
    records, done = todo.filter(curation_pass.applies()), _let_others_through(curation_pass, todo, ledger)
    context.monitor.report(ledger.step.name, done, len(todo))
    if records:
        curation_pass.prepare(records, context)
    with on_all_cores(context, records) if is_pure(curation_pass) else nullcontext():
        # Model calls stay here, under one cache and one budget.
        measure = _measure_on_workers if engine().workers and not curation_pass.asks() else _measure_here
        for count in measure(curation_pass, records, ledger, context):
            done += count
            context.monitor.report(ledger.step.name, done, len(todo), context.note)


def _let_others_through(curation_pass: Pass, todo: Selection, ledger: Ledger) -> int:
    if others := todo.filter(~curation_pass.applies()):
        ledger.save(others.index, _not_applicable(curation_pass, others.index))
    return len(others)


def _measure_here(curation_pass: RecordPass, records: Selection, ledger: Ledger, context: Context) -> Iterator[int]:
    batches = records.batches(curation_pass.batch_size)
    if curation_pass.threaded:
        for batch, findings in in_threads(lambda batch: curation_pass.measure(batch, context), batches):
            ledger.save(batch, with_reasons(curation_pass.name, findings))
            yield batch.height
        return
    pause = None
    for batch in batches:
        try:
            _measure_batch(curation_pass, batch, ledger, context)
        except Paused as error:
            if not context.llm.offline:
                raise
            pause = error  # By file, later batches may have their replies.
        yield batch.height
    if pause:
        raise pause


def _measure_on_workers(
    curation_pass: RecordPass, records: Selection, ledger: Ledger, context: Context
) -> Iterator[int]:
    batches, said = records.batches(engine().share(len(records), curation_pass.batch_size)), set[str]()
    for batch, (findings, notices) in engine().map(Measuring.by(curation_pass, context), batches):
        ledger.save(batch, with_reasons(curation_pass.name, findings))
        for notice in sorted(set(notices) - said):
            context.monitor.say(notice)
        said.update(notices)
        yield batch.height


def _measure_batch(curation_pass: RecordPass, batch: pl.DataFrame, ledger: Ledger, context: Context) -> None:
    try:
        ledger.save(batch, with_reasons(curation_pass.name, curation_pass.measure(batch, context)))
    except Paused as pause:
        # What was paid for is cached, so measuring those records again costs nothing.
        answered = batch.filter(~pl.col("seq").is_in(list(pause.waiting)))
        if 0 < answered.height < batch.height:
            _measure_batch(curation_pass, answered, ledger, context)
        raise


def _measure_together(curation_pass: CorpusPass, ledger: Ledger, context: Context) -> None:
    if ledger.is_measured_as_a_whole():
        return
    arrived = arrivals(context.corpus, ledger.step.position)
    applies = curation_pass.applies()
    others = arrived.filter(~applies).index
    records = arrived.filter(applies) if len(others) else arrived
    with on_all_cores(context, records) if curation_pass._uses_workers else nullcontext():
        parts = curation_pass._measure_in_parts(records, context) if records else ()
    worded = (with_reasons(curation_pass.name, part) for part in parts)
    let_through = _not_applicable(curation_pass, others).with_columns(others["seq"])
    ledger.save_whole(_among(worded, let_through), curation_pass.reason_for_the_rest)


def _among(parts: Iterator[pl.DataFrame], others: pl.DataFrame) -> Iterator[pl.DataFrame]:
    """The parts, each with the other findings up to its last `seq`, and the last with all that are left."""
    part = next(parts, others.clear())
    for following in parts:
        due = pl.col("seq") <= part.select(pl.max("seq").fill_null(-1)).item()
        yield pl.concat([others.filter(due), part], how="diagonal_relaxed")
        others, part = others.filter(~due), following
    yield pl.concat([others, part], how="diagonal_relaxed")


def _not_applicable(curation_pass: Pass, index: pl.DataFrame) -> pl.DataFrame:
    other_origin = pl.lit("generated records" if curation_pass.applies_to == "real" else "real records")
    kind = pl.col("kind").replace_strict(KIND_NAMES, return_dtype=pl.String)
    what = pl.when(pl.col("kind").is_in(curation_pass.kinds)).then(other_origin).otherwise(kind)
    return index.select(reason="does not apply to " + what, verdict=pl.lit("keep"), code=pl.lit("not_applicable")).head(
        index.height
    )
