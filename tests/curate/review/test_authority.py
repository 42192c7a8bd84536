"""Authority has an order: the privacy officer, an adjudicator, a rejection for harm, any other answer."""

import json

import pytest

from medcurate.curate.pipeline.runner import run_passes
from medcurate.curate.review.audit import draw_audit
from medcurate.curate.review.notices import notices
from medcurate.curate.review.progress import agreement
from medcurate.curate.review.queueing import queue_borderline, showable
from medcurate.curate.review.sections import sections
from medcurate.curate.review.settling import take_answers
from medcurate.store.records import Record
from medcurate.store.review import reviews
from support.review import PHONE, RECIPE, answer, form, item_of, kept, pair, prepare, qa, statuses

OFFICER = {"privacy": {"action": "review"}}
CALL = f"请拨打电话{PHONE}, and ask for quokka."
REPAIRING = {"passes": [{"mask": {"word": "<p>"}}, "given"]}


def out_now(corpus):
    return [(item.form, item.content["id"]) for item in showable(corpus)]


def test_no_one_sees_a_held_record_before_the_officer_not_even_in_a_sample(corpus):
    prepare(corpus, [qa("a", CALL), qa("poor", CALL, score=0), qa("fine", score=1)], {"passes": [OFFICER, "given"]})
    draw_audit(corpus)
    assert sorted(out_now(corpus)) == [("identifier", "a"), ("identifier", "poor"), ("quality", "fine")]
    answer(corpus, "a", queue="identifier", verdict="identifier")
    assert ("quality", "a") in out_now(corpus) and ("quality", "poor") not in out_now(corpus)


@pytest.mark.parametrize("record", [qa("a", CALL), pair("a", chosen=CALL)])
def test_no_correction_lifts_the_officers_hold(corpus, record):
    prepare(corpus, [record])
    run_passes(corpus, {"passes": [OFFICER, "given"]})
    queue_borderline(corpus)
    [item] = [item for item in reviews.items(corpus) if item.form != "identifier"]
    turned = {"verdict": "AB".replace(item.hidden.get("chosen", ""), "")}
    settled = take_answers(
        corpus,
        [form(item, **turned if item.form == "preference" else {"verdict": "correct", "corrected_question": "Who?"})],
    )
    assert "waits until the privacy officer" in settled.warnings[0]
    assert statuses(corpus) == {"a": "review"} and out_now(corpus) == [("identifier", "a")]
    assert answer(corpus, "a", queue="identifier", verdict="identifier").corrected == 1
    assert statuses(corpus) == {"a": "kept"}
    answer(corpus, "a", queue="identifier")
    assert statuses(corpus) == {"a": "review"} and out_now(corpus) == [("identifier", "a")]


def test_a_name_that_the_officer_points_out_goes_everywhere(corpus):
    copies = [Record.qa("Who?", CALL, id=name) for name in ("a", "copy")]
    others = [qa("kept", "Quokka is well.", score=1), qa("open", "Tell quokka."), qa("accepted", "See quokka.")]
    recipe = {"passes": [OFFICER, "copies", "given"]}
    prepare(corpus, [*copies, *others], recipe)
    answer(corpus, "accepted", verdict="accept", comment="quokka is a person")
    assert "not in the record" in answer(corpus, "a", verdict="missed", names="wombat").warnings[0]
    assert "wombat" in notices(corpus)[item_of(corpus, "a").item]
    answer(corpus, "a", verdict="missed", names="quokka")
    corpus.add([qa("later", "For quokka.", score=1), Record.qa("Who?", CALL, id="later copy")])
    run_passes(corpus, recipe)
    queue_borderline(corpus)
    assert {kind for kind, _ in out_now(corpus)} == {"identifier"}  # They hold an identifier now.
    take_answers(corpus, [form(item, verdict="identifier") for item in showable(corpus)])
    queue_borderline(corpus)
    assert list(kept(corpus)) == ["kept", "accepted", "later"] and out_now(corpus) == [("quality", "open")]
    seen = [
        kept(corpus),
        [i.content["records"] for i in reviews.items(corpus)],
        corpus.rows("SELECT answer FROM reviews"),
        corpus.rows("SELECT reason FROM decisions"),
    ]
    assert "quokka" not in json.dumps(seen).lower()
    assert answer(corpus, "open", queue="quality", verdict="accept", corrected_text="Tell quokka.").kept == 1


def test_a_rejection_for_harm_holds_for_every_version_and_copy(corpus):
    harmful = [
        Record.qa("Dose?", text, id=name, meta={"score": 1})
        for name, text in (("a", "<p>Take 40."), ("copy", "[X]Take 40."))
    ]
    prepare(corpus, harmful, REPAIRING)
    draw_audit(corpus)
    as_read = next(item for item in reviews.items(corpus) if "<p>" in json.dumps(item.content))
    settled = take_answers(corpus, [form(as_read, verdict="reject", harm="serious")])
    assert (settled.dropped, settled.stale, kept(corpus)) == (1, 0, {})
    answer(corpus, "copy", "wu", verdict="accept")
    corpus.add([Record.qa("Dose?", "<p>Take 40.", id="later", meta={"score": 1})])
    for recipe in (REPAIRING, RECIPE, {"passes": []}):
        run_passes(corpus, recipe)
        assert kept(corpus) == {}
    take_answers(corpus, [form(as_read)])
    assert list(kept(corpus)) == ["a", "copy", "later"]


def test_another_fault_in_an_earlier_text_is_asked_about_again(corpus):
    prepare(corpus, [qa("a", "<p>Take 40.", score=1)], REPAIRING)
    draw_audit(corpus)
    as_read = next(item for item in reviews.items(corpus) if "<p>" in json.dumps(item.content))
    settled = take_answers(corpus, [form(as_read, verdict="reject", reason="unclear")])
    assert "held for review" in settled.warnings[0] and statuses(corpus) == {"a": "review"}
    why = {section.name: section.as_text() for section in sections(item_of(corpus, "a", "quality"))}["why"]
    assert "earlier wording" in why and "Badly written" in why
    answer(corpus, "a", "wu", "quality", verdict="accept")
    assert statuses(corpus) == {"a": "kept"}


@pytest.mark.parametrize(
    ("ruling", "changed", "status"), [("reject", "accept", "dropped"), ("accept", "reject", "kept")]
)
def test_a_ruling_stands_until_an_adjudicator_changes_it(corpus, ruling, changed, status):
    prepare(corpus, [qa("a")], reviewers=2)
    take_answers(
        corpus, [form(item_of(corpus, "a"), "li", verdict=ruling), form(item_of(corpus, "a"), "wu", verdict=changed)]
    )
    answer(corpus, "a", "chief", "adjudication", verdict=ruling)
    assert "that ruling stands" in answer(corpus, "a", "li", verdict=changed).warnings[0]
    answer(corpus, "a", "wu")
    assert statuses(corpus) == {"a": status} and "adjudicator" in notices(corpus)[item_of(corpus, "a").item]
    answer(corpus, "a", "chief", "adjudication", verdict=changed)
    assert statuses(corpus) != {"a": status}


def test_a_later_sample_that_defies_a_ruling_goes_to_the_adjudicator(corpus):
    prepare(corpus, [qa("a")])
    answer(corpus, "a", verdict="accept", harm="serious")
    answer(corpus, "a", "chief", "adjudication", verdict="accept")
    draw_audit(corpus)
    assert answer(corpus, "a", "wu", "sample", verdict="reject").disputed == 1 and statuses(corpus) == {"a": "kept"}
    answer(corpus, "a", "chief", "adjudication-sample", verdict="reject")
    assert statuses(corpus) == {"a": "dropped"}


def test_an_accept_answers_only_the_doubts_that_were_shown(corpus):
    prepare(corpus, [qa("doubted", flag="review"), qa("unsafe", flag="drop")])
    run_passes(corpus, {"passes": ["flag", "privacy", "given"]})
    answer(corpus, "doubted", verdict="accept")
    assert "not shown" in answer(corpus, "unsafe", verdict="accept").warnings[0]
    assert statuses(corpus) == {"doubted": "review", "unsafe": "dropped"}
    assert queue_borderline(corpus) == 1
    answer(corpus, "doubted", verdict="accept")
    draw_audit(corpus)
    answer(corpus, "unsafe", queue="sample", verdict="accept")
    assert statuses(corpus) == {"doubted": "kept", "unsafe": "dropped"}


def test_one_rejection_of_two_answers_outlasts_a_moved_bound(corpus):
    prepare(corpus, [qa("a")], reviewers=2)
    answer(corpus, "a", verdict="reject")
    run_passes(corpus, {"passes": ["privacy", {"given": {"keep_at": 0.1}}]})
    assert statuses(corpus) == {"a": "review"} and take_answers(corpus, []).open == 1


def test_an_edit_is_a_correction_for_agreement_and_records_are_counted_once(corpus):
    prepare(corpus, [qa("a"), qa("b")], reviewers=2)
    a, b = reviews.items(corpus)
    given = [
        form(a, "li", verdict="accept", corrected_text="New."),
        form(a, "wu", verdict="correct", corrected_text="New."),
    ]
    settled = take_answers(corpus, [*given, form(b, "li", verdict="accept"), form(b, "wu", verdict="accept")])
    assert (settled.answers, settled.kept, settled.corrected) == (4, 1, 1)
    assert agreement(corpus)[0]["alpha"] == 1
