import json
import stat

import polars as pl
import pytest

from medcurate import Corpus, forget
from medcurate.curate.pipeline.runner import run_passes
from medcurate.curate.review.queueing import queue_borderline
from medcurate.store import MedcurateError, Record
from medcurate.store.db.cache import Cache
from medcurate.store.erasure import rewriting
from medcurate.store.ingest.derived import Derived, add_derived
from medcurate.store.ledger.verdicts import add_verdict, correct
from support.privacy import files_holding, write_jsonl

QUESTION = "Zq7 I'm Dana Whitlock and my xylophonist's cramp is back. 手指痉挛三周了。"
ANSWER = "Rest the hand for two weeks and take 400 mg of quixoprofen with food, twice a day."
SECRETS = ["Zq7 I'm", "Whitlock", "xylophonist", "手指痉挛", "quixoprofen", "marimba-ward"]
SECRET = {"id": "secret", "question": QUESTION, "answer": ANSWER, "ward": "marimba-ward"}
OTHERS = [
    {"id": f"other-{n}", "question": f"What is a normal {name} level?", "answer": f"It depends on the {name} assay."}
    for n, name in enumerate(["sodium", "ferritin", "glucose"])
]
RECIPE = {"passes": [{"privacy": {"action": "review"}}, {"dedup": {"methods": ["exact", "near"]}}]}


def records(*rows):
    return [Record.qa(row["question"], row["answer"], id=row["id"], meta={"ward": row.get("ward")}) for row in rows]


def status(medcurate):
    counts = json.loads(medcurate("status", "--json").stdout)
    return {name: counts[name] for name in ("input", "kept", "dropped", "review", "failed") if counts[name]}


def test_no_byte_is_left_of_anything_derived_from_the_record(corpus, workspace):
    corpus.add(records(OTHERS[0], SECRET, *OTHERS[1:]))
    correct(corpus, 2, [QUESTION, f"{ANSWER} Corrected."], who="reviewer")
    run_passes(corpus, RECIPE)
    assert queue_borderline(corpus) == 1
    add_verdict(corpus, 2, "keep", role="operator", who="someone", reason="the xylophonist is fine")
    keys = pl.Series([1, 2], dtype=pl.UInt64)
    Cache(corpus, "test").put(keys, pl.Series([b"quixoprofen vector", b"sodium vector"]), pl.Series([2, 1]))
    corpus.execute("CHECKPOINT")
    corpus.execute("INSERT INTO cache VALUES ('test', 3, NULL, 'xylophonist, only in the log')")
    (workspace / "corpus.duckdb.tmp").mkdir(exist_ok=True)
    (workspace / "corpus.duckdb.tmp/spilled").write_text(QUESTION, encoding="utf-8")
    assert {"corpus.duckdb", "corpus.duckdb.wal"} < set(files_holding(workspace, *SECRETS))

    assert forget(corpus, ["secret"]).ids == ["secret"]

    assert files_holding(workspace, *SECRETS) == []
    assert files_holding(workspace, "normal ferritin level") == ["corpus.duckdb"]
    # Some columns are compressed, where a search of the bytes proves nothing.
    everything = str([corpus.rows(f"FROM {table}") for (table,) in corpus.rows("SHOW TABLES")])
    assert [secret for secret in SECRETS if secret in everything] == []
    assert Cache(corpus, "test").get(keys).to_list() == [None, b"sodium vector"]
    assert stat.S_IMODE((workspace / "corpus.duckdb").stat().st_mode) == 0o600
    for funnel in (corpus.status(), run_passes(corpus, RECIPE)):
        assert (funnel.input, funnel.kept, funnel.dropped) == (4, 3, 1)


def test_reading_the_file_again_does_not_bring_it_back(medcurate, tmp_path, workspace):
    file = write_jsonl(tmp_path / "a.jsonl", [SECRET, OTHERS[0]])
    medcurate("ingest", file)
    assert "Forgot secret" in medcurate("forget", "secret").stdout
    medcurate("ingest", file)
    assert status(medcurate) == {"input": 2, "kept": 1, "dropped": 1}
    medcurate("ingest", write_jsonl(file, [SECRET, *OTHERS]))
    assert status(medcurate) == {"input": 4, "kept": 3, "dropped": 1}
    medcurate("ingest", write_jsonl(tmp_path / "b.jsonl", [{**SECRET, "id": "renamed", "ward": "moved"}]))
    assert status(medcurate) == {"input": 5, "kept": 3, "dropped": 2}
    assert files_holding(workspace, *SECRETS) == []
    told = medcurate("explain", "secret", "--original").stdout
    assert told.startswith("secret: erased\nThis record was erased by medcurate forget.")
    medcurate("forget", "secret")


@pytest.mark.parametrize(
    ("copies", "erased", "left"),
    [("none", [], ["same", "alike"]), ("identical", ["same"], ["alike"]), ("duplicates", ["same", "alike"], [])],
)
def test_copies_go_or_are_named(corpus, copies, erased, left):
    corpus.add(records(SECRET, {**SECRET, "id": "same"}, {**SECRET, "id": "alike", "answer": ANSWER.upper()}, *OTHERS))
    run_passes(corpus, RECIPE)
    forgotten = forget(corpus, ["secret"], copies=copies)
    assert (forgotten.copies, forgotten.duplicates) == (erased, left)


def test_what_other_records_quote_of_it_goes(corpus):
    corpus.add(records(SECRET, {**SECRET, "id": "rival", "answer": ANSWER.replace("quixoprofen", "naproxen")}))
    run_passes(corpus, RECIPE)
    quoting = "SELECT id FROM decisions WHERE id = 'rival' AND concat(reason, details) LIKE '%quixoprofen%'"
    assert corpus.sql(quoting)
    forget(corpus, ["secret"])
    assert "quixoprofen" not in str([corpus.rows(f"FROM {table}") for (table,) in corpus.rows("SHOW TABLES")])


def test_what_a_model_made_from_it_goes(corpus, workspace):
    corpus.add(records(SECRET))
    add_derived(corpus, "made", [Derived(Record.qa("Is quixoprofen safe?", "Yes.", id="child"), 1)])
    assert forget(corpus, ["secret"]).copies == ["child"]
    assert files_holding(workspace, *SECRETS) == []


def test_an_id_can_be_erased_too(medcurate, tmp_path, workspace):
    row = {**SECRET, "id": "MRN-482913"}
    medcurate("ingest", write_jsonl(tmp_path / "a.jsonl", [row]))
    medcurate("forget", "MRN-482913", "--erase-ids")
    medcurate("ingest", write_jsonl(tmp_path / "b.jsonl", [row, OTHERS[0]]))
    assert files_holding(workspace, "482913") == []
    assert status(medcurate) == {"input": 3, "kept": 1, "dropped": 2}


def test_an_export_in_the_workspace_is_named_and_left(medcurate, tmp_path, workspace):
    medcurate("ingest", write_jsonl(tmp_path / "a.jsonl", [SECRET, *OTHERS]))
    medcurate("export", "--format", "messages", "-o", workspace / "out.jsonl")
    assert json.loads(medcurate("forget", "secret", "--json").stdout)["files"] == [str(workspace / "out.jsonl")]
    assert files_holding(workspace, *SECRETS) == ["out.jsonl"]


def test_one_unknown_id_stops_it_before_anything_is_erased(medcurate, tmp_path):
    assert "no workspace" in medcurate("forget", "secret", code=1).stderr
    medcurate("ingest", write_jsonl(tmp_path / "a.jsonl", [SECRET]))
    assert "No record has the id 'typo'" in medcurate("forget", "secret", "typo", code=1).stderr
    assert status(medcurate) == {"input": 1, "kept": 1}


def test_a_full_disk_is_reported_and_a_second_try_finishes(corpus, workspace, monkeypatch):
    def fill_the_disk(reader, draft, erased_ids):
        draft.write_bytes(b"half")
        raise OSError("No space left on device")

    corpus.add(records(SECRET, *OTHERS))
    with monkeypatch.context() as patch:
        patch.setattr(rewriting, "_copy", fill_the_disk)
        with pytest.raises(MedcurateError, match=r"bytes stay.*disk is full"):
            forget(corpus, ["secret"])
    assert corpus.status().kept == 3
    assert not list(workspace.glob("*.forgetting"))
    forget(corpus, ["secret"])
    assert files_holding(workspace, *SECRETS) == []


def test_the_file_is_not_replaced_under_another_connection(corpus, workspace):
    corpus.add(records(SECRET))
    with Corpus(workspace) as other:
        with pytest.raises(MedcurateError, match="already has the workspace"):
            forget(corpus, ["secret"])
        other.add(records(*OTHERS))
    forget(corpus, ["secret"])
    assert corpus.status().kept == 3
