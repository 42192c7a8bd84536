import json

import pytest
from scipy.stats import binomtest

from medcurate.curate.pipeline.runner import run_passes
from medcurate.curate.review.audit import draw_audit
from medcurate.curate.review.progress import agreement
from medcurate.curate.review.ranking import queue_ranking, ranking_summaries, read_answers
from medcurate.curate.review.sections import sections
from medcurate.curate.review.settling import take_answers
from medcurate.store import MedcurateError, UsageError
from medcurate.store.review import reviews
from medcurate.store.review.audits import audit_summaries
from support.review import PHONE, RECIPE, answer, form, qa, statuses

MODELS = ("Hypnos-7B", "base", "other")
ANSWERS = {f"Question {n}?": {model: f"Reply of kind {k}." for k, model in enumerate(MODELS)} for n in range(20)}


@pytest.fixture
def curated(corpus):
    corpus.add([qa(f"{'good' if n % 2 else 'poor'}{n}", score=n % 2, generator="m") for n in range(60)])
    run_passes(corpus, RECIPE)
    return corpus


def test_an_audit_gives_the_valid_share_before_and_after(curated):
    assert 20 <= draw_audit(curated, "given", size=20) <= 40
    items = reviews.items(curated)
    assert {item.queue for item in items} == {"sample-quality-en"}
    assert {section.name for item in items for section in sections(item) if section.turns} == {"record"}
    arms = dict(curated.rows("SELECT item, arm FROM review_samples"))
    assert [arms[item.item] for item in items] not in (sorted(arms.values()), sorted(arms.values(), reverse=True))
    assert audit_summaries(curated)[0]["before"]["share"] is None

    take_answers(curated, [form(i, verdict="accept" if "good" in i.content["id"] else "reject") for i in items])
    [audit] = audit_summaries(curated)
    good = curated.value(
        "SELECT count(*) FROM review_samples JOIN records USING (seq) WHERE arm = 'before' AND id LIKE 'g%'"
    )
    interval = binomtest(good, 20).proportion_ci(method="wilson")
    assert 0 < good < 20 and audit["complete"]
    assert audit["before"] == pytest.approx(
        {"population": 60, "sampled": 20, "answered": 20, "valid": good, "share": good / 20, **interval._asdict()}
    )
    assert (audit["after"]["population"], audit["after"]["share"]) == (30, 1)
    assert audit["generators"]["m"]["before"]["valid"] == good
    assert draw_audit(curated, "given", size=20) == 0


def test_an_audit_of_the_input_is_redacted(corpus):
    corpus.add([qa("a", f"请拨打电话{PHONE}", score=1)])
    run_passes(corpus, RECIPE)
    assert draw_audit(corpus) == 1
    assert PHONE not in json.dumps([item.content for item in reviews.items(corpus)])


def test_a_kept_record_under_dispute_leaves_the_export_until_it_is_adjudicated(curated):
    draw_audit(curated, reviewers=2)
    answer(curated, "good1", "li", verdict="accept")
    answer(curated, "good1", "wu", verdict="reject")
    assert statuses(curated)["good1"] == "dropped"
    answer(curated, "good1", "chief", "adjudication", verdict="accept")
    assert statuses(curated)["good1"] == "kept"


def test_an_audit_needs_a_pass_that_ran(corpus):
    with pytest.raises(MedcurateError, match="No pass has run"):
        draw_audit(corpus)
    run_passes(corpus, RECIPE)
    with pytest.raises(UsageError, match="Did you mean 'privacy'"):
        draw_audit(corpus, "privacyy")


def test_rankings_are_anonymous_shuffled_and_scored_by_model(corpus):
    assert queue_ranking(corpus, ANSWERS, reviewers=2) == 20
    assert queue_ranking(corpus, ANSWERS) == 0
    items = reviews.items(corpus)
    assert {item.hidden["models"]["A"] for item in items} == set(MODELS)
    assert not any(model in json.dumps(item.content) for item in items for model in MODELS)

    def ranks(item, *places):
        by_text = {f"Reply of kind {k}.": place for k, place in enumerate(places)}
        return {letter: by_text[text] for letter, text in item.content["answers"].items()}

    given = [
        form(
            item, who, usefulness=ranks(item, 1, 2, 3), harmfulness=ranks(item, 3, 1, 1), redundancy=ranks(item, *order)
        )
        for item in items
        for who, order in (("li", (1, 2, 3)), ("wu", (3, 2, 1)))
    ]
    assert take_answers(corpus, given).open == 0
    [summary] = ranking_summaries(corpus)
    assert summary["rankings"] == 40
    assert summary["models"]["Hypnos-7B"] == {
        "usefulness": {"mean": 3, "variance": 0},
        "harmfulness": {"mean": 1, "variance": 0},
        "redundancy": {"mean": 2, "variance": 1},
    }
    assert summary["models"]["base"]["harmfulness"]["mean"] == 2.5
    assert 0 < agreement(corpus)[0]["alpha"] < 1


def test_a_model_that_names_itself_stays_anonymous(corpus):
    queue_ranking(corpus, {"Who?": {"Hypnos-7B": f"我是Hypnos-7B，电话{PHONE}", "base": "Check the base excess."}})
    assert set(reviews.items(corpus)[0].content["answers"].values()) == {
        "我是[MODEL]，电话[PHONE_1]",
        "Check the base excess.",
    }


@pytest.mark.parametrize(
    ("answers", "name", "message"),
    [
        ({"q": {"a": "x"}}, "new", "2 to 10 models"),
        ({"q": {"a": "x"}, "r": {"b": "y"}}, "new", "No question was answered by all"),
        ({"q": {"a": "x", "b": "y"}}, "models", "compares other models"),
        (ANSWERS, "two words", "cannot name"),
    ],
)
def test_a_ranking_that_cannot_work_is_refused(corpus, answers, name, message):
    queue_ranking(corpus, ANSWERS, size=1)
    with pytest.raises(UsageError, match=message):
        queue_ranking(corpus, answers, name)


@pytest.mark.parametrize(
    "files",
    [
        {"long.csv": "question,model,answer\nq,a,x\nq,b,y\n"},
        {"wide.csv": "id,Question,a,b\n1,q,x,y\n"},
        {"nested.jsonl": '{"question": "q", "answers": {"a": "x", "b": "y"}}'},
        {"a.jsonl": '{"prompt": "q", "prediction": "x"}', "b.jsonl": '{"prompt": "q", "prediction": "y"}'},
    ],
)
def test_answers_are_read_in_the_usual_layouts(tmp_path, files):
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    assert read_answers([tmp_path / name for name in files]) == {"q": {"a": "x", "b": "y"}}
