"""One row, seen through its layout."""

from typing import Any

from medcurate.store.readers.cells import is_empty, text_of, unpacked
from medcurate.store.readers.rows import BadRow, Cells

from .layout import Layout
from .names import BAD_LABELS, NOTHING, TRUTH_WORDS
from .transcripts import opens_with_speaker

NO_DESCRIPTION = ("", "无", "無", "同上", "如题")

_TELLING = {
    "preference": ("chosen", "rejected"),
    "choice": ("options",),
    "decision": ("decision",),
    "case": ("pairs",),
    "instances": ("instances",),
    "messages": ("messages",),
    "qa": ("question", "answer"),
}


class Fields:
    """`spare` gathers what the layout took from the row and no record holds. It is kept as metadata."""

    def __init__(self, cells: Cells, layout: Layout) -> None:
        self.cells = cells
        self.spare: Cells = {}
        while layout.otherwise and self._lacks_shape(layout):
            layout = layout.otherwise
        self.layout = layout

    def _lacks_shape(self, layout: Layout) -> bool:
        values = [self.cells[column] for field in _TELLING[layout.shape] for column in layout.fields.get(field, ())]
        if layout.shape == "messages" and isinstance(value := unpacked(values[0]), str | int):
            return not opens_with_speaker(str(value))  # Such as the number of a conversation.
        if layout.shape == "preference" and "chosen" not in layout.fields:
            return is_empty(values[0]) or _word(values[0]) in TRUTH_WORDS
        return all(map(is_empty, values))

    def column(self, field: str) -> str:
        return next(iter(self.layout.fields.get(field, ())), "")

    def values(self, field: str) -> list[Any]:
        return [self.cells[column] for column in self.layout.fields.get(field, ())]

    def value(self, field: str) -> Any:
        columns = self.layout.fields.get(field)
        return self.cells[columns[0]] if columns else None

    def text(self, field: str) -> str:
        if not (columns := self.layout.fields.get(field)):
            return ""
        return text_of(self.cells[columns[0]] if len(columns) == 1 else self.values(field), field)

    def required(self, field: str) -> str:
        if not (text := self.text(field)):
            raise BadRow(f"the {field} is empty")
        return text

    def leave(self, *fields: str) -> None:
        """This row has no use for these fields."""
        for field in fields:
            self.spare |= {name: self.cells[name] for name in self.layout.fields.get(field, ()) if self.cells[name]}

    def question(self, asked: str | None = None) -> str:
        """All that the user says: any context, the question, and an instruction's input."""
        asked = self.text("question") if asked is None else asked
        if (title := self.text("title")) and title not in asked:
            asked = title if asked in NO_DESCRIPTION or asked in title else f"{title}\n{asked}"
        if not (asked := "\n".join(filter(None, (asked, self.text("input"))))):
            raise BadRow("the question is empty")
        return f"{context}\n\n{asked}" if (context := self.text("context")) else asked

    @property
    def labelled_bad(self) -> bool:
        return "label" in self.layout.fields and is_bad_label(self.value("label"))

    @property
    def has_media(self) -> bool:
        return "media" in self.layout.fields and any(_word(value) not in NOTHING for value in self.values("media"))


def _word(value: Any) -> str:
    return str(value)[:20].strip().lower()


def is_bad_label(value: Any) -> bool:
    return _word(value) in BAD_LABELS
