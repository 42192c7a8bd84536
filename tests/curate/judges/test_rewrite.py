import pytest

from medcurate import ExportConfig, Recipe, Record, UsageError, export, run_passes
from medcurate.curate.pipeline.dry_run import estimate
from medcurate.store.ledger.operator_acts import add_edit
from medcurate.store.ledger.verdicts import correct
from support.judged import add_ranked, recipe
from support.provider import REFUSAL
from support.replies import judgement, plausible

DRAFT = "hi dear take ibuprofen 400 mg after food for 3 days and dont drink alcohol with it thanks"
CLEAN = "Take ibuprofen 400 mg after food for 3 days. Do not drink alcohol with it."
ZH_DRAFT = "病情分析：你好，这个情况可以吃阿莫西林一次0.5克一天三次的，不要喝酒的，祝你健康"


def run(corpus, provider, edited, draft=DRAFT, verdict=8, **options):
    provider.reply = lambda call: edited if call.data("draft") else judgement(verdict)
    corpus.add([Record.qa("What helps a sore knee?", draft)])
    run_passes(corpus, {"passes": ["promise", {"rewrite": {"model": "openai:one", **options}}]})
    [decision] = corpus.sql("FROM decisions WHERE pass = 'rewrite'")
    return decision, next(iter(corpus.select("kept", "failed")))


@pytest.mark.parametrize(
    ("draft", "edited"), [(DRAFT, CLEAN), (ZH_DRAFT, "可以吃阿莫西林，一次0.5克，一天3次。不要喝酒。")]
)
def test_a_faithful_rewrite_is_a_revision_that_names_its_model(corpus, provider, draft, edited):
    decision, record = run(corpus, provider, edited, draft)
    assert (decision["code"], decision["rewritten"]) == ("rewritten", True)
    assert (record.texts[-1], record.meta["edited_by"]) == (edited, "openai:one")
    run_passes(corpus, {"passes": ["promise"]})
    assert next(iter(corpus.select())).texts[-1] == draft


@pytest.mark.parametrize(
    ("draft", "edited", "why"),
    [
        (DRAFT, CLEAN.replace("400", "800"), "lost a dose (400 mg)"),
        (DRAFT, CLEAN.replace("ibuprofen", "naproxen"), "lost a drug (ibuprofen)"),
        (DRAFT, CLEAN.replace("Do not drink", "Drink"), "lost a negation"),
        (DRAFT, CLEAN + " Add aspirin.", "added a drug"),
        (DRAFT, CLEAN + " Write to [NAME_1].", "added a name"),
        ("rest the knee and put ice on it", "Lovely weather today.", "strayed too far"),
    ],
)
def test_a_rewrite_that_changes_the_answer_is_refused(corpus, provider, draft, edited, why):
    decision, record = run(corpus, provider, edited, draft)
    assert (decision["verdict"], record.texts[-1], record.meta) == ("keep", draft, {})
    assert why in decision["reason"]


@pytest.mark.parametrize(("verdict", "text"), [(8, CLEAN), (3, DRAFT)])
def test_the_other_model_judges_the_rewrite(corpus, provider, verdict, text):
    _, record = run(corpus, provider, CLEAN, verdict=verdict, judges=["openai:one", "openai:two"])
    assert record.texts[-1] == text
    assert [(call.model, CLEAN in call.text) for call in provider.calls] == [("one", False), ("two", True)]


def test_a_later_judge_is_not_the_editor_where_there_is_another(corpus, provider):
    run(corpus, provider, CLEAN)
    judge = {"judge": {"judges": ["openai:one", "openai:two"], "refit": False}}
    run_passes(corpus, {"passes": ["promise", {"rewrite": {"model": "openai:one"}}, judge]})
    assert [call.model for call in provider.calls] == ["one", "two"]


def test_a_refusal_is_never_an_answer(corpus, provider):
    decision, record = run(corpus, provider, REFUSAL)
    assert (decision["verdict"], record.texts[-1]) == ("failed", DRAFT)


def test_only_the_kept_records_are_paid_for(corpus, provider):
    add_ranked(corpus, [8] * 30)
    provider.reply = lambda call: call.data("draft") or plausible(call)
    both = recipe(count=4, then=[{"rewrite": {"model": "openai:one"}}])
    assert [charge.calls for charge in estimate(corpus, both).charges if charge.step == "rewrite"] == [4]
    assert (run_passes(corpus, both).kept, len(provider.calls)) == (4, 8)


def test_it_needs_a_model():
    with pytest.raises(UsageError, match="name the model"):
        Recipe.load({"passes": ["rewrite"]})


def test_a_persons_correction_is_not_reworded(corpus, provider):
    _, record = run(corpus, provider, CLEAN)
    correct(corpus, record.seq, [record.texts[0], own := DRAFT.replace("dont", "never")], who="tester")
    run_passes(corpus, {"passes": ["promise", {"rewrite": {"model": "openai:one"}}]})
    assert next(iter(corpus.select())).texts[-1] == own and len(provider.calls) == 1


@pytest.mark.parametrize("act", [correct, add_edit])
def test_a_corrected_rewrite_still_names_its_model(corpus, provider, tmp_path, act):
    model = "openai:gpt-4o-2024-08-06"
    provider.reply = lambda call: CLEAN
    corpus.add([Record.qa("What helps a knee, sore since 2021-03-05?", DRAFT, meta={"seen": "2021-03-05"})])
    passes = {"passes": [{"privacy": {"dates": "shift"}}, {"rewrite": {"model": model}}]}
    run_passes(corpus, passes)
    [before] = corpus.select()
    for days in ("4", "5"):
        act(corpus, before.seq, [before.texts[0], CLEAN.replace("3", days)], who="tester")
        run_passes(corpus, passes)
        [after] = corpus.select()
        assert after.meta == before.meta and after.meta["edited_by"] == model
    assert f"{model} reworded 1 of" in export(corpus, ExportConfig(output=tmp_path / "out.jsonl")).card.read_text()
