import pickle
import shutil
import stat
import subprocess
import sys

import duckdb
import numpy as np
import polars as pl
import pytest

from medcurate import Corpus, MedcurateError, Record, UsageError
from medcurate.store import selection
from medcurate.store.base.errors import WorkspaceBusy
from medcurate.store.base.files import atomic_path
from medcurate.store.db import connection, migrations
from medcurate.store.db.cache import Cache
from medcurate.store.ingest import ingest


def test_the_workspace_is_its_owners_alone(corpus, workspace):
    assert stat.S_IMODE(workspace.stat().st_mode) == 0o700
    assert stat.S_IMODE((workspace / connection.DATABASE).stat().st_mode) == 0o600


def test_reading_creates_nothing(workspace):
    with pytest.raises(MedcurateError, match="no workspace at"):
        Corpus(workspace, read_only=True)
    assert not workspace.exists()


def test_a_second_process_is_told_who_holds_the_workspace(workspace, monkeypatch):
    monkeypatch.setattr(connection, "LOCK_WAIT_SECONDS", 0.2)
    hold = "import sys, medcurate; corpus = medcurate.Corpus(sys.argv[1]); print(flush=True); input()"
    with subprocess.Popen([sys.executable, "-c", hold, workspace], stdin=-1, stdout=-1) as holder:
        holder.stdout.readline()
        with pytest.raises(WorkspaceBusy, match=rf"held by process {holder.pid} \("):
            Corpus(workspace, read_only=True)
        holder.kill()
    with Corpus(workspace) as corpus:
        assert corpus.status().input == 0


def test_migrations_run_in_order_and_keep_the_records(workspace, tmp_path, monkeypatch):
    with Corpus(workspace) as corpus:
        corpus.add([Record.qa("Why?", "Because.")])
    schema, latest = shutil.copytree(migrations.SCHEMA, tmp_path / "schema"), migrations.latest_version()
    for ahead, script in enumerate(["CREATE TABLE extra (a INT)", "ALTER TABLE extra ADD b INT", "nonsense"], 1):
        (schema / f"{latest + ahead:04}").mkdir()
        (schema / f"{latest + ahead:04}" / "change.sql").write_text(script)
    monkeypatch.setattr(migrations, "SCHEMA", schema)
    with pytest.raises(MedcurateError):
        Corpus(workspace)
    with duckdb.connect(workspace / connection.DATABASE) as raw:
        assert migrations.stored_version(raw) == latest
    shutil.rmtree(schema / f"{latest + 3:04}")
    with Corpus(workspace, read_only=True) as corpus:
        assert (corpus.status().kept, corpus.sql("SELECT a, b FROM extra")) == (1, [])
    monkeypatch.undo()
    with pytest.raises(MedcurateError, match="Upgrade medcurate"):
        Corpus(workspace)


def test_a_damaged_file_is_named_and_left_alone(workspace):
    workspace.mkdir()
    (workspace / connection.DATABASE).write_bytes(b"not a database" * 1000)
    with pytest.raises(MedcurateError, match="looks damaged"):
        Corpus(workspace)
    assert (workspace / connection.DATABASE).read_bytes() == b"not a database" * 1000


def test_a_file_is_no_workspace(workspace):
    workspace.write_text("notes")
    with pytest.raises(MedcurateError, match="That path is a file"):
        Corpus(workspace)


def test_a_path_that_duckdb_would_misread_is_refused(tmp_path):
    with pytest.raises(UsageError, match="cannot hold"):
        Corpus(tmp_path / "which?")


def test_an_interrupted_transaction_leaves_nothing(corpus):
    with pytest.raises(KeyboardInterrupt), corpus.transaction():
        corpus.add([Record.document("half")])
        raise KeyboardInterrupt
    corpus.add([Record.document("whole")])
    assert [record.text for record in corpus.select()] == ["whole"]


def test_an_id_is_the_inputs_own_only_where_it_is_unique(corpus):
    corpus.add([Record.document("a", id=own) for own in ["007", "x", "x", None]], source="one")
    corpus.add([Record.document("b", id=own) for own in ["007", "8", "one:4"]], source="two")
    assert [record.id for record in corpus.select()] == ["007", "one:2", "one:3", "one:4", "two:1", "8", "two:3"]


def test_a_selection_reads_in_pages(corpus, monkeypatch):
    monkeypatch.setattr(selection, "PAGE_BYTES", 50)
    texts = [f"page {number:015}" for number in range(9)]
    corpus.add(map(Record.document, texts))
    assert len(list(corpus.select().batches())) > 2
    assert [record.text for record in corpus.select()] == texts
    assert [record.text for record in corpus.select().only([7, 2])] == [texts[1], texts[6]]
    assert corpus.select("review").collect().is_empty()


@pytest.mark.parametrize(
    "query", ["DELETE FROM records", "SELECT 1; DROP TABLE records", "COPY records TO 'x.csv'", "SELEC", "FROM nothing"]
)
def test_sql_only_reads(corpus, query):
    corpus.add([Record.document("stays")])
    with pytest.raises(UsageError):
        corpus.sql(query)
    assert corpus.sql("SELECT texts, '{\"a\": 1}'::JSON AS j FROM records") == [{"texts": ["stays"], "j": {"a": 1}}]


def test_the_cache_computes_each_text_once(corpus):
    asked = []

    def lengths(texts):
        asked.extend(texts)
        return np.array([[len(text), 1] for text in texts])

    Cache(corpus, "lengths").vectors(["a", "bb", "a"], lengths, pl.Series([1, 2, 3]))
    assert Cache(corpus, "lengths").vectors(["ccc", "a"], lengths).tolist() == [[3, 1], [1, 1]]
    Cache(corpus, "other settings").vectors(["a"], lengths)
    assert asked == ["a", "bb", "ccc", "a"]


def test_a_failed_write_leaves_the_old_file(tmp_path):
    target = tmp_path / "out.jsonl"
    target.write_text("old")
    with pytest.raises(MedcurateError, match="No space"), atomic_path(target) as draft:
        draft.write_text("half")
        raise OSError(28, "No space left on device")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("out.jsonl", "old")]


def test_the_memory_limit_grows_with_the_records_unless_it_is_set(tmp_path, monkeypatch):
    monkeypatch.delenv("MEDCURATE_MEMORY", raising=False)
    monkeypatch.setattr(connection, "BYTES_A_RECORD", 2**40)
    monkeypatch.setattr("medcurate.store.ingest.files.SMALL_FILE_BYTES", 0)
    (tmp_path / "one.jsonl").write_text('{"question": "Dose?", "answer": "5 mg."}')
    limit = "SELECT current_setting('memory_limit')"
    with Corpus(tmp_path / "w") as corpus:
        assert corpus.value(limit).endswith(("MiB", "GiB"))
        ingest(corpus, tmp_path / "one.jsonl")
        grown = corpus.value(limit)
        assert grown in ("1023.9 GiB", "1.0 TiB")
        Corpus(tmp_path / "w").close()
    with Corpus(tmp_path / "w", read_only=True) as corpus:
        assert corpus.value(limit) == grown
    monkeypatch.setenv("MEDCURATE_MEMORY", "512MiB")
    with Corpus(tmp_path / "w") as corpus:
        assert corpus.value(limit) == "512.0 MiB"


def test_a_batch_for_a_worker_is_pickled_without_its_neighbours_text(corpus):
    corpus.add(Record.document(f"{number} " * 20) for number in range(4000))
    whole, batches = corpus.select().collect(), list(corpus.select().batches(1000))
    assert [batch.height for batch in batches] == [1000] * 4
    assert len(pickle.dumps(batches[1])) < len(pickle.dumps(whole)) / 3
