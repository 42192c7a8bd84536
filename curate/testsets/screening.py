"""All of a benchmark that training data must not hold: what is scored here, and the exam's other splits.

Those are often published without answers, which the readers of training data refuse. A question and its options are
enough to find an item.
"""

import json
from dataclasses import asdict, replace
from pathlib import Path

from medcurate.store.base.errors import MedcurateError
from medcurate.store.base.files import atomic_path
from medcurate.store.readers import read_rows
from medcurate.store.records import Record

from .catalog import FOLDER_VARIABLE, Split, catalog, downloaded_copy
from .loading import Benchmark, companion, hub_path, load_benchmark
from .sources import BenchmarkInput, Copy, built_in_copy, file_stamp, stamp

OPTION_COLUMNS = ("A", "B", "C", "D", "opa", "opb", "opc", "opd")


def load_screened(
    named: BenchmarkInput, data: Path | None = None, *, download: bool = True, whole: bool = False
) -> Benchmark:
    """The items to keep out. Its notes name each split that is missing.

    An earlier download serves without a split that cannot be fetched, unless it must be `whole`.
    """
    copy = built_in_copy(named.path, data)
    if not copy or not (splits := catalog()[copy.name].also_screened):
        return load_benchmark(named, data=data)
    if copy.path is None:
        may_lack = copy.on_disk and not whole
        return _from_hub(copy.name, load_benchmark(named, data=data), download=download, may_lack=may_lack)
    entry = catalog()[copy.name]
    scored = [copy.path] if copy.path.is_file() else list(_files(copy, entry.test).values())
    if _lacks_answers(scored[0], entry.test, splits):
        found = Benchmark(copy.name, _questions(scored[0], "test"))
    else:
        found = load_benchmark(named, data=data)
    for label, split in splits.items() if copy.path.is_dir() else ():
        files = _files(copy, split)
        for subject, file in files.items():
            found.items.extend(() if file in scored else _questions(file, label, subject))
        if lacking := [split.files[0].format(subject=each) for each in entry.subjects if each not in files]:
            found.notes.append(
                f"NOT checked against {copy.name}'s {label} split: {copy.path} lacks {', '.join(lacking)}."
            )
    return found


def screened_stamp(named: BenchmarkInput, data: Path | None = None, *, download: bool = True) -> list[str]:
    """Changes when what `load_screened` reads does."""
    copy, others = built_in_copy(named.path, data), []
    if copy and copy.path:
        splits = catalog()[copy.name].also_screened.values()
        others = [file_stamp(file) for split in splits for file in _files(copy, split).values()]
    elif copy:
        for label in _labels(copy.name):
            if _download(copy.name, label).exists() or (download and not copy.on_disk):
                others.append(label)
            elif download:  # The fetch may fail, and what is measured without it must not pass for the whole.
                others.append(f"{label} wanted")
    return list(dict.fromkeys([*stamp(named, data), *others]))


def is_downloaded(name: str) -> bool:
    return all(file.exists() for file in (downloaded_copy(name), *(_download(name, each) for each in _labels(name))))


def _labels(name: str) -> list[str]:
    """The splits to download, beside the one that is scored."""
    entry = catalog()[name]
    scored = (entry.test.hub, entry.test.hub_file)
    return [label for label, split in entry.also_screened.items() if (split.hub, split.hub_file) != scored]


def _download(name: str, label: str) -> Path:
    return downloaded_copy(f"{name}.{label}")


def _files(copy: Copy, split: Split) -> dict[str, Path]:
    subjects = catalog()[copy.name].subjects
    return {
        each: file for each in subjects if copy.path and copy.path.is_dir() and (file := split.find(copy.path, each))
    }


def _lacks_answers(file: Path, scored: Split, others: dict[str, Split]) -> bool:
    is_test = any(file.match(pattern.format(subject="*")) for pattern in others["test"].files)
    return is_test and not companion(scored.keys, file)


def _from_hub(name: str, scored: Benchmark, *, download: bool, may_lack: bool) -> Benchmark:
    items, notes = list(scored.items), list(scored.notes)
    for label in _labels(name):
        if download and not _download(name, label).exists():
            try:
                _fetch(name, label)
            except MedcurateError:
                if not may_lack:
                    raise
        if (kept := _download(name, label)).exists():
            items += [Record(**each) for each in json.loads(kept.read_bytes())]
        else:
            notes.append(
                f"NOT checked against {name}'s {label} split. Fetch it: medcurate eval benchmarks {name} --fetch"
            )
    return replace(scored, items=items, notes=notes)


def _fetch(name: str, label: str) -> None:
    entry = catalog()[name]
    split = entry.also_screened[label]
    try:
        fetched = [item for each in entry.subjects for item in _questions(hub_path(split, each), label, each)]
    except MedcurateError as error:
        raise MedcurateError(
            f"Cannot fetch the {label} split of {name} from the Hub. Give a copy as {name}=PATH, or name a folder of "
            f"copies in {FOLDER_VARIABLE}. ({str(error).splitlines()[0]})"
        ) from error
    with atomic_path(_download(name, label)) as draft:
        draft.write_text(json.dumps(list(map(asdict, fetched)), ensure_ascii=False), encoding="utf-8")


def _questions(path: str | Path, label: str, subject: str = "") -> list[Record]:
    """Each has an id that says where it is, as in test:physician:12, and a key only if its row has one."""
    items = []
    for place, row in enumerate(read_rows(path), 1):
        given = row["option"].values() if isinstance(row.get("option"), dict) else map(row.get, OPTION_COLUMNS)
        options = [str(option) for option in given if option not in (None, "")]
        if row.get("question") and options:
            item_id = ":".join(filter(None, (label, subject, str(place))))
            items.append(Record.choice(str(row["question"]), options, str(row.get("answer") or ""), id=item_id))
    if not items:
        raise MedcurateError(f"{path} has no question with options. Replace it with the file as it was published.")
    return items
