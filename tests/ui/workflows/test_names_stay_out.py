"""A name that was once taken out does not come back through a new reading, a release or the card."""

from pathlib import Path

from medcurate import Corpus, Record, forget, run_passes
from medcurate.curate.privacy.workspace import withhold_everywhere


def test_a_pointed_out_name_outlasts_a_new_reading_and_an_old_release_warns(medcurate, workspace):
    Path("r.yaml").write_text("passes: [privacy]")
    Path("a.csv").write_text("id,question,answer\n1,Who had it?,We gave it to sparrow at noon.\n")
    medcurate("run", "r.yaml", "a.csv")
    medcurate("release", "v1")
    with Corpus(workspace) as corpus:
        withhold_everywhere(corpus, "sparrow")
    medcurate("run", "r.yaml")
    assert "since pointed out" in medcurate("export", "--release", "v1", "-o", "old.jsonl").output
    Path("a.csv").write_text("id,question,answer\n1,Who had it?,We gave it to sparrow at night.\n")
    medcurate("ingest", "a.csv", "--replace")
    medcurate("run", "r.yaml")
    medcurate("export", "-o", "new.jsonl")
    assert "to [NAME_1] at night" in Path("new.jsonl").read_text()


def test_a_pointed_out_name_outlasts_its_first_holder(corpus):
    corpus.add([Record.document("We gave it to sparrow at noon.", id="first")])
    withhold_everywhere(corpus, "sparrow")
    corpus.add([Record.document("Ask sparrow about the dose.")])
    forget(corpus, "first")
    run_passes(corpus, {"passes": ["privacy"]})
    assert [record.text for record in corpus.select()] == ["Ask [NAME_1] about the dose."]


def test_an_erased_file_name_leaves_releases_too(medcurate, workspace):
    Path("zzwhitlock.txt").write_text("The wound is clean and dry.")
    medcurate("ingest", "zzwhitlock.txt")
    medcurate("release", "v1")
    with Corpus(workspace) as corpus:
        forget(corpus, next(iter(corpus.select())).id, erase_ids=True)
    assert not [file for file in workspace.rglob("*") if file.is_file() and b"zzwhitlock" in file.read_bytes()]


def test_the_card_withholds_lines_that_were_added_to_boilerplate(medcurate):
    Path("r.yaml").write_text("passes: [boilerplate: {add: [Signed by zzwhitlock]}]")
    Path("a.csv").write_text("question,answer\nIs it healed?,It is. Signed by zzwhitlock.\n")
    medcurate("run", "r.yaml", "a.csv")
    medcurate("export", "-o", "out.jsonl")
    assert "zzwhitlock" not in Path("out.card.md").read_text() + Path("out.jsonl").read_text()
