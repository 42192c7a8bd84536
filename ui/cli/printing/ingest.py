"""The account of what was read."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from medcurate.ui.cli.output import show
from medcurate.ui.ingest_summary import source_lines

if TYPE_CHECKING:
    from medcurate.store.ingest import SourceReport


def show_sources(reports: Sequence["SourceReport"]) -> None:
    for line in source_lines(reports):
        show(line)
