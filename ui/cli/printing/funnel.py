"""The funnel as a table."""

from medcurate.store.queries.funnel import Funnel
from medcurate.ui.cli.output import show, table


def show_funnel(funnel: Funnel) -> None:
    if funnel.passes:
        rows = [(s.name, s.input, s.kept, s.dropped, s.review, s.failed, s.rewritten) for s in funnel.passes]
        show(table(["pass", "in", "keep", "drop", "review", "failed", "rewritten"], rows))
        show()
    counts = {
        "kept": funnel.kept,
        "dropped": funnel.dropped,
        "waiting for review": funnel.review,
        "failed": funnel.failed - funnel.pending,
        "not yet through the passes": funnel.pending,
        "unreadable": funnel.unreadable,
    }
    parts = [f"{count:,} {label}" for label, count in counts.items() if count or label == "kept"]
    show(f"{funnel.input:,} in = {' + '.join(parts)}", style="bold")
    if funnel.emptied_by:
        show(f"The pass '{funnel.emptied_by}' dropped all that reached it. 'medcurate status --reasons' says why.")
    if funnel.failed:
        show("Run the recipe again to take up the records that have no verdict yet.")
    if funnel.unreadable:
        show("'medcurate status --reasons' lists the unreadable rows.")
