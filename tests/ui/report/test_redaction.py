"""No identifier and no path of the machine is anywhere in the file."""

import json

import pytest

from medcurate import Record, forget
from medcurate.curate.pipeline.runner import run_passes
from medcurate.store.ingest import ingest
from medcurate.store.ledger.verdicts import add_verdict
from medcurate.ui.report import write_report
from support.review import PHONE, answer, prepare, qa

DEDUP = {"dedup": {"methods": ["exact", "near"]}}
STORY = "My name is {}, MRN {}, phone {}. Is 5 mg of morphine safe after a hernia repair under spinal anesthesia?"
ADVICE = "Yes, as long as a nurse watches the breathing and the blood pressure for the next hour or so."
PEOPLE = [("Dana Whitlock", "QX48213", "415-555-0142"), ("Oscar Brennan", "QX77120", "415-555-0199")]
PLANTED = ["Dana", "Whitlock", "Oscar", "Brennan", "48213", "77120", "0142", "0199", PHONE, "王建国", "example.org"]


@pytest.fixture
def written(corpus, tmp_path):
    return lambda **options: write_report(corpus, tmp_path / "report.html", **options).read_text(encoding="utf-8")


def seq_of(corpus, name):
    return corpus.value("SELECT seq FROM records WHERE own_id = ?", [name])


@pytest.mark.parametrize(
    "passes", [["clean", DEDUP, "given"], ["clean", DEDUP, "given", "privacy"], ["privacy", DEDUP]]
)
def test_text_notes_ids_and_file_names_are_redacted_wherever_privacy_stands(corpus, written, tmp_path, passes):
    rows = [
        {"id": "QX48213", "question": STORY.format(*PEOPLE[0]), "answer": ADVICE, "score": 0.9},
        {"id": "dw@example.org", "question": STORY.format(*PEOPLE[0]), "answer": ADVICE},
        {"id": "Oscar Brennan", "question": STORY.format(*PEOPLE[1]), "answer": ADVICE, "score": 0.1},
        {"id": PHONE, "question": f"患者姓名：王建国，电话{PHONE}，术前能喝水吗？", "answer": "谢谢"},
        {"question": "Can I eat?", "answer": "N/A"},
    ]
    file = tmp_path / "dana_whitlock.jsonl"
    file.write_text("\n".join([*map(json.dumps, rows), "{Dana Whitlock"]))
    ingest(corpus, file)
    note = f"Whitlock is my patient, see {tmp_path}/notes.txt or call {PHONE}; the number ends in “0142”"
    add_verdict(corpus, seq_of(corpus, "QX48213"), "drop", role="physician", who="brennan", reason=note)
    run_passes(corpus, {"passes": passes})
    page = written()
    assert "is my patient" in page and "after a hernia repair" in page and "[PHONE_1]" in page
    assert [each for each in (*PLANTED, str(tmp_path)) if each.lower() in page.lower()] == []
    assert ("No privacy check has run" in page) == ("privacy" not in passes)


def test_a_record_in_which_a_physician_saw_an_identifier_is_not_shown_nor_is_its_copy(corpus, written):
    text = f"The man with the red barn rang from {PHONE}."
    records = [Record.qa("Who rang?", text, id=name) for name in ("seen", "copy")]
    prepare(corpus, records, {"passes": [{"privacy": {"action": "review"}}, DEDUP]})
    assert "red barn" not in written()  # The officer has not seen it yet.
    answer(corpus, "seen", verdict="identifier")
    assert "red barn" in written()
    answer(corpus, "seen", verdict="missed")
    assert "red barn" not in written()


def test_only_records_that_a_privacy_model_saw_are_shown(corpus, written):
    corpus.add([qa("early", "N/A"), qa("late", "Take it with food, twice a day.", score=0.1)])
    run_passes(corpus, {"passes": ["clean", "privacy", "given"]})
    assert "What about early" in written()
    corpus.set_setting("recipe", {"passes": ["clean", {"privacy": {"model": "a/tagger"}}, "given"]})
    page = written()
    assert "What about early" not in page and "What about late" in page


def test_a_type_that_the_recipe_spares_is_announced_and_still_redacted_here(corpus, written):
    prepare(corpus, [qa("a", f"Call {PHONE}.", score=0.1)], {"passes": [{"privacy": {"types": ["name"]}}, "given"]})
    page = written()
    assert "Phone numbers were not looked for" in page and "Names were not" not in page and PHONE not in page


def test_a_forgotten_record_is_only_counted_and_no_examples_means_no_text(corpus, written):
    prepare(corpus, [qa("erased", score=0.1), qa("poor", score=0.1)])
    forget(corpus, ["erased"])
    page = written()
    assert "Erased on request" in page and "about erased" not in page and "about poor" in page
    assert "about poor" not in written(examples=0)
