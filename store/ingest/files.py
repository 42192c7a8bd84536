"""Files into the store: once each, in batches that survive a kill."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import islice
from os import PathLike
from pathlib import Path
from typing import Any, Literal

import polars as pl

from medcurate.store.base.errors import MedcurateError
from medcurate.store.base.progress import Monitor
from medcurate.store.base.threads import in_threads, prefetched
from medcurate.store.db.checksums import checksum
from medcurate.store.db.database import Database
from medcurate.store.ledger import sources
from medcurate.store.readers import Reject
from medcurate.store.readers.file_reader import Batch, FileReader, naming
from medcurate.store.readers.inputs import HUB_PREFIX, InputFile, check_paths, find_files, printable_name
from medcurate.store.readers.options import PROVENANCE, ReadOptions
from medcurate.store.readers.partners import JoinedElsewhere
from medcurate.store.readers.rows import UnreadableFile
from medcurate.store.readers.sampling import RowSample

from .demo import DEMO_FILES
from .provenance import ProvenanceKeeper
from .reingest import WITH_DEMO, EarlierRecords, Source, Versions
from .small_files import SMALL_FILE_BYTES, Bundle

COMMIT_BYTES = 32_000_000
REJECTS_NAMED = 5
JOINS = "joins"
"""The setting that leads from the checksum of a file of answers to that of the questions that it was joined to."""
SAMPLING = ("sample", "sample_seed")

Status = Literal["read", "resumed", "updated", "replaced", "unchanged", "joined", "skipped"]
Paths = str | PathLike[str] | Iterable[str | PathLike[str]]


@dataclass(frozen=True)
class SourceReport:
    """What became of one file. It holds `added` + `known` records, and `unreadable` rows."""

    name: str
    status: Status
    added: int = 0
    known: int = 0
    """Records that the workspace had already."""
    removed: int = 0
    """Records of an earlier reading that this one dropped."""
    unreadable: int = 0
    format: str | None = None
    encoding: str | None = None
    shape: str | None = None
    mapping: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    rejects: list[Reject] = field(default_factory=list)
    """The first few unreadable rows."""


class IngestError(MedcurateError):
    """A file that was asked for gave no records, or fewer than it has bad rows. What `reports` counts is stored."""

    def __init__(self, problems: list[str], reports: list[SourceReport]) -> None:
        super().__init__("\n".join(problems))
        self.reports = reports


def ingest(
    corpus: Database,
    paths: Paths,
    options: ReadOptions | None = None,
    monitor: Monitor | None = None,
    *,
    replace: bool = False,
    outputs: Collection[Path] = (),
) -> list[SourceReport]:
    """Read files, folders, patterns or hf:NAME. With `replace`, records that a file no longer holds are dropped.

    `outputs` are files and folders that the caller writes. They are passed over.
    """
    given = [paths] if isinstance(paths, str | PathLike) else list(paths)
    check_paths(given)
    job = _Job(corpus, options or ReadOptions(), monitor or Monitor(), replace)
    reports, problems = [], []
    local = {path: find_files(path, corpus.folder) for path in given if not str(path).startswith(HUB_PREFIX)}
    together = [file for files in local.values() for file in files]
    for path in given:
        if path not in local:  # A download that fails must not cost the files before it.
            job.commit()
        files = local[path] if path in local else find_files(path, corpus.folder)
        if files and outputs and not (files := _without(files, outputs)) and not Path(path).is_dir():
            continue
        found = list(job.read_all(files, together if path in local else files))
        if not files or (files[0].folder and all(report.status == "skipped" for report in found)):
            problems.append(f"{path} holds no file of records that can be read.")
        for file, report in zip(files, found, strict=True):
            if report.status == "skipped" and not file.folder:
                problems += report.notes
            else:
                reports.append(report)
                problems += _mostly_unreadable(report)
    job.commit()
    if corpus.setting("demo") and any(report.added and report.name not in DEMO_FILES for report in reports):
        job.monitor.say(WITH_DEMO)
    if problems:
        raise IngestError(problems, reports)
    return reports


def _mostly_unreadable(report: SourceReport) -> list[str]:
    if report.unreadable <= (read := report.added + report.known) or not (read or report.format):
        return []
    causes = Counter(reject.reason for reject in report.rejects)
    cause = f"A cause: {causes.most_common(1)[0][0]}." if causes else "'medcurate status --reasons' has the causes."
    return [
        f"Most of {report.name} cannot be read: {report.unreadable:,} set aside, and {read:,} stored. {cause} "
        "Mend the file or the options, or run without naming the file to go on with what is stored."
    ]


def _without(files: list[InputFile], outputs: Collection[Path]) -> list[InputFile]:
    ours = {output.resolve() for output in outputs}
    return [file for file in files if ours.isdisjoint((file.place, *file.place.parents))]


class _Job:
    def __init__(self, db: Database, options: ReadOptions, monitor: Monitor, replacing: bool) -> None:
        self.db, self.options, self.monitor, self.replacing = db, options, monitor, replacing
        self.versions, self.bundle = Versions(db), Bundle(db)
        self.provenance = ProvenanceKeeper(db, options)
        self.draw = RowSample([], options)
        self.together: list[InputFile] = []
        self.joins: dict[str, str] = db.setting(JOINS) or {}

    def commit(self) -> None:
        self.bundle.commit()
        self.provenance.commit()

    def read_all(self, files: list[InputFile], together: list[InputFile]) -> Iterator[SourceReport]:
        self.draw, self.together = RowSample(files, self.options, together), together
        for done, file in enumerate(files, 1):
            try:
                yield SourceReport(file.name, "skipped", notes=[file.skip]) if file.skip else self._read(file)
            except JoinedElsewhere as where:
                yield SourceReport(file.name, "joined", notes=[str(where)])
            except UnreadableFile as error:
                yield SourceReport(file.name, "skipped", notes=[str(error)])
            if file.folder:
                self.monitor.report(file.folder, done, len(files), "files")

    def _read(self, file: InputFile) -> SourceReport:
        with naming(file.name):
            sha256 = checksum(self.db, file.path)
        # The Hub's cache has a new path for each version of a file.
        path = file.name if file.name.startswith(HUB_PREFIX) else printable_name(str(file.place))
        given = self.options.model_dump(mode="json", exclude_defaults=True, exclude=set(PROVENANCE))
        options = _carried_over(self.versions.of(path, sha256, {})[0], given)
        earlier = self.versions.of(path, sha256, options)[1]
        report = self._read_version(file, Source(0, file.name, path, sha256, options, complete=False), given, earlier)
        if self.provenance.note(path, sha256, [each.number for each in earlier]).public:
            report.notes.append("It is marked as public, so its text is not redacted.")
        return report

    def _read_version(self, file: InputFile, new: Source, given: dict[str, Any], earlier: list[Source]) -> SourceReport:
        path, sha256, options = new.path, new.sha256, new.options
        small = file.path.stat().st_size <= SMALL_FILE_BYTES
        if earlier:
            self.bundle.commit()
        same = next((each for each in reversed(earlier) if (each.sha256, each.options) == (sha256, options)), None)
        if sha256 in self.joins and self._has_new_questions(file, sha256, options):
            same = None
        others = [each for each in earlier if each is not same and each.path == path]
        if same and same.complete and not (self.replacing and others):
            return self._unchanged(file, path, same)
        reading = FileReader(file.path, ReadOptions(**options), file.name, self.together)
        if reading.problem and options != given:  # The file has outgrown the options that it was last read with.
            reading, options = FileReader(file.path, self.options, file.name, self.together), given
        if reading.problem:
            raise reading.problem
        notes = ["Read with the options that it was given last time."] * (options != given)
        if self.options.sample:
            notes.append(f"Only a random sample is read, with seed {self.options.sample_seed}.")
            self.draw.use(file, ReadOptions(**options))
        resumed = same if same and not same.complete else None
        source = resumed or replace(new, options=options)
        if small and not earlier and (whole := _if_one_batch(self.draw.of(file, reading.batches()))):
            self.bundle.add(self.versions.add(source), whole)
            report = _counting(_described(file, reading), whole, whole.records.height)
            return self._finished(report, reading, sha256, notes)
        self.bundle.commit()
        earlier = [each for each in earlier if each is not source]
        outdated = [each for each in earlier if each.gives_way_to(source, self.replacing, bool(given))]
        if not resumed:
            self._spare_verdicts(file, [each for each in outdated if not _is_part_of(each, source)])
            self.versions.begin(source)
        status: Status = "resumed" if resumed else "replaced" if outdated else "updated" if earlier else "read"
        report = self._store(file, reading, source, EarlierRecords(self.db, earlier, outdated))
        self.versions.finished(source, outdated)
        return self._finished(replace(report, status=status), reading, sha256, notes)

    def _finished(self, report: SourceReport, reading: FileReader, sha256: str, notes: list[str]) -> SourceReport:
        if reading.questions:
            self.joins[sha256] = checksum(self.db, reading.questions.path)
            self.db.set_setting(JOINS, self.joins)
        return replace(report, notes=[*reading.notes, *notes, *report.notes])

    def _has_new_questions(self, file: InputFile, sha256: str, options: dict[str, Any]) -> bool:
        questions = FileReader(file.path, ReadOptions(**options), file.name, self.together).questions
        return questions is not None and checksum(self.db, questions.path) != self.joins[sha256]

    def _spare_verdicts(self, file: InputFile, outdated: list[Source]) -> None:
        if not self.replacing and (judged := self.versions.judged(outdated)):
            raise UnreadableFile(
                f"Reading {file.name} another way replaces its records, and {judged:,} of them are judged or frozen. A "
                "record that changes loses its verdicts. To go ahead, ingest it with these options and --replace."
            )

    def _unchanged(self, file: InputFile, path: str, same: Source) -> SourceReport:
        self.versions.link(path, same)
        notes = [] if same.name == file.name else [f"It has the same bytes as {same.name}."]
        known, unreadable = self.versions.counts(same)
        return SourceReport(file.name, "unchanged", known=known, unreadable=unreadable, notes=notes)

    def _store(self, file: InputFile, reading: FileReader, source: Source, earlier: EarlierRecords) -> SourceReport:
        stored_to = sources.last_row(self.db, source.number)
        report, done = _described(file, reading), 0
        read = in_threads(lambda batch: sources.described(batch.records), self.draw.of(file, reading.batches()))
        for batch in prefetched(_joined(replace(batch, records=records) for batch, records in read)):
            fresh = earlier.new_among(batch.records).filter(pl.col("row") > stored_to)
            rejects = [reject for reject in batch.rejects if reject[0] > stored_to]
            if rejects or fresh.height:
                sources.append(self.db, source.number, fresh, rejects)
            report = _counting(report, batch, fresh.height)
            done = report.added + report.known
            if batch.share_read < 1:
                self.monitor.report(file.name, done, int(done / batch.share_read) + 1 if batch.share_read else None)
        self.db.fit_memory()
        with self.db.transaction():
            removed, absent = earlier.settle(source)
            sources.finish_source(self.db, source.number)
        if not file.folder or file.path.stat().st_size > SMALL_FILE_BYTES:
            self.monitor.report(file.name, done, done)
        if absent:
            report.notes.append(
                f"{absent:,} of its earlier records are no longer in it. They stay; --replace drops them."
            )
        return replace(report, removed=removed)


def _carried_over(last: dict[str, Any], given: dict[str, Any]) -> dict[str, Any]:
    """A file keeps its last layout until it is given another, and its generator. A sample holds for one command."""
    has_layout = given.keys() - {"generator", *SAMPLING}
    kept = {"generator"} if has_layout else last.keys() - set(SAMPLING)
    return {name: value for name, value in last.items() if name in kept} | given


def _is_part_of(old: Source, new: Source) -> bool:
    """Whether the new reading holds every record of the old one, which was a smaller sample."""
    ours, theirs = ({k: v for k, v in each.options.items() if k not in SAMPLING} for each in (old, new))
    same_draw = old.options.get("sample_seed") == new.options.get("sample_seed")
    larger = "sample" not in new.options or (same_draw and new.options["sample"] >= old.options.get("sample", 0))
    return "sample" in old.options and larger and (old.sha256, ours) == (new.sha256, theirs)


def _described(file: InputFile, reading: FileReader) -> SourceReport:
    return SourceReport(
        file.name,
        "read",
        format=reading.table.format,
        encoding=reading.table.encoding,
        shape=reading.shape,
        mapping=reading.mapping,
    )


def _counting(report: SourceReport, batch: Batch, added: int) -> SourceReport:
    named = [Reject(report.name, *reject) for reject in batch.rejects[:REJECTS_NAMED]]
    return replace(
        report,
        added=report.added + added,
        known=report.known + batch.records.height - added,
        unreadable=report.unreadable + len(batch.rejects),
        rejects=[*report.rejects, *named][:REJECTS_NAMED],
    )


def _joined(batches: Iterable[Batch]) -> Iterator[Batch]:
    """Batches large enough to be worth a commit."""
    held: list[Batch] = []
    size = 0.0
    for batch in batches:
        held.append(batch)
        size += batch.records.estimated_size() + 200 * len(batch.rejects)
        if size >= COMMIT_BYTES:
            yield _as_one(held)
            held, size = [], 0
    if held:
        yield _as_one(held)


def _if_one_batch(read: Iterable[Batch]) -> Batch | None:
    """A small file can still unpack to much."""
    batches = list(islice(_joined(read), 2))
    return batches[0] if len(batches) == 1 else None


def _as_one(batches: list[Batch]) -> Batch:
    if len(batches) == 1:
        return batches[0]
    rejects = [reject for batch in batches for reject in batch.rejects]
    return Batch(pl.concat(batch.records for batch in batches), rejects, batches[-1].share_read)
