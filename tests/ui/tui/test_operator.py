import pytest

from medcurate import Corpus, Record
from medcurate.curate.review.queueing import queue_borderline
from medcurate.store import MedcurateError, Monitor
from medcurate.store.queries.browse import RecordFilter, lines, matching
from medcurate.ui.workflows.deciding import operator_acts
from medcurate.ui.workflows.deciding.carry_through import carry_through
from support.review import PHONE, Given, answer, qa, statuses
from support.tui import using

pytestmark = pytest.mark.anyio


def texts(corpus, record_id):
    return list(corpus.explain(record_id).record.texts)


async def test_a_random_order_and_a_drop_with_a_reason(prepare, graded):
    async with using(prepare(graded)) as user:
        await user.press("4", "S")
        order = user.app.page.records.seqs.to_list()
        assert order != sorted(order) == list(range(1, 13))
        await user.press("d")
        await user.submit(reason="wrong dose")
        assert user.corpus.sql("SELECT seq, verdict, reason FROM verdicts") == [
            {"seq": order[0], "verdict": "drop", "reason": "wrong dose"}
        ]
        await user.press("u")
        assert user.app.page.records.current.seq == order[0]
        await user.press("S")
        assert user.app.page.records.seqs.to_list() == sorted(order)


async def test_all_that_a_filter_matches_is_dropped_or_kept_and_undone_as_one(prepare, graded):
    workspace = prepare(graded)
    async with using(workspace) as user:
        before = statuses(user.corpus)
        await user.press("4", "l")
        await user.pick("zh")
        await user.press("X")
        assert "Drop 6 records?" in user.screen
        await user.submit(reason="English only")
        without_zh = before | {f"r{n}": "dropped" for n in range(1, 13, 2)}
        assert statuses(user.corpus) == without_zh
        await user.press("escape", "v")
        await user.pick("review")
        await user.press("Y", "y")
        assert statuses(user.corpus) == without_zh | {"r6": "kept", "r8": "kept"}
    async with using(workspace) as user:
        await user.press("4", "u")
        assert statuses(user.corpus) == without_zh
        await user.press("u")
        assert statuses(user.corpus) == before
        assert "Undid the drop of 6 records" in user.screen


def test_a_keep_for_one_passs_records_leaves_them_to_the_later_passes(prepare, graded):
    with Corpus(prepare(graded, {"passes": [{"filter": {"drop": "Question"}}, "length"]})) as corpus:
        dropped = matching(corpus, RecordFilter(step="filter", verdict="drop"))
        operator_acts.judge_records(corpus, dropped, "keep", step="filter")
        carry_through(corpus, Monitor())
        assert [statuses(corpus)[name] for name in ("r2", "r6", "r12")] == ["dropped", "review", "kept"]


class Doubts(Given):
    name, question = "doubts", "identifier"


def test_physicians_verdicts_and_holds_for_privacy_are_left_alone(prepare):
    with Corpus(prepare([qa("fasting"), qa("nausea")], {"passes": ["privacy", Given()]})) as corpus:
        queue_borderline(corpus)
        answer(corpus, "fasting", verdict="reject")
        everything = matching(corpus, RecordFilter())
        assert operator_acts.judge_records(corpus, everything, "keep").left_alone == {"physician": 1}
        with pytest.raises(MedcurateError, match="A physician has judged fasting"):
            operator_acts.edit_record(corpus, "fasting", ["Why?", "Because."])
    with Corpus(prepare([qa("pain")], {"passes": [Doubts()]})) as corpus:
        held = matching(corpus, RecordFilter("pain"))
        assert operator_acts.judge_records(corpus, held, "keep").left_alone == {"privacy": 1}
        with pytest.raises(MedcurateError, match="privacy officer"):
            operator_acts.edit_record(corpus, "pain", ["Why?", "Because."])


async def test_an_edit_goes_through_the_passes_and_takes_the_copies_with_it(prepare):
    first = ["How much paracetamol?", "Take 50 g, four times a day."]
    records = [Record.qa(*first, id=name) for name in ("a", "b")]
    async with using(prepare(records, {"passes": ["privacy", {"dedup": {"methods": ["exact"]}}]})) as user:
        await user.press("4", "e", "tab")
        user.app.focused.text = ""
        await user.press("ctrl+s")
        assert "cannot be empty" in user.screen
        user.app.focused.insert(f"Take 500 mg, or call {PHONE}.")
        await user.press("escape", "n", "ctrl+s")
        edited = [first[0], "Take 500 mg, or call [PHONE_1]."]
        assert (texts(user.corpus, "a"), statuses(user.corpus)) == (edited, {"a": "kept", "b": "dropped"})

        operator_acts.edit_record(user.corpus, "a", [first[0], "Take 1 g."])
        await user.press("u")
        assert texts(user.corpus, "a") == edited
        await user.press("u")
        assert texts(user.corpus, "a") == first
        assert user.corpus.explain("b").decisions[-1]["decided_by"] == "pass"
        assert user.corpus.value("SELECT count(*) FROM standing_verdicts") == 0


def test_a_key_must_name_an_option(prepare):
    with Corpus(prepare([Record.choice("Which?", ["this", "that"], "A", id="q")], None)) as corpus:
        with pytest.raises(MedcurateError, match="letters AB"):
            operator_acts.edit_record(corpus, "q", ["Which?", "this", "that", "C"])
        operator_acts.edit_record(corpus, "q", ["Which?", "this", "that", "B"])
        assert next(iter(corpus.select())).part("key") == "B"


def test_a_line_leaves_out_a_constant_instruction_but_not_a_question_with_two_answers(prepare):
    asked = ["You are a doctor.\nWhy fast?", "You are a doctor.\nWhy rest?", *["Cough\nFor days."] * 2]
    with Corpus(prepare([Record.qa(text, f"No. {n}") for n, text in enumerate(asked)], None)) as corpus:
        openings = [line.opening for line in lines(corpus, [1, 2, 4])]
    assert openings == ["Why fast? → No. 0", "Why rest? → No. 1", "Cough\nFor days. → No. 3"]
