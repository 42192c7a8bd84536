"""Finding the rows in JSON values."""

import json
from collections.abc import Iterator
from typing import Any

from medcurate.store.readers.mapping.layout import find_layout
from medcurate.store.readers.mapping.messages import holds_messages
from medcurate.store.readers.mapping.names import FIELDS, plain
from medcurate.store.readers.mapping.transcripts import opens_with_speaker
from medcurate.store.readers.rows import TOO_DEEP, BadRow, Cells, UnreadableFile, too_deep

_RECORD_LISTS = frozenset((*FIELDS["messages"], *FIELDS["history"], *FIELDS["options"], "instances"))
_REGISTRY_KEYS = frozenset(("file_name", "hf_hub_url", "ms_hub_url", "script_url"))


def checked(value: Any) -> Any:
    """Refuse what Python's parser lets through and nothing can store."""
    if too_deep(value):
        raise BadRow(TOO_DEEP)
    try:
        json.dumps(value, ensure_ascii=False).encode()
    except UnicodeEncodeError:
        raise BadRow("holds half of a surrogate pair, as when an emoji was cut in two") from None
    return value


def as_cells(value: Any, objects_only: bool = False) -> Cells:
    if isinstance(value, dict):
        return value
    if isinstance(value, list) and value and all(map(is_message, value)):
        return {"messages": value}
    if objects_only or not isinstance(value, str | list):
        raise BadRow("not a JSON object")
    if isinstance(value, str) or len(value) == 1:
        return {"text": value}
    if value and isinstance(value[0], str) and opens_with_speaker(value[0]):
        return {"messages": value}
    return {str(place): cell for place, cell in enumerate(value, 1)}


def is_message(value: Any) -> bool:
    if not isinstance(value, dict) or _is_record(value):
        return False
    return not {"role", "from", "speaker"}.isdisjoint(value) or holds_messages([value])


def is_chat(value: Any) -> bool:
    first = value[0] if isinstance(value, list) and len(value) > 1 else None
    return is_message(first) or (isinstance(first, str) and opens_with_speaker(first))


def _is_registry_entry(value: Any) -> bool:
    return isinstance(value, dict) and not _REGISTRY_KEYS.isdisjoint(value) and not find_layout(tuple(value))


def _is_record(value: dict[str, Any]) -> bool:
    layout = find_layout(tuple(value))
    return layout is not None and layout.shape != "document"


def with_id(key: str, value: dict[str, Any]) -> Cells:
    """A row of an object that is keyed by id."""
    return value if any(plain(name) in FIELDS["id"] for name in value) else {"id": key, **value}


def holds_rows(key: str, first_item: Any) -> bool:
    """Whether a list under this key of the outermost object is a list of rows, not a part of one."""
    if not isinstance(first_item, dict):
        return isinstance(first_item, list) and bool(first_item) and is_message(first_item[0])
    return not is_message(first_item) and (plain(key) not in _RECORD_LISTS or bool(find_layout(tuple(first_item))))


def rows_within(value: dict[str, Any]) -> Iterator[Any]:
    """The rows of a file that is one object: a wrapper, a data frame, rows by id, or a single row."""
    if value.get("resourceType") not in (None, "Bundle"):
        yield value
        return
    cells = list(value.values())
    if cells and all(map(_is_registry_entry, cells)):
        raise UnreadableFile("it is a LLaMA-Factory registry, which lists data sets. Give the files that it names.")
    if len(cells) > 20 and not any(isinstance(cell, dict | list) for cell in cells) and not find_layout(tuple(value)):
        yield from ({"key": key, "value": cell} for key, cell in value.items())  # Such as labels by id.
        return
    if isinstance(value.get("columns"), list) and isinstance(value.get("data"), list):
        names = list(map(str, value["columns"]))
        yield from (dict(zip(names, row, strict=False)) if isinstance(row, list) else row for row in value["data"])
    elif (layout := find_layout(tuple(value))) and _is_by_column(cells):
        for index in cells[0] if isinstance(cells[0], dict) else range(len(cells[0])):
            yield {name: column[index] for name, column in value.items()}
    elif layout and layout.shape == "case" and "context" in layout.fields:
        yield value
    elif lists := _lists_of_rows(value, is_record=layout is not None and layout.shape not in ("document", "case")):
        for rows in lists:
            yield from rows
    elif not layout and cells and 2 * sum(isinstance(cell, dict) for cell in cells) > len(cells):
        for key, cell in value.items():
            if isinstance(cell, dict) and cell and all(isinstance(each, dict) for each in cell.values()):
                yield from (with_id(*pair) for pair in cell.items())
            else:
                yield with_id(key, cell) if isinstance(cell, dict) else cell
    else:
        yield value


def _lists_of_rows(value: dict[str, Any], *, is_record: bool) -> list[list[Any]]:
    lists = [
        cell
        for key, cell in value.items()
        if isinstance(cell, list) and cell and holds_rows(key, cell[0])
        if not is_record or (plain(key) != "instances" and isinstance(cell[0], dict) and _is_whole(key, cell[0]))
    ]
    if known := [rows for rows in lists if isinstance(rows[0], dict) and find_layout(tuple(rows[0]))]:
        return known
    if not lists and not is_record:
        inner = [cell for cell in value.values() if isinstance(cell, dict) and not find_layout(tuple(cell))]
        return [rows for cell in inner[:8] if not too_deep(cell) for rows in _lists_of_rows(cell, is_record=False)]
    return lists


def _is_whole(key: str, item: dict[str, Any]) -> bool:
    """In {"conversations": [...]}, each item may be a conversation rather than a turn."""
    layout = find_layout(tuple(item))
    return plain(key) in FIELDS["messages"] and layout is not None and layout.shape == "messages"


def _is_by_column(cells: list[Any]) -> bool:
    if len(cells) < 2 and not (isinstance(cells[0], dict) and "0" in cells[0]):
        return False
    if all(isinstance(cell, list) for cell in cells):
        return len({len(cell) for cell in cells}) == 1 and not any(map(is_message, (c[0] for c in cells if c)))
    return all(isinstance(cell, dict) and cell.keys() == cells[0].keys() and not is_message(cell) for cell in cells)
