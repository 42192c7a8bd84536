import hashlib
import json
from collections import Counter
from dataclasses import replace

import pytest

from medcurate import Context, Corpus, Record, forget, run_passes
from medcurate.curate.review.ranking import read_answers
from medcurate.store import Monitor
from medcurate.store.ledger.testsets.frozen_benchmarks import frozen_benchmarks, frozen_items
from medcurate.store.ledger.verdicts import add_verdict, correct
from medcurate.train.config.recipe import TrainingRecipe
from medcurate.train.data.pools import gather
from medcurate.train.evaluation.ablation.grid import Records
from medcurate.train.evaluation.carving import Carve, carve
from medcurate.ui.workflows.delivering.releases import release
from support.exams import EXAM, consultations, questions, write_items
from support.shared import shared

CASE = Record.qa(
    "A 58-year-old man with sleep apnoea and a stiff neck is listed for a hernia repair under general anesthesia. "
    "His last intubation failed twice, and he has reflux at night. How should his airway be managed this time?",
    "Plan an awake intubation.",
    id="case",
)
QA = Record.qa("How long should I fast before general anesthesia?", "Six hours for food, and two for water.", id="qa")
ITEM = replace(EXAM[0], id="item")


@pytest.fixture
def frozen(corpus):
    corpus.add([ITEM, QA, CASE, *questions(5), *consultations(5)])
    corpus.add([Record.qa(ITEM.part("user").upper(), "It is etomidate.", id="copy")], "other")
    config = Carve(name="own", where="id IN ('item', 'qa', 'case')", qa=1, choice=1, cases=1)
    assert carve(config, Context(corpus)).parts == {"qa": 1, "choice": 1, "cases": 1}
    return config


def kept_ids(corpus):
    status = corpus.status()
    assert status.input == status.kept + status.dropped + status.review + status.failed + status.unreadable
    return {record.id for record in corpus.select()}


def test_items_and_their_copies_stay_out_whatever_happens_later(corpus, frozen):
    assert len(kept_ids(corpus)) == 10
    shuffled = Record.choice(ITEM.part("user"), ITEM.parts("option")[::-1], "C", id="late")
    corpus.add([shuffled, Record.qa(QA.part("user"), "Overnight.", id="asked"), replace(EXAM[1], id="new")], "later")
    run_passes(corpus, {"passes": ["privacy"]})
    add_verdict(corpus, 1, "keep", role="physician", who="dr")
    edited = next(iter(corpus.select(where="kind = 'conversation'")))
    correct(corpus, edited.seq, CASE.texts, who="dr")
    run_passes(corpus, {"passes": ["privacy"]})
    assert len(kept_ids(corpus)) == 10
    assert "new" in kept_ids(corpus)
    why = corpus.sql("SELECT id, code, duplicate_of, reason FROM decisions WHERE pass = 'benchmark'")
    assert {row["id"]: row["duplicate_of"] for row in why} == {
        **dict.fromkeys(["item", "qa", "case"]),
        "copy": "item",
        "late": "item",
        "asked": "qa",
        edited.id: "case",
    }
    assert all("'own'" in row["reason"] for row in why)


def test_no_way_into_training_lets_them_through(corpus, frozen, tmp_path):
    recipe = TrainingRecipe.load({"data": {"main": {"statuses": ["kept", "dropped"]}}})
    assert len(gather(recipe, corpus, tmp_path, Monitor())["main"]) == 10
    assert len(Records(take="raw").select(corpus)) == 10


def test_carving_again_changes_nothing(corpus, frozen):
    corpus.add(questions(30, seed=5), "more")
    assert carve(frozen, Context(corpus)).overlaps == 1
    assert [record.id for record in frozen_items(corpus, "own")] == ["item", "qa", "case"]


def test_a_forgotten_item_leaves_the_benchmark(corpus, frozen):
    forget(corpus, ["case"])
    [left] = frozen_benchmarks(corpus)
    assert (left.parts, left.lost) == ({"qa": 1, "choice": 1}, 1)


def test_the_commands_freeze_use_and_release(medcurate, provider, tmp_path):
    medcurate("ingest", write_items(tmp_path / "a.jsonl", [CASE, QA, *consultations(4)]))
    medcurate("ingest", write_items(tmp_path / "b.jsonl", questions(40)))
    assert "Too few" in medcurate("eval", "carve", "own", "--terms", "cardiology", code=1).stderr
    medcurate("eval", "carve", "medqa", code=2)
    carving = ["eval", "carve", "own", "--cases", 1, "--qa", 2, "-o", "sets"]
    assert json.loads(medcurate(*carving, "--json").stdout)["parts"] == {"qa": 2, "choice": 4, "cases": 1}
    assert "other settings" in medcurate(*carving, "--seed", 1, code=2).stderr
    exported = medcurate("export", "--format", "messages", "--include-review", "-o", "-").stdout
    assert len(exported.splitlines()) == 39
    assert "sleep apnoea" not in exported
    assert "awake" not in (tmp_path / "sets" / "cases.jsonl").read_text()

    provider.reply = lambda call: f"A. So says {call.model}"
    by_name, by_file = (
        medcurate("eval", "choice", x, "-m", "openai:a", "--json") for x in ("own", "sets/choice.jsonl")
    )
    assert json.loads(by_name.stdout)[0]["counts"] == json.loads(by_file.stdout)[0]["counts"]
    for model in "ab":
        medcurate("eval", "answer", "own/cases", "-m", f"openai:{model}", "-o", f"{model}.jsonl")
    assert list(read_answers([tmp_path / "a.jsonl", tmp_path / "b.jsonl"])[CASE.part("user")]) == [
        "openai:a",
        "openai:b",
    ]

    assert "own/cases" in medcurate("eval", "benchmarks").stdout
    assert "Did you mean 'own'" in medcurate("eval", "release", "owl", "--yes", code=2).stderr
    medcurate("eval", "release", "own", "--yes")
    assert json.loads(medcurate("status", "--json").stdout)["kept"] == 46


def test_an_anesthesia_benchmark_from_the_exam_files(medcurate, workspace):
    medcurate("ingest", shared("data/mcq/medqa_us_test_4opt.jsonl"), shared("data/mcq/medqa_us_test_5opt.jsonl"))
    medcurate("eval", "carve", "anesthesia", "--terms", "anesthesia", "--choice", 5)
    with Corpus(workspace, read_only=True) as corpus:
        stems = {record.part("user") for record in frozen_items(corpus, "anesthesia")}
        assert len(stems) == 5
        assert not stems & {record.part("user") for record in corpus.select()}
        # Each item is in both files, and MedQA has one of them a second time, as a reworded case.
        assert corpus.status().dropped == 12


def forum(count, start=0, question="Why does {} hurt?", **fields):
    names = [hashlib.sha256(str(n).encode()).hexdigest()[:16] for n in range(start, start + count)]
    return [Record.qa(question.format(name), f"{name[::-1]}。", **fields) for name in names]


def langs(corpus):
    return Counter(frozen_items(corpus, "own").index["lang"])


@pytest.mark.parametrize(("mix", "expected"), [({}, {"en": 8, "zh": 2}), ("zh=0.5,en=0.5", {"en": 5, "zh": 5})])
def test_the_draw_follows_languages_and_sources(corpus, mix, expected):
    corpus.add(forum(60), "a")
    corpus.add(forum(20, 100), "b")
    corpus.add(
        [Record.qa(*("".join(chr(0x4E00 + 40 * n + 20 * k + i) for i in range(9)) for k in (0, 1))) for n in range(20)],
        "c",
    )
    carve(Carve(name="own", qa=10, mix=mix), Context(corpus))
    assert langs(corpus) == expected
    assert Counter(record.source for record in frozen_items(corpus, "own"))["b"] == (1 if mix else 2)


def test_it_takes_only_what_was_passed(corpus, provider):
    corpus.add(forum(4), "real")
    corpus.add(forum(2, 10, generator="writer"), "made")
    provider.reply = lambda call: {"rationale": "Sound.", "harmful": False, "score": 9}
    run_passes(corpus, {"passes": ["privacy", {"cross_filter": {"judges": "openai:a", "applies_to": "generated"}}]})
    add_verdict(corpus, 2, "keep", role="physician", who="dr")
    add_verdict(corpus, 3, "keep", role="operator", who="me")
    for who, seqs in (("physician", [2]), ("judge", [5, 6])):
        carve(Carve(name=who, qa=6, passed_by=who, generated=True), Context(corpus))
        assert frozen_items(corpus, who).index["seq"].to_list() == seqs


def test_it_grows_only_from_records_that_no_one_can_have_trained_on(corpus):
    corpus.add(forum(20), "first")
    carve(Carve(name="own", qa=3), Context(corpus))
    before = frozen_items(corpus, "own").index["seq"].to_list()
    corpus.add(forum(20, 100), "released")
    release(corpus, "v1")
    corpus.add(forum(4, 200), "new")
    for _ in range(2):
        grown = carve(Carve(name="own", qa=2, grow=True), Context(corpus))
        assert (grown.parts, grown.lost) == ({"qa": 5}, 0)
    items = list(frozen_items(corpus, "own"))
    assert [item.seq for item in items[:3]] == before and {item.source for item in items[3:]} == {"new"}
    assert carve(Carve(name="own", qa=3), Context(corpus)).parts == {"qa": 5}


def test_a_template_does_not_make_a_copy(corpus):
    stock = (
        "This condition is inherited in an autosomal recessive pattern, which means that both copies of the gene in "
        "each cell have mutations. The parents each carry one copy, and typically show no signs of the condition."
    )

    def asked(name):
        return Record.qa(f"Is {name} syndrome inherited?", stock, id=name)

    corpus.add(map(asked, ["Alport", "Bloom", "Cohen", "Donohue", "Fraser", "Gitelman", "Joubert"]))
    corpus.add([Record.qa("Can my children get Alport's?", stock, id="copy")], "forum")
    frozen = carve(Carve(name="own", qa=1, where="id = 'Alport'"), Context(corpus))
    assert frozen.most_repeated == [("Alport", 1)]
    corpus.add([asked("Usher"), Record.qa("How is ALPORT passed on?", stock, id="late")], "later")
    assert [record.id for record in corpus.select("dropped")] == ["Alport", "copy", "late"]
