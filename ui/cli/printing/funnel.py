"""The funnel as a table."""

from medcurate.store.queries.funnel import Funnel, StepCounts
from medcurate.ui.cli.output import show, table


def show_funnel(funnel: Funnel) -> None:
    if funnel.passes:
        show(table(*_columns(funnel.passes)))
        show()
    counts = {
        "kept": funnel.kept,
        "dropped": funnel.dropped - funnel.not_needed,
        "not needed": funnel.not_needed,
        "waiting for review": funnel.review,
        "failed": funnel.failed - funnel.pending,
        "not yet through the passes": funnel.pending,
        "unreadable": funnel.unreadable,
    }
    parts = [f"{count:,} {label}" for label, count in counts.items() if count or label == "kept"]
    show(f"{funnel.input:,} in = {' + '.join(parts)}", style="bold")
    if funnel.emptied_by:
        show(f"The pass '{funnel.emptied_by}' dropped all that reached it. 'medcurate status --reasons' says why.")
    if funnel.not_needed:
        show("Those not needed were never judged, and are not exported. A larger count or budget takes them up.")
    if funnel.failed:
        show("Run the recipe again to take up the records that have no verdict yet.")
    if funnel.unreadable:
        show("'medcurate status --reasons' lists the unreadable rows.")


def _columns(steps: list[StepCounts]) -> tuple[list[str], list[list[object]]]:
    """Records that a paid pass never saw get a column of their own, where there are any."""
    unseen = {"not needed": [s.not_needed for s in steps], "held back": [s.held_back for s in steps]}
    unseen = {name: counts for name, counts in unseen.items() if any(counts)}
    rows: list[list[object]] = [
        [s.name, s.input, s.kept - s.held_back, s.dropped - s.not_needed, s.review, s.failed, s.rewritten]
        for s in steps
    ]
    for row, *counts in zip(rows, *unseen.values(), strict=True):
        row += counts
    return ["pass", "in", "keep", "drop", "review", "failed", "rewritten", *unseen], rows
