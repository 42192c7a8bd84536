"""A few of the demo's records, before and after."""

import re
from difflib import SequenceMatcher

from rich.table import Table
from rich.text import Text

from medcurate.store import Corpus
from medcurate.ui.cli.output import show
from medcurate.ui.text import printable
from medcurate.ui.workflows.running.demo import GarbledSource, Revision, garbled_sources, revisions

WORD_OR_SIGN = re.compile(r"[A-Za-z0-9_]+|.", re.DOTALL)


def show_examples(corpus: Corpus) -> None:
    for heading, examples in revisions(corpus).items():
        _show_rows(heading, [row for each in examples for row in _before_and_after(each)])
    for source in garbled_sources(corpus):
        _show_rows(f"A broken source named: {source.file}, of which {source.share:.0%} reads as garbled", _rows(source))


def _show_rows(heading: str, rows: list[tuple[str, str, Text]]) -> None:
    grid = Table.grid(padding=(0, 0, 0, 2), pad_edge=True)
    grid.add_column(style="dim", no_wrap=True)
    grid.add_column(style="dim", no_wrap=True)
    grid.add_column(overflow="fold")
    for row in rows:
        grid.add_row(*row)
    show(f"\n{heading}", "bold")
    show(grid)


def _before_and_after(revision: Revision) -> list[tuple[str, str, Text]]:
    old, new = (WORD_OR_SIGN.findall(printable(text)) for text in (revision.before, revision.after))
    before, after = Text(), Text()
    for change, start, end, new_start, new_end in SequenceMatcher(None, old, new, autojunk=False).get_opcodes():
        before.append("".join(old[start:end]), "" if change == "equal" else "red")
        after.append("".join(new[new_start:new_end]), "" if change == "equal" else "green")
    return [(revision.id, "before", before), ("", "after", after)]


def _rows(source: GarbledSource) -> list[tuple[str, str, Text]]:
    rows = []
    for name, answer, fault in source.examples:
        rows += [(name, "reads", Text(printable(answer))), ("", "", Text(fault))]
    counts = source.statuses
    outcome = (
        f"Of its {counts.total()} records, {counts['dropped']} are dropped and {counts['review']} wait for review."
    )
    if counts["kept"]:
        outcome += f" {counts['kept']} got through, which is why such a file is best left out."
    return [*rows, ("", "after", Text(outcome))]
