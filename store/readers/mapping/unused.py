"""Long texts that no record holds, and the `--map` that would use each."""

import shlex

import polars as pl

from medcurate.store.readers.cells import LONG_BYTES, is_long_text
from medcurate.store.readers.rows import Cells

from .layout import Layout
from .messages import WITHIN_TURNS
from .shapes import OTHER_WORDINGS

MOST_NAMED = 12
_OWN_NOTES = {
    WITHIN_TURNS: f"Some turns have long texts beside what is said. They are kept only as metadata, '{WITHIN_TURNS}'.",
    OTHER_WORDINGS: f"The first wording of each question is used. The rest are kept as metadata, '{OTHER_WORDINGS}'.",
}


class UnusedTexts:
    """Watches the metadata of a file's records go by."""

    def __init__(self) -> None:
        self._layouts: dict[str, Layout] = {}

    def see(self, meta: Cells, layout: Layout) -> None:
        for name, value in meta.items():
            if name not in self._layouts and (name in _OWN_NOTES or is_long_text(value)):
                self._layouts[name] = layout

    def see_columns(self, frame: pl.DataFrame, layout: Layout) -> None:
        for name in layout.rest:
            if name not in self._layouts and (cells := frame[name].alias("cell")).dtype == pl.String:
                long = cells.filter((cells.str.len_bytes() >= LONG_BYTES) & cells.str.contains(r"[^!-~]"))
                if any(map(is_long_text, long.unique())):
                    self._layouts[name] = layout

    def notes(self) -> list[str]:
        named = list(self._layouts.items())
        notes = [_OWN_NOTES.get(name) or _note(name, layout) for name, layout in named[:MOST_NAMED]]
        if more := [name[:40] for name, _ in named[MOST_NAMED : 10 * MOST_NAMED]]:
            notes.append(f"So are the long texts in {', '.join(more)}.")
        return notes


def _note(column: str, layout: Layout) -> str:
    fields = layout.mapping()
    if layout.shape in ("qa", "preference") and "question" in fields:
        asked = "+".join(filter(None, (fields.pop("question"), fields.pop("input", ""), column)))
        ways = {"adds it to the question": {"question": asked, **fields}}
        if layout.shape == "qa":
            ways["makes it the answer"] = {**layout.mapping(), "answer": column}
    elif layout.shape == "document":
        ways = {"adds it to the text": {"text": f"{column}+{fields['text']}"}}
    elif layout.shape == "choice":
        explained = "+".join(filter(None, (fields.get("explanation"), column)))
        ways = {"makes it the explanation": {**fields, "explanation": explained}}
    elif layout.shape == "messages":
        ways = {
            "makes it the answer to the whole dialogue": {"question": fields["messages"], "answer": column},
            "opens the dialogue with it": {**fields, "context": column},
        }
    else:
        ways = {"reads it as a document": {"text": column}}
    advice = "; ".join(f"--map {_spelled(mapping)} {effect}" for effect, mapping in ways.items())
    return f"The long texts in '{column.replace('→', '.')[:80]}' are kept only as metadata. {advice}."


def _spelled(mapping: dict[str, str]) -> str:
    pairs = (f"{field}={column}" for field, column in mapping.items() if field not in ("id", "generator"))
    text = ",".join(pairs).replace("→", ".")
    return text if all(each.isalnum() or each in "=,+._-" for each in text) else shlex.quote(text)
