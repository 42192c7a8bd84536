"""What a file's first rows show about whole columns."""

from collections import defaultdict
from typing import Any

from medcurate.store.readers.cells import is_empty, unpacked
from medcurate.store.readers.rows import Cells

from .fields import is_bad_label
from .layout import Layout
from .names import BAD_LABELS, SEVERAL, TRUTH_WORDS, plain

_GOOD_LABELS = frozenset(("true", "good", "desirable", "chosen", "correct", "right"))


def packed_columns(sample: list[Cells], layout: Layout) -> list[str]:
    """The columns of questions and answers whose cells spell out lists. One such answer among others is just text."""
    if layout.shape not in ("qa", "preference", "messages"):
        return []
    packed = []
    for field in ("question", "answer", "chosen", "rejected"):
        for column in layout.fields.get(field, ()):
            cells = [row[column] for row in sample if isinstance(row.get(column), str) and not is_empty(row[column])]
            lists = sum(_is_list_of_texts(unpacked(cell)) for cell in cells)
            if 2 * lists > len(cells) or (lists and plain(column) in SEVERAL):
                packed.append(column)
    return packed


def with_lists(cells: Cells, packed: list[str]) -> Cells:
    if not packed:
        return cells
    return cells | {name: value for name in packed if _is_list_of_texts(value := unpacked(cells.get(name)))}


def _is_list_of_texts(value: Any) -> bool:
    if not isinstance(value, list):
        return False
    return all(isinstance(each, str) or _is_list_of_texts(each) or _is_message(each) for each in value)


def _is_message(value: Any) -> bool:
    return isinstance(value, dict) and not {"role", "from"}.isdisjoint(value)


def label_column(sample: list[Cells], layout: Layout) -> tuple[str, bool]:
    """The column `label` if it may say which answers are bad, and whether it surely does.

    0 and 1 could as well be two topics, unless the layout is TRL's or one question has both.
    """
    column = next((name for name in layout.rest if plain(name) == "label"), "")
    if not column or layout.shape not in ("qa", "messages") or "label" in layout.fields:
        return "", False
    values = {str(row[column]).strip().lower() for row in sample if not is_empty(row.get(column))}
    if not values or not values <= TRUTH_WORDS - {"yes", "no"} | BAD_LABELS | _GOOD_LABELS:
        return "", False
    labels = defaultdict(set)
    for row in sample:
        labels[str([row.get(name) for name in layout.fields.get("question", ())])].add(is_bad_label(row.get(column)))
    rivals = layout.shape == "qa" and any(len(each) > 1 for each in labels.values())
    is_trl = plain(layout.fields.get("answer", ("",))[0]) == "completion"
    return column, rivals or is_trl or any(map(str.isalpha, values))
