"""The provider layer, through the real SDKs and a loopback server."""

import os
import subprocess
import sys
import time
from functools import partial

import pytest

from medcurate import Corpus, MedcurateError, Monitor, UsageError
from medcurate.curate.llm import LLM, LLMSettings, Request
from medcurate.curate.llm.parse_reply import object_schema, read_score
from medcurate.store.base.errors import Cancelled, Paused
from medcurate.store.ledger.replies import open_jobs, spending
from support.provider import HANG_UP, JUNK, KEY, NO_CREDIT, OVERLOADED, QUOTA, REFUSAL, Ended, Error, Raw, throttled

both = pytest.mark.parametrize("model", ["openai:m", "anthropic:m"])
# The server reports 100 tokens in and 20 out, so a call costs 0.014.
PRICES = {"models": {name: {"input_price": 100, "output_price": 200} for name in ("openai:m", "anthropic:m")}}
SCHEMA = object_schema(score="number")


def requests(model, count=1, **options):
    return [Request(model, [{"role": "user", "content": f"Text {n}"}], seq=n, **options) for n in range(count)]


@pytest.fixture
def ask(corpus, provider):
    """Each call is a run of its own."""
    provider.reply = lambda call: f"Score: 8 for {call.text.strip()}"

    def run(asked, **settings):
        with LLM(corpus, LLMSettings(**settings)) as llm:
            return llm.ask(asked)

    return run


@both
def test_replies_come_in_order_and_are_paid_for_once(ask, provider, corpus, model):
    asked = requests(model, 12, prompt="judge", prompt_version="v1")
    first = ask(asked + asked[:2], **PRICES)
    assert [reply.value for reply in first] == [f"Score: 8 for Text {n}" for n in [*range(12), 0, 1]]
    assert ask(asked) == first[:12]
    assert len(provider.calls) == 12
    [bill] = spending(corpus)
    assert (bill["model"], bill["input_tokens"], bill["output_tokens"]) == (model, 1200, 240)
    assert bill["cost"] == pytest.approx(12 * 0.014)
    assert corpus.sql("SELECT DISTINCT prompt_version FROM replies") == [{"prompt_version": "v1"}]


def test_only_what_changed_is_asked_again(ask, provider):
    ask(requests("openai:m", 3))
    ask(requests("openai:m", 4, max_tokens=9_000))
    assert len(provider.calls) == 4
    for changed in (requests("openai:other"), requests("openai:m", temperature=1), requests("openai:m", draw=1)):
        ask(changed)
    assert len(provider.calls) == 7


def test_calls_overlap_up_to_the_limit(ask, provider):
    provider.delay = 0.1
    ask(requests("openai:m", 16), concurrency=4)
    assert 1 < provider.most_in_flight <= 4


@both
@pytest.mark.parametrize(
    ("fault", "failure"),
    [
        (REFUSAL, "refused"),
        (Ended("cut_off", "Score: 1"), "cut_off"),
        (JUNK, "unreadable"),
        ("Score: 11", "unreadable"),
        ("", "unreadable"),
    ],
)
def test_a_bad_reply_is_charged_gives_no_value_and_is_retried_by_the_next_run(
    ask, provider, corpus, model, fault, failure
):
    provider.script, asked = [fault], requests(model, read=read_score)
    [reply] = ask(asked, **PRICES)
    assert (reply.failure, reply.value) == (failure, None)
    [stored] = corpus.sql("SELECT text, cost FROM replies")
    assert stored["cost"] == pytest.approx(0.014)
    assert stored["text"] == ("" if failure == "cut_off" else getattr(fault, "text", fault))
    assert ask(asked)[0].value == 8


@both
def test_passing_faults_are_retried(ask, provider, model):
    overload_as_200 = Error(200, "overloaded_error")
    provider.script = [OVERLOADED, overload_as_200, HANG_UP, Raw(b"<html>"), Error(500, "api_error"), throttled(0)]
    assert ask(requests(model, read=read_score), retries=6)[0].value == 8
    assert len(provider.calls) == 7


@both
def test_a_time_out_fails_the_one_request(ask, provider, model):
    provider.delay = 0.5
    [reply] = ask(requests(model), timeout=0.05, retries=1)
    assert reply.failure == "no_reply"
    assert "timed out" in reply.problem


@both
def test_retry_after_is_honoured(ask, provider, model):
    provider.script = [throttled(0.3)]
    assert ask(requests(model))[0].ok
    assert provider.calls[1].at - provider.calls[0].at >= 0.3


@pytest.mark.parametrize("limit", [{"requests_per_minute": 600}, {"tokens_per_minute": 72_000}])
def test_rate_limits_space_the_calls(ask, limit):
    start = time.monotonic()
    ask(requests("openai:m", 5, expected_tokens=114), **limit)
    assert time.monotonic() - start >= 0.39


def test_throttled_requests_stay_pending(ask, provider, corpus):
    provider.reply = lambda call: throttled(0)
    with pytest.raises(Paused, match="keeps throttling") as pause:
        ask(requests("openai:m", 3), retries=1)
    assert pause.value.waiting == {0, 1, 2}
    assert spending(corpus) == []


@pytest.mark.parametrize(("model", "fault"), [("openai:m", QUOTA), ("anthropic:m", NO_CREDIT)])
def test_a_spent_quota_stops_at_once_and_names_billing(ask, provider, model, fault):
    provider.script = ["Fine.", fault]
    with pytest.raises(Paused, match="Billing"):
        ask(requests(model, 9), concurrency=1)
    assert len(provider.calls) == 2
    ask(requests(model, 9))
    assert len(provider.calls) == 10


@both
def test_a_wrong_or_missing_key_is_named_and_never_shown(ask, monkeypatch, model):
    variable = f"{model.partition(':')[0].upper()}_API_KEY"
    monkeypatch.delenv("ANTHROPIC_AUTH_TOKEN", raising=False)
    monkeypatch.setenv(variable, "wrong-secret")
    with pytest.raises(Paused, match=f"refused the API key.*{variable}") as pause:
        ask(requests(model, 5))
    assert "wrong-secret" not in str(pause.value)
    monkeypatch.delenv(variable)
    with pytest.raises(MedcurateError, match=f"Set {variable}"):
        ask(requests(model))


def test_a_server_of_its_own_gets_only_the_key_named_for_it(ask, provider, monkeypatch):
    own = {"base_url": f"{provider.url}/v1"}
    with pytest.raises(Paused, match="refused the API key"):
        ask(requests("openai:m"), models={"openai:m": own})
    monkeypatch.setenv("WARD_KEY", KEY)
    assert ask(requests("openai:m"), models={"openai:m": {**own, "key_variable": "WARD_KEY"}})[0].ok


@pytest.mark.parametrize(("model", "parameter"), [("openai:m", "response_format"), ("anthropic:m", "output_config")])
@pytest.mark.parametrize(
    "error", [Error(400, "invalid_request_error", "Bad."), Error(500, "api_error", "No json_schema")]
)
def test_structured_output_is_asked_for_until_the_server_rejects_it(ask, provider, model, parameter, error):
    provider.reply = lambda call: error if parameter in call.body else "8/10"
    replies = ask(requests(model, 3, read=read_score, schema=SCHEMA), concurrency=1)
    assert [reply.value for reply in replies] == [8, 8, 8]
    assert [parameter in call.body for call in provider.calls] == [True, False, False, False]


@pytest.mark.parametrize("parameter", ["temperature", "max_completion_tokens"])
def test_a_rejected_parameter_is_left_out(ask, provider, parameter):
    refusal = Error(400, "invalid_request_error", f"Unsupported parameter: '{parameter}'")
    provider.reply = lambda call: refusal if parameter in call.body else "Fine."
    assert ask(requests("openai:m", temperature=0, schema=SCHEMA))[0].ok
    last = provider.calls[-1].body
    assert "response_format" in last
    assert last.keys() & {"max_tokens", "max_completion_tokens"}


@both
@pytest.mark.parametrize("usage", [(100, 20), None])
def test_a_budget_is_passed_by_no_more_than_the_calls_in_flight(ask, provider, corpus, model, usage):
    provider.usage = usage
    with pytest.raises(Paused, match=r"budget of 0\.1"):
        ask(requests(model, 200), budget=0.1, concurrency=4, **PRICES)
    [bill] = spending(corpus)
    assert bill["calls"] == len(provider.calls)
    assert 0.1 <= bill["cost"] <= 0.1 + 4 * bill["cost"] / bill["calls"]


def test_a_budget_needs_prices_and_max_calls_does_not(ask, provider):
    with pytest.raises(UsageError, match="needs the prices"):
        ask(requests("openai:m"), budget=1)
    with pytest.raises(Paused, match="3 calls"):
        ask(requests("openai:m", 9), max_calls=3)
    assert len(provider.calls) == 3


def test_cancelling_keeps_what_was_in_flight(corpus, provider):
    provider.delay = 0.02
    monitor = Monitor(lambda event: event.done and monitor.cancel())
    with LLM(corpus, LLMSettings(concurrency=2), monitor) as llm, pytest.raises(Cancelled):
        llm.ask(requests("openai:m", 50))
    assert spending(corpus)[0]["calls"] == len(provider.calls) < 50


def test_a_kill_loses_only_the_calls_in_flight(provider, workspace):
    script = """
import sys
from medcurate import Corpus
from medcurate.curate.llm import LLM, LLMSettings, Request
asked = [Request("openai:m", [{"role": "user", "content": f"Text {n}"}]) for n in range(30)]
LLM(Corpus(sys.argv[1]), LLMSettings(concurrency=2)).ask(asked)
"""
    process = subprocess.Popen([sys.executable, "-c", script, workspace], env=os.environ)
    provider.reply = lambda call: (len(provider.calls) >= 20 and process.kill()) or "Fine."
    assert process.wait(120) != 0
    with Corpus(workspace) as corpus, LLM(corpus) as llm:
        assert len(llm.ask(requests("openai:m", 30))) == 30
    assert len(provider.calls) <= 32


@both
def test_batch_jobs_cost_half_and_are_collected_by_a_later_run(ask, provider, corpus, model):
    asked, run = requests(model, 5), partial(ask, batch=True, **PRICES)
    provider.hold_jobs, provider.script = True, [Error(500, "api_error"), Ended("cut_off"), HANG_UP]
    with pytest.raises(Paused, match="still running"):
        run(asked, batch_wait=0)
    provider.hold_jobs = False
    replies = run(asked)
    assert [reply.failure for reply in replies] == ["no_reply", "cut_off", "no_reply", None, None]
    assert replies[4].value == "Score: 8 for Text 4"
    assert [call.batched for call in provider.calls] == [True] * 5
    assert spending(corpus)[0]["cost"] == pytest.approx(3 * 0.007)
    assert all(reply.ok for reply in run(asked))
    assert (len(provider.calls), open_jobs(corpus), provider.files) == (8, {}, {})


@both
def test_a_batch_job_that_the_provider_lost_is_sent_anew(ask, provider, model):
    provider.hold_jobs = True
    with pytest.raises(Paused):
        ask(requests(model), batch=True, batch_wait=0)
    provider.jobs.clear()
    provider.hold_jobs = False
    with pytest.raises(Paused, match="is lost"):
        ask(requests(model), batch=True)
    assert ask(requests(model), batch=True)[0].ok
