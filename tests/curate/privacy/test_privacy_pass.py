import json

import pytest

from medcurate.curate.pipeline.runner import refresh, run_passes
from medcurate.store import MedcurateError, Monitor, Record
from medcurate.store.ledger.verdicts import add_verdict
from support.privacy import files_holding, write_jsonl

NER = "dslim/bert-base-NER"
QUESTION = "I'm Dana Whitlock, 415-555-0132. Is metoprolol 25 mg safe?"
REDACTED = "I'm [NAME_1], [PHONE_1]. Is metoprolol 25 mg safe?"


def run(corpus, notices=None, **options):
    monitor = Monitor(lambda event: notices.append(getattr(event, "message", ""))) if notices is not None else None
    return run_passes(corpus, {"passes": [{"privacy": options}]}, monitor)


@pytest.fixture
def two(corpus):
    corpus.add([Record.qa(QUESTION, "Yes.", id="a"), Record.qa("What is gout?", "An arthritis.", id="b")])
    return corpus


def test_the_reason_counts_identifiers_and_repeats_none(two):
    assert run(two).kept == 2
    found_by = {"[NAME_1]": "tagger", "[PHONE_1]": "phone number"}
    details = {"name": 1, "phone": 1, "kinds": ["name", "phone"], "found_by": found_by}
    assert two.sql("SELECT reason, code, details FROM decisions ORDER BY id") == [
        {"reason": "redacted 1 name, 1 phone number", "code": "redacted", "details": details},
        {"reason": "no identifier found", "code": None, "details": None},
    ]


@pytest.mark.parametrize(("action", "status"), [("drop", "dropped"), ("review", "review")])
def test_no_verdict_puts_an_identifier_back(two, action, status):
    run(two, action=action)
    assert [record.id for record in two.select(status)] == ["a"]
    add_verdict(two, 1, "keep", role="physician", who="reviewer", question="identifier")
    refresh(two)
    assert [record.texts[0] for record in two.select()] == [REDACTED, "What is gout?"]


@pytest.mark.parametrize("options", [{"types": ["name"]}, {"allow": ["415-555-0132"]}])
def test_what_the_user_spares_stays(two, options):
    run(two, **options)
    assert next(iter(two.select())).texts[0] == REDACTED.replace("[PHONE_1]", "415-555-0132")


def test_no_exported_file_and_no_message_holds_an_identifier(medcurate, tmp_path):
    row = {"question": QUESTION, "answer": "Yes, Dana.", "doctor_name": "Okafor", "note": "住院号20230817"}
    files = [
        write_jsonl(tmp_path / "in/dana_whitlock.jsonl", [row]),
        write_jsonl(tmp_path / "in/周晓岚病历.jsonl", [{"text": "头晕三天，血压偏高。"}]),
        write_jsonl(tmp_path / "in/样例_内科5000-6000.jsonl", [{"text": "咳嗽两周。"}]),
        write_jsonl(tmp_path / "in/b.jsonl", [{"id": "13800138000", **row}, {"id": "q7", **row}]),
    ]
    (tmp_path / "recipe.yaml").write_text("passes: [privacy]")
    medcurate("ingest", *files)
    printed = medcurate("run", "recipe.yaml").output + medcurate("sql", "FROM decisions").output
    medcurate("export", "--format", "messages", "--metadata", "-o", "out/chats.jsonl")
    medcurate("export", "--format", "text", "--metadata", "-o", "out/texts.jsonl")
    (tmp_path / "out/printed.txt").write_text(printed, encoding="utf-8")
    secrets = ["Dana", "hitlock", "555-0132", "Okafor", "20230817", "周晓岚", "13800138000"]
    assert files_holding(tmp_path / "out", *secrets) == []
    ids = [row["id"] for row in json.loads(medcurate("sql", "SELECT id FROM records ORDER BY seq", "--json").stdout)]
    assert ids == ["withheld/file-1:1", "withheld/file-2:1", "样例_内科5000-6000.jsonl:1", "record#4", "q7"]
    medcurate("ingest", *files)
    assert json.loads(medcurate("status", "--json").stdout)["input"] == 5


@pytest.mark.parametrize(
    ("ids", "expected"), [("keep", ["a@example.org", "77"]), ("replace", ["record#1", "record#2"])]
)
def test_ids_can_all_be_kept_or_all_replaced(corpus, ids, expected):
    corpus.add([Record.document("Gout.", id="a@example.org"), Record.document("Asthma.", id="77")])
    run(corpus, ids=ids)
    assert [record.id for record in corpus.select()] == expected


def test_a_model_adds_names_and_spares_eponyms(corpus):
    filler = "The wound is clean and dry. " * 60
    texts = [
        f"{filler}The rash worried Brankovic despite Parkinson's disease and a Foley catheter.",
        "我叫周晓岚，最近总是头晕。",
    ]
    corpus.add(map(Record.document, texts))
    run(corpus)
    assert "Brankovic" in next(iter(corpus.select())).text
    notices = []
    run(corpus, notices, model=NER)
    expected = [texts[0].replace("Brankovic", "[NAME_1]"), texts[1].replace("周晓岚", "[NAME_1]")]
    assert [record.text for record in corpus.select()] == expected
    assert sum("cannot read Chinese" in notice for notice in notices) == 1


def test_a_model_that_tags_no_names_is_refused(two):
    with pytest.raises(MedcurateError, match="does not tag names or places"):
        run(two, model="distilbert/distilgpt2")


def test_explain_says_what_found_each_identifier(medcurate, tmp_path):
    (tmp_path / "recipe.yaml").write_text("passes: [privacy]")
    row = {"id": "a", "question": "Dr. Okafor has my MRN 482913.", "answer": "Good.", "patient_name": "Zed"}
    medcurate("run", "recipe.yaml", write_jsonl(tmp_path / "a.jsonl", [row]))
    printed = medcurate("explain", "a").output
    assert all(finder in printed for finder in ("name after a title", "labelled number", "column name"))


def test_an_id_that_holds_a_personal_number_is_replaced_and_a_hash_is_not(corpus):
    personal = ["415-555-0177", "visit_13712345671", "tel13712345671", "p/(415) 555-0177", "MRN482913-2"]
    plain = ["ab13712345671f", "2021-03-05", "1_CancerGov_QA/0000001_1#0", "550e8400-e29b-41d4-a716-446655440000"]
    corpus.add(Record.document(f"Gout {number}.", id=name) for number, name in enumerate(personal + plain))
    run(corpus)
    assert [record.id for record in corpus.select()] == [*(f"record#{seq}" for seq in range(1, 6)), *plain]


def test_stored_findings_lose_an_id_that_is_replaced_later(corpus):
    question = "What is the usual dose of amoxicillin for an adult with a chest infection?"
    corpus.add(
        Record.qa(question, f"Take {dose} mg three times a day for a week.", id=f"chart-{dose}{row}")
        for row, dose in enumerate((500, 500, 250))
    )
    for ids in ("check", "replace"):
        run_passes(corpus, {"passes": [{"dedup": {"methods": ["exact", "near"]}}, {"privacy": {"ids": ids}}]})
        assert ("chart-" in json.dumps(corpus.sql("SELECT reason, details FROM decisions"))) == (ids == "check")
