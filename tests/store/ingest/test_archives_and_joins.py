"""Several files that come as one, and one data set that comes as two files."""

import io
import tarfile

import pyarrow as pa
import pytest

from medcurate.store.ingest import ingest
from medcurate.store.ingest.files import IngestError
from medcurate.store.readers import rows
from support.documents import as_zip
from support.reading import read, saved

TABLE = b"question,answer\nWhy?,So.\n"
QUESTIONS = "question_id,content\n501,发烧怎么办？\n502,咳嗽怎么办？\n"
ANSWERS = "ans_id,question_id,content\n0,501,先查血常规。\n1,501,多喝水。\n2,999,休息。\n"


def as_tar(members, mode="w"):
    data = io.BytesIO()
    with tarfile.open(fileobj=data, mode=mode) as archive:
        for name, content in members.items():
            member = tarfile.TarInfo(name)
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))
    return data.getvalue()


def as_zstd(data):
    return pa.compress(data, "zstd", asbytes=True)


PACKERS = [as_zip, as_tar, lambda members: as_tar(members, "w:gz"), lambda members: as_zstd(as_tar(members))]


@pytest.mark.parametrize("pack", PACKERS)
def test_an_archive_is_a_folder_whose_names_decide_nothing(corpus, tmp_path, pack):
    outside = tmp_path / "outside.csv"
    members = {"../b.csv": TABLE, str(outside): TABLE + b"How?,Thus.\n", "__MACOSX/x": b"x", "README.md": b"Hi"}
    path = saved(tmp_path, pack(members), "in/set")
    reports = {report.name.rpartition("/")[2]: report for report in ingest(corpus, path)}
    assert {name: each.added for name, each in reports.items()} == {"b.csv": 1, "outside.csv": 2, "README.md": 0}
    assert not list(tmp_path.rglob("*.csv"))
    assert {report.status for report in ingest(corpus, path)} == {"unchanged", "skipped"}


@pytest.mark.parametrize("pack", [PACKERS[0], PACKERS[2]])
def test_an_archive_that_unpacks_to_too_much_or_is_cut_off_is_refused(corpus, tmp_path, monkeypatch, pack):
    monkeypatch.setattr(rows, "UNPACKED_BYTES", 1000)
    with pytest.raises(IngestError, match="unpacks to over"):
        ingest(corpus, saved(tmp_path, pack({"a.txt": b" " * 2_000_000})))
    with pytest.raises(IngestError, match="cut off"):
        ingest(corpus, saved(tmp_path, pack({"a.txt": str(list(range(9000))).encode()})[:5000]))


def test_zstd_is_read_and_says_when_it_is_cut_off(tmp_path):
    whole = as_zstd(TABLE + b"".join(b"%d?,%d\n" % (n, n**3) for n in range(30_000)))
    records, rejects = read(saved(tmp_path, whole, "a.csv.zst"))
    assert (len(records), rejects) == (30_001, [])
    assert "cut off" in read(saved(tmp_path, whole[:-20], "b.csv.zst"))[1][-1][1]


def test_answers_are_joined_to_the_questions_that_are_read_with_them(corpus, tmp_path):
    paths = [saved(tmp_path, QUESTIONS, "q.csv"), saved(tmp_path, ANSWERS, "a.csv")]
    with pytest.raises(IngestError, match="questions are missing"):
        ingest(corpus, paths[1])
    questions, answers = ingest(corpus, paths)
    assert (questions.status, answers.added, answers.unreadable) == ("joined", 2, 1)
    assert "no answer, and so give no record: 1" in answers.notes[1]
    assert corpus.rows("SELECT texts FROM records") == [
        (["发烧怎么办？", each],) for each in ("先查血常规。", "多喝水。")
    ]
    assert ingest(corpus, paths)[1].status == "unchanged"
    paths[0].write_text(QUESTIONS + "999,头痛怎么办？\n", encoding="utf-8")
    assert ingest(corpus, paths)[1].added == 1


def test_a_file_that_is_mostly_unreadable_fails_with_the_cause_each_time(corpus, tmp_path):
    path = saved(tmp_path, TABLE + b"How?,\nWhen?,\n", "a.csv")
    with pytest.raises(IngestError, match=r"Most of a\.csv .* 2 set aside, and 1 stored.*the answer is empty"):
        ingest(corpus, path)
    with pytest.raises(IngestError, match=r"Most of a\.csv"):
        ingest(corpus, path)
