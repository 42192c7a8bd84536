from statistics import fmean

import pytest

from medcurate import Record
from medcurate.curate.base.reasons import word_reason
from medcurate.curate.pipeline.recipe import build_pass
from medcurate.curate.scoring.estimate.scorer import FittedScorer
from medcurate.curate.scoring.rating import Rating
from medcurate.store import UsageError
from support.rules import dialogue
from support.scores import PAIRS, SOUND, decided, never, qa_records, with_verdict


def best(decisions, count):
    return set(sorted(decisions, key=lambda name: -decisions[name]["score"])[:count])


def test_the_score_is_complexity_times_quality_and_the_reason_calls_it_an_estimate(corpus):
    corpus.add(qa_records())
    for row in decided(corpus, "deita").values():
        assert row["score"] == pytest.approx(row["details"]["complexity"] * row["details"]["quality"])
        assert "an estimate" in row["reason"]


def test_a_dialogue_gets_the_mean_of_its_turns(corpus):
    corpus.add([dialogue(*PAIRS[0], PAIRS[1][0], "Ask your doctor.")])
    (row,) = decided(corpus, "deita").values()
    assert row["score"] == pytest.approx(fmean(c * q for c, q in row["details"]["turns"]))
    assert "turn 2 is the weakest" in row["reason"]


def test_each_kind_of_record(corpus):
    question, answer = PAIRS[0]
    prompt = [{"role": "user", "content": question}]
    corpus.add(
        [
            Record.qa(question, answer, id="plain"),
            Record.preference(prompt, answer, "No idea.", id="pair"),
            Record.preference(prompt, "No idea.", answer, id="backwards"),
            Record.choice("Which drug lowers uric acid?", ["Colchicine", "Allopurinol"], "B", id="choice"),
            Record.document(answer, id="document"),
            Record.conversation(prompt, id="unanswered"),
            Record(
                "conversation", ["user", "assistant"] * 2, ["Hi", "Hello!", "Thanks", "You are welcome."], id="chat"
            ),
            Record.qa("Как лечить подагру?", "Колхицином и аллопуринолом.", id="russian"),
        ]
    )
    found = decided(corpus, "deita")
    assert with_verdict(found, "keep") == {"plain", "pair", "choice", "document"}
    assert with_verdict(found, "drop") == {"backwards", "unanswered", "chat"}
    assert found["pair"]["score"] == found["plain"]["score"]
    assert (found["russian"]["verdict"], found["russian"]["code"]) == ("failed", "unreadable_language")


def test_moving_bounds_shares_and_counts_scores_nothing_again(corpus, monkeypatch):
    corpus.add(qa_records())
    first = decided(corpus, "deita")
    ranked = sorted((row["score"] for row in first.values()), reverse=True)
    monkeypatch.setattr(FittedScorer, "rate", never)

    found = decided(corpus, "deita", keep_at=ranked[2], drop_at=ranked[5])
    assert with_verdict(found, "keep") == best(first, 3)
    assert with_verdict(found, "review") == best(first, 5) - best(first, 3)
    assert with_verdict(decided(corpus, "deita", keep_share=0.4), "keep") == best(first, 4)
    found = decided(corpus, "deita", keep_count=2, review_share=0.1)
    assert with_verdict(found, "keep") == best(first, 2)
    assert with_verdict(found, "review") == best(first, 3) - best(first, 2)


def test_a_hard_question_does_not_carry_a_poor_answer_into_the_export(corpus, monkeypatch):
    monkeypatch.setattr(FittedScorer, "rate", lambda self, turns, context: [Rating(6, 1)])
    corpus.add(qa_records(PAIRS[:1]))
    (row,) = decided(corpus, "deita").values()
    assert (row["score"], row["verdict"]) == (6, "review")
    assert "quality 1.0, which is poor" in row["reason"]


def test_without_complexity_the_answer_alone_decides_on_the_same_scale(corpus):
    corpus.add(qa_records())
    for row in decided(corpus, "deita", complexity=False).values():
        assert row["score"] == pytest.approx(row["details"]["quality"] ** 2)
        assert (row["verdict"], row["code"]) == ("keep", None)


def test_the_likely_fault_is_the_reason_in_either_language(corpus):
    corpus.add(qa_records([(PAIRS[0][0], "Ask your doctor."), (SOUND["zh"][0][0], "建议去正规医院看看。")]))
    for row in decided(corpus, "deita", complexity=False).values():
        assert (row["verdict"], row["code"]) == ("drop", "empty")
        assert "stock advice" in row["reason"]
        assert "套话" in word_reason(row, "zh")


def test_a_likely_advertisement_is_held_however_it_scores_unless_a_judge_will_see_it(corpus, monkeypatch):
    selling = Rating(3, 5, fault="advertising", doubtful=True)
    monkeypatch.setattr(FittedScorer, "rate", lambda self, turns, context: [selling])
    corpus.add(qa_records(PAIRS[:1]))
    (row,) = decided(corpus, "deita").values()
    assert (row["verdict"], row["code"]) == ("review", "advertising")
    assert decided(corpus, "deita", hold_doubtful=False)["r0"]["verdict"] == "keep"


@pytest.mark.parametrize(
    ("rating", "verdict"), [((6, 6), "keep"), ((1, 1), "drop"), ((3, 6.5), "failed"), ((0, 3), "failed")]
)
def test_both_ends_of_the_scale_count_and_nothing_beyond_is_rescaled(corpus, monkeypatch, rating, verdict):
    monkeypatch.setattr(FittedScorer, "rate", lambda self, turns, context: [Rating(*rating)] * len(turns))
    corpus.add(qa_records(PAIRS[:1]))
    assert decided(corpus, "deita")["r0"]["verdict"] == verdict


def test_a_provider_as_the_scorer(corpus, provider):
    provider.reply = lambda call: {"complexity": 3, "quality": 5}
    corpus.add(qa_records(PAIRS[:2]))
    assert [row["score"] for row in decided(corpus, "deita", scorer="openai:judge").values()] == [15, 15]
    assert build_pass({"deita": {"scorer": "openai:judge"}}).asks() == ["openai:judge"]


def test_diversity_keeps_the_better_of_two_on_one_subject_and_counts_after_thinning(corpus):
    question, answer = SOUND["en"][0]
    corpus.add(qa_records([(question, f"{answer} I hope this helps."), *SOUND["en"][:3]]))
    first = decided(corpus, "deita", diversity=0.9)
    (dropped,) = corpus.sql("SELECT * FROM decisions WHERE verdict = 'drop'")
    assert (dropped["id"], dropped["pass"], dropped["details"]["other_id"]) == ("r0", "diversity", "r1")

    decided(corpus, "deita", diversity=0.9, keep_count=2)
    del first["r0"]
    assert {record.id for record in corpus.select()} == best(first, 2)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"scorer": "estimat"}, "Did you mean 'estimate'"),
        ({"scorer": "./nowhere"}, "no folder"),
        ({"scorer": "gemini:pro"}, "names no provider"),
        ({"scorer": "openai:"}, "openai:NAME"),
        ({"complexity_model": "org/model"}, "causal model"),
        ({"prompts": "."}, "uses no prompts"),
        ({"scorer": "org/model", "prompts": "."}, "reads digits.yaml"),
        ({"keep_share": 0.5, "keep_count": 3}, "not both"),
    ],
)
def test_bad_options_name_their_fix(options, message):
    with pytest.raises(UsageError, match=message):
        build_pass({"deita": options})
