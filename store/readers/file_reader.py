"""One file, from its bytes to batches of records."""

import json
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import chain, islice
from pathlib import Path
from typing import Any

import orjson
import polars as pl

from medcurate.store.base.errors import did_you_mean
from medcurate.store.base.lists import nested
from medcurate.store.records import NEW_RECORDS

from .cells import is_empty
from .formats.detect import open_table
from .formats.json_items import is_chat
from .mapping import columnar
from .mapping.choices import KeyStyle, options_of, survey_keys
from .mapping.layout import Layout, find_layout, resolve
from .mapping.shapes import Content, Fields, contents
from .mapping.transcripts import Turn, as_dialogue
from .mapping.turn_rows import as_conversations
from .options import ReadOptions
from .rows import MAX_RECORD_BYTES, TOO_DEEP, TOO_LARGE, BadRow, Block, Cells, Row, UnreadableFile, too_deep

SAMPLE_ROWS = 200
COLUMNS_NAMED = 12

SHAPE_NAMES = {
    "qa": "question and answer",
    "instances": "question and answer",
    "messages": "conversation",
    "case": "conversation",
    "choice": "multiple choice",
    "decision": "multiple choice",
    "preference": "preference pair",
    "document": "document",
}


@dataclass(frozen=True)
class Batch:
    """A NEW_RECORDS frame, and the (row, reason) of the rows among them that could not be read."""

    records: pl.DataFrame
    rejects: list[tuple[int, str]]
    share_read: float


@contextmanager
def naming(name: str) -> Iterator[None]:
    """Put the file's name before any reason why it cannot be read."""
    try:
        yield
    except UnreadableFile as error:
        raise UnreadableFile(f"Cannot read {name}: {error}") from error
    except OSError as error:
        raise UnreadableFile(f"Cannot read {name}: {error.strerror or error}.") from error


class FileReader:
    """A file with everything about it settled. `problem` says why it gives no records, if it gives none."""

    def __init__(self, path: Path, options: ReadOptions, name: str) -> None:
        self.name, self._options = name, options
        with naming(name):
            self.table = open_table(path, options, name)
            sample = list(islice(self.table.rows(), SAMPLE_ROWS))
            turns = not options.map and as_conversations(self.table, _readable(sample))
            if turns:
                self.table, sample = turns, list(islice(turns.rows(), SAMPLE_ROWS))
        self._map = self.table.implied_map | options.map
        if options.map.keys() - {"id", "generator"}:
            self._map = options.map
        readable = _readable(sample)
        self.columns = list(dict.fromkeys(column for cells in readable for column in cells))
        layouts = Counter(found[1] for cells in readable if (found := self._locate(cells)))
        self.layout = layouts.most_common(1)[0][0] if layouts else None
        self.notes = list(self.table.notes)
        self._style = KeyStyle(options.answer_base)
        self.problem = None
        try:
            with naming(name):
                self._settle(sample, layouts)
        except UnreadableFile as error:
            self.problem = error

    @property
    def shape(self) -> str | None:
        return SHAPE_NAMES[self.layout.shape] if self.layout else None

    @property
    def mapping(self) -> dict[str, str]:
        return self.layout.mapping() if self.layout else {}

    def _settle(self, sample: list[Row], layouts: Iterable[Layout]) -> None:
        if not sample:
            raise UnreadableFile("it holds no rows.")
        self._check_map(sample)
        if self.columns and not self.layout:
            raise UnreadableFile(self._ask_for_map())
        if self.table.headerless:
            self.notes.append("It has no header, so its columns are numbered from 1.")
        choice = next((layout for layout in layouts if layout.shape == "choice"), None)
        if choice and self._options.answer_base is None:
            self._style = survey_keys(self._keys(), choice.fields["answer"][0])
            if self._style.base is not None:
                self.notes.append(f"Its answers count the options from {self._style.base}.")
        if not any(self._parsed([row])[0] for row in chain(sample, self.table.rows())):
            row, reason = next(iter(self._parsed(sample)[2]), (1, "empty"))
            raise UnreadableFile(f"none of its rows can be read. Row {row}: {reason}.")

    def _check_map(self, sample: list[Row]) -> None:
        inner = [column for _, cells in sample if isinstance(cells, dict) for column in _flattened(cells)]
        columns = tuple(dict.fromkeys([*self.columns, *inner]))
        for column in self._options.map.values() if columns else ():
            if not resolve(column, columns):
                hint = did_you_mean(column, [name[:40].replace("→", ".") for name in columns[: 4 * COLUMNS_NAMED]])
                raise UnreadableFile(f"--map names the column '{column}', which it does not have. {hint}")

    def _ask_for_map(self) -> str:
        if self.table.headerless or self.columns[0] == "1":
            return (
                f"it has no header, and its {len(self.columns)} columns could be read in several ways. Number them "
                "from 1 with --map, as in --map question=1,answer=2 or --map text=1, or give --header-row."
            )
        names = ", ".join(name[:40] for name in self.columns[:COLUMNS_NAMED])
        more = ", …" if len(self.columns) > COLUMNS_NAMED else ""
        return (
            f"its columns ({names}{more}) make no known layout, such as a question with an answer. Say which is which, "
            "as in --map question=COLUMN,answer=COLUMN or --map text=COLUMN. If the first row is data and not a "
            "header, use numbers: --map question=1,answer=2."
        )

    def _locate(self, cells: Cells) -> tuple[Cells, Layout] | None:
        if layout := find_layout(tuple(cells), self._map):
            return cells, layout
        cells = _flattened(cells)
        if not self._map and not find_layout(tuple(cells)):  # A list of turns says what it is, under any name.
            chats = [name for name, cell in cells.items() if is_chat(cell)]
            cells = {"messages" if [name] == chats else name: cell for name, cell in cells.items()}
        return (cells, layout) if (layout := find_layout(tuple(cells), self._map)) else None

    def _keys(self) -> Iterator[tuple[Any, list[str], Any]]:
        for _, cells in self.table.rows():
            if isinstance(cells, BadRow) or too_deep(cells) or not (found := self._locate(cells)):
                continue
            if (row := Fields(*found)).layout.shape == "choice" and not is_empty(row.value("answer")):
                try:
                    yield row.value("answer"), options_of(row.values("options")), row.value("answer_text")
                except BadRow:
                    continue

    def batches(self) -> Iterator[Batch]:
        if self.problem:
            raise self.problem
        with naming(self.name):
            for block in self.table.blocks():
                batch = self._at_once(block) or self._convert(block.rows(), block.share_read)
                if generator := self._options.generator:
                    batch = replace(batch, records=batch.records.with_columns(generator=pl.lit(generator)))
                yield batch

    def _at_once(self, block: Block) -> Batch | None:
        if self.table.format == "text" or not (
            self.layout and columnar.applies(self.layout) and (regular := block.columns())
        ):
            return None
        numbers, frame = regular
        layout = find_layout(tuple(frame.columns), self._map)
        records = columnar.records_frame(numbers, frame, layout) if layout and columnar.applies(layout) else None
        return None if records is None else Batch(records, [], block.share_read)

    def _convert(self, rows: Iterable[Row], share_read: float) -> Batch:
        heads, turns, rejects = self._parsed(rows)
        return Batch(_frame(heads, turns), rejects, share_read)

    def _parsed(self, rows: Iterable[Row]) -> tuple[list[tuple[Any, ...]], list[list[Turn]], list[tuple[int, str]]]:
        heads, turns, rejects = [], [], []
        for number, cells in rows:
            try:
                if isinstance(cells, BadRow):
                    raise cells
                if cells and all(map(is_empty, cells.values())) and self.table.format in ("parquet", "arrow"):
                    continue
                row, found, meta = self._records(cells)
                own_id, generator = _id(row), row.text("generator") or None
            except BadRow as problem:
                rejects.append((number, str(problem)))
                continue
            for kind, parts in found:
                heads.append((number, own_id, kind, generator, meta))
                turns.append(parts)
        return heads, turns, rejects

    def _records(self, cells: Cells) -> tuple[Fields, list[Content], str]:
        if too_deep(cells):
            raise BadRow(TOO_DEEP)
        if not (located := self._locate(cells)):
            wanted = self.layout.fields.items() if self.layout else ()
            missing = [name for field, names in wanted if field != "id" for name in names if name not in cells]
            raise BadRow(f"lacks the field '{missing[0]}'" if missing else "its fields make no known layout")
        row = Fields(*located)
        found = contents(row, self._style)
        as_written = "text" in self._options.map or self.table.format == "text"
        if row.layout.shape == "document" and not as_written and (dialogue := as_dialogue(found[0][1][0][1])):
            found = [("conversation", dialogue)]
        meta = _as_json({name: row.cells[name] for name in row.layout.rest})
        for _, parts in found:
            characters = sum(len(text) for _, text in parts) + len(meta)
            if 4 * characters > MAX_RECORD_BYTES < sum(len(text.encode()) for _, text in [*parts, ("", meta)]):
                raise BadRow(TOO_LARGE)
        return row, found, meta


def _readable(rows: list[Row]) -> list[Cells]:
    return [cells for _, cells in rows if not isinstance(cells, BadRow)]


def _id(row: Fields) -> str | None:
    value = row.value("id")
    if isinstance(value, dict):  # As MongoDB exports it.
        return str(next(iter(value.values()), "")) or None
    # A data frame turns a column of whole numbers into floats when one is missing.
    return str(int(value)) if isinstance(value, float) and value.is_integer() else row.text("id") or None


def _flattened(cells: Cells) -> Cells:
    """The fields of inner objects as columns of their own, for rows such as {"data": {"question": …}}."""
    flat: Cells = {}
    for name, value in cells.items():
        if isinstance(value, dict) and value and not too_deep(value):
            flat |= {f"{name}→{inner}": cell for inner, cell in _flattened(value).items()}
        else:
            flat[name] = value
    return flat


def _as_json(meta: Cells) -> str:
    def spelled(value: Any) -> Any:
        return value.decode(errors="replace") if isinstance(value, bytes) and len(value) < 1000 else str(value)[:1000]

    try:
        return orjson.dumps(meta, default=spelled, option=orjson.OPT_NON_STR_KEYS).decode()
    except orjson.JSONEncodeError:  # A whole number of over 64 bits.
        return json.dumps(meta, default=spelled, ensure_ascii=False, separators=(",", ":"))


def _frame(heads: list[tuple[Any, ...]], turns: list[list[Turn]]) -> pl.DataFrame:
    names = [name for name in NEW_RECORDS if name not in ("roles", "texts")]
    columns = {name: pl.Series([head[at] for head in heads], dtype=NEW_RECORDS[name]) for at, name in enumerate(names)}
    lengths = pl.Series(list(map(len, turns)), dtype=pl.Int64)
    for side, name in enumerate(("roles", "texts")):
        columns[name] = nested(pl.Series([turn[side] for each in turns for turn in each], dtype=pl.String), lengths)
    return pl.DataFrame({name: columns[name] for name in NEW_RECORDS})
