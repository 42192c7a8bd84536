import subprocess
import sys
from collections import Counter
from contextlib import suppress
from functools import reduce
from operator import or_

import openpyxl
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from medcurate import Corpus, Monitor, UsageError
from medcurate.store.base.errors import Cancelled
from medcurate.store.ingest import files as ingesting
from medcurate.store.ingest import ingest
from medcurate.store.ingest.files import IngestError
from medcurate.store.readers import ReadOptions
from medcurate.store.readers.formats import decoding
from support.reading import CHINESE, HEADER, QUESTIONS, as_csv, as_jsonl, saved


def table(folder, answers, name="a.csv"):
    return saved(folder, as_csv([("question", "answer"), *(("Why?", answer) for answer in answers)]), name)


def answers(corpus):
    return [record.texts[-1] for record in corpus.select()]


def test_every_row_is_stored_or_set_aside(corpus, tmp_path):
    [report] = ingest(corpus, table(tmp_path, ["a", "", "b"]))
    assert (report.status, report.added, report.unreadable) == ("read", 2, 1)
    assert (report.format, report.encoding, report.shape) == ("csv", "utf-8", "question and answer")
    assert [str(reject) for reject in report.rejects] == ["a.csv, row 3: the answer is empty"]
    assert [record.id for record in corpus.select()] == ["a.csv:2", "a.csv:4"]
    assert (corpus.status().input, corpus.status().unreadable) == (3, 1)


def test_the_same_bytes_add_nothing_under_any_name(corpus, tmp_path):
    first, copy = table(tmp_path, ["a", "a", ""]), table(tmp_path, ["a", "a", ""], "copy.csv")
    reports = ingest(corpus, [first, first, copy])
    assert [(each.status, each.known) for each in reports] == [("read", 0), ("unchanged", 2), ("unchanged", 2)]
    assert corpus.status().input == 3


def test_a_changed_file_adds_only_its_new_rows(corpus, tmp_path):
    ingest(corpus, table(tmp_path, ["a", "b", "", "c"]))
    [report] = ingest(corpus, table(tmp_path, ["new", "a", "", "c", "a"]))
    assert (report.status, report.added, report.known) == ("updated", 2, 2)
    assert "--replace" in report.notes[0]
    assert answers(corpus) == ["a", "b", "c", "new", "a"]
    assert corpus.status().unreadable == 1
    assert len({record.id for record in corpus.select()}) == 5


def test_replace_drops_what_the_file_no_longer_holds_and_leaves_the_rest_alone(corpus, tmp_path):
    ingest(corpus, table(tmp_path, ["a", "b", "c"]))
    _, _, untouched = corpus.select()
    ingest(corpus, path := table(tmp_path, ["c", "d"]))
    [report] = ingest(corpus, path, replace=True)
    assert (report.status, report.added, report.removed) == ("replaced", 0, 2)
    assert answers(corpus) == ["c", "d"]
    now = next(iter(corpus.select()))
    assert (now.seq, now.id, now.row) == (untouched.seq, untouched.id, 2)
    assert corpus.sql("SELECT count(*) AS n FROM sources") == [{"n": 1}]


def test_a_copy_that_changes_never_costs_the_original_its_records(corpus, tmp_path):
    ingest(corpus, [table(tmp_path, ["a", "b"]), table(tmp_path, ["a", "b"], "copy.csv")])
    ingest(corpus, table(tmp_path, ["b", "c"], "copy.csv"), replace=True)
    assert answers(corpus) == ["a", "b", "c"]


def test_other_options_replace_the_earlier_reading_and_are_remembered(corpus, tmp_path):
    path = saved(tmp_path, "id,question,answer,better\n1,Why?,a,b\n", "a.csv")
    ingest(corpus, path)
    [report] = ingest(corpus, path, ReadOptions(map="answer=better"))
    assert (report.status, report.added, report.removed) == ("replaced", 1, 1)
    assert ingest(corpus, path)[0].status == "unchanged"
    path.write_text(path.read_text() + "2,How?,c,d\n")
    ingest(corpus, path)
    assert [(record.id, record.texts[1]) for record in corpus.select()] == [("1", "b"), ("2", "d")]


def test_wrong_options_leave_the_earlier_reading(corpus, tmp_path):
    ingest(corpus, path := table(tmp_path, ["a"]))
    with pytest.raises(IngestError, match="reply"):
        ingest(corpus, path, ReadOptions(map="answer=reply"), replace=True)
    assert answers(corpus) == ["a"]


def test_sheets_can_be_read_one_by_one(corpus, tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "a.xlsx"
    for title, rows in {"en": QUESTIONS, "zh": CHINESE}.items():
        sheet = book.create_sheet(title)
        for row in (HEADER, *rows):
            sheet.append(row)
    book.save(path)
    for title in ("en", "zh", "en"):
        ingest(corpus, path, ReadOptions(sheet=title))
    book["zh"].append(("3", "疼吗？", "不疼。"))
    book.save(path)
    ingest(corpus, path)
    assert [record.id for record in corpus.select()] == ["q1", "q2", "007", "1", "2", "3"]


def test_a_folder_is_read_in_natural_order_and_what_is_skipped_is_named(tmp_path):
    for name in ("part10.csv", "part2.csv", "inner/x.csv", ".hidden.csv"):
        table(tmp_path, [name], name)
    saved(tmp_path, "%PDF-1.7", "scan.pdf")
    saved(tmp_path, "About these files", "README.md")
    with Corpus(tmp_path / "workspace") as corpus:
        reports = ingest(corpus, tmp_path)
        assert answers(corpus) == ["inner/x.csv", "part2.csv", "part10.csv"]
    assert [each.name.split("/")[1] for each in reports if each.status == "skipped"] == ["README.md", "scan.pdf"]


def test_a_named_file_that_fails_does_not_stop_the_others(corpus, tmp_path):
    with pytest.raises(IngestError, match="PDF") as caught:
        ingest(corpus, [saved(tmp_path, "%PDF-1.7", "a.pdf"), table(tmp_path, ["a"])])
    assert [report.added for report in caught.value.reports] == [1]
    assert answers(corpus) == ["a"]


def test_a_missing_file_is_refused_before_any_is_read(corpus, tmp_path):
    with pytest.raises(UsageError, match=r"Did you mean 'a\.csv'"):
        ingest(corpus, [table(tmp_path, ["a"]), tmp_path / "a.cvs"])
    assert corpus.status().input == 0


KILLED = """
import os, signal, sys
from medcurate import Corpus
from medcurate.store.ingest import files as ingest
from medcurate.store.ledger import sources
from medcurate.store.readers.formats import decoding

ingest.SMALL_FILE_BYTES = 0
ingest.COMMIT_BYTES, decoding.CHUNK_BYTES, append = 1, 2000, sources.append

def append_and_die(db, source, records, rejects):
    with db.transaction():
        append(db, source, records, rejects)
        if records["row"].max() > 100:
            os.kill(os.getpid(), signal.SIGKILL)

sources.append = append_and_die
ingest.ingest(Corpus(sys.argv[1]), sys.argv[2])
"""


def test_a_killed_ingest_resumes_to_the_same_result(workspace, tmp_path):
    rows = [{"id": n % 150, "question": f"{n}?", "answer": "So." * (n % 7)} for n in range(200)]
    path = saved(tmp_path, as_jsonl(rows), "a.jsonl")
    assert subprocess.run([sys.executable, "-c", KILLED, workspace, path]).returncode == -9
    with Corpus(workspace) as broken, Corpus(tmp_path / "unbroken") as unbroken:
        assert 0 < broken.status().input <= 100
        [report] = ingest(broken, path)
        ingest(unbroken, path)
        assert report.status == "resumed"
        for query in ("FROM records ORDER BY seq", "FROM unreadable ORDER BY ALL"):
            assert broken.sql(query) == unbroken.sql(query)


@given(
    versions=st.lists(st.lists(st.sampled_from("abc"), min_size=3, max_size=12), min_size=2, max_size=3),
    replace=st.booleans(),
)
@settings(max_examples=4, phases=[Phase.generate])  # Each example builds a workspace, too slow to shrink.
def test_interrupted_versions_of_a_file_store_each_row_once(tmp_path_factory, versions, replace):
    folder = tmp_path_factory.mktemp("versions")
    stopped = Monitor()
    stopped.cancel()
    with Corpus(folder / "workspace") as corpus, pytest.MonkeyPatch.context() as patch:
        patch.setattr(ingesting, "COMMIT_BYTES", 1)
        patch.setattr(decoding, "CHUNK_BYTES", 150)
        for version in versions:
            path = saved(folder, as_jsonl({"question": "Why?", "answer": each} for each in version), "a.jsonl")
            with suppress(Cancelled):
                ingest(corpus, path, monitor=stopped, replace=replace)
            ingest(corpus, path, replace=replace)
        expected = Counter(versions[-1]) if replace else reduce(or_, map(Counter, versions))
        assert Counter(answers(corpus)) == expected
        assert len({record.id for record in corpus.select()}) == expected.total()


def test_options_that_spoil_every_row_leave_the_earlier_reading(corpus, tmp_path):
    ingest(corpus, path := saved(tmp_path, as_csv([HEADER, *CHINESE * 150]).encode("gbk"), "a.csv"))
    with pytest.raises(IngestError, match="none of its rows"):
        ingest(corpus, path, ReadOptions(encoding="utf-8"))
    assert (corpus.status().input, corpus.status().kept) == (300, 300)


def test_verdicts_are_not_lost_to_other_options_without_a_word(corpus, tmp_path):
    ingest(corpus, path := table(tmp_path, ["a", "b"]))
    corpus.execute("INSERT INTO verdicts VALUES (1, 1, 'any', 'drop', 'physician', 'reviewer', '', false, DEFAULT)")
    with pytest.raises(IngestError, match="--replace"):
        ingest(corpus, path, ReadOptions(encoding="utf-8"))
    ingest(corpus, path, ReadOptions(encoding="utf-8"), replace=True)
    assert (answers(corpus), corpus.status().dropped) == (["b"], 1)


def test_small_files_are_stored_together_as_they_would_be_one_by_one(tmp_path, monkeypatch):
    ids = {"0": ["a"], "x/1": ["a", "b", "c", "c", None], "x/2": ["b", "d", "1:5"], "y/2": ["b", "c"]}
    paths = []
    for name, own in ids.items():
        rows = [{"id": each, "question": name, "answer": "So."} for each in own]
        paths.append(saved(tmp_path, as_jsonl([*rows, {"question": "Why?"}]), name))

    def stored(workspace):
        with Corpus(workspace) as corpus:
            reports = ingest(corpus, paths[0]) + ingest(corpus, paths[1:])
            tables = ("FROM records", "FROM unreadable", "SELECT * EXCLUDE (added_at) FROM sources")
            return reports, [corpus.sql(f"{query} ORDER BY ALL") for query in tables]

    together = stored(tmp_path / "together")
    monkeypatch.setattr(ingesting, "SMALL_FILE_BYTES", 0)
    assert together == stored(tmp_path / "one-by-one")
