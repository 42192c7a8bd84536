"""Calls by file, through the commands, with no key and no server."""

import json

import pytest

from medcurate.curate.llm import LLM, AwaitingReplies, LLMSettings, Request
from medcurate.curate.llm.parse_reply import read_score
from medcurate.store.ledger.replies import spending
from support.books import english_book
from support.provider import JUNK, Ended, Error, answer_file, filed_requests, reply_line


@pytest.fixture
def folder(tmp_path, monkeypatch):
    for name in ("OPENAI_API_KEY", "ANTHROPIC_API_KEY", "ANTHROPIC_AUTH_TOKEN"):
        monkeypatch.delenv(name, raising=False)
    return tmp_path / "calls"


@pytest.fixture
def ask(corpus, folder):
    """A run that gives each request's score, its failure, or None."""

    def run(numbers, models=("openai:m",), take_in=False, **settings):
        asked = [
            Request(model, [{"role": "user", "content": f"Text\u2028{n}"}], read=read_score, seq=n)
            for model in models
            for n in numbers
        ]
        with LLM(corpus, LLMSettings(offline=folder, **settings)) as llm:
            if take_in:
                llm.take_in()
            return [reply and (reply.failure or reply.value) for reply in llm.ask_some(asked)]

    return run


def summary(folder):
    return {name: count for name, count in json.loads((folder / "summary.json").read_text()).items() if count}


@pytest.mark.parametrize("take_in", [False, True])
def test_bad_lines_are_counted_and_never_a_score(ask, folder, corpus, take_in):
    assert ask(range(9)) == [None] * 9
    asked = filed_requests(folder)
    from_vllm = {"response": {"status_code": 404, "body": None}, "error": {"error": {"message": "No such model."}}}
    lines = [
        "\ufeff" + reply_line(asked[0], "8"),
        reply_line(asked[0], "2"),
        reply_line(asked[1], JUNK),
        reply_line(asked[2], Ended("cut_off", "9")),
        reply_line(asked[3], Error(400, "content_filter")),
        json.dumps({"custom_id": asked[4]["custom_id"], **from_vllm}),
        reply_line(asked[5], "9")[:-30],
        json.dumps({"custom_id": asked[6]["custom_id"], "response": {"status_code": 200, "body": {"score": 9}}}),
        reply_line(asked[7], JUNK),
        reply_line(asked[7], "7"),
        reply_line({**asked[8], "custom_id": "request-1"}, "9"),
        reply_line({**asked[8], "custom_id": "medcurate-" + "0" * 16}, "9"),
        "[]",
    ]
    (folder / "replies.jsonl").write_bytes("\r\n".join(lines).encode() + b"\n\xff\n")
    results = [8, "unreadable", "cut_off", "rejected", None, None, None, 7, None]
    assert ask(range(9), take_in=take_in) == results
    counts = {"taken": 2, "failed": 4, "missing": 3, "repeated": 2, "foreign": 2, "broken": 4}
    assert summary(folder) == {"requests": 7, **counts}
    bill = spending(corpus)
    assert ask(range(9), take_in=take_in) == results
    assert spending(corpus) == bill
    assert answer_file(folder, "5") == 7
    assert ask(range(9)) == [8, 5, 5, 5, 5, 5, 5, 7, 5]
    assert filed_requests(folder) == []


def test_requests_are_in_the_batch_format_and_private(ask, folder, corpus):
    models = {"openai:m": {"extra_body": {"chat_template_kwargs": {"enable_thinking": False}, "store": None}}}
    assert ask([0], ("openai:m", "anthropic:n")) == [None, None]
    assert [len(file.read_text().splitlines()) for file in (folder / "by-model").iterdir()] == [1, 1]
    with LLM(corpus, LLMSettings(offline=folder, models=models)) as llm, pytest.raises(AwaitingReplies):
        llm.ask([Request("openai:m", [{"role": "user", "content": "麻醉"}])])
    [line] = filed_requests(folder)
    assert (line["method"], line["url"], list((folder / "by-model").iterdir())) == ("POST", "/v1/chat/completions", [])
    assert line["body"] == {
        "model": "m",
        "messages": [{"role": "user", "content": "麻醉"}],
        "max_completion_tokens": 2048,
        "chat_template_kwargs": {"enable_thinking": False},
    }
    assert not (folder / "requests.jsonl").stat().st_mode & 0o077


def test_a_reply_that_the_run_did_not_need_is_kept(ask, folder):
    ask(range(3))
    answer_file(folder, "8")
    assert ask([0]) == [8]
    (folder / "replies.jsonl").unlink()
    assert ask(range(3)) == [8, 8, 8]


def test_a_limit_holds_for_each_round(ask, folder):
    for expected in (2, 2, 1, 0):
        results = ask(range(5), max_calls=2)
        assert answer_file(folder, "8") == expected
    assert results == [8] * 5


def test_commands_go_on_round_by_round(medcurate, folder, tmp_path):
    def finished(*command):
        rounds = []
        while (result := medcurate(*command, "--offline", folder, "--json")) and (count := answer_file(folder)):
            assert "requests.jsonl" in result.stderr
            assert json.loads(result.stdout)
            rounds.append(count)
        return rounds, json.loads(result.stdout)

    (tmp_path / "book.txt").write_text(english_book())
    (tmp_path / "judge.yaml").write_text("passes: [privacy, {cross_filter: {judges: 'anthropic:j'}}]")
    medcurate("synthesize", "book.txt", "-g", "openai:m", "--offline", folder, "--dry-run")
    assert not folder.exists()
    rounds, made = finished("synthesize", "book.txt", "-g", "openai:m", "-n", 4)
    assert (rounds, made["generated"]) == ([4, 4], 4)
    rounds, funnel = finished("run", "judge.yaml")
    assert (rounds, funnel["kept"]) == ([4], 4)
    (tmp_path / "test.jsonl").write_text('{"question": "What now?", "answer": "Rest and drink."}')
    rounds, scored = finished(
        "eval", "judge", "test.jsonl", "--model", "openai:m", "--judge", "openai:j", "--against", "reference"
    )
    assert (rounds, scored["items"]) == ([1, 2], 1)
    rounds, pairs = finished("pairs", "--doctor", "openai:m")
    assert (rounds, pairs["subjective"] + sum(pairs["skipped"].values())) == ([4, 8], 4)
    medcurate("distill", "quality", "--teacher", "openai:m", "--offline", folder)
    assert answer_file(folder) == 8


def test_a_file_of_the_user_is_not_replaced(medcurate, folder, tmp_path):
    (tmp_path / "book.txt").write_text(english_book())
    folder.mkdir()
    (folder / "requests.jsonl").write_text("mine\n")
    assert "Move it" in medcurate("synthesize", "book.txt", "-g", "openai:m", "--offline", folder, code=2).stderr
    assert (folder / "requests.jsonl").read_text() == "mine\n"
    assert "is a file" in medcurate("synthesize", "book.txt", "-g", "openai:m", "--offline", "book.txt", code=2).stderr
