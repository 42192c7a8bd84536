"""One file, from its bytes to batches of records."""

import json
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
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
from .detect import open_table
from .folders import InputFile
from .formats.json_items import is_chat
from .mapping import columnar
from .mapping.choices import KeyStyle, options_of, survey_keys
from .mapping.column_survey import label_column, packed_columns, with_lists
from .mapping.fields import Fields
from .mapping.joins import half_of, joined
from .mapping.layout import NO_COLUMN, Layout, find_layout, resolve
from .mapping.names import FIELDS, KNOWN, QUESTION_IDS, plain
from .mapping.shapes import Content, Conventions, contents
from .mapping.transcripts import Turn, with_speakers
from .mapping.turn_rows import as_conversations
from .mapping.unused import UnusedTexts
from .options import ReadOptions
from .partners import JoinedElsewhere, find_partner
from .rows import (
    MAX_RECORD_BYTES,
    SAMPLE_ROWS,
    TOO_DEEP,
    TOO_LARGE,
    BadRow,
    Block,
    Cells,
    Row,
    UnreadableFile,
    too_deep,
)

COLUMNS_NAMED = 12

_NAME_IN_CODE = re.compile(r"[a-z_][a-z_]{0,30}\d{0,2}|[A-Za-z]+(?:_[A-Za-z]+)+")
_BY_NUMBER = (
    "Say which column is which by its number from 1, as in --map question=1,answer=2 or --map text=1. "
    "If the first row is a header, add --header-row 1."
)
_COUNTED = {
    "several": "Rows with several answers, each of which is a record of its own: {:,}.",
    "bad_answer": "Answers that are labelled bad, and so are never exported as good ones: {:,}.",
}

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
    except JoinedElsewhere:
        raise
    except UnreadableFile as error:
        raise UnreadableFile(f"Cannot read {name}: {error}") from error
    except OSError as error:
        raise UnreadableFile(f"Cannot read {name}: {error.strerror or error}.") from error


class FileReader:
    """A file with everything about it settled. `problem` says why it gives no records, if it gives none.

    `others` are the files that are read with it. One of them may hold the questions to its answers.
    """

    def __init__(self, path: Path, options: ReadOptions, name: str, others: Sequence[InputFile] = ()) -> None:
        self.name, self._options = name, options
        self.questions: InputFile | None = None
        with naming(name):
            self.table = open_table(path, options, name)
            if speakers := options.speakers:
                self.table = self.table.transformed(lambda rows: _with_speakers(rows, speakers))
            sample = list(islice(self.table.rows(), SAMPLE_ROWS))
            if not options.map and (whole := as_conversations(self.table, _readable(sample))):
                self.table, sample = whole, list(islice(whole.rows(), SAMPLE_ROWS))
        self._map = self.table.implied_map | options.map
        if options.map.keys() - {"id", "generator", "label", "media"}:
            self._map = options.map
        self._conventions = Conventions(
            KeyStyle(options.answer_base), options.answer_lists, "text" in options.map or self.table.prose
        )
        self._unused, self._counts = UnusedTexts(), Counter[str]()
        self.problem = None
        self._survey(sample)
        try:
            with naming(name):
                if not self._map and not self.table.prose and self._join(others):
                    self._survey(sample := list(islice(self.table.rows(), SAMPLE_ROWS)))
                self._settle(sample)
        except UnreadableFile as error:
            self.problem = error

    def _survey(self, sample: list[Row]) -> None:
        readable = _readable(sample)
        self.columns = list(dict.fromkeys(column for cells in readable for column in cells))
        self._layouts = Counter(found[1] for cells in readable if (found := self._locate(cells)))
        self.layout = self._layouts.most_common(1)[0][0] if self._layouts else None
        self._notes = list(self.table.notes)
        self._packed = packed_columns(readable, self.layout) if self.layout else []

    def _join(self, others: Sequence[InputFile]) -> bool:
        if not (half := half_of(self.columns, self.name)):
            return False
        partner = find_partner(self.name, self.table, half, others, self._options)
        if partner and half.side == "question":
            raise JoinedElsewhere(f"Its questions are read with their answers, in {partner.file.name}.")
        if partner:
            self.table = joined(self.table, half, partner.table, partner.half, partner.file.name)
            self.questions = partner.file
        elif self.layout and plain(half.key) in QUESTION_IDS:
            missing = "question" if half.side == "answer" else "answer"
            raise UnreadableFile(
                f"it holds {half.side}s, and their {missing}s are missing. Name the file of {missing}s in the same "
                f"command, to join them on '{half.key}', or give --map text={half.column} to read documents."
            )
        return bool(partner)

    @property
    def notes(self) -> list[str]:
        """What a user should know of the reading so far."""
        counted = [_COUNTED[name].format(count) for name, count in self._counts.items()]
        return [*self._notes, *counted, *self._unused.notes()]

    @property
    def shape(self) -> str | None:
        return SHAPE_NAMES[self.layout.shape] if self.layout else None

    @property
    def mapping(self) -> dict[str, str]:
        return self.layout.mapping() if self.layout else {}

    def _settle(self, sample: list[Row]) -> None:
        if not sample:
            raise UnreadableFile("it holds no rows.")
        self._check_map(sample)
        if self.columns and not self.layout:
            raise UnreadableFile(self._ask_for_map())
        if self.table.headerless:
            self._notes.append("It has no header, so its columns are numbered from 1.")
        if self.layout and "label" not in self._map:
            column, certain = label_column(_readable(sample), self.layout)
            if certain:
                self._map = {**self._map, "label": column}
                self._survey(sample)
            elif column:
                self._notes.append(f"If 0 in '{column}' marks a bad answer, give --map label={column}.")
        choice = next((layout for layout in self._layouts if layout.shape == "choice"), None)
        if choice and self._options.answer_base is None:
            style = survey_keys(self._keys(), choice.fields["answer"][0])
            self._conventions = replace(self._conventions, keys=style)
            if style.base is not None:
                self._notes.append(f"Its answers count the options from {style.base}.")
        if not any(self._parsed([row])[0] for row in chain(sample, self.table.rows())):
            row, reason = next(iter(self._parsed(sample)[2]), (1, "empty"))
            raise UnreadableFile(f"none of its rows can be read. Row {row}: {reason}.")

    def _check_map(self, sample: list[Row]) -> None:
        inner = [column for _, cells in sample if isinstance(cells, dict) for column in _flattened(cells)]
        columns = tuple(dict.fromkeys([*self.columns, *inner]))
        for column in self._options.map.values() if columns else ():
            if not resolve(column, columns) and column != NO_COLUMN:
                if not self._has_names():
                    raise UnreadableFile(f"--map names the column '{column}', which it does not have. {_BY_NUMBER}")
                hint = did_you_mean(column, [name[:40].replace("→", ".") for name in columns[: 4 * COLUMNS_NAMED]])
                raise UnreadableFile(f"--map names the column '{column}', which it does not have. {hint}")

    def _has_names(self) -> bool:
        """Whether the columns can be shown. A table's first row may be a patient's, and not a header."""
        if self.table.format in ("json", "jsonl", "parquet", "arrow", "xml") or self.table.headerless:
            return True
        known = sum(plain(name) in KNOWN and len(name) > 1 for name in self.columns)
        return 2 * known >= len(self.columns) or all(map(_NAME_IN_CODE.fullmatch, self.columns))

    def _ask_for_map(self) -> str:
        if self.table.headerless or self.columns[0] == "1":
            return (
                f"it has no header, and its {len(self.columns)} columns could be read in several ways. Number them "
                "from 1 with --map, as in --map question=1,answer=2 or --map text=1, or give --header-row."
            )
        if not self._has_names():
            return f"its first row names no known column, such as question or answer, and may be data. {_BY_NUMBER}"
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
        if self._map.keys() <= {"label", "media"} and not find_layout(
            tuple(cells)
        ):  # A list of turns says what it is, under any name.
            chats = [name for name, cell in cells.items() if is_chat(cell) and not _is_prompt(name, cell)]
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
        self._counts.clear()
        with naming(self.name):
            for block in self.table.blocks():
                batch = self._at_once(block) or self._convert(block.rows(), block.share_read)
                if generator := self._options.generator:
                    batch = replace(batch, records=batch.records.with_columns(generator=pl.lit(generator)))
                yield batch

    def _at_once(self, block: Block) -> Batch | None:
        if (
            self.table.prose
            or self._packed
            or not (self.layout and columnar.applies(self.layout) and (regular := block.columns()))
        ):
            return None
        numbers, frame = regular
        layout = find_layout(tuple(frame.columns), self._map)
        records = columnar.records_frame(numbers, frame, layout) if layout and columnar.applies(layout) else None
        if layout is None or records is None:
            return None
        self._unused.see_columns(frame, layout)
        return Batch(records, [], block.share_read)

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
            if len(found) > 1 and row.layout.shape == "qa":
                self._counts["several"] += 1
            for kind, parts in found:
                if kind == "bad_answer":
                    self._counts[kind] += 1
                heads.append((number, own_id, kind, generator, meta))
                turns.append(parts)
        return heads, turns, rejects

    def _records(self, cells: Cells) -> tuple[Fields, list[Content], str]:
        if too_deep(cells):
            raise BadRow(TOO_DEEP)
        if not (located := self._locate(cells)):
            wanted = self.layout.fields.items() if self.layout else ()
            needed = [name for field, names in wanted if field != "id" for name in names]
            missing = [name.replace("→", ".") for name in needed if name not in cells | _flattened(cells)]
            raise BadRow(f"lacks the field '{missing[0]}'" if missing else "its fields make no known layout")
        row = Fields(with_lists(located[0], self._packed), located[1])
        found = contents(row, self._conventions)
        rest = {name: row.cells[name] for name in row.layout.rest} | row.spare
        if not self.table.prose:
            self._unused.see(rest, row.layout)
        meta = _as_json(rest)
        for _, parts in found:
            characters = sum(len(text) for _, text in parts) + len(meta)
            if 4 * characters > MAX_RECORD_BYTES < sum(len(text.encode()) for _, text in [*parts, ("", meta)]):
                raise BadRow(TOO_LARGE)
        return row, found, meta


def _readable(rows: list[Row]) -> list[Cells]:
    return [cells for _, cells in rows if not isinstance(cells, BadRow)]


def _with_speakers(rows: Iterable[Row], speakers: Mapping[str, str]) -> Iterator[Row]:
    for number, cells in rows:
        yield number, cells if isinstance(cells, BadRow) or too_deep(cells) else with_speakers(cells, speakers)


def _is_prompt(name: str, chat: list[Any]) -> bool:
    """Under a name such as `prompt`, turns that end with the user's lack their answer."""
    last = chat[-1]
    return plain(name) in FIELDS["question"] and isinstance(last, dict) and last.get("role") == "user"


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
