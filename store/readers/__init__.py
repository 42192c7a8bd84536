"""Reading files as people have them. `path` is a file, a folder or hf:NAME."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, islice
from typing import Any

from medcurate.store.records import Record, to_records

from .detect import open_table
from .file_reader import FileReader, naming
from .inputs import InputFile, PathLike, find_files
from .mapping.names import plain
from .options import ReadOptions
from .partners import JoinedElsewhere
from .rows import BadRow, Row, Table, UnreadableFile
from .sampling import RowSample

__all__ = ["Preview", "ReadOptions", "Reject", "preview", "read_records", "read_rows"]


@dataclass(frozen=True)
class Reject:
    """A row that could not be read. Row 0 stands for a whole file in a folder."""

    file: str
    row: int
    reason: str

    def __str__(self) -> str:
        return f"{self.file}, row {self.row}: {self.reason}" if self.row else self.reason


@dataclass(frozen=True)
class Preview:
    """How a file would be read. `problem` says what an option must settle first."""

    name: str
    format: str
    encoding: str | None
    columns: list[str]
    shape: str | None
    mapping: dict[str, str]
    notes: list[str]
    problem: str | None
    records: list[Record] = field(default_factory=list)
    rejects: list[Reject] = field(default_factory=list)


OnReject = Callable[[Reject], object]


def _refuse(reject: Reject) -> None:
    raise UnreadableFile(f"Cannot read {reject}. Mend or remove that row." if reject.row else reject.reason)


def _files(path: PathLike) -> list[InputFile]:
    found = find_files(path)
    if not (files := [file for file in found if not file.skip]):
        alone = found[0].skip if len(found) == 1 and not found[0].folder else None
        raise UnreadableFile(alone or f"{path} holds no files of records.")
    return files


def read_records(
    path: PathLike, options: ReadOptions | None = None, *, on_reject: OnReject = _refuse
) -> Iterator[Record]:
    """Records with their `source` and `row`. A bad row is an error, unless `on_reject` takes it."""
    files, options = _files(path), options or ReadOptions()
    draw = RowSample(files, options)
    for file in files:
        try:
            batches = draw.of(file, FileReader(file.path, options, file.name, files).batches())
            first = list(islice(batches, 1))
        except JoinedElsewhere:
            continue
        except UnreadableFile as error:
            if not file.folder:
                raise
            on_reject(Reject(file.name, 0, str(error)))
            continue
        for batch in chain(first, batches):
            for row, reason in batch.rejects:
                on_reject(Reject(file.name, row, reason))
            yield from (replace(record, source=file.name) for record in to_records(batch.records))


def read_rows(
    path: PathLike, options: ReadOptions | None = None, *, on_reject: OnReject = _refuse, columns: Sequence[str] = ()
) -> Iterator[dict[str, Any]]:
    """Rows by column name, whatever their shape. A table's cells are text.

    Name the `columns` that you expect: they help to find the header, and are spelled as you spell them.
    """
    options = options or ReadOptions()
    spelling = {plain(column): column for column in columns}
    if columns and not options.map:
        options = options.model_copy(update={"map": {column: column for column in columns}})
    for file in _files(path):
        with naming(file.name):
            table = open_table(file.path, options, file.name)
        for number, cells in _named_rows(table, file.name):
            if isinstance(cells, BadRow):
                on_reject(Reject(file.name, number, str(cells)))
            else:
                respelled = {name: spelling.get(plain(name), name) for name in cells}
                yield {name if respelled[name] in cells else respelled[name]: cell for name, cell in cells.items()}


def _named_rows(table: Table, name: str) -> Iterator[Row]:
    with naming(name):
        yield from table.rows()


def preview(
    path: PathLike, options: ReadOptions | None = None, limit: int = 5, *, together: Sequence[PathLike] = ()
) -> Preview:
    """What is detected in a file, or in the first file of a folder, with its first records and bad rows.

    A file of answers finds its questions in its folder, or among the paths that it is read `together` with.
    """
    files = _files(path)
    others = [*files, *(file for each in together if each != path for file in find_files(each))]
    for file in [*files, *others]:
        reading = FileReader(file.path, options or ReadOptions(), file.name, others)
        if not isinstance(reading.problem, JoinedElsewhere):
            break
    table, problem = reading.table, str(reading.problem) if reading.problem else None
    found = Preview(
        file.name, table.format, table.encoding, reading.columns, reading.shape, reading.mapping, reading.notes, problem
    )
    for batch in () if problem else islice(reading.batches(), 1):
        found.records.extend(replace(record, source=file.name) for record in to_records(batch.records.head(limit)))
        found.rejects.extend(Reject(file.name, *reject) for reject in batch.rejects[:limit])
    return replace(found, notes=reading.notes)
