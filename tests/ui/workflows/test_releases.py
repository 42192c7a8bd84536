import json
from pathlib import Path

import pytest

from medcurate import Corpus
from medcurate.store.ledger.verdicts import add_verdict, correct
from support.reading import as_csv

ROWS = {
    "same": ("What lowers glucose?", "Insulin does."),
    "edited": ("What is the first dose?", "Start with 5 tablets of zzoldtext."),
    "withdrawn": ("Is the goitre growing?", "It is, says zzwithdrawn of the ward."),
    "advert": ("Where to get it?", "Buy it here."),
    "unit": ("How much thyroxine?", "About 50mcg a day."),
    "refused": ("May I stop it?", "Yes, at once."),
    "corrected": ("When to take it?", "At night."),
    "back": ("Is tea fine?", "Tea is fine."),
    "secret": ("Who has Addison's?", "The zzsecret family has."),
    "415-555-0177": ("Is it urgent?", "It is not."),
}
SECOND = "passes: [filter: {drop: Buy, reason: an advertisement}, replace: {pattern: mcg, with: ' µg'}]"


def write(rows):
    Path("a.csv").write_text(as_csv([("id", "question", "answer"), *((id, *row) for id, row in rows.items())]), "utf-8")


def exported(medcurate, *flags):
    medcurate("export", "-o", "out/set.jsonl", "--metadata", *flags)
    return {file.name: file.read_bytes() for file in Path("out").iterdir()}


@pytest.fixture
def v1(medcurate, workspace):
    """What the first release exported when it was made, before all that can change has changed."""
    write(ROWS)
    Path("r.yaml").write_text("passes: [filter: {keep_where: \"id <> 'back'\"}]")
    medcurate("run", "r.yaml", "a.csv")
    assert "No 'privacy' pass" in medcurate("release", "v1").stderr
    live, first = exported(medcurate, "--validation", 0.4), exported(medcurate, "--release", "v1", "--validation", 0.4)
    assert live["set.jsonl"] == first["set.jsonl"]
    rows = {**ROWS, "edited": (ROWS["edited"][0], "Start with 1 tablet."), "new": ("Is it curable?", "Often.")}
    del rows["withdrawn"]
    write(rows)
    medcurate("ingest", "a.csv", "--replace")
    with Corpus(workspace) as corpus:
        seqs = {record.id: record.seq for record in corpus.select("kept", "pending")}
        add_verdict(corpus, seqs["refused"], "drop", role="physician", who="Dr Ng")
        correct(corpus, seqs["corrected"], ["When to take it?", "In the morning."], who="Dr Ng")
    Path("r.yaml").write_text(SECOND, "utf-8")
    medcurate("run", "r.yaml")
    return first


def test_a_release_exports_the_same_bytes_later(medcurate, v1):
    medcurate("run", "r.yaml", "--set", "passes=[privacy: {ids: replace}]")
    medcurate("eval", "carve", "own", "--qa", 1, "--where", "question LIKE '%glucose%'")
    assert exported(medcurate, "--release", "v1", "--validation", 0.4) == v1
    narrowed = medcurate("export", "--release", "v1", "-o", "-", "--where", "answer LIKE 'Insulin%'", "--count", 5)
    assert json.loads(narrowed.stdout)["id"] == "same" and "carved later" in narrowed.stderr
    assert "never changes" in medcurate("release", "v1", code=2).stderr


def test_what_is_forgotten_leaves_every_release_and_the_disk(medcurate, v1, workspace):
    medcurate("forget", "withdrawn", "edited", "secret")
    result = medcurate("export", "--release", "v1", "-o", "-", "--metadata")
    lines = (v1["set.jsonl"] + v1["set.validation.jsonl"]).splitlines()
    assert set(result.stdout_bytes.splitlines()) == {line for line in lines if b"zz" not in line}
    assert "3 records that were forgotten" in result.stderr
    write(ROWS)
    medcurate("ingest", "a.csv")
    stored = b"".join(file.read_bytes() for file in workspace.iterdir() if file.is_file())
    assert b"Insulin does" in stored
    assert not [word for word in (b"zzoldtext", b"zzwithdrawn", b"zzsecret") if word in stored]


def test_the_diff_says_what_changed_and_why(medcurate, v1):
    medcurate("forget", "secret")
    medcurate("run", "r.yaml")
    now = json.loads(medcurate("diff", "v1", "--json").stdout)
    for _ in range(2):
        medcurate("release", "v2")
    found = json.loads(medcurate("diff", "v1", "v2", "--json").stdout)
    assert found == now | {"new": "v2"}
    assert (found["added"], found["changed"]) == (["back", "new"], ["unit", "corrected", "edited"])
    assert found["removed"] == ["withdrawn", "advert", "refused", "secret"]
    assert found["old_records"] + 2 - 4 == found["new_records"] == 7
    assert {row["reason"] for row in found["reasons"]} == {
        "new",
        "now kept; before, dropped by filter: condition not met",
        "no longer in its file",
        "dropped by filter: A rule of this project applies: an advertisement",
        "dropped by a physician",
        "erased on request",
        "edited in its file",
        "rewritten by replace",
        "corrected by a person",
    }
    note = medcurate("diff", "v1", "v2").stdout
    assert "9 → 7 records: 2 added, 4 removed, 3 changed." in note and "- replace: added" in note and "Ng" not in note
    back = json.loads(medcurate("diff", "v2", "v1", "--json").stdout)
    assert (set(back["added"]), set(back["removed"])) == (set(found["removed"]), set(found["added"]))
    assert "0 added, 0 removed, 0 changed" in medcurate("diff", "v2", "v2").stdout


def test_names_and_deletion(medcurate, v1):
    for name in ("now", "a'b", ""):
        assert "cannot name" in medcurate("release", name, code=2).stderr
    assert "Did you mean 'v1'" in medcurate("diff", "v11", code=2).stderr
    assert "v1" in medcurate("release").stdout
    medcurate("release", "v1", "--delete")
    assert json.loads(medcurate("release", "--json").stdout) == []
    assert "No rows" in medcurate("sql", "FROM withdrawn_records").stderr
