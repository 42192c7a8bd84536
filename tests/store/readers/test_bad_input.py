"""A bad row costs only itself, and a bad file says what it is."""

import gzip
import json

import pytest

from medcurate import MedcurateError
from medcurate.store.readers import read_records
from medcurate.store.readers.rows import MAX_RECORD_BYTES
from support.reading import as_jsonl, read, saved

GOOD = b'{"question": "Why?", "answer": "So."}'
BAD_VALUES = {
    "not valid JSON": b'{"question": "Why?", "answer": }',
    "not utf-8": b'{"question": "Wh\xff\xfe\x81?", "answer": "So."}',
    "the answer is empty": b'{"question": "Why?", "answer": null}',
    "lacks the field 'answer'": b'{"question": "Why?"}',
    "not a JSON object": b"17",
    "surrogate": rb'{"question": "Why?", "answer": "\ud83d"}',
    "nested deeper": b'{"question": "Why?", "answer": "So.", "x": ' + b"[" * 50_000 + b"]" * 50_000 + b"}",
    "limit of 32 levels": b'{"question": "Why?", "answer": "So.", "x": ' + b"[" * 40 + b"]" * 40 + b"}",
    "limit of 4 MB": b'{"question": "Why?", "answer": "' + b"x" * MAX_RECORD_BYTES + b'"}',
    "tool calls": b'{"messages": [{"role": "tool", "content": "x"}]}',
    "names none of the 2 options": b'{"question": "Which?", "options": ["x", "y"], "answer": "D"}',
}


@pytest.mark.parametrize("reason", BAD_VALUES)
@pytest.mark.parametrize("place", [0, 1, 2])
@pytest.mark.parametrize("array", [False, True])
def test_a_bad_value_is_set_aside_and_the_rest_is_read(tmp_path, reason, place, array):
    values = [GOOD, GOOD]
    values.insert(place, BAD_VALUES[reason])
    content = b"[\n" + b",\n".join(values) + b"\n]" if array else b"\n".join(values)
    records, [(row, found)] = read(saved(tmp_path, content, "a.json"))
    assert (len(records), row) == (2, place + 1)
    assert reason in found
    assert "Why" not in found


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        ("Why?,So, it is.", "has 3 cells"),
        ('Why?,"So.', "a quote opens a cell"),
        ("Why?", "the answer is empty"),
        ("Question,Answer", "repeats the header"),
    ],
)
def test_a_bad_line_of_a_table_is_named_by_its_line(tmp_path, line, reason):
    records, [(row, found)] = read(saved(tmp_path, f'question,answer\nA?,"a\nb"\n{line}\nB?,b\nC?,"c"\n', "a.csv"))
    assert [(record.row, record.texts[0]) for record in records] == [(2, "A?"), (5, "B?"), (6, "C?")]
    assert row == 4
    assert reason in found


def test_a_bad_row_is_an_error_unless_the_caller_takes_it(tmp_path):
    with pytest.raises(MedcurateError, match=r"a\.jsonl, row 2"):
        list(read_records(saved(tmp_path, GOOD + b"\n{broken\n" + GOOD, "a.jsonl")))


@pytest.mark.parametrize("pack", [lambda text: gzip.compress(text.encode()), lambda text: f"[{text}]".encode()])
def test_a_file_that_is_cut_off_says_so(tmp_path, pack):
    whole = pack(as_jsonl({"question": f"{n}?", "answer": str(n**9)} for n in range(500)).replace("}\n", "},\n"))
    records, rejects = read(saved(tmp_path, whole[: len(whole) // 2]))
    assert [record.texts[0] for record in records] == [f"{n}?" for n in range(len(records))]
    assert len(records) > 100
    assert [row for row, _ in rejects] == [len(records) + 1]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b" \n", "it is empty"),
        (b"question,answer\n", "no rows"),
        (b"%PDF-1.7\n", "PDF"),
        (b"\x89PNG\r\n\x1a\n" + bytes(range(256)) * 9, "not text"),
        (b"PAR1\x15\x04 cut", "damaged"),
        (b"PK\x03\x04 cut", "damaged"),
        (b"version https://git-lfs.github.com/spec/v1\n", "git lfs pull"),
        (json.dumps({"set": {"file_name": "a", "columns": {"prompt": "q", "response": "a"}}}), "registry"),
    ],
)
def test_a_file_without_records_names_the_cause(tmp_path, content, cause):
    with pytest.raises(MedcurateError, match=rf"Cannot read a\.csv: .*{cause}"):
        read(saved(tmp_path, content, "a.csv"))


def test_a_quote_after_a_backslash_stays_in_its_cell_though_a_separator_follows(tmp_path):
    content = b'"Is a 5\\" , or longer, needle needed?","Yes."\n'
    records, rejects = read(saved(tmp_path, content * 2, "a.csv"), map="question=1,answer=2")
    assert ([list(record.texts) for record in records], rejects) == (
        [['Is a 5" , or longer, needle needed?', "Yes."]] * 2,
        [],
    )
