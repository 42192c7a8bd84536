"""However a file was saved, it gives the same records."""

import bz2
import csv
import gzip
import json
import unicodedata

import openpyxl
import polars as pl
import pytest

from medcurate import MedcurateError
from medcurate.store.readers import preview, read_rows
from support.reading import CHINESE, HEADER, QUESTIONS, as_csv, as_jsonl, as_objects, read, saved, triples

CSV, OBJECTS = as_csv([HEADER, *QUESTIONS]), as_objects(QUESTIONS)
JSONL, ARRAY = as_jsonl(OBJECTS), json.dumps(OBJECTS, indent=2)
SAME = {
    "plain.csv": CSV,
    "no-extension": CSV,
    "bom.csv": CSV.encode("utf-8-sig"),
    "utf16.txt": as_csv([HEADER, *QUESTIONS], "\t", lineterminator="\r\n").encode("utf-16"),
    "utf16-unmarked.csv": CSV.encode("utf-16-be"),
    "cp1252.csv": CSV.encode("cp1252"),
    "returns.csv": CSV.replace("\n", "\r"),
    "semicolons.csv": as_csv([HEADER, *QUESTIONS], ";"),
    "declared.csv": "sep=|\n" + as_csv([HEADER, *QUESTIONS], "|"),
    "quoted.csv": as_csv([HEADER, *QUESTIONS], quoting=csv.QUOTE_ALL),
    "header-case.csv": as_csv([(" ID", "Question ", "ANSWER"), *QUESTIONS]),
    "reordered.csv": as_csv([row[::-1] for row in (HEADER, *QUESTIONS)]),
    "title.csv": "Anaesthesia questions, 2024\n\n" + CSV,
    "empty-rows.csv": as_csv([HEADER, QUESTIONS[0], ("", "", ""), (), *QUESTIONS[1:], ()]),
    "trailing-separator.csv": as_csv([(*row, "") for row in (HEADER, *QUESTIONS)]),
    "table.csv.gz": gzip.compress(CSV.encode()),
    "lines.jsonl": JSONL,
    "lines.json": JSONL.replace("}\n", "}\r\n").rstrip(),
    "lines.csv": JSONL,
    "commented.jsonl": "// exported\n\n" + JSONL.replace("}\n", "},\n"),
    "lines.bz2": bz2.compress(JSONL.encode()),
    "array.jsonl": ARRAY,
    "fenced.json": f"```json\n{ARRAY}\n```\n",
    "wrapped.json": json.dumps({"version": 2, "data": OBJECTS}),
    "keyed.json": json.dumps({key: {"question": asked, "answer": said} for key, asked, said in QUESTIONS}),
    "columns.json": json.dumps(dict(zip(HEADER, zip(*QUESTIONS, strict=True), strict=True))),
    "nested.jsonl": as_jsonl({"data": row} for row in OBJECTS),
}


@pytest.mark.parametrize("name", SAME)
def test_a_file_as_people_save_it_gives_the_same_records(tmp_path, name):
    assert triples(saved(tmp_path, SAME[name], name)) == QUESTIONS


@pytest.mark.parametrize("write", ["write_parquet", "write_ipc", "write_ipc_stream"])
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_columnar_files(tmp_path, write, pack):
    getattr(pl.DataFrame(OBJECTS), write)(tmp_path / "data")
    assert triples(saved(tmp_path, pack((tmp_path / "data").read_bytes()))) == QUESTIONS


@pytest.mark.parametrize(
    ("encoding", "rows", "named"),
    [
        ("gbk", CHINESE, "gb18030"),
        ("gb18030", [*CHINESE, ("3", "𬌗面疼痛怎么办？", "请到口腔科就诊。")], "gb18030"),
        ("gbk", [("1", "成可舱稿成可舱稿", "Half of these bytes pass for UTF-8.")], "gb18030"),
        ("big5", [("1", "麻醉前需要禁食多久？", "固體食物禁食六小時，清水兩小時。")], "big5"),
        ("cp1252", [("1", "Dose?", "50 µg at 37 °C")], "windows-1252"),
    ],
)
def test_the_encoding_is_found_and_reported(tmp_path, encoding, rows, named):
    path = saved(tmp_path, as_csv([HEADER, *rows]).encode(encoding), "a.csv")
    assert triples(path) == rows
    assert preview(path).encoding == named


@pytest.mark.parametrize(
    ("encoding", "word"), [("cp1251", "Силе Резуме"), ("cp949", "‘마취 가능’"), ("cp932", "ますい")]
)
def test_another_code_page_is_never_read_as_chinese(tmp_path, encoding, word):
    rows = [("1", "Why?", word), ("2", "How?", "So.")]
    path = saved(tmp_path, as_csv([HEADER, *rows]).encode(encoding), "a.csv")
    records, [(row, reason)] = read(path)
    assert (len(records), row) == (1, 2)
    assert "--encoding" in reason
    assert triples(path, encoding=encoding) == rows


def test_legacy_text_is_found_after_a_long_stretch_of_ascii(tmp_path):
    rows = [("0", "Why?", "x" * 100_000)] * 25 + CHINESE
    assert triples(saved(tmp_path, as_csv([HEADER, *rows]).encode("gbk"), "a.csv")) == rows


def test_cells_are_text(tmp_path):
    rows = [(cell, "What?", cell) for cell in ("None", "NA", "null", "NaN", "007", "1e5", "1.50", "TRUE", "=1+1")]
    assert triples(saved(tmp_path, as_csv([HEADER, *rows]), "a.csv")) == rows


def test_detached_accents_are_joined_and_clinical_signs_stay(tmp_path):
    text = "Ménière: 10⁹/L, µg, ℃"
    path = saved(tmp_path, as_jsonl([{"text": unicodedata.normalize("NFD", text)}] * 2))
    assert triples(path) == [(None, text)] * 2


def test_a_title_above_the_header_is_reported(tmp_path):
    assert preview(saved(tmp_path, SAME["title.csv"], "a.csv")).notes == ["Skipped line 1, above the header."]


@pytest.mark.parametrize(
    "content", ['# Exported today\n# By us\ntext\n"One, two."\nThree.\n', 'text,\n"One, two.",\nThree.,\n']
)
def test_a_table_of_one_column(tmp_path, content):
    assert triples(saved(tmp_path, content, "a.csv")) == [(None, "One, two."), (None, "Three.")]


def test_a_workbook_gives_what_its_sheets_show(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    for title, rows in {"en": [(7, "Share?", 0.5)], "zh": CHINESE, "hidden": QUESTIONS}.items():
        sheet = book.create_sheet(title)
        for row in [("Ward 3",), (), HEADER, *rows]:
            sheet.append(row)
    book["en"]["A4"].number_format, book["en"]["C4"].number_format = "000", "0%"
    book["hidden"].sheet_state = "hidden"
    book.save(path := tmp_path / "a.xlsx")
    assert triples(path) == [("007", "Share?", "50%"), *CHINESE]
    assert "Skipped the hidden sheet 'hidden'; --sheet reads it." in preview(path).notes
    assert triples(path, sheet="hidden") == QUESTIONS
    with pytest.raises(MedcurateError, match="Did you mean 'hidden'"):
        triples(path, sheet="hiden")


@pytest.mark.parametrize(
    ("unit", "expected"),
    [
        (None, ["# A\n\nOne, two\nthree, four\n\n# B\n\nFive"]),
        ("section", ["# A\n\nOne, two\nthree, four", "# B\n\nFive"]),
        ("line", ["# A", "One, two", "three, four", "# B", "Five"]),
    ],
)
def test_text_is_cut_as_asked(tmp_path, unit, expected):
    path = saved(tmp_path, "# A\r\n\r\nOne, two\r\nthree, four\r\n\r\n# B\r\n\r\nFive\r\n", "a.md")
    assert [text for _, text in triples(path, documents=unit)] == expected


def test_raw_rows_get_the_spelling_that_the_caller_expects(tmp_path):
    path = saved(tmp_path, "Run 3\nPrediction;REFERENCE;n\nNone;;007\n", "a.csv")
    rows = list(read_rows(path, columns=("prediction", "reference")))
    assert rows == [{"prediction": "None", "reference": "", "n": "007"}]


def test_data_sets_on_disk_and_by_name(tmp_path, monkeypatch):
    import datasets

    monkeypatch.setattr(datasets.config, "HF_HUB_OFFLINE", True)
    monkeypatch.setattr(datasets.config, "HF_DATASETS_CACHE", tmp_path / "cache")
    exam = datasets.Dataset.from_dict({"question": ["Which?"], "opa": ["x"], "opb": ["y"], "opc": ["z"], "cop": [1]})
    splits = {
        "train": datasets.Dataset.from_list(OBJECTS),
        "test": exam.cast_column("cop", datasets.ClassLabel(names=["a", "b", "c"])),
    }
    datasets.DatasetDict(splits).save_to_disk(tmp_path / "saved")
    assert triples(tmp_path / "saved") == [*QUESTIONS, (None, "Which?", "x", "y", "z", "B")]
    assert triples(f"hf:{tmp_path / 'saved'}@train") == QUESTIONS

    saved(tmp_path, CSV, "repository/train.csv")
    saved(tmp_path, as_csv([HEADER, *CHINESE]), "repository/test.csv")
    assert triples(f"hf:{tmp_path / 'repository'}@train") == QUESTIONS
    with pytest.raises(MedcurateError, match="Did you mean 'train'"):
        triples(f"hf:{tmp_path / 'repository'}@trian")
