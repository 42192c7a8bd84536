"""A claim says what it covers."""

import pytest

from medcurate.curate.pipeline.plan import move_bounds
from medcurate.curate.pipeline.runner import refresh, run_passes
from medcurate.curate.review.audit import draw_audit
from medcurate.curate.review.calibration import calibrate
from medcurate.store.review.audits import audit_summaries
from medcurate.store.review.claims import _wording, set_claim
from support.review import answer, answer_open, qa

RECIPE = {"passes": ["given"]}


def add(corpus, name, count=60, recipe=RECIPE):
    corpus.add([qa(f"{name}{n}", score=0.9) for n in range(count)])
    run_passes(corpus, recipe)


def certify(corpus, step="all", is_good=lambda name: True):
    while (result := calibrate(corpus, step, target=0.8)).status == "needs_answers":
        answer_open(corpus, is_good)
    return result


def test_a_set_that_no_one_has_read_is_unchecked_in_both_languages(corpus):
    add(corpus, "a", 3)
    draw_audit(corpus)
    assert set_claim(corpus).as_dict() == {
        "status": "unchecked",
        "headline": _wording("en")["headlines"]["unchecked"],
        "statements": [],
    }
    assert set_claim(corpus, "zh").headline.startswith("未经核查")

    def shape(words):
        return {key: shape(value) for key, value in words.items()} if isinstance(words, dict) else None

    assert shape(_wording("en")) == shape(_wording("zh"))


@pytest.mark.parametrize("step", ["all", "given"])
def test_a_certificate_goes_stale_with_new_files_and_is_withdrawn_when_they_refute_it(corpus, step):
    add(corpus, "a")
    assert certify(corpus, step).status == "certified"
    claim = set_claim(corpus)
    assert claim.status == "certified" and "at least 80% of the 60 " in claim.statements[0]
    assert set_claim(corpus, records=corpus.select().index.head(10)).status == "partly_checked"
    corpus.add([qa(f"b{n}", score=0.9) for n in range(90)])
    assert "90 new and not yet through" in set_claim(corpus).statements[0]
    run_passes(corpus, RECIPE)
    claim = set_claim(corpus)
    assert claim.status == "stale" and "90 added" in claim.statements[0] and "80%" not in claim.statements[0]
    assert certify(corpus, step, lambda name: name.startswith("a")).status == "unreachable"
    claim = set_claim(corpus)
    assert claim.status == "withdrawn" and "in a later random sample" in claim.statements[0]
    assert "已撤回" in set_claim(corpus, "zh").statements[0]


def test_a_certificate_is_withdrawn_when_an_answer_that_it_rests_on_changes(corpus):
    add(corpus, "a")
    certify(corpus)
    answer(corpus, corpus.value("SELECT min(id) FROM reviews"), verdict="reject")
    assert "changed 1 of the answers" in set_claim(corpus).statements[0]


def test_a_passes_certificate_does_not_cover_what_later_passes_leave(corpus):
    add(corpus, "a", recipe={"passes": ["given", {"keyword": {"terms": ["a1", "a2"], "keep_at": 0.01}}]})
    certify(corpus, "given")
    assert set_claim(corpus).status == "partly_checked"
    certify(corpus)
    assert set_claim(corpus).status == "certified"


def test_an_audit_outlives_its_own_answers_and_not_a_new_recipe(corpus):
    corpus.add([qa(f"a{n}", score=0.7 + n / 100) for n in range(20)])
    run_passes(corpus, RECIPE)
    draw_audit(corpus, size=20, after_only=True)
    answer(corpus, "a0", verdict="reject")
    assert set_claim(corpus).status == "partly_checked"
    answer_open(corpus, lambda name: True)
    claim = set_claim(corpus)
    assert claim.status == "audited" and "19 of 20" in claim.statements[0] and "taken out 1" in claim.statements[0]
    assert draw_audit(corpus, size=20, after_only=True) == 0 and len(audit_summaries(corpus)) == 1
    run_passes(corpus, {"passes": [{"mask": {"word": "All"}}, "given"]})
    assert "19 with other text" in set_claim(corpus).statements[0] and audit_summaries(corpus)[0]["stale"]
    run_passes(corpus, RECIPE)
    assert set_claim(corpus).status == "audited"
    move_bounds(corpus, "given", 0.8, 0.75, set_by="operator")
    refresh(corpus)
    assert set_claim(corpus).status == "stale"


def test_a_topic_audit_says_nothing_of_quality(corpus):
    recipe = {"passes": [{"keyword": {"terms": ["about"], "keep_at": 0.01}}, "given"]}
    add(corpus, "a", 7, recipe)
    draw_audit(corpus, "keyword")
    answer_open(corpus, lambda name: True)
    assert set_claim(corpus).status == "unchecked"
    draw_audit(corpus)
    answer_open(corpus, lambda name: name > "a1")
    quality, topic = set_claim(corpus).statements
    assert "5 of 7 were fit to train on" in quality and "7 of 7 were about the subject" in topic


def test_an_audit_is_withdrawn_when_a_later_sample_refutes_it(corpus):
    add(corpus, "a")
    for seed, is_good in enumerate((True, False)):
        draw_audit(corpus, size=20, seed=seed, after_only=True)
        answer_open(corpus, lambda name, is_good=is_good: is_good)
    assert [audit["withdrawn"] for audit in audit_summaries(corpus)] == [True, False]
    assert set_claim(corpus).status == "withdrawn" and "100%" not in " ".join(set_claim(corpus).lines)
