"""What a user says of a source, and reading only a sample of it."""

from medcurate import Corpus
from medcurate.store.ingest import ingest
from medcurate.store.ingest.provenance import Provenance, provenances, public_seqs
from medcurate.store.readers import ReadOptions, read_records
from support.reading import as_jsonl, saved


def rows(count, start=0):
    return as_jsonl({"id": f"r{n}", "x": f"Question {n}?", "y": f"Answer {n}."} for n in range(start, start + count))


def options(**given):
    return ReadOptions(map="question=x,answer=y", **given)


def test_a_source_keeps_what_was_said_of_it_until_something_else_is_said(tmp_path):
    path, other = saved(tmp_path, rows(2), "a.jsonl"), saved(tmp_path, rows(1, 50), "b.jsonl")
    with Corpus(tmp_path / "w") as corpus:
        ingest(corpus, [path, other], options())
        [report] = ingest(corpus, path, ReadOptions(public=True, licence="CC0-1.0"))
        assert report.status == "unchanged"
        assert public_seqs(corpus).to_list() == [1, 2]
        path.write_text(rows(3))
        ingest(corpus, path, ReadOptions(origin="a forum"))
        assert public_seqs(corpus).to_list() == [1, 2, 4]
        ingest(corpus, path, ReadOptions(public=False))
        assert public_seqs(corpus).is_empty()
        assert set(provenances(corpus).values()) == {Provenance(), Provenance(False, "CC0-1.0", "a forum")}


def test_a_generator_is_given_to_every_record_and_the_layout_is_remembered(tmp_path):
    path = saved(tmp_path, rows(60), "a.jsonl")
    with Corpus(tmp_path / "w") as corpus:
        ingest(corpus, path, options())
        ingest(corpus, path, ReadOptions(generator="gpt-4o"))
        assert corpus.rows("SELECT generator, count(*) FROM records GROUP BY ALL") == [("gpt-4o", 60)]


def test_a_sample_is_seeded_spread_over_a_folder_and_held_by_a_larger_one(tmp_path):
    for part in range(4):
        saved(tmp_path, rows(100, 100 * part), f"parts/{part}.jsonl")

    def drawn(**given):
        return [int(record.id[1:]) for record in read_records(tmp_path / "parts", options(**given))]

    assert len(few := drawn(sample=40)) == 40
    assert few == sorted(few) == drawn(sample=40) != drawn(sample=40, sample_seed=1)
    assert {number // 100 for number in few} == {0, 1, 2, 3}
    assert set(few) < set(drawn(sample=41))
    assert len(drawn(sample=1000)) == 400


def test_after_a_sample_the_whole_file_can_be_read(tmp_path):
    path = saved(tmp_path, rows(100), "a.jsonl")
    with Corpus(tmp_path / "w") as corpus:
        assert ingest(corpus, path, options(sample=10))[0].added == 10
        assert ingest(corpus, path, options(sample=10))[0].status == "unchanged"
        [report] = ingest(corpus, path)
        assert (report.added, report.known, report.removed) == (90, 10, 0)


def test_a_file_that_stops_being_public_is_redacted(medcurate, tmp_path):
    path = saved(
        tmp_path, "question,answer\nWho can I write to about this?,Write to dana@example.org today.\n", "a.csv"
    )
    recipe = saved(tmp_path, "passes: [privacy]", "r.yaml")
    for flag, shown in (("--public", True), ("--no-public", False)):
        medcurate("run", recipe, path, flag)
        assert ("dana@" in medcurate("export", "-o", "-").stdout) is shown


def test_a_preview_shows_the_first_record_and_stores_nothing(medcurate, workspace, tmp_path):
    path = saved(tmp_path, "question,cot,answer\nWhy?,Hm.,So.\n", "a.csv")
    assert "[reasoning] Hm.\n  [assistant] So." in medcurate("ingest", path, "--preview").stdout
    assert not workspace.exists()
