"""One export, from the kept records to files that appear whole or not at all."""

import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import IO

import polars as pl

from medcurate.store.base.files import atomic_path
from medcurate.store.base.progress import Monitor
from medcurate.store.base.threads import meanwhile, prefetched
from medcurate.store.corpus import Corpus
from medcurate.store.ingest.demo import DEMO_FILES
from medcurate.store.ingest.reingest import WITH_DEMO
from medcurate.store.queries.delivery.mixing import what_ran_short
from medcurate.store.queries.delivery.releases import faulted_since
from medcurate.store.selection import Selection

from .card import data_card
from .chats import marks_in
from .choosing import ChosenRecords
from .config import STDOUT, ExportConfig
from .layouts import HOLDS, ExportLayout
from .result import ExportedFile, ExportResult
from .surrogates import with_surrogates
from .targets import Targets, find_targets
from .writers import Digesting, as_json, describe_dataset, json_lines, write_lines, write_table

NOT_REDACTED = (
    "No 'privacy' pass has covered these records: any identifiers in the sources are in them. "
    "Add 'privacy' to the recipe and run it again."
)


def export(corpus: Corpus, config: ExportConfig, monitor: Monitor | None = None) -> ExportResult:
    """Write the kept records, as the passes left them, in input order."""
    return _Export(corpus, config, monitor or Monitor()).run()


class _Export:
    def __init__(self, corpus: Corpus, config: ExportConfig, monitor: Monitor) -> None:
        self.corpus, self.config, self.monitor = corpus, config, monitor
        self.targets: Targets = find_targets(corpus, config)
        self.chosen = ChosenRecords(corpus, config, HOLDS[config.format])
        self.records = self.chosen.records
        self.notes: list[str] = []
        self.layout = ExportLayout(config, self.records.index["kind"].unique().to_list(), marks_in(self.records))
        self.done = 0

    def run(self) -> ExportResult:
        splits = self._splits()
        with ExitStack() as drafts:
            if self.targets.is_folder:
                self._folder = drafts.enter_context(atomic_path(self.targets.output))
            has_card = self.config.card and not self.targets.is_stream
            with meanwhile(lambda: has_card and self.chosen.facts):
                files = [self._write(name, records, drafts) for name, records in splits.items()]
            unfit = pl.Series(self.layout.unfit, dtype=pl.Int64).implode()
            written = self.records.index.filter(~pl.col("seq").is_in(unfit))
            result = self._result(files, written)
            if self.targets.is_folder and len(splits) > 1:
                self._put(self.targets.output / "dataset_dict.json", as_json({"splits": list(splits)}), drafts)
            if has_card:
                card = data_card(self.chosen, result, written, self.targets)
                self._put(self.targets.card, card.encode(), drafts)
                result = replace(result, card=self.targets.card, dataset_info=self._register(files, drafts))
        return result

    def _splits(self) -> dict[str, Selection]:
        if not self.config.validation:
            stale = not (self.targets.is_stream or self.targets.is_folder) and self.targets.data(
                "validation", alone=True
            )
            if stale and stale.exists():
                self.notes.append(f"{stale} is not from this export, and may overlap it.")
            return {"train": self.records}
        from .split import split

        self.monitor.report("split", 0, len(self.records))
        train, validation = split(self.records, self.config.validation, self.config.seed)
        self.monitor.report("split", len(self.records), len(self.records))
        if self.records and not validation:
            self.notes.append("The validation split is empty: the records are too few, or all look alike.")
        return {"train": train, "validation": validation}

    def _draft(self, path: Path, drafts: ExitStack) -> Path:
        if not self.targets.is_folder:
            return drafts.enter_context(atomic_path(path))
        draft = self._folder / path.relative_to(self.targets.output)
        draft.parent.mkdir(parents=True, exist_ok=True)
        return draft

    def _put(self, path: Path, content: bytes, drafts: ExitStack) -> None:
        self._draft(path, drafts).write_bytes(content)

    @contextmanager
    def _opened(self, path: Path, drafts: ExitStack) -> Iterator[IO[bytes]]:
        if path == STDOUT:
            yield sys.stdout.buffer
            sys.stdout.buffer.flush()
        elif self.targets.is_stream:
            with path.open("ab") as stream:
                yield stream
        else:
            with self._draft(path, drafts).open("wb") as stream:
                yield stream
                stream.flush()
                os.fsync(stream.fileno())

    def _write(self, split: str, records: Selection, drafts: ExitStack) -> ExportedFile:
        path = self.targets.data(split, alone=not self.config.validation)
        unfit = len(self.layout.unfit)
        with self._opened(path, drafts) as raw:
            stream = Digesting(raw)
            if self.config.format in ("parquet", "datasets"):
                write_table(self._rows(records), stream, parquet=self.config.format == "parquet")
            else:
                lines, compressed = json_lines(self._rows(records)), path.suffix.lower() == ".gz"
                write_lines(lines, stream, compressed=compressed, piped=self.targets.is_stream)
        if self.targets.is_folder:
            describe_dataset(self._draft(path, drafts).parent, stream.sha256.hexdigest())
        count = len(records) - (len(self.layout.unfit) - unfit)
        return ExportedFile(path, split, count, stream.size, stream.sha256.hexdigest())

    def _rows(self, records: Selection) -> Iterator[pl.DataFrame]:
        for batch in prefetched(records.batches()) if records else [records.collect()]:
            yield self.layout.rows(with_surrogates(batch) if self.config.surrogates else batch)
            self.done += batch.height
            if batch.height:
                self.monitor.report("export", self.done, len(self.records))

    def _result(self, files: list[ExportedFile], written: pl.DataFrame) -> ExportResult:
        chosen, config = self.chosen, self.config
        self.notes += self.layout.notes()
        if self.layout.reshaped:
            self.notes.append(
                f"Changed to fit the format's order of turns: {self.layout.reshaped:,} conversations. "
                "The format 'messages' keeps them as they are."
            )
        mix = chosen.mix.portions(written["seq"]) if chosen.mix else []
        if config.count and written.height < config.count:
            self.notes.append(f"Only {written.height:,} of the {config.count:,} records asked for could be had.")
        self.notes += what_ran_short(mix)
        if not chosen.is_redacted:
            self.notes.append(NOT_REDACTED + " The metadata is as it was read, identifiers included." * config.metadata)
        if items := chosen.benchmark_items():
            self.notes.append(f"{items:,} of these records are or repeat items of a test set that was carved later.")
        if chosen.release and (faulted := len(faulted_since(chosen.records))):
            self.notes.append(
                f"Warning: {faulted:,} of these records were since rejected for harm, or hold an identifier that was "
                "since pointed out. Make a new release, and share that."
            )
        if not chosen.release:
            self.notes += self._notes_on_the_workspace()
        left_out = {why: n for why, n in (chosen.waiting | chosen.left_out | self.layout.left_out()).items() if n}
        return ExportResult(config.format, written.height, files, left_out, self.notes, mix=mix, release=config.release)

    def _notes_on_the_workspace(self) -> Iterator[str]:
        for (name,) in self.corpus.rows("SELECT name FROM sources WHERE NOT complete ORDER BY source"):
            yield f"{name} was read only in part. Ingest it again to finish."
        own_files = "SELECT count(*) FROM sources WHERE NOT list_contains(?, name)"
        if self.corpus.setting("demo") and self.corpus.value(own_files, [list(DEMO_FILES)]):
            yield WITH_DEMO
        if not self.records and (emptied := self.corpus.status().emptied_by):
            yield f"The pass '{emptied}' dropped all that reached it."

    def _register(self, files: list[ExportedFile], drafts: ExitStack) -> Path | None:
        entry = self.layout.dataset_info()
        # LLaMA-Factory picks its reader by the extension.
        if self.targets.is_folder or self.targets.output.suffix not in (".json", ".jsonl", ".parquet"):
            return None
        if self.targets.output == self.targets.dataset_info or not (entry or self.targets.dataset_info.exists()):
            return None
        registry = self.targets.registry_with(entry, {file.split: file.path for file in files})
        if registry is None:
            self.notes.append(f"{self.targets.dataset_info} is not a LLaMA-Factory registry, so it is left alone.")
            return None
        self._put(self.targets.dataset_info, as_json(registry), drafts)
        return self.targets.dataset_info if entry else None
