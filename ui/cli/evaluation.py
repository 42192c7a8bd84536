"""Printing what models scored."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from ...store.evaluations import Evaluation, Figure, Metrics
from ...store.withheld import Frozen
from ...train.evaluation.comparison import comparisons
from .output import show, table

if TYPE_CHECKING:
    from ...train.evaluation.ablation import Ablation

BAR_WIDTH = 32
MOST_COLUMNS = 5
GROUP_HEADINGS = {"choice": "subject", "judge": "aspect", "dialogue": "round"}
LABELS = {
    "rouge_l": "ROUGE-L",
    "gleu": "GLEU",
    "margin": "win − loss",
    "chose_first": "judge chose the first (fair: 50)",
    "subject_mean": "mean of subjects",
}
PART_NAMES = {"qa": "questions with answers", "choice": "multiple-choice questions", "cases": "cases"}


def label(metric: str) -> str:
    kind, _, order = metric.rpartition("_")
    numbered = {"bleu": "BLEU", "rouge": "ROUGE", "distinct": "Distinct"}
    return LABELS.get(metric) or (f"{numbered[kind]}-{order}" if kind in numbered else metric.replace("_", " "))


def written(figure: Figure | None, digits: int = 2, sign: str = "") -> str:
    if figure is None:
        return ""
    value, low, high = (None if x is None else f"{x:{sign}.{digits}f}" for x in (figure.value, figure.low, figure.high))
    return f"{value} [{low}, {high}]" if low else str(value)


def show_evaluations(results: Sequence[Evaluation], *, details: bool = True) -> None:
    """One table for each test, with the models that took it. `details` adds subjects, aspects and rounds."""
    for comparison in comparisons(results):
        show()
        show(comparison.title, "bold")
        digits = 3 if comparison.results[0].task == "loss" else 2
        _show_rows("model", [(each.model, each.items, each.metrics) for each in comparison.results], digits)
        for each in comparison.results:
            _show_details(each, details=details, named=len(comparison.results) > 1)
    if results:
        show("\nIn brackets: 95% bootstrap intervals.", "dim")


def _show_rows(heading: str, rows: Sequence[tuple[str, int, Metrics]], digits: int = 2) -> None:
    """Many metrics go down the page, so that the table fits a terminal."""
    names = list(dict.fromkeys(name for _, _, metrics in rows for name in metrics))
    cells = [[written(metrics.get(name), digits) for name in names] for _, _, metrics in rows]
    if len(names) > MOST_COLUMNS:
        lines = [[label(name), *column] for name, column in zip(names, zip(*cells, strict=True), strict=True)]
        show(table(["", *(name for name, _, _ in rows)], [["items", *(f"{row[1]:,}" for row in rows)], *lines]))
    else:
        lines = [[name, items, *own] for (name, items, _), own in zip(rows, cells, strict=True)]
        show(table([heading, "items", *map(label, names)], lines))


def _show_details(result: Evaluation, *, details: bool, named: bool) -> None:
    counts = [f"{name.replace('_', ' ')} {count:,}" for name, count in result.counts.items() if name != "runs"]
    for line in (", ".join(counts).capitalize() + ".", *result.notes):
        show(f"{result.model}: {line}" if named else line)
    if details and result.groups and result.task in GROUP_HEADINGS:
        show(f"\n{result.model}" if named else "")
        _show_rows(GROUP_HEADINGS[result.task], [(each.name, each.items, each.metrics) for each in result.groups])
    if details and result.task == "dialogue":
        _show_chart(result)


def _show_chart(result: Evaluation) -> None:
    rounds = [*((each.name, each.metrics) for each in result.groups), ("all", result.metrics)]
    for aspect in (name for name in result.metrics if name != "mean"):
        show(f"\n{aspect:<10}1{'5':>{BAR_WIDTH - 1}}")
        for name, metrics in rounds:
            value = metrics[aspect].value
            bar = "█" * round((value - 1) / 4 * BAR_WIDTH)
            show(f"{name:>9} {bar:·<{BAR_WIDTH}} {value:.2f}")


def show_frozen(frozen: Frozen) -> None:
    parts = ", ".join(f"{count:,} {PART_NAMES[part]} ({frozen.name}/{part})" for part, count in frozen.parts.items())
    show(f"The benchmark '{frozen.name}' is frozen: {parts or 'no items are left'}.")
    show(f"These, and {frozen.overlaps:,} records that overlap them, are left out of every export and of training.")


def show_ablation(result: "Ablation") -> None:
    first, *others = result.arms
    digits = {name: 3 if name.endswith("loss") else 2 for name in first.metrics}
    show(result.description, "bold")
    rows = [
        ["records", *(f"{arm.records:,}" for arm in result.arms)],
        ["tokens", *(f"{arm.tokens:,}" for arm in result.arms)],
    ]
    rows += [[label(name), *(f"{arm.metrics[name].value:.{n}f}" for arm in result.arms)] for name, n in digits.items()]
    show(table(["", *(arm.name for arm in result.arms)], rows))
    if others:
        seeds = f" and {len(result.seeds)} seeds" * (len(result.seeds) > 1)
        show(f"\nLess '{first.name}', with 95% intervals over the paired items{seeds}:")
        gaps = [
            [label(name), *(written(arm.differences[name], n, "+") for arm in others)] for name, n in digits.items()
        ]
        show(table(["", *(arm.name for arm in others)], gaps))
    for note in result.notes:
        show(note)
