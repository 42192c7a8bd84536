import shutil
from concurrent.futures import ThreadPoolExecutor

import pytest

from medcurate import Corpus, ExportConfig, MedcurateError, Record, UsageError, export, ingest, run
from medcurate.curate.pipeline.runner import refresh

ROWS = "question,answer\nInsulin dose?,Ten units.\nInsulin site?,The belly.\n"


@pytest.mark.parametrize("move", [shutil.move, shutil.copytree])
@pytest.mark.parametrize("knew_its_place", [True, False])
def test_a_project_knows_its_files_in_another_place(tmp_path, move, knew_its_place):
    old, new = tmp_path / "old", tmp_path / "else" / "new"
    (old / "data").mkdir(parents=True)
    (old / "data/a.csv").write_text(ROWS)
    (old / "terms.txt").write_text("insulin")
    (outside := tmp_path / "outside.csv").write_text("question,answer\nInsulin pen?,Yes.\n")
    (old / "r.yaml").write_text("inputs: [data/a.csv]\npasses: [keyword: {terms: terms.txt}]")
    with Corpus(old / "w") as corpus:
        run(corpus, old / "r.yaml", outside)
        if not knew_its_place:
            corpus.execute("DELETE FROM settings WHERE key = 'home'")
    move(old, new)
    with Corpus(new / "w", read_only=True) as corpus:
        for source in (new / "data/a.csv", outside):
            with pytest.raises(UsageError, match="ingested"):
                export(corpus, ExportConfig(output=source))
    (new / "data/a.csv").write_text(ROWS.replace("The belly", "The thigh"))
    with Corpus(new / "w") as corpus:
        ingest(corpus, new / "data/a.csv", replace=True)
        assert refresh(corpus).input == 3
        assert [record.texts[1] for record in corpus.select()] == ["Ten units.", "Yes.", "The thigh."]
        assert corpus.setting("recipe")["passes"] == [{"keyword": {"terms": str(new / "terms.txt")}}]


def test_a_workspace_that_moves_alone_keeps_its_files(tmp_path):
    (tmp_path / "a.csv").write_text(ROWS)
    with Corpus(tmp_path / "w") as corpus:
        ingest(corpus, tmp_path / "a.csv")
    with Corpus(shutil.move(tmp_path / "w", tmp_path / "far" / "w")) as corpus:
        assert corpus.value("SELECT path FROM sources") == str(tmp_path / "a.csv")


def test_work_is_not_lost_in_a_workspace_that_was_deleted_while_open(workspace):
    first = Corpus(workspace)
    first.add([Record.document("old")])
    shutil.rmtree(workspace)
    with pytest.raises(MedcurateError, match="deleted or moved"):
        first.add([Record.document("lost")])
    with Corpus(workspace) as second:
        second.add([Record.document("new")])
    with pytest.raises(MedcurateError, match="deleted or moved"):
        first.status()
    first.close()
    with Corpus(workspace, read_only=True) as corpus:
        assert [record.text for record in corpus.select()] == ["new"]


def test_threads_may_create_one_workspace(workspace):
    with ThreadPoolExecutor(4) as threads:
        opened = list(threads.map(Corpus, [workspace] * 4))
    assert [corpus.status().input for corpus in opened] == [0] * 4
    for corpus in opened:
        corpus.close()


def test_a_name_that_is_not_utf8_is_refused(corpus, tmp_path):
    for use in (
        lambda: Corpus(tmp_path / "\udcff"),
        lambda: corpus.explain("\udcff"),
        lambda: export(corpus, ExportConfig(output=tmp_path / "\udcff.jsonl")),
    ):
        with pytest.raises(UsageError, match="not UTF-8"):
            use()
