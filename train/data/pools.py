"""A copy of each data set's records in an Arrow file, so that memory stays flat and the workspace can be let go."""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from os import PathLike
from pathlib import Path
from typing import Any

import polars as pl
import pyarrow as pa

from medcurate.store import Corpus, Monitor, Record, Selection
from medcurate.store.base.errors import MedcurateError, UsageError
from medcurate.store.columns import language, whole_text
from medcurate.store.db.connection import DATABASE
from medcurate.store.exporters.surrogates import with_surrogates
from medcurate.store.exporters.writing import NOT_REDACTED
from medcurate.store.ledger.steps import steps_redact
from medcurate.store.ledger.testsets.frozen_benchmarks import without_withheld
from medcurate.store.queries.delivery.conditions import meeting
from medcurate.store.queries.delivery.releases import ReleasedRecords, faulted_since, find_release, rows_of
from medcurate.store.queries.look_alikes import groups_of
from medcurate.store.readers import Reject, read_records
from medcurate.store.records import NEW_RECORDS, to_frame
from medcurate.train.config.recipe import DataSet, TrainingRecipe
from medcurate.train.config.stages import DataStage

Place = str | PathLike[str]
Data = Corpus | Selection | Place | Sequence[Place] | None
"""Where a data set without a path gets its records: a workspace, a selection, or paths."""

COLUMNS = pl.Schema({name: NEW_RECORDS[name] for name in ("kind", "roles", "texts")})
BATCH_RECORDS = 5000
CHUNK_BYTES = 2_000_000
REJECTS_NAMED = 5


@dataclass(frozen=True)
class RecordPool:
    """`index` has a row a record: `data` (the set's name), `row`, `size`, `kind` and `language`."""

    path: Path
    index: pl.DataFrame
    digest: str
    unreadable: int

    def __len__(self) -> int:
        return self.index.height

    @cached_property
    def table(self) -> Any:
        return pa.ipc.open_stream(pa.memory_map(str(self.path))).read_all()


def gather(recipe: TrainingRecipe, data: Data, scratch: Path, monitor: Monitor) -> dict[str, RecordPool]:
    """Copy out every data set, and refuse a recipe with a stage that would have nothing to read."""
    pools = {name: _Copier(name, wanted, monitor).copy(data, scratch) for name, wanted in recipe.data_sets().items()}
    for stage in (stage for stage in recipe.steps() if isinstance(stage, DataStage)):
        for name in stage.data_names():
            if not pools[name].index["kind"].is_in(stage.takes).any():
                raise MedcurateError(_nothing_to_read(stage, name, pools[name], alone=len(recipe.steps()) == 1))
    return pools


def read_rows(pools: Mapping[str, RecordPool], rows: pl.DataFrame, most: int = BATCH_RECORDS) -> Iterator[list[Record]]:
    """The records at these index rows, a chunk at a time. A record's `source` is the name of its data set."""
    for part in rows.iter_slices(most):
        chunk, size = [], 0
        for name, row, length, lang in part.select("data", "row", "size", "language").iter_rows():
            [values] = pools[name].table.slice(row, 1).to_pylist()
            chunk.append(Record(**values, source=name, row=row, lang=lang))
            if (size := size + length) > CHUNK_BYTES:
                yield chunk
                chunk, size = [], 0
        if chunk:
            yield chunk


def near_duplicate_groups(pools: Sequence[RecordPool]) -> pl.Series:
    """A group number for each record of the pools, in order."""
    return pl.Series(groups_of(pl.DataFrame(batch) for pool in pools for batch in pool.table.to_batches()))


class _Copier:
    def __init__(self, name: str, wanted: DataSet, monitor: Monitor) -> None:
        self.name, self.wanted, self.monitor = name, wanted, monitor
        self.unreadable = 0

    def copy(self, data: Data, scratch: Path) -> RecordPool:
        path, digest, count = scratch / f"{self.name}.arrow", hashlib.sha256(), 0
        empty = COLUMNS.to_frame()
        index = [self._describe(empty)]
        with pa.ipc.new_stream(str(path), empty.to_arrow().schema) as writer:
            for batch in self._batches(self.wanted.path or data):
                batch = batch.select(COLUMNS.names()).cast(COLUMNS)
                batch = batch.filter(pl.col("kind").is_in(self.wanted.kinds)) if self.wanted.kinds else batch
                batch = with_surrogates(batch) if self.wanted.surrogates else batch
                lines = pl.concat_str(pl.col("roles", "texts").list.join("\x1f"), pl.lit(""), separator="\x1e")
                digest.update("".join(batch.select(lines).to_series()).encode())
                writer.write_table(batch.rechunk().to_arrow())
                index.append(self._describe(batch))
                self.monitor.report(f"read {self.name}", count := count + batch.height)
        self.monitor.report(f"read {self.name}", count, count)
        return RecordPool(path, pl.concat(index).with_row_index("row"), digest.hexdigest(), self.unreadable)

    def _describe(self, batch: pl.DataFrame) -> pl.DataFrame:
        text = pl.col("text")
        return batch.with_columns(text=whole_text(), data=pl.lit(self.name)).select(
            "data", "kind", size=text.str.len_bytes(), language=language(text)
        )

    def _batches(self, data: Data) -> Iterator[pl.DataFrame]:
        if data is None:
            raise UsageError(f"The data set '{self.name}' has no records. Give it a path, or give a workspace.")
        if isinstance(data, Selection):
            if self.wanted.release:
                raise UsageError(f"The data set '{self.name}' names a release. Give its workspace, not a selection.")
            yield from data.batches(BATCH_RECORDS)
        elif isinstance(data, Corpus):
            yield from self._select(data).batches(BATCH_RECORDS)
        elif not isinstance(data, str | PathLike):
            for path in data:
                yield from self._batches(path)
        elif Path(data, DATABASE).exists():
            with Corpus(data, read_only=True) as corpus:
                yield from self._batches(corpus)
        else:
            yield from self._read(str(data))

    def _select(self, corpus: Corpus) -> Selection:
        if self.wanted.release:
            return self._select_release(corpus, self.wanted.release)
        if not steps_redact(corpus):
            self.monitor.say(f"{self.name}: {NOT_REDACTED}")
        funnel = corpus.status()
        if funnel.review and "review" not in self.wanted.statuses:
            self.monitor.say(f"{self.name}: {funnel.review:,} records that wait for review are left out.")
        if funnel.failed and not {"failed", "pending"} & set(self.wanted.statuses):
            self.monitor.say(
                f"{self.name}: {funnel.failed:,} records that have no verdict yet are left out. Run the recipe again."
            )
        # A frozen benchmark's items count as dropped, and a recipe may ask for what was dropped.
        return corpus.select(*self.wanted.statuses, where=f"NOT withheld AND ({self.wanted.where}\n)")

    def _select_release(self, corpus: Corpus, name: str) -> Selection:
        release = find_release(corpus, name)
        if not release.facts["redacted"]:
            self.monitor.say(f"{self.name}: {NOT_REDACTED} Then make a new release.")
        if release.forgotten:
            self.monitor.say(f"{self.name}: {release.forgotten:,} records of {name} were forgotten since.")
        chosen = ReleasedRecords.of(corpus, release).only(meeting(corpus, self.wanted.where, rows_of(release)))
        records = chosen.only(without_withheld(chosen).index["seq"])
        if carved := len(chosen) - len(records):
            self.monitor.say(f"{self.name}: {carved:,} records of {name} are left out, as a test set now holds them.")
        if len(faulted := faulted_since(records)):
            self.monitor.say(
                f"{self.name}: {len(faulted):,} records of {name} are left out, for harm or an identifier found since."
            )
        return records.filter(~pl.col("seq").is_in(faulted.implode()))

    def _read(self, path: str) -> Iterator[pl.DataFrame]:
        if self.wanted.release:
            raise UsageError(f"A release belongs to a workspace, and {path} is not one. Leave out one of them.")
        if self.wanted.model_fields_set & {"where", "statuses"}:
            raise UsageError(f"'where' and 'statuses' select from a workspace, and {path} is not one. Ingest it first.")
        records = read_records(path, self.wanted.read_options(), on_reject=self._set_aside)
        while batch := list(islice(records, BATCH_RECORDS)):
            yield to_frame(batch)

    def _set_aside(self, reject: Reject) -> None:
        self.unreadable += 1
        if self.unreadable <= REJECTS_NAMED:
            self.monitor.say(f"Left out {reject}")


def _nothing_to_read(stage: DataStage, name: str, pool: RecordPool, *, alone: bool) -> str:
    kinds = sorted(pool.index["kind"].unique())
    found = f"only {' and '.join(kinds)} records" if kinds else "none"
    other_way = "" if alone else f", or leave the stage out with '--skip {stage.name}'"
    if alone and kinds == ["document"]:
        other_way = ", or train on plain text with the recipe 'pretrain'"
    option = "--data FILE" if alone else f"--data {name}=FILE"
    return (
        f"The stage '{stage.name}' needs {' or '.join(stage.takes)} records, and the data set '{name}' has {found}. "
        f"Give others with '{option}'{other_way}."
    )
