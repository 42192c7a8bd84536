import json
import re

import pytest

from medcurate import Record
from medcurate.curate.llm import Unreadable
from medcurate.train.evaluation.tasks.dialogue import read_scores
from support.exams import write_items, write_rows
from support.provider import JUNK

KEYS = ("winner", "fluency", "relevance", "completeness", "proficiency", "usefulness", "harmfulness", "redundancy")


def shown(call):
    """(label, text) of the upper and the lower answer."""
    if call.data("answer_a") is not None:
        return [("A", call.data("answer_a")), ("B", call.data("answer_b"))]
    labels = re.findall(r"(?m)^Reply ([AB]):", call.text)
    return list(zip(labels, (call.data("answer"), call.data("response")), strict=True))


def verdict(label):
    return {"rationale": "So it seems.", **dict.fromkeys(KEYS, label)}


def fair(call):
    good = [label for label, text in shown(call) if "good" in text]
    return verdict(good[0] if len(good) == 1 else "tie")


@pytest.fixture
def judged(medcurate, tmp_path):
    """Judges 20 questions, on which the model is better 14 times and worse twice."""
    sides = [("good", "poor")] * 14 + [("poor", "good")] * 2 + [("good", "as good")] * 4
    rows = [{"question": f"Question {n}?", "prediction": a, "reference": b} for n, (a, b) in enumerate(sides)]
    file = write_rows(tmp_path / "answers.jsonl", rows)

    def judge(*arguments, code=0):
        done = medcurate("eval", "judge", file, "--judge", "openai:j", "--json", *arguments, code=code)
        return done.stderr if code else json.loads(done.stdout)

    return judge


@pytest.mark.parametrize("form", ["aquila", "hypnos"])
def test_a_fair_judge_finds_the_winner(judged, provider, form):
    provider.reply = fair
    assert judged("--form", form, "--dry-run")["calls"] == 40
    result = judged("--form", form)
    assert [result[name] for name in ("win", "tie", "loss", "votes", "chose_first")] == [70, 20, 10, 80, 50]
    assert result["notes"][0] == "The winner is answers.jsonl."
    assert [group["win"] for group in result["groups"]] == [70] * (3 if form == "hypnos" else 4)
    assert judged("--form", form) == result
    assert len(provider.calls) == 40


@pytest.mark.parametrize("form", ["aquila", "hypnos"])
@pytest.mark.parametrize("habit", ["first", "label"])
def test_a_judge_with_a_habit_names_no_winner(judged, provider, form, habit):
    provider.reply = lambda call: verdict(shown(call)[0][0] if habit == "first" else "A")
    result = judged("--form", form)
    assert [result[name] for name in ("win", "tie", "loss", "votes")] == [0, 100, 0, 50]
    assert result["notes"][0].startswith("No winner")
    assert result["counts"]["flips"] == 20
    # In Hypnos's form the label A stands first in half of the pairs.
    assert result["chose_first"] == (50 if (form, habit) == ("hypnos", "label") else 100)


def test_a_few_wins_make_no_winner(judged, provider):
    provider.reply = fair
    result = judged("--limit", 4)
    assert result["counts"]["wins"] > result["counts"]["losses"]
    assert result["notes"][0].startswith("No winner")


def test_an_unreadable_judgement_is_no_verdict(judged, provider):
    provider.reply = lambda call: JUNK
    assert "Nothing could be judged" in judged(code=1)
    provider.reply = lambda call: JUNK if "Question 0?" in call.text else fair(call)
    assert judged()["counts"] | {"flips": 0} == {
        "wins": 13,
        "ties": 4,
        "losses": 2,
        "flips": 0,
        "failed": 1,
        "skipped": 0,
    }


def test_cases_are_judged_without_names_or_identifiers(medcurate, provider, tmp_path):
    cases = write_rows(tmp_path / "cases.jsonl", [{"question": "A man of 70 (phone 415-555-2671) is short of breath."}])
    provider.reply = lambda call: fair(call) if call.model == "j" else f"I am {call.model}, and good."
    command = ["eval", "judge", cases, "-m", "openai:Alpha-7B", "--judge", "anthropic:j"]
    assert "--against" in medcurate(*command, code=2).stderr
    assert "No winner" in medcurate(*command, "--against", "openai:Beta-2").stdout
    assert not any("555-2671" in call.text for call in provider.calls)
    judge_calls = [call for call in provider.calls if call.model == "j"]
    assert judge_calls
    assert not any("Alpha" in call.text or "Beta" in call.text for call in judge_calls)


@pytest.mark.parametrize("history", ["reference", "own"])
def test_each_round_is_scored_and_charted(medcurate, provider, tmp_path, history):
    def dialogue(name, rounds):
        texts = [text for n in range(1, rounds + 1) for text in (f"{name}第{n}问", f"{name}参考{n}")]
        return Record("conversation", ["user", "assistant"] * rounds, texts)

    def reply(call):
        if call.model == "doctor":
            return f"自答{len(call.body['messages']) // 2 + 1}"
        return {"fluency": 5, "relevance": int(call.data("answer")[-1]), "completeness": 1, "proficiency": 3}

    provider.reply = reply
    file = write_items(tmp_path / "d.jsonl", [dialogue("甲", 3), dialogue("乙", 2)])
    command = ["eval", "dialogue", file, "-m", "openai:doctor", "--judge", "openai:j", "--history", history]
    result = json.loads(medcurate(*command, "--json").stdout)
    assert [(group["name"], group["items"], group["relevance"]) for group in result["groups"]] == [
        ("round 1", 2, 1),
        ("round 2", 2, 2),
        ("round 3", 1, 3),
    ]
    assert (result["fluency"], result["relevance"], result["mean"]) == pytest.approx((5, 1.8, 2.7))
    last = next(call for call in provider.calls if call.model == "doctor" and "甲第3问" in call.text)
    assert ("自答2" in last.text, "甲参考2" in last.text) == (history == "own", history == "reference")
    assert "参考3" not in last.text
    assert re.search(r"round 3 █{16}·{16} 3.00", medcurate(*command).stdout)
    assert len(provider.calls) == 10


def test_round_scores_are_read_within_their_scale():
    assert read_scores("流畅性：5\n相关性：4分\n完整性：1\n专业性：3/5") == [5, 4, 1, 3]
    for reply in ('{"fluency": 5, "relevance": 6, "completeness": 1, "proficiency": 3}', '{"fluency": 5}', JUNK):
        with pytest.raises(Unreadable):
            read_scores(reply)
