"""The account of an export."""

from collections.abc import Callable

from medcurate.store.exporters import ExportResult
from medcurate.ui.cli.output import show, tell


def show_export(result: ExportResult, write: Callable[[str], None] = show) -> None:
    for file in result.files:
        path = file.path.parent if result.format == "datasets" else file.path
        records = f"{file.records:,} record{'' if file.records == 1 else 's'}"
        write(f"{'stdout' if str(path) == '-' else path}: {records} as {result.format}")
    for each in result.mix:
        write(f"  {each.value}: {each.share:.1%}, {each.records:,} of {each.available:,} (asked: {each.wanted})")
    for label, beside in (("Data card", result.card), ("LLaMA-Factory entry", result.dataset_info)):
        if beside:
            write(f"{label}: {beside}")
    tell_omissions(result)


def tell_omissions(result: ExportResult) -> None:
    for reason, count in result.left_out.items():
        tell(f"Left out {count:,} {reason}.", style="yellow")
    for note in result.notes:
        tell(note, style="yellow")
