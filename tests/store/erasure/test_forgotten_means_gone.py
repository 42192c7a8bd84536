"""After each kind of `forget`, every byte and every table of the workspace is searched."""

import json

import pytest

from medcurate import Corpus, MedcurateError, Record, UsageError
from medcurate.store.erasure import forget as erasure
from medcurate.store.erasure import rewriting
from medcurate.store.ingest.derived import Derived, add_derived
from medcurate.ui.workflows.deciding.forget import forget
from support.privacy import files_holding, write_jsonl

QUESTION = "I'm Dana Whitlock and my xylophonist's cramp is back. 手指痉挛三周了。"
ANSWER = "Rest the hand for two weeks and take 400 mg of quixoprofen with food, twice a day."
SECRETS = ["Whitlock", "xylophonist", "手指痉挛", "quixoprofen", "marimba", "Okonkwo"]
P1 = {"id": "p1", "question": QUESTION, "answer": ANSWER, "ward": "marimba", "generator": "Dr. Ada Okonkwo"}
EDITED = {**P1, "question": "Whitlock again: the xylophonist is worse.", "answer": "Stop the quixoprofen and come in."}
RIVAL = {**P1, "id": "rival", "answer": ANSWER.replace("quixoprofen", "naproxen"), "ward": "a", "generator": "m"}
OTHERS = [
    {
        "id": name,
        "question": f"What is a normal {name} level?",
        "answer": f"It depends on the {name} assay.",
        "ward": "b",
    }
    for name in ("sodium", "ferritin", "glucose")
]


def left_of(workspace, *secrets):
    """Some columns are compressed, where a search of the bytes proves nothing."""
    with Corpus(workspace, read_only=True) as corpus:
        tables = {table: str(corpus.rows(f"FROM {table}")) for (table,) in corpus.rows("SHOW TABLES")}
    holding = [name for name, rows in tables.items() if any(secret in rows for secret in secrets)]
    return files_holding(workspace, *secrets) + holding


@pytest.fixture
def read(medcurate, tmp_path):
    return lambda rows, *flags, name="a.jsonl": medcurate("ingest", write_jsonl(tmp_path / name, rows), *flags)


@pytest.fixture
def run(medcurate, tmp_path):
    def run_passes(*passes, flags=(), code=0):
        (tmp_path / "recipe.yaml").write_text(json.dumps({"passes": passes}))
        return medcurate("run", "recipe.yaml", *flags, code=code)

    return run_passes


def kept(medcurate):
    return sorted(row["id"] for row in json.loads(medcurate("sample", "-n", 99, "--json").stdout))


@pytest.mark.parametrize(
    "mapping",
    ["question=answer,answer=question", "text=ward", "id=ward,text=answer"],
)
def test_another_map_does_not_bring_it_back(medcurate, read, workspace, mapping):
    read([P1, *OTHERS])
    medcurate("forget", "p1")
    read([P1, *OTHERS], "--map", mapping)
    assert left_of(workspace, *SECRETS) == []
    assert len(kept(medcurate)) == 3


def test_nor_does_an_edit_or_another_file(medcurate, read, workspace):
    read([P1, *OTHERS])
    medcurate("forget", "p1")
    read([*OTHERS, EDITED])
    read([{**P1, "answer": "Ice it."}], name="b.jsonl")
    read([{"text": ANSWER}], name="c.jsonl")
    assert left_of(workspace, *SECRETS) == []
    assert kept(medcurate) == ["ferritin", "glucose", "sodium"]


def test_other_patients_are_not_taken_for_it(medcurate, read):
    stock = "Please see a doctor near you as soon as you can."
    rows = [{"id": "1", "question": QUESTION, "answer": stock}, {"id": "2", "question": "A cough?", "answer": stock}]
    read(rows)
    read([{**OTHERS[0], "id": "1"}], name="b.jsonl")
    medcurate("forget", "1")
    read([{"id": "1", "question": "A new first row?", "answer": stock}, rows[1]], "--replace")
    read([{**OTHERS[1], "id": "1"}], "--map", "text=question", name="c.jsonl")
    assert kept(medcurate) == ["1", "2", "b.jsonl:1", "c.jsonl:1"]


def test_a_row_that_replace_took_out(medcurate, read, run, workspace):
    read([RIVAL, *OTHERS, P1])
    run({"dedup": {"methods": ["exact", "near"], "conflicts": "keep"}})
    with Corpus(workspace) as corpus:
        add_derived(corpus, "made", [Derived(Record.qa("Is quixoprofen safe?", "Yes.", id="child"), 5)])
    read([RIVAL, *OTHERS], "--replace")
    read([{**OTHERS[0], "id": "later", "question": "And in a child?"}], name="b.jsonl")
    assert json.loads(medcurate("forget", "p1", "--json").stdout)["copies"] == ["child"]
    read([P1], name="old.jsonl")
    assert left_of(workspace, "quixoprofen", "marimba", "Okonkwo") == []
    run("clean")
    assert kept(medcurate) == ["ferritin", "glucose", "later", "rival", "sodium"]


@pytest.mark.parametrize("flags", [(), ("--replace",)])
def test_every_version_of_an_edited_row(medcurate, read, workspace, flags):
    read([P1, *OTHERS])
    medcurate("release", "v1")
    read([EDITED, *OTHERS], *flags)
    medcurate("forget", "p1", "--copies", "none")
    assert left_of(workspace, *SECRETS) == []
    assert kept(medcurate) == ["ferritin", "glucose", "sodium"]


def test_a_row_that_was_only_renumbered_stays(medcurate, read):
    rows = [{**OTHERS[0], "id": "1"}, {**OTHERS[1], "id": "2"}]
    read(rows)
    read([{**P1, "id": "1"}, {**rows[0], "id": "2"}, {**rows[1], "id": "3"}], "--replace")
    medcurate("forget", "1")
    assert kept(medcurate) == ["2", "3"]


def test_a_record_of_another_file_with_its_id_is_named(medcurate, read):
    read([P1])
    read([{**OTHERS[0], "id": "p1"}], name="b.jsonl")
    assert "same id in their input, and are still there: b.jsonl:1" in medcurate("forget", "p1").stderr


def test_an_aliased_id(medcurate, read, run, workspace):
    read([{**P1, "id": "415-555-0177"}, *OTHERS])
    run("privacy")
    medcurate("release", "v1")
    medcurate("forget", "415-555-0177", "--erase-ids")
    assert left_of(workspace, *SECRETS, "555-0177") == []


def test_an_own_id_that_several_files_use_is_not_guessed(medcurate, read, run):
    for name, row in (("a.jsonl", P1), ("b.jsonl", OTHERS[0])):
        read([{**row, "id": "7"}], name=name)
        run({"privacy": {"ids": "replace"}})
    assert "record#1, record#2" in medcurate("forget", "7", code=1).stderr


def test_a_file_that_is_named_after_the_patient(medcurate, tmp_path, workspace):
    (tmp_path / "Whitlock.txt").write_text(QUESTION, encoding="utf-8")
    medcurate("ingest", "Whitlock.txt")
    medcurate("forget", "Whitlock.txt:1", "--erase-ids")
    assert left_of(workspace, *SECRETS) == []


def test_what_models_and_physicians_said_of_it(medcurate, read, run, workspace, provider, tmp_path):
    def reply(call):
        if "<draft" in call.text:
            return json.dumps({"answer": call.data("draft").replace("Rest the", "Please rest the")})
        said = "No such drug as quixoprofen." if "quixoprofen" in call.text else "Unclear."
        return json.dumps({"score": 6, "rationale": said, "faulty_sentence": ANSWER * ("quixo" in said)})

    provider.reply = reply
    read([P1, *OTHERS])
    passes = [
        "privacy",
        {"rewrite": {"model": "openai:editor"}},
        {"judge": {"judges": ["openai:one"], "drop_at": 2, "keep_at": 8}},
    ]
    run(*passes)
    medcurate("review", "push", "--xlsx", "sheet.xlsx")
    assert {"measurements", "replies", "revisions", "review_items"} <= set(left_of(workspace, "quixoprofen"))
    assert "sheet.xlsx holds the text" in medcurate("forget", "p1").stderr
    assert left_of(workspace, *SECRETS) == []


def test_requests_that_went_by_file_and_backups_are_named(medcurate, read, run, workspace, tmp_path):
    read([P1, *OTHERS])
    (tmp_path / "recipe.yaml").write_text("passes: [privacy, {judge: {judges: [openai:one]}}]")
    with pytest.raises(AssertionError, match=r"requests\.jsonl"):  # It stops, and waits for the replies.
        medcurate("run", "recipe.yaml", "--offline", "calls", code=-1)
    (workspace / "corpus.duckdb.bak").write_bytes((workspace / "corpus.duckdb").read_bytes())
    files = json.loads(medcurate("forget", "p1", "--json").stdout)["files"]
    assert files == [str(tmp_path / "calls/requests.jsonl"), str(workspace / "corpus.duckdb.bak")]


@pytest.mark.parametrize(
    ("error", "code"), [(KeyboardInterrupt(), 130), (OSError(28, "No space left on device"), 1)], ids=["ctrl-c", "disk"]
)
def test_cut_short_it_says_what_is_left(medcurate, read, workspace, monkeypatch, error, code):
    def fail(*arguments):
        raise error

    read([{**P1, "id": "MRN-482913", "generator": None}, *OTHERS])
    medcurate("export", "-o", workspace / "out.jsonl")
    for module, name, state in ((erasure, "_delete_derived", "not erased yet"), (rewriting, "_copy", "bytes stay")):
        with monkeypatch.context() as patch:
            patch.setattr(module, name, fail)
            said = medcurate("forget", "MRN-482913", "--erase-ids", code=code).stderr
        assert state in said and "is saved" not in said
    assert "gone from the workspace" not in medcurate("explain", "MRN-482913").output
    assert "forget --sweep" in medcurate("status").stderr
    assert "out.jsonl still holds" in medcurate("forget", "--sweep").stderr
    assert left_of(workspace, *SECRETS, "482913") == ["out.jsonl"]
    assert medcurate("status").stderr == ""


def test_an_audit_outlives_the_newest_record(medcurate, read, run, workspace):
    read([*OTHERS, P1])
    run("clean")
    medcurate("review", "audit", "--size", 2)
    medcurate("forget", "p1")
    with Corpus(workspace) as corpus:
        assert corpus.value("SELECT count(*) FROM claims") == 1


def test_from_python(corpus):
    corpus.add([Record.qa(QUESTION, ANSWER, id="p1"), Record.qa(QUESTION, ANSWER, id="p2")])
    with pytest.raises(UsageError, match="Choose from"):
        forget(corpus, "p1", copies="all")
    with pytest.raises(MedcurateError, match="nothing was erased"):
        forget(corpus, ["p1", "typo"])
    forgotten = forget(corpus, "p1")
    assert (forgotten.ids, forgotten.copies, forgotten.warnings) == (["p1"], ["p2"], [])
