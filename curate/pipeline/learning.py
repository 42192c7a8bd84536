"""Running a pass that learns from each source."""

from medcurate.curate.base.context import Context
from medcurate.curate.base.passes import SourcePass
from medcurate.curate.base.reasons import with_reasons
from medcurate.store import Selection
from medcurate.store.base.engine import engine
from medcurate.store.ledger.lessons import by_source, contents_digest, void_measurements
from medcurate.store.ledger.steps import Ledger

from .processes import on_all_cores

BATCH_SIZE = 10_000


def measure_by_source(curation_pass: SourcePass, arrived: Selection, ledger: Ledger, context: Context) -> None:
    corpus, step, done = context.corpus, ledger.step, 0
    unmeasured = ledger.unmeasured()
    with on_all_cores(context, unmeasured):
        for source, records in by_source(arrived).items():
            key, contents = f"learned:{step.measure}:{source}", contents_digest(records)
            before, todo = corpus.setting(key) or {}, records.only(unmeasured.index["seq"])
            if todo or before.get("from") != contents:
                lesson = curation_pass.learn(records)
                with corpus.transaction():
                    if before.get("lesson") != lesson.digest:
                        void_measurements(corpus, step.measure, todo := records)
                    corpus.set_setting(key, {"from": contents, "lesson": lesson.digest})
                for batch, findings in engine().map(
                    lesson.measure, todo.batches(engine().share(len(todo), BATCH_SIZE))
                ):
                    ledger.save(batch, with_reasons(curation_pass.name, findings))
                    done += batch.height
                    context.monitor.report(step.name, done, len(arrived))
            done += len(records) - len(todo)
