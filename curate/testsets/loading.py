"""Reading a benchmark, through the same readers as any other file."""

import json
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from tempfile import TemporaryDirectory

import polars as pl

from medcurate.store.base.errors import MedcurateError, UsageError, did_you_mean
from medcurate.store.base.files import atomic_path
from medcurate.store.columns import language
from medcurate.store.db.database import Database
from medcurate.store.ledger.testsets.frozen_benchmarks import PARTS, Part, frozen_benchmarks, frozen_items
from medcurate.store.readers import ReadOptions, Reject, preview, read_records, read_rows
from medcurate.store.readers.mapping.names import FIELDS, plain
from medcurate.store.records import Record

from .catalog import FOLDER_VARIABLE, BuiltIn, Split, catalog, downloaded_copy
from .sources import BenchmarkInput, Copy, built_in_copy

SUBJECT_COLUMNS = ("subject", "subject_name", "exam_class", "meta_info", "category", "cate1", "科目")


@dataclass(frozen=True)
class Benchmark:
    """Each item has a unique `id` and a `lang`. `examples` are for few-shot prompts, and are never scored."""

    name: str
    items: list[Record]
    examples: list[Record] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def subject_of(item: Record) -> str:
    return next((str(item.meta[column]) for column in SUBJECT_COLUMNS if item.meta.get(column)), "")


def load_benchmark(
    named: BenchmarkInput, db: Database | None = None, data: Path | None = None, parts: Sequence[Part] = PARTS
) -> Benchmark:
    """`parts` are those of a frozen benchmark to take, unless it is named as NAME/PART."""
    if copy := built_in_copy(named.path, data):
        return _from_folder(copy.name, copy.path, named.read_options()) if copy.path else _from_hub(copy)
    frozen = {each.name: each for each in frozen_benchmarks(db)} if db else {}
    name, _, part = named.path.partition("/")
    if db and name in frozen and part in ("", *PARTS):
        wanted = [each for each in PARTS if each == part or (not part and each in parts)]
        items = [_as_item(record, each) for each in wanted for record in frozen_items(db, name, each)]
        if not items:
            has = ", ".join(frozen[name].parts) or "no items left"
            raise UsageError(f"The benchmark '{name}' has no {' or '.join(wanted)} part. It has: {has}.")
        lost = frozen[name].lost
        notes = [f"{lost:,} items of '{name}' were erased from the workspace after it was frozen."] * bool(lost)
        held = [each for each in wanted if each in frozen[name].parts]
        return Benchmark(f"{name}/{'+'.join(held)}", items, notes=notes)
    check_exists(named, frozen)
    reader = _Reader()
    path = Path(named.path).expanduser()
    items = reader.read_own(named.path, named.read_options())
    return reader.benchmark(named.path if named.path.startswith("hf:") else path.resolve().name, items)


def check_exists(named: BenchmarkInput, frozen: Iterable[str], note: str = "") -> None:
    if not (named.path.startswith("hf:") or Path(named.path).expanduser().exists()):
        suggestion = did_you_mean(named.path, [*catalog(), *frozen])
        raise UsageError(f"'{named.path}' is neither a file nor a known benchmark. {suggestion} {note}".strip())


def _as_item(record: Record, part: Part) -> Record:
    """A case has no reference answer."""
    if part != "cases":
        return record
    return replace(record, kind="conversation", roles=["user"], texts=[record.part("user") or record.text])


class _Reader:
    """Reads files, and keeps count of the rows that it had to leave out."""

    def __init__(self) -> None:
        self.rejects: list[Reject] = []
        self.notes: list[str] = []

    def read_own(self, path: str, options: ReadOptions) -> list[Record]:
        """A user's file may call its answers `reference`, or have none."""
        columns = _columns_without_answer(path, options)
        if "reference" in columns:
            options = options.model_copy(update={"map": {"answer": columns["reference"], **options.map}})
        elif column := _question_column(columns, options):
            return self._questions(path, options, column)
        return self.read(path, options)

    def read(self, path: str | Path, options: ReadOptions, subject: str = "") -> list[Record]:
        records = read_records(path, options, on_reject=self.rejects.append)
        if not subject:
            return list(records)
        return [
            replace(record, id=f"{subject}:{place}", meta={**record.meta, "subject": subject})
            for place, record in enumerate(records, 1)
        ]

    def _questions(self, path: str | Path, options: ReadOptions, column: str) -> list[Record]:
        rows = read_rows(path, options, on_reject=self.rejects.append, columns=("id", column))
        return [
            Record("conversation", ["user"], [str(row[column])], id=None if row.get("id") is None else str(row["id"]))
            for row in rows
            if str(row.get(column) or "").strip()
        ]

    def benchmark(self, name: str, items: list[Record], examples: Sequence[Record] = ()) -> Benchmark:
        if not items:
            raise MedcurateError(f"The benchmark {name} has no items." + "".join(f" {r}." for r in self.rejects[:1]))
        if self.rejects:
            self.notes.append(f"{len(self.rejects):,} unreadable rows are left out, such as {self.rejects[0]}.")
        uses = Counter(item.id for item in items)
        languages = pl.select(language(pl.lit(pl.Series(["\n".join(item.texts) for item in items])))).to_series()
        named = [
            replace(item, id=item.id if item.id and uses[item.id] == 1 else f"#{place}", lang=lang)
            for place, (item, lang) in enumerate(zip(items, languages, strict=True), 1)
        ]
        return Benchmark(name, named, list(examples), self.notes)


def _columns_without_answer(path: str | Path, options: ReadOptions) -> dict[str, str]:
    """A table's columns by plain name, if it is one that the readers would refuse as training data."""
    if not Path(path).is_file() or options.map.keys() - {"question", "id"}:
        return {}
    seen = preview(path, options, limit=1)
    columns = {plain(column): column for column in seen.columns}
    answers = {name for each in ("answer", "messages", "chosen") for name in FIELDS[each]} - {"a"}
    usable = seen.records and seen.records[0].kind != "document" and not seen.problem
    return {} if columns.keys() & answers or (usable and "prediction" not in columns) else columns


def _question_column(columns: dict[str, str], options: ReadOptions) -> str | None:
    if not columns or columns.keys() & {"a", *FIELDS["options"]}:
        return None
    found = (columns[name] for name in (*FIELDS["question"], "case", "病例") if name in columns)
    return options.map.get("question") or next(found, None)


def _from_folder(name: str, path: Path, options: ReadOptions) -> Benchmark:
    entry, reader = catalog()[name], _Reader()
    items, examples = [], []
    for subject in [""] if path.is_file() else entry.subjects:
        if not (file := path if path.is_file() else entry.test.find(path, subject)):
            reader.notes.append(f"{path} lacks the subject {subject}.")
            continue
        read = _read_with_keys(reader, file, companion(entry.test.keys, file), options, subject)
        ids = companion(entry.test.ids, file)
        wanted = set(json.loads(ids.read_bytes())) if ids else {record.id for record in read}
        items += [record for record in read if record.id in wanted]
        examples += [record for record in read if record.id not in wanted]
        if entry.examples and path.is_dir() and (shots := entry.examples.find(path, subject)):
            examples += reader.read(shots, options, subject)
    return reader.benchmark(name, items, examples)


def companion(file_name: str | None, file: Path) -> Path | None:
    """Beside the file, or in a folder above it: CMB's answers lie outside its archive, three folders up."""
    places = (folder / file_name for folder in file.resolve().parents[:4]) if file_name else ()
    return next((place for place in places if place.is_file()), None)


def _read_with_keys(reader: _Reader, file: Path, keys: Path | None, options: ReadOptions, subject: str) -> list[Record]:
    if keys is None or next(read_rows(file, options), {}).keys() & {"answer", "anwer"}:
        return reader.read(file, options, subject)
    answers = {row["id"]: row["answer"] for row in read_rows(keys)}
    with TemporaryDirectory() as folder:
        joined = Path(folder, file.name)
        rows = [{**row, "answer": answers.get(row.get("id"))} for row in read_rows(file, options)]
        joined.write_text(json.dumps(rows), encoding="utf-8")
        return reader.read(joined, ReadOptions(), subject)


def _from_hub(copy: Copy) -> Benchmark:
    kept = downloaded_copy(copy.name)
    if not kept.exists():
        try:
            fetched = _fetch(copy.name, catalog()[copy.name])
        except MedcurateError as error:
            raise MedcurateError(
                f"Cannot fetch {copy.name} from the Hub. Give a copy as {copy.name}=PATH, or name a folder of copies "
                f"in {FOLDER_VARIABLE}. ({str(error).splitlines()[0]})"
            ) from error
        with atomic_path(kept) as draft:
            draft.write_text(json.dumps(asdict(fetched), ensure_ascii=False), encoding="utf-8")
    stored = json.loads(kept.read_bytes())
    items, examples = ([Record(**each) for each in stored[key]] for key in ("items", "examples"))
    return Benchmark(copy.name, items, examples, stored["notes"])


def _fetch(name: str, entry: BuiltIn) -> Benchmark:
    reader = _Reader()

    def read(split: Split) -> list[Record]:
        return [item for each in entry.subjects for item in reader.read(hub_path(split, each), entry.hub_options, each)]

    return reader.benchmark(name, read(entry.test), read(entry.examples)[:100] if entry.examples else [])


def hub_path(split: Split, subject: str) -> str:
    if not split.hub_file:
        return "hf:" + split.hub.format(subject=subject)
    if (clone := Path(split.hub, split.hub_file)).is_file():  # As for hf:NAME, a folder of that name comes first.
        return str(clone)
    from huggingface_hub import hf_hub_download

    try:
        return str(hf_hub_download(split.hub, split.hub_file, repo_type="dataset"))
    except Exception as error:  # The Hub's client and its HTTP library each have errors of their own.
        raise MedcurateError(str(error) or type(error).__name__) from error
