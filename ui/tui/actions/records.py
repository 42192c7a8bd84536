"""The operator's reasons, verdicts for many, and edits. Each returns what there is to tell, if anything."""

from medcurate.store import MedcurateError
from medcurate.store.ledger.operator_acts import Verdict, drop_reasons
from medcurate.store.queries.browse import RecordFilter, matching
from medcurate.ui.text import counted
from medcurate.ui.tui.dialogs import MessageDialog
from medcurate.ui.tui.forms.fields import Field
from medcurate.ui.tui.forms.form import Form
from medcurate.ui.tui.forms.record_editor import RecordEditor
from medcurate.ui.tui.shell import Shell
from medcurate.ui.tui.widgets.record_text import labels
from medcurate.ui.workflows.deciding import operator_acts

DONE = {"keep": "Kept", "drop": "Dropped"}


async def ask_reason(app: Shell, heading: str, note: str = "") -> str | None:
    earlier = await app.background.call(drop_reasons, app.workspace.corpus)
    field = Field("reason", "Why, in a few words. → completes one that you gave before.", offers=earlier)
    form = Form(heading, [field], {}, lambda values: str(values.get("reason", "")), note=note, accept="Drop")
    return await app.push_screen_wait(form)


async def judge_all(app: Shell, wanted: RecordFilter, verdict: Verdict) -> str | None:
    corpus = app.workspace.corpus
    scope = await app.background.call(lambda: operator_acts.scope_of(corpus, matching(corpus, wanted), verdict))
    if not len(scope.seqs):
        raise MedcurateError(" ".join([f"There is no record to {verdict}.", *scope.remarks()]))
    heading = f"{verdict.title()} {counted(len(scope.seqs), 'record')}?"
    said = [_in_words(wanted), *scope.remarks()]
    if verdict == "drop":
        reason = await ask_reason(app, heading, " ".join(said))
    else:
        reach = f"{wanted.step} alone; the other passes still decide" if wanted.step else "every pass, later ones too"
        question = MessageDialog(heading, " ".join([*said, f"This outranks {reach}."]), confirm="Keep")
        reason = "" if await app.push_screen_wait(question) else None
    if reason is None:
        return None
    done = await app.background.call(operator_acts.judge_records, corpus, scope.seqs, verdict, reason, wanted.step)
    return f"{DONE[verdict]} {counted(len(done.seqs), 'record')}. u undoes it."


def _in_words(wanted: RecordFilter) -> str:
    names = {"step": "pass", "code": "reason", "lang": "language"}
    parts = [f"{names.get(name, name)} {value}" for name, value in vars(wanted).items() if value]
    return f"All that match: {', '.join(parts)}." if parts else "No filter is set, so this is the whole workspace."


async def edit(app: Shell, record_id: str) -> str | None:
    corpus = app.workspace.corpus
    record = await app.background.call(operator_acts.editable, corpus, record_id)

    def save(texts: list[str]) -> str:
        copies = operator_acts.edit_record(corpus, record_id, texts)
        dropped = f", and dropped {counted(copies, 'record')} with its old text" if copies else ""
        return f"Edited {record_id}{dropped}. u undoes it."

    return await app.push_screen_wait(RecordEditor(f"Edit {record_id}", labels(record), record.texts, save))
