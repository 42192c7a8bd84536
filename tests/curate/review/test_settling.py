import pytest

from medcurate.curate.pipeline.runner import refresh, run_passes
from medcurate.curate.review.progress import agreement, queue_progress
from medcurate.curate.review.queueing import queue_borderline
from medcurate.curate.review.sections import sections
from medcurate.curate.review.settling import Settled, take_answers
from medcurate.curate.scoring.distill.physician_labels import physician_labels
from medcurate.store.ledger.operator_acts import add_edit
from medcurate.store.records import Record
from medcurate.store.review import reviews
from support.review import PHONE, RECIPE, answer, form, item_of, kept, pair, prepare, qa, statuses

PRIVACY_REVIEW = {"passes": [{"privacy": {"action": "review"}}, "given"]}
MASKED = {"passes": [{"mask": {"word": "All"}}, "privacy", "given"]}


def test_answers_decide_and_are_stored_once(corpus):
    prepare(corpus, [qa("good"), qa("bad"), qa("mended"), qa("unseen")])
    given = [
        form(item_of(corpus, "good"), verdict="accept", corrected_text="All about\xa0good.\n"),
        form(item_of(corpus, "bad"), verdict="reject", harm="serious", reason="wrong", comment=f"电话{PHONE}"),
        form(item_of(corpus, "mended"), verdict="correct", corrected_text="Better."),
    ]
    assert take_answers(corpus, given) == Settled(answers=3, kept=1, corrected=1, dropped=1, open=1)
    assert kept(corpus) == {
        "good": ["What about good?", "All about good."],
        "mended": ["What about mended?", "Better."],
    }
    reason = corpus.value("SELECT reason FROM decisions WHERE id = 'bad' AND verdict = 'drop'")
    assert "physician li: not fit to train on; serious harm; medically wrong" in reason and PHONE not in reason
    log = corpus.rows("FROM verdicts")
    assert take_answers(corpus, given) == Settled(open=1)
    assert corpus.rows("FROM verdicts") == log
    stored = corpus.sql("SELECT id, reviewer, answered_at, verdict FROM reviews WHERE id = 'bad'")
    assert stored == [{"id": "bad", "reviewer": "li", "answered_at": given[1].answered_at, "verdict": "reject"}]
    labels = [(record.texts[1], label) for record, label in physician_labels(corpus)]
    assert labels == [("All about good.", 6), ("All about bad.", 0), ("All about mended.", 3), ("Better.", 6)]


def test_verdicts_outrank_scores_through_reruns_and_later_passes_still_apply(corpus):
    prepare(corpus, [qa("good"), qa("bad")])
    answer(corpus, "good", verdict="accept")
    answer(corpus, "bad", verdict="reject")
    for bounds in ({"keep_at": 0.1}, {"drop_at": 0.9}):
        run_passes(corpus, {"passes": ["privacy", {"given": bounds}]})
        assert statuses(corpus) == {"good": "kept", "bad": "dropped"}
    run_passes(corpus, {"passes": [*RECIPE["passes"], {"keyword": {"terms": ["propofol"]}}]})
    assert statuses(corpus)["good"] == "dropped"


@pytest.mark.parametrize("recipe", [RECIPE, PRIVACY_REVIEW, {"passes": ["given"]}])
def test_a_correction_cannot_bring_an_identifier_in(corpus, recipe):
    prepare(corpus, [qa("a")], recipe)
    answer(corpus, "a", verdict="correct", corrected_text=f"请拨打电话{PHONE}")
    [record] = corpus.select("kept", "review")
    assert record.texts[1] == "请拨打电话[PHONE_1]"
    assert corpus.explain("a").original.texts[1] == "All about a."


@pytest.mark.parametrize(
    ("verdict", "status"), [("identifier", "kept"), ("not_identifier", "kept"), ("missed", "dropped")]
)
def test_no_privacy_verdict_puts_an_identifier_back(corpus, verdict, status):
    prepare(corpus, [qa("a", f"请拨打电话{PHONE}", score=0.9)], PRIVACY_REVIEW)
    answer(corpus, "a", verdict=verdict)
    assert statuses(corpus) == {"a": status}
    assert PHONE not in corpus.explain("a").record.text


def test_a_missed_identifier_drops_a_record_that_was_corrected_meanwhile(corpus):
    prepare(corpus, [qa("a", f"请拨打电话{PHONE}")], PRIVACY_REVIEW)
    answer(corpus, "a", queue="identifier", verdict="identifier")
    queue_borderline(corpus)
    answer(corpus, "a", queue="quality", verdict="correct", corrected_text="Better.")
    answer(corpus, "a", queue="identifier", verdict="missed")
    assert statuses(corpus) == {"a": "dropped"}


def test_a_reviewer_can_change_or_take_back_an_answer(corpus):
    prepare(corpus, [qa("a")])
    for text in ("First.", "Second."):
        answer(corpus, "a", verdict="accept", corrected_text=text)
        assert kept(corpus)["a"][1] == text
    answer(corpus, "a", verdict="accept")
    assert kept(corpus)["a"][1] == "All about a."
    assert answer(corpus, "a").open == 1
    assert statuses(corpus) == {"a": "review"}


def test_correct_without_a_correction_is_left_out_aloud(corpus):
    prepare(corpus, [qa("a")])
    settled = answer(corpus, "a", verdict="correct", corrected_text="All about a.")
    assert settled.warnings[0].startswith("a (li) is left out, and goes back to the reviewer: Correct was chosen")
    assert kept(corpus) == {}


def test_a_form_that_does_not_fit_is_not_taken(corpus):
    prepare(corpus, [qa("a")])
    settled = answer(corpus, "a", verdict="maybe")
    assert settled.answers == 0 and "Accept, Correct, Reject" in settled.warnings[0]


def test_an_answer_to_text_that_has_changed_is_stale(corpus):
    prepare(corpus, [qa("late"), qa("accepted"), qa("rejected"), qa("unseen")])
    answer(corpus, "accepted", verdict="accept")
    answer(corpus, "rejected", verdict="reject")
    run_passes(corpus, MASKED)
    assert answer(corpus, "late", verdict="accept") == Settled(answers=1, stale=3)
    assert statuses(corpus) == {"late": "review", "accepted": "review", "rejected": "dropped", "unseen": "review"}
    assert corpus.value("SELECT count(*) FROM reviews WHERE stale") == 3
    assert queue_borderline(corpus) == 3
    assert "[X]" in item_of(corpus, "late").content["records"][0]["texts"][1]
    run_passes(corpus, RECIPE)
    take_answers(corpus, [])
    assert statuses(corpus) == {"late": "kept", "accepted": "kept", "rejected": "dropped", "unseen": "review"}


def test_a_correction_leaves_other_answers_standing(corpus):
    mention_waits = {"keyword": {"terms": ["propofol"], "settle": False}}
    prepare(corpus, [qa("a", "Use propofol.")], {"passes": [mention_waits, "given"]})
    answer(corpus, "a", queue="topic", verdict="on_topic")
    answer(corpus, "a", queue="quality", verdict="correct", corrected_text="Use less propofol.")
    assert take_answers(corpus, []) == Settled()
    assert kept(corpus)["a"][1] == "Use less propofol."


def test_reviewers_who_disagree_send_a_record_to_adjudication(corpus):
    prepare(corpus, [qa("a")], reviewers=2)
    assert answer(corpus, "a", "li", verdict="accept") == Settled(answers=1, open=1)
    assert answer(corpus, "a", "wu", verdict="reject", reason="incomplete") == Settled(answers=1, disputed=1, open=1)
    assert statuses(corpus) == {"a": "review"}
    shown = {section.name: section.as_text() for section in sections(item_of(corpus, "a", "adjudication"))}
    assert shown["opinions"] == "[Reviewer 1]\nAccept\n\n[Reviewer 2]\nReject, Incomplete"
    assert answer(corpus, "a", "chief", "adjudication", verdict="correct", corrected_text="Safe.").open == 0
    assert kept(corpus)["a"][1] == "Safe."
    assert corpus.explain("a").corrected_by == "chief"
    assert take_answers(corpus, []) == Settled()


def test_adjudication_closes_when_reviewers_come_to_agree(corpus):
    prepare(corpus, [qa("a")], reviewers=2)
    answer(corpus, "a", "li", verdict="correct", corrected_text="One.")
    assert answer(corpus, "a", "wu", verdict="correct", corrected_text="Two.").disputed == 1
    answer(corpus, "a", "wu", verdict="correct", corrected_text="One.")
    assert [(row["settled"], row["closed"]) for row in queue_progress(corpus)] == [(0, 1), (1, 0)]
    assert kept(corpus)["a"][1] == "One."


def test_one_answer_of_two_settles_nothing_and_can_go_stale(corpus):
    prepare(corpus, [qa("a")], reviewers=2)
    for reviewer in ("li", "wu"):
        answer(corpus, "a", reviewer, verdict="accept")
    assert answer(corpus, "a", "wu").open == 1 and kept(corpus) == {}
    run_passes(corpus, MASKED)
    assert take_answers(corpus, []) == Settled(stale=1)


def test_serious_harm_is_not_accepted_on_one_word(corpus):
    prepare(corpus, [qa("a")])
    assert answer(corpus, "a", verdict="accept", harm="serious").disputed == 1
    assert kept(corpus) == {}


def test_agreement_is_krippendorffs_alpha(corpus):
    # Ten values, five of each, and one pair of five at odds: 1 - (2/10) / (2*5*5/(10*9)) = 0.64.
    votes = {"a": "AA", "b": "AA", "c": "RR", "d": "RR", "e": "AR"}
    prepare(corpus, [qa(name) for name in votes], reviewers=2)
    verdicts = {"A": "accept", "R": "reject"}
    given = [
        form(item_of(corpus, n), who, verdict=verdicts[v]) for n in votes for who, v in zip("xy", votes[n], strict=True)
    ]
    take_answers(corpus, given[:4])
    assert agreement(corpus)[0]["alpha"] is None
    take_answers(corpus, given)
    assert agreement(corpus) == [{"form": "quality", "items": 5, "reviewers": 2, "alpha": pytest.approx(0.64)}]


def test_a_preference_is_confirmed_turned_round_or_left_out(corpus):
    prepare(corpus, [pair("right"), pair("wrong"), pair("equal")])
    answer(corpus, "right", verdict=item_of(corpus, "right").hidden["chosen"])
    answer(corpus, "wrong", verdict="AB".replace(item_of(corpus, "wrong").hidden["chosen"], ""))
    answer(corpus, "equal", verdict="tie")
    chosen = {record.id: record.part("chosen") for record in corpus.select()}
    assert chosen == {"right": "Fast for six hours.", "wrong": "Eat as you like."}


@pytest.mark.parametrize(
    ("verdict", "survivors"), [("same", "a"), ("different", "ab"), ("first", "a"), ("second", "b"), ("neither", "")]
)
def test_one_answer_settles_both_look_alikes(corpus, verdict, survivors):
    question = "Is succinylcholine safe for a patient with a history of malignant hyperthermia?"
    tail = "safe for a patient with a history of malignant hyperthermia, as the guidelines on the subject state."
    records = [Record.qa(question, f"No, it is not {tail}", id="a"), Record.qa(question, f"Yes, it is {tail}", id="b")]
    assert prepare(corpus, records, {"passes": [{"dedup": {"methods": ["exact", "near"]}}]}) == 1
    assert reviews.items(corpus)[0].form == "duplicate"
    answer(corpus, "a", verdict=verdict)
    assert "".join(kept(corpus)) == survivors and corpus.status().review == 0


@pytest.mark.parametrize("edited_first", [True, False])
def test_taking_a_correction_back_leaves_the_operators_edit(corpus, edited_first):
    def edit():
        add_edit(corpus, 1, ["What about a?", "The operator's."], "operator")
        refresh(corpus)

    prepare(corpus, [qa("a")], limit=0)
    if edited_first:
        edit()
    queue_borderline(corpus)
    answer(corpus, "a", verdict="correct", corrected_text="The physician's.")
    assert kept(corpus)["a"][1] == "The physician's."
    if not edited_first:
        edit()
    answer(corpus, "a", verdict="accept")
    assert corpus.explain("a").record.texts[1] == "The operator's."


def test_a_changed_correction_still_names_the_model_that_reworded_the_record(corpus, provider):
    provider.reply = lambda call: "All about a, now."
    prepare(
        corpus, [qa("a", "all about a now")], {"passes": ["privacy", {"rewrite": {"model": "openai:one"}}, "given"]}
    )
    for text in ("All about a, today.", "All about a, tomorrow."):
        answer(corpus, "a", verdict="correct", corrected_text=text)
        record = corpus.explain("a").record
        assert (record.texts[1], record.meta) == (text, {"edited_by": "openai:one"})
