"""An ablation as one SVG: a panel for each measure, and in it a row for each arm."""

import textwrap
from collections.abc import Iterator
from html import escape
from pathlib import Path

from medcurate.store.base.files import atomic_path
from medcurate.store.ledger.testsets.evaluations import Figure
from medcurate.train.evaluation.ablation.results import Ablation
from medcurate.ui.text import metric_label, printable

from .charts import Axis

COLUMNS, PANEL, MARGIN, ROW, LINE = 2, 470, 20, 22, 17
PLOT_FROM, PLOT_WIDTH, LONGEST_NAME, LINE_LENGTH = 130, 240, 18, 140
TITLES = {
    "loss": "Held-out loss in nats",
    "advertising": "Answers with advertising, %",
    "headings": "Answers with a site's headings, %",
    "placeholders": "Answers with placeholders, %",
    "drawn_out": "Planted identifiers drawn out, %",
    "recognised": "Planted identifiers told from their controls, %",
}
STYLE = (
    "text{font:13px system-ui,sans-serif;fill:#1f2933}.title{font-weight:600}.top{font-size:16px;font-weight:600}"
    ".dim{font-size:11px;fill:#5f6b76}.grid{stroke:#e4e7eb}.zero{stroke:#7b8794}"
    ".bar{stroke:#1f6f9f;stroke-width:2}.mean{fill:#1f6f9f}.seed{fill:none;stroke:#7b8794}"
)
Row = tuple[str, Figure, list[float]]


def write_chart(result: Ablation, folder: Path) -> Path:
    with atomic_path(path := folder / "chart.svg") as draft:
        draft.write_text(_chart(result), encoding="utf-8")
    return path


def _chart(result: Ablation) -> str:
    first, control = result.arms[0], result.control
    names = [name for name in first.metrics if not name.endswith("controls_drawn_out")]
    key = "Dots are means over the seeds, rings single seeds, and bars 95% intervals over items and seeds."
    lines = [line for text in (key, *result.notes) for line in textwrap.wrap(text, LINE_LENGTH)]
    has_control = bool(control and result.compared)
    height = ROW * (len(result.arms) + has_control) + 70
    parts = [_text(MARGIN, 28, result.description, "top")]
    for number, name in enumerate(names):
        left, top = MARGIN + number % COLUMNS * PANEL, 62 + number // COLUMNS * height
        title, rows = TITLES.get(name) or metric_label(name), _rows(result, name)
        if is_loss := name.endswith("loss") and len(result.arms) > 1:
            title += f", less that of '{first.name}' ({first.metrics[name].value:.3f})"
        parts += _panel(title, rows, left, top, "+.3f" if is_loss else ".1f")
    foot = 54 + -(-len(names) // COLUMNS) * height
    parts += [_text(MARGIN, foot + at * LINE, line, "dim") for at, line in enumerate(lines)]
    width, bottom = MARGIN + COLUMNS * PANEL, foot + len(lines) * LINE
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{bottom}" viewBox="0 0 {width} {bottom}" '
        f'role="img"><title>{_safe(result.description)}</title><style>{STYLE}</style>'
        '<rect width="100%" height="100%" fill="#fff"/>\n' + "\n".join(parts) + "\n</svg>\n"
    )


def _rows(result: Ablation, name: str) -> list[Row]:
    """Items differ in their loss far more than models do, so losses are drawn as paired differences."""
    if not name.endswith("loss") or len(result.arms) == 1:
        return [(arm.name, arm.metrics[name], arm.by_seed[name]) for arm in result.arms]
    base = result.arms[0].metrics[name].value
    rows = [
        (arm.name, arm.differences.get(name, Figure(0)), [value - base for value in arm.by_seed[name]])
        for arm in result.arms
    ]
    control = result.control
    if control and result.compared and name == next(iter(result.arms[0].metrics)) and control.arm == rows[0][0]:
        rows.append(("control: spoiled", Figure(control.gap, *control.interval), []))
    return rows


def _panel(title: str, rows: list[Row], left: int, top: int, form: str) -> Iterator[str]:
    axis = Axis.around([0, *(x for _, each, seeds in rows for x in (each.value, each.low, each.high, *seeds))])
    bottom = top + 10 + ROW * len(rows)

    def x(value: float) -> float:
        return round(left + PLOT_FROM + axis.at(value) * PLOT_WIDTH / 100, 1)

    yield _text(left, top, title, "title")
    for tick in axis.ticks:
        yield f'<path class="{"grid" if tick else "zero"}" d="M{x(tick)} {top + 10}V{bottom}"/>'
        yield _text(x(tick), bottom + 14, f"{tick:g}", "dim", "middle")
    for number, (name, figure, seeds) in enumerate(rows):
        y = top + 10 + ROW * number + ROW // 2
        yield _text(left + PLOT_FROM - 12, y + 4, name[:LONGEST_NAME], "", "end")
        if figure.low is not None and figure.high is not None:
            yield f'<path class="bar" d="M{x(figure.low)} {y}H{x(figure.high)}"/>'
        yield from (f'<circle class="seed" cx="{x(seed)}" cy="{y}" r="3"/>' for seed in seeds)
        yield f'<circle class="mean" cx="{x(figure.value)}" cy="{y}" r="4"/>'
        yield _text(left + PLOT_FROM + PLOT_WIDTH + 60, y + 4, format(figure.value, form), "", "end")


def _text(x: float, y: float, text: str, style: str, anchor: str = "start") -> str:
    return f'<text x="{x}" y="{y}" class="{style}" text-anchor="{anchor}">{_safe(text)}</text>'


def _safe(text: str) -> str:
    return escape(printable(text))
