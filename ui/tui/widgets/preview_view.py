"""How a file would be read, and its first records as they are understood."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from rich.console import Group, RenderableType
from rich.text import Text

from medcurate.store import Record
from medcurate.store.queries.browse import shared_instruction
from medcurate.ui.text import counted
from medcurate.ui.tui.theme import FAINT, grid, joined, one_line, plain

from .record_text import marked, record_view

if TYPE_CHECKING:
    from medcurate.store.readers import Preview

FIRST_LENGTH, LATER_LENGTH, META_LENGTH, SHORTEST_REPEAT = 400, 200, 60, 20
REPEATED = "(as above)"


def preview_view(found: "Preview", about: dict[str, Any]) -> RenderableType:
    """`about` is what the user has said of the source."""
    used = {part for column in found.mapping.values() for part in column.split("+")}
    mapping = [(Text(name, "cyan"), Text("←", FAINT), one_line(column)) for name, column in found.mapping.items()]
    parts: list[RenderableType] = [joined([plain(found.format, "bold"), found.encoding, found.shape]), grid(mapping)]
    if others := [column for column in found.columns if column not in used]:
        parts.append(plain(f"{'Other columns' if used else 'Columns'}: {', '.join(others)}", FAINT))
    if about:
        parts.append(
            joined(plain(name if value is True else f"{name} {value}", "cyan") for name, value in about.items())
        )
    if found.problem:
        parts += [plain(f"\n{found.problem}", "yellow"), Text("Press m to set that here.", "bold")]
    remarks = [plain(each, "yellow") for each in (*found.notes, *found.rejects)]
    if remarks and found.records:
        parts.append(Text(f"{counted(len(remarks), 'note')} under the first record", "yellow"))
    for record in found.records:
        first = found.records[0]
        origin = f"written by {record.generator}" if record.generator else ""
        facts = joined(plain(fact, FAINT) for fact in (f"row {record.row}", record.kind.replace("_", " "), origin))
        if record is first:
            meta = joined(marked(f"{name}: {value}", limit=META_LENGTH) for name, value in record.meta.items())
            parts += [
                Text(),
                facts,
                record_view(record, limit=FIRST_LENGTH),
                *[Text("", FAINT) + meta] * bool(meta),
                *remarks,
            ]
        else:
            parts += [Text(), facts, record_view(_without_repeats(record, first), limit=LATER_LENGTH)]
    return Group(*parts, *([] if found.records else remarks))


def _without_repeats(record: Record, first: Record) -> Record:
    """A constant instruction would fill the room that each record has."""
    texts = list(record.texts)
    for place, (text, above) in enumerate(zip(record.texts, first.texts, strict=False)):
        repeat = text if text == above else shared_instruction(text, above)
        if len(repeat) >= SHORTEST_REPEAT:
            texts[place] = REPEATED + text.removeprefix(repeat)
    return replace(record, texts=texts)
