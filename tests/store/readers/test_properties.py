import contextlib
import json
from unittest import mock

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from medcurate import MedcurateError
from medcurate.store.readers import ReadOptions
from medcurate.store.readers.cells import tidy
from medcurate.store.readers.file_reader import FileReader
from medcurate.store.readers.formats import decoding, delimited
from medcurate.store.readers.mapping import columnar
from support.reading import HEADER, QUESTIONS, as_csv, as_jsonl, as_objects, read, saved, triples

AWKWARD = [
    '"',
    ",",
    ";",
    "\t",
    "\n",
    "\r\n",
    " ",
    "\\",
    "{",
    "]",
    "None",
    "007",
    "麻醉",
    "e\u0301",
    "😷",
    "\u2028",
    "a",
    "--",
]
loose = st.lists(st.sampled_from(AWKWARD) | st.characters(exclude_categories=["Cs", "Cc"]), max_size=6).map("".join)
texts = loose.filter(tidy)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("properties")


@contextlib.contextmanager
def chunks_of(size):
    with mock.patch.object(decoding, "CHUNK_BYTES", size), mock.patch.object(delimited, "CHUNK_BYTES", size):
        yield


@given(
    rows=st.lists(st.tuples(texts, texts, texts), min_size=1, max_size=8),
    layout=st.sampled_from([",", ";", "\t", "|", "jsonl", "json"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-32", "gb18030"]),
)
@settings(max_examples=50)
def test_any_text_comes_back(folder, rows, layout, encoding):
    spell = {"jsonl": as_jsonl, "json": json.dumps}.get(layout)
    text = spell(as_objects(rows)) if spell else as_csv([HEADER, *rows], layout, lineterminator="\r\n")
    path = saved(folder, text.encode(encoding), "a.json" if spell else "a.csv")
    given_encoding = encoding if encoding == "gb18030" else None
    assert triples(path, encoding=given_encoding) == [tuple(map(tidy, row)) for row in rows]


def tables(cell):
    message = st.fixed_dictionaries({"role": st.sampled_from(["user", "assistant", "gpt"]), "content": cell})
    layouts = [
        {"id": st.integers(0, 99), "question": cell, "answer": cell, "note": st.none() | loose, "ok": st.booleans()},
        {"instruction": cell, "input": loose, "output": cell, "generator": loose},
        {"title": loose, "ask": cell | st.just("无"), "answer": cell},
        {"text": cell | st.just("Doctor: Pain?\nPatient: No."), "^n.*$": loose},
        {"messages": st.lists(message, min_size=1, max_size=3)},
    ]
    return st.one_of(st.lists(st.fixed_dictionaries(layout), min_size=2, max_size=5) for layout in layouts)


def outcome(path):
    try:
        return read(path)
    except MedcurateError as error:
        return str(error)


@given(rows=tables(texts) | tables(loose), suffix=st.sampled_from(["jsonl", "json", "csv", "parquet"]))
@settings(max_examples=80)
def test_the_fast_path_gives_what_the_slow_one_gives(folder, rows, suffix):
    path = folder / f"a.{suffix}"
    if suffix == "parquet":
        pl.DataFrame(rows).write_parquet(path)
    elif suffix == "json":
        saved(folder, json.dumps(rows * 25), path.name)
    else:
        saved(folder, as_jsonl(rows) if suffix == "jsonl" else as_csv([rows[0], *map(dict.values, rows)]), path.name)
    fast = outcome(path)
    with mock.patch.object(columnar, "applies", return_value=False):
        assert fast == outcome(path)


@pytest.mark.parametrize("suffix", ["jsonl", "csv", "parquet"])
def test_plain_files_take_the_fast_path(folder, suffix):
    frame = pl.DataFrame(as_objects(QUESTIONS)).with_columns(note=pl.Series([None, "x", None]))
    getattr(frame, f"write_{suffix.replace('jsonl', 'ndjson')}")(path := folder / f"a.{suffix}")
    reading = FileReader(path, ReadOptions(), path.name)
    slow = AssertionError("took a slow path")
    with (
        mock.patch.object(FileReader, "_convert", side_effect=slow),
        mock.patch.object(delimited, "_transposed", side_effect=slow),
    ):
        assert sum(batch.records.height for batch in reading.batches()) == 3


LINES = [
    "A?,a",
    'B?,"b\n\nb"',
    '"C ""c""?",c',
    'D?,5" long',
    'E?,"open',
    "F?,f,f",
    "",
    ",",
    "question,answer",
    "问？,答",
]


@given(lines=st.lists(st.sampled_from(LINES), max_size=30), size=st.integers(24, 90))
@settings(max_examples=30)
def test_where_a_table_is_cut_into_chunks_changes_nothing(folder, lines, size):
    path = saved(folder, "\r\n".join(["question,answer", "Z?,z", *lines]), "a.csv")
    with mock.patch.object(delimited, "regular_rows", return_value=None):
        whole = read(path)
    with chunks_of(size):
        assert read(path) == whole


SOUND = [as_csv([HEADER, *QUESTIONS]), as_jsonl(as_objects(QUESTIONS)), json.dumps(as_objects(QUESTIONS), indent=1)]
damage = st.tuples(st.integers(0, 300), st.integers(0, 9), st.binary(max_size=3) | loose.map(str.encode))


@given(text=st.sampled_from(SOUND), edits=st.lists(damage, min_size=1, max_size=4))
@settings(max_examples=80)
def test_a_damaged_file_gives_whole_records_or_a_message(folder, text, edits):
    data = bytearray(text.encode())
    for start, length, replacement in edits:
        data[start : start + length] = replacement
    found = outcome(saved(folder, bytes(data)))
    if isinstance(found, str):
        assert found.startswith("Cannot read data: ")
    else:
        assert found[0]
        assert all(record.texts and all(record.texts) for record in found[0])
