"""Reading the books and the seeds."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import polars as pl

from medcurate.curate.base.context import Context
from medcurate.curate.llm.prompts import languages
from medcurate.store import MedcurateError, Monitor, UsageError
from medcurate.store.readers import ReadOptions, Reject, read_records
from medcurate.store.readers.file_reader import FileReader
from medcurate.store.readers.inputs import InputFile, find_files
from medcurate.store.records import Record, citation, to_records

from .config import SEEDS, SynthesisConfig, built_in_seeds


def read_books(config: SynthesisConfig, context: Context) -> Iterator[Record]:
    """The documents of the named files, or else the workspace's kept ones."""
    if not config.books:
        if not (documents := context.corpus.select().filter(pl.col("kind") == "document")):
            raise MedcurateError("There are no kept documents in the workspace. Name a book's file, or ingest one.")
        yield from documents
    options = ReadOptions.parse({"encoding": config.encoding}, "synthesize")
    for book in config.books:
        found = False
        for file in find_files(book):
            for document in () if file.skip else _documents(file, options, context.monitor):
                found = True
                yield document
        if not found:
            raise MedcurateError(f"{book} holds no running text. Give a book, an article, or a 'text' column.")


def _documents(file: InputFile, options: ReadOptions, monitor: Monitor) -> Iterator[Record]:
    reader = FileReader(file.path, options, file.name)
    if reader.table.format == "transcript":  # A book that opens with "Q:" is still a book.
        reader = FileReader(file.path, options.model_copy(update={"documents": "file"}), file.name)
    name = file.name if file.packed_at else file.path.name
    for batch in reader.batches():
        for reject in batch.rejects:
            monitor.say(f"Skipped {Reject(name, *reject)}")
        yield from (replace(each, source=name) for each in to_records(batch.records) if each.kind == "document")


def read_seeds(name: str) -> list[Record]:
    """Each seed as one question and its answer, with an id and a language."""
    path = SEEDS / f"{name}.jsonl" if name in built_in_seeds() else Path(name)
    seeds = [
        Record.qa(*exchanges[0], id=record.id or f"{record.source}:{record.row}")
        for record in read_records(path)
        if (exchanges := record.exchanges())
    ]
    if not seeds:
        raise UsageError(f"{path} holds no seeds. Each needs a question and an answer.")
    return [replace(seed, lang=lang) for seed, lang in zip(seeds, languages([s.text for s in seeds]), strict=True)]


def origin(book: Record) -> str:
    """How a record that was made from the book names it."""
    if book.meta.keys() & {"page", "section"}:
        return citation(book)
    return book.id or (f"{book.source}:{book.row}" if book.row and book.row > 1 else str(book.source))
