import json
import lzma
import re

import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from medcurate import Corpus, MedcurateError, Monitor, Recipe, Record, UsageError, run_passes
from medcurate.curate.base.reasons import word_reason
from medcurate.curate.models import embeddings
from medcurate.curate.pipeline.runner import refresh
from medcurate.curate.rules.keywords.matcher import Matcher
from support.rules import finding, verdicts
from support.shared import ROOT

ANSWER = "Please see your doctor."


@pytest.mark.parametrize(
    ("term", "text", "hits"),
    [
        ("block", "Blocks, a BLOCK, blockade, unblock", 2),
        ("artery", "both arteries", 1),
        ("stenosis", "two stenoses", 1),
        ("propofol", "用propofol200mg诱导", 1),
        ("nerve block", "nerve-block or nerve\nblock", 2),
        ("post-operative", "postoperative, post operative", 2),
        ("anesthesia", "Anaesthesia, but no paresthesia", 1),
        ("anesth*", "anesthetist and anaesthesiology", 2),
        ("MAC", "MAC, Big Mac, stomach, MACs, mac值, ＭＡＣ", 4),
        ("B1", "B12 and B1", 1),
        ("caf", "café", 0),
        ("Ménière", "MÉNIÈRE or ménière", 2),
        ("气管插管", "氣管插管与气管插管", 2),
        ("鎮痛", "镇痛", 1),
        ("a.c (x)+", "abc x, a.c (x)+", 1),
    ],
)
def test_matching(term, text, hits):
    assert Matcher([term]).find(pl.Series(["", text])).height == hits


@given(st.lists(st.text("ab 麻,", max_size=20), min_size=1, max_size=6))
def test_whole_words_agree_with_a_regular_expression(texts):
    found = Matcher(["ab"]).find(pl.Series(texts))["text"].to_list()
    assert found == [n for n, text in enumerate(texts) for _ in re.findall("(?<![ab])ab(?![ab])", text)]


def run(corpus, records, **options):
    corpus.add(Record.qa(*texts, id=name) for name, texts in records.items())
    run_passes(corpus, {"passes": [{"keyword": options}]})
    return verdicts(corpus)


def test_a_users_term_in_the_question_keeps_however_long_it_is(corpus):
    records = {
        "long": ("My story goes on. " * 200 + "Is insulin safe?", ANSWER),
        "chinese": ("糖尿病怎么办？", ANSWER),
        "passing": ("What does the pancreas do?", "It makes enzymes and insulin."),
        "none": ("Is an insulinoma rare?", ANSWER),
        "excluded": ("Insulin for cats?", ANSWER),
    }
    assert run(corpus, records, terms=["insulin", "糖尿病"], exclude=["cat"], settle=False) == {
        "long": "keep",
        "chinese": "keep",
        "passing": "review",
        "none": "drop",
        "excluded": "drop",
    }


def test_the_anesthesia_list_tells_a_subject_from_a_mention(corpus):
    records = {
        "en": ("Is an epidural safe?", ANSWER),
        "zh": ("全身麻醉有風險嗎？", ANSWER),
        "answer": ("How will they put me to sleep?", "With propofol, then sevoflurane and rocuronium."),
        "passing": ("How is a mole removed?", "It is cut out under local anesthetic."),
        "story": ("Years ago I had an anesthetic. " + "Now my knee aches when I climb stairs. " * 4, ANSWER),
        "sense": ("孩子要麻醉乙肝疫苗吗？", ANSWER),
        "ignored": ("What is an epidural hematoma?", ANSWER),
        "related": ("术后吃什么？术后多久洗澡？", "术后清淡饮食。"),
    }
    found = run(corpus, records, terms="anesthesia", settle=False)
    assert list(map(found.get, records)) == ["keep"] * 3 + ["review"] * 3 + ["drop"] * 2


MENTIONS = {
    "asked": ("What is a goiter?", ANSWER),
    "subject": ("What is Hashimoto's disease?", "Thyroid inflammation, in which the thyroid makes too little hormone."),
    "chinese": ("二甲双胍有什么用？", "治疗糖尿病，改善糖尿病患者的血糖。"),
    "passing": (
        "How do I prevent a stroke?",
        "Do not smoke, walk every day, and have your blood pressure checked. " * 3 + "Treat any diabetes.",
    ),
    "none": ("Is acne catching?", ANSWER),
}
ENDOCRINE = ["thyroid", "goiter", "diabetes", "insulin", "糖尿病", "甲状腺"]


def test_mentions_are_settled_and_say_why_in_both_languages(corpus):
    found = run(corpus, MENTIONS, terms=ENDOCRINE)
    assert list(map(found.get, MENTIONS)) == ["keep"] * 3 + ["drop"] * 2
    rows = {row["id"]: row for row in corpus.sql("FROM decisions")}
    assert [rows[name]["code"] for name in MENTIONS] == ["term_hits", *["on_subject"] * 2, "in_passing", "no_terms"]
    assert rows["passing"]["reason"].startswith("It mentions diabetes only in passing")
    assert "顺带提到diabetes" in word_reason(rows["passing"], "zh")


@pytest.mark.parametrize(
    ("options", "verdict"),
    [({"keep_at": 1}, "keep"), ({"drop_at": 0.75}, "review"), ({"answer_weight": 2}, "review")],
)
def test_a_recipes_own_bounds_and_weights_hold(corpus, options, verdict):
    assert run(corpus, {"passing": MENTIONS["passing"]}, terms=ENDOCRINE, **options) == {"passing": verdict}


def test_without_the_encoder_mentions_wait_unless_settling_was_asked_for(corpus, monkeypatch):
    def missing(name):
        raise MedcurateError("Cannot load the model.")

    monkeypatch.setattr(embeddings, "load_encoder", missing)
    corpus.add([Record.qa(*MENTIONS["subject"], id="subject")])
    events = []
    run_passes(corpus, {"passes": [{"keyword": {"terms": ENDOCRINE}}]}, Monitor(events.append))
    assert verdicts(corpus) == {"subject": "review"} and "settle: true" in str(events)
    with pytest.raises(MedcurateError, match="Cannot load"):
        run_passes(corpus, {"passes": [{"keyword": {"terms": ENDOCRINE, "settle": True}}]})


def test_a_released_workspace_keeps_its_measurements_and_its_waiting_records(workspace):
    workspace.mkdir()
    (workspace / "corpus.duckdb").write_bytes(
        lzma.decompress((ROOT / "tests/released/format-1.duckdb.xz").read_bytes())
    )
    with Corpus(workspace) as corpus:
        step = "SELECT measure, band FROM steps WHERE name = 'keyword'"
        before = corpus.rows(step)
        assert refresh(corpus).review and corpus.rows(step) == before


def test_findings_count_hits_by_field():
    found = finding("keyword", Record.qa("Angina?", "Angina is angina."), terms="cardiology", answer_weight=2)
    assert found["score"] == 3 + 2 * 1.5
    assert json.loads(found["details"])["hits"] == [
        {"term": "angina", "field": "question", "count": 1},
        {"term": "angina", "field": "answer", "count": 2},
    ]


def test_documents_system_prompts_and_exclusions():
    assert finding("keyword", Record.document("Propofol is white."), terms=["propofol"])["score"] == 3
    prompted = Record("conversation", ["system", "user", "assistant"], ["You know propofol.", "Acne?", ANSWER])
    assert finding("keyword", prompted, terms=["propofol"])["score"] == 0
    veterinary = Record.qa("Is horse anesthesia safe?", ANSWER)
    assert finding("keyword", veterinary, terms=["horse anesthesia"], exclude=["horse"])["code"] == "excluded"
    assert finding("keyword", veterinary, exclude=["dog"])["verdict"] == "keep"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "gb18030"])
def test_a_file_is_found_beside_the_recipe_and_edits_count(corpus, tmp_path, encoding):
    (tmp_path / "recipe.yaml").write_text("passes:\n  - keyword: {terms: mine.txt}\n")
    corpus.add([Record.qa("痛风怎么办？", ANSWER)])
    for content, kept in (("# 痛风\r\nasthma\r\n", 0), ("哮喘、痛风\r\n\r\n", 1)):
        (tmp_path / "mine.txt").write_bytes(content.encode(encoding))
        assert run_passes(corpus, tmp_path / "recipe.yaml").kept == kept


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "give terms"),
        ({"terms": "anaesthesia"}, "Did you mean 'anesthesia'"),
        ({"terms": []}, "no terms"),
        ({"terms": ["*", " "]}, "no terms"),
        ({"terms": [False]}, "Put quotes"),
        ({"terms": 3}, "built-in list"),
        ({"terms": ["@missing.txt"]}, "neither a file"),
    ],
)
def test_bad_terms_are_refused_before_any_work(options, message):
    with pytest.raises(UsageError, match=message):
        Recipe.load({"passes": [{"keyword": options}]}).check()
