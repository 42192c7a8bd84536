"""Printing what models scored."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from medcurate.store.ledger.testsets.evaluations import Evaluation, Figure
from medcurate.store.ledger.testsets.frozen_benchmarks import Frozen
from medcurate.train.evaluation.comparison import comparisons
from medcurate.ui.cli.output import show, table
from medcurate.ui.text import metric_label

if TYPE_CHECKING:
    from medcurate.train.evaluation.ablation.results import Ablation

BAR_WIDTH = 32
MOST_COLUMNS = 3
GROUPS = {
    "leaks": ("form", "drawn_out"),
    "choice": ("subject", "accuracy"),
    "judge": ("aspect", "votes"),
    "dialogue": ("round", "mean"),
}
ALWAYS_COUNTED = ("correct", "unreadable", "wins", "ties", "losses")
PART_NAMES = {"qa": "questions with answers", "choice": "multiple-choice questions", "cases": "cases"}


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
        _show_models(comparison.results)
        for each in comparison.results:
            _show_details(each, details=details, named=len(comparison.results) > 1)
    if results:
        show("\nIn brackets: 95% intervals.", "dim")


def _show_models(results: Sequence[Evaluation]) -> None:
    """Many metrics go down the page, so that the table fits a terminal."""
    names = list(dict.fromkeys(name for each in results for name in each.metrics))
    cells = [[written(each.metrics.get(name), 3 if each.task == "loss" else 2) for name in names] for each in results]
    headers = ["model", "items", *map(metric_label, names)]
    rows = [[each.model, f"{each.items:,}", *own] for each, own in zip(results, cells, strict=True)]
    if len(names) > MOST_COLUMNS:
        headers, *rows = map(list, zip(headers, *rows, strict=True))
    show(table(headers, rows))


def _show_groups(result: Evaluation) -> None:
    """Only the leading figure has its interval here. --json has them all."""
    heading, leading = GROUPS[result.task]
    names = [name for name in result.groups[0].metrics if name != "margin"]
    rows = [
        [each.name, each.items]
        + [written(each.metrics[name] if name == leading else Figure(each.metrics[name].value)) for name in names]
        for each in result.groups
    ]
    show(table([heading, "items", *map(metric_label, names)], rows))


def _show_details(result: Evaluation, *, details: bool, named: bool) -> None:
    worth_saying = {name: n for name, n in result.counts.items() if name in ALWAYS_COUNTED or (n and name != "runs")}
    counts = ", ".join(f"{name.replace('_', ' ')}: {count:,}" for name, count in worth_saying.items())
    for line in [f"{counts.capitalize()}."] * bool(counts) + result.notes:
        show(f"{result.model}: {line}" if named else line)
    if details and result.groups and result.task in GROUPS:
        show(f"\n{result.model}" if named else "")
        _show_groups(result)
    if details and result.task == "dialogue":
        _show_chart(result)


def _show_chart(result: Evaluation) -> None:
    rounds = [*((each.name, each.metrics) for each in result.groups), ("all", result.metrics)]
    for aspect in (name for name in result.metrics if name != "mean"):
        show(f"\n{aspect:<13}1{'5':>{BAR_WIDTH - 1}}")
        for name, metrics in rounds:
            value = metrics[aspect].value
            bar = "█" * round((value - 1) / 4 * BAR_WIDTH)
            show(f"{name:>12} {bar:·<{BAR_WIDTH}} {value:.2f}")


def show_frozen(frozen: Frozen) -> None:
    parts = ", ".join(f"{count:,} {PART_NAMES[part]} ({frozen.name}/{part})" for part, count in frozen.parts.items())
    show(f"The benchmark '{frozen.name}' is frozen: {parts or 'no items are left'}.")
    show(f"These, and {frozen.overlaps:,} records that overlap them, are left out of every export and of training.")
    if frozen.most_repeated:
        items = ", ".join(f"{item} ({count:,})" for item, count in frozen.most_repeated)
        show(f"The items that most records repeat: {items}. Read them with 'medcurate sample --reason frozen_overlap'.")
    if frozen.lost:
        show(f"{frozen.lost:,} more items were erased from the workspace after it was frozen.", "yellow")


def show_ablation(result: "Ablation") -> None:
    first, *others = result.arms
    digits = {name: 3 if name.endswith("loss") else 2 for name in first.metrics}
    show(result.description, "bold")
    rows = [
        ["records", *(f"{arm.records:,}" for arm in result.arms)],
        ["tokens", *(f"{arm.tokens:,}" for arm in result.arms)],
        ["tokens in all epochs", *(f"{arm.tokens_seen:,}" for arm in result.arms)],
    ]
    if first.planted is not None:
        rows.append(["records with a planted identifier", *(f"{arm.planted:,}" for arm in result.arms)])
    rows += [
        [metric_label(name), *(f"{arm.metrics[name].value:.{n}f}" for arm in result.arms)] for name, n in digits.items()
    ]
    show(table(["", *(arm.name for arm in result.arms)], rows))
    if others:
        seeds = f" and {len(result.seeds)} seeds" * (len(result.seeds) > 1)
        show(f"\nLess '{first.name}', with 95% intervals over the paired items{seeds}:")
        gaps = [
            [metric_label(name), *(written(arm.differences[name], n, "+") for arm in others)]
            for name, n in digits.items()
        ]
        show(table(["", *(arm.name for arm in others)], gaps))
    for note in result.notes:
        show(note)
