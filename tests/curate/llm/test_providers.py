"""The ways of particular providers, through the real SDKs and a loopback server."""

import json
import sys

import pytest
import yaml

from medcurate import Monitor, UsageError
from medcurate.curate.llm import LLM, LLMSettings, Request, load_prompt
from medcurate.store.base.errors import Paused
from medcurate.store.ledger.replies import StoredReply, open_jobs, save_replies
from medcurate.ui.checkup import Check
from support.provider import KEY, Ended, Error, serving
from support.shared import ROOT

RELEASED_KEY = 3953145366029374277
"""What release 0.1 stored the reply to 'Text 0' under."""
RELEASED_VERSIONS = {"doctor": "73cb8c94", "quality": "7a420935", "deita": "309e8cde"}
both = pytest.mark.parametrize("model", ["openai:m", "anthropic:m"])


def requests(count=1, model="openai:m", text="Text", **options):
    return [Request(model, [{"role": "user", "content": f"{text} {n}"}], seq=n, **options) for n in range(count)]


@pytest.fixture
def notices():
    return []


@pytest.fixture
def ask(corpus, provider, notices):
    """Each call is a run of its own. `own` holds the model's settings."""
    provider.reply = lambda call: "Fine."

    def run(asked, own=None, **settings):
        monitor = Monitor(lambda event: notices.append(getattr(event, "message", "")))
        with LLM(corpus, LLMSettings(models={asked[0].model: own or {}}, **settings), monitor) as llm:
            return llm.ask(asked)

    return run


def own_server(server, model="openai:m"):
    return {"base_url": server.url + "/v1" * model.startswith("openai"), "key_variable": "OPENAI_API_KEY"}


@pytest.mark.parametrize(
    "error",
    [
        Error(400, "content_filter", "The response was filtered."),
        Error(400, "data_inspection_failed", "Input data may contain inappropriate content."),
        Error(400, "BadRequestError", "This model's maximum context length is 4096 tokens."),
        Error(400, "exceed_context_size_error", "The request exceeds the available context size."),
    ],
)
def test_texts_that_a_provider_declines_never_stop_a_run(ask, provider, monkeypatch, error):
    monkeypatch.setattr("medcurate.curate.llm.channel.FAILURES_IN_A_ROW", 3)
    provider.reply = lambda call: "Fine." if "5" in call.text else error
    replies = ask(requests(6, schema={"type": "object"}), concurrency=1)
    assert [reply.failure for reply in replies] == ["rejected"] * 5 + [None]
    assert len(provider.calls) == 6


def test_unexplained_failures_stop_one_run_and_go_last_in_the_next(ask, provider, monkeypatch):
    monkeypatch.setattr("medcurate.curate.llm.channel.FAILURES_IN_A_ROW", 3)
    provider.reply = lambda call: Error(400, "odd") if call.text[-1] in "0123" else "Fine."
    with pytest.raises(Paused, match="fails call after call"):
        ask(requests(6), concurrency=1)
    assert [reply.ok for reply in ask(requests(6), concurrency=1)] == [False] * 4 + [True] * 2
    assert [call.text[-1] for call in provider.calls[3:]] == list("234501")


def test_a_limit_that_cuts_every_reply_stops_the_run(ask, provider):
    provider.reply = lambda call: Ended("cut_off") if call.body["max_completion_tokens"] < 9000 else "Fine."
    for paid in (10, 20):
        with pytest.raises(Paused, match="will not help until you raise it"):
            ask(requests(12), concurrency=1)
        assert len(provider.calls) == paid
    assert all(reply.ok for reply in ask(requests(12), {"max_tokens": 9000}))


def test_a_few_cut_off_replies_come_with_the_fix(ask, provider, notices):
    provider.script = [Ended("cut_off")]
    ask(requests(3))
    assert any("cut off and lost: 1" in notice and "max_tokens" in notice for notice in notices)


def test_eval_gives_no_score_to_a_model_that_only_reasoned(medcurate, provider, tmp_path):
    item = {"question": "Which reverses opioids?", "A": "Naloxone", "B": "Atropine", "answer": "A"}
    (tmp_path / "exam.jsonl").write_text(json.dumps(item))
    (tmp_path / "llm.yaml").write_text('models: {"openai:m": {max_tokens: 9000}}')
    provider.reply = lambda call: Ended("cut_off") if call.body["max_completion_tokens"] < 9000 else "A"
    command = ["eval", "choice", "exam.jsonl", "--model", "openai:m"]
    assert "gets no score" in medcurate(*command, code=1).stderr
    assert "100" in medcurate(*command, "--llm", "llm.yaml").stdout


def test_a_higher_limit_asks_again_only_for_kept_replies_that_were_cut(ask, provider):
    provider.script, asked = [Ended("cut_off", "Half"), "Whole."], requests(2, keep_cut_off=True)
    assert [reply.value for reply in ask(asked, concurrency=1)] == ["Half", "Whole."]
    assert [reply.value for reply in ask(asked, {"max_tokens": 9000})] == ["Fine.", "Whole."]
    ask(asked, {"max_tokens": 20_000})
    assert len(provider.calls) == 3


@both
@pytest.mark.parametrize("batch", [False, True])
def test_a_provider_gets_its_own_parameters(ask, provider, model, batch):
    extra = {"enable_thinking": False, "chat_template_kwargs": {"enable_thinking": False}, "reasoning_effort": "low"}
    ask(requests(1, model), batch=batch)
    ask(requests(1, model), {"extra_body": extra}, batch=batch)
    plain, extended = (call.body for call in provider.calls)
    assert extended == {**plain, **extra}
    assert plain.get("store") is (False if model == "openai:m" else None)


def test_a_server_that_knows_no_store_is_asked_without(ask, provider):
    provider.reply = lambda call: Error(400, "invalid", 'Unknown name "store"') if "store" in call.body else "Fine."
    assert ask(requests())[0].ok


@pytest.mark.parametrize("name", ["messages", "stream", "max_tokens"])
def test_extra_body_cannot_replace_the_call(name):
    with pytest.raises(UsageError, match=name):
        LLMSettings.parse({"models": {"openai:m": {"extra_body": {name: 1}}}}, "llm")


def test_a_batch_that_the_queue_cannot_hold_goes_in_parts(ask, provider, corpus):
    provider.queue_room = 3
    assert all(reply.ok for reply in ask(requests(10), batch=True))
    assert (len(provider.calls), provider.files, open_jobs(corpus)) == (10, {}, {})
    provider.queue_room = 0
    with pytest.raises(Paused, match="no room for a batch"):
        ask(requests(2, text="More"), batch=True)
    assert provider.files == {}


def test_dashscope_throttles_in_the_words_of_a_spent_quota(ask, provider):
    provider.script = [Error(429, "insufficient_quota", "You exceeded your current quota. See error-code#token-limit")]
    assert ask(requests())[0].ok
    provider.script = [Error(429, "insufficient_quota", "You exceeded your current quota.")]
    assert ask(requests(text="More"), own_server(provider))[0].ok
    for spent in (Error(429, "insufficient_quota", "Free allocated quota exceeded."), Error(400, "Arrearage")):
        provider.script = [spent]
        with pytest.raises(Paused, match="Billing"):
            ask(requests(text="Last"), own_server(provider))


def test_a_namesake_on_another_server_is_asked_anew(ask, provider, monkeypatch):
    ask(requests())
    with serving() as other:
        other.reply = lambda call: "Retrained."
        monkeypatch.setenv("OPENAI_BASE_URL", f"{other.url}/v1")
        assert ask(requests())[0].value == ask(requests(), own_server(other))[0].value == "Retrained."
        assert ask(requests(), own_server(provider))[0].value == "Fine."
        assert ask(requests(), {"cache_as": f"{provider.url}/v1/"})[0].value == "Fine."
        assert (len(provider.calls), len(other.calls)) == (1, 1)
        ask(requests(), {"cache_as": "second training"})
        assert len(other.calls) == 2


@pytest.mark.parametrize("named", [False, True])
def test_a_reply_of_the_first_release_is_not_paid_for_again(ask, provider, corpus, named):
    [request] = requests(temperature=0)
    save_replies(corpus, [StoredReply(request.asked._replace(key=RELEASED_KEY), "Old.", None, 1, 1, None)])
    assert ask([request], own_server(provider) if named else None)[0].value == "Old."
    assert provider.calls == []


@both
def test_the_environments_headers_stay_with_its_server(ask, provider, monkeypatch, model):
    monkeypatch.setenv(f"{model.partition(':')[0].upper()}_CUSTOM_HEADERS", "X-Gateway: secret")
    monkeypatch.setenv("OPENAI_ORG_ID", "secret")
    ask(requests(1, model))
    monkeypatch.setenv("OPENAI_CUSTOM_HEADERS", "X-Gateway: secret\nauthorization: Bearer secret")
    monkeypatch.setenv("ANTHROPIC_CUSTOM_HEADERS", "X-Gateway: secret\nx-api-key: secret\nAuthorization: secret")
    monkeypatch.setenv("WARD_HEADERS", "X-Ward: 7")
    ask(requests(1, model, "More"), {**own_server(provider, model), "headers_variable": "WARD_HEADERS"})
    usual, own = (json.dumps(call.headers) for call in provider.calls)
    assert ("secret" in usual, "secret" in own, "x-ward" in own.lower()) == (True, False, True)


def test_a_server_of_its_own_gets_the_limit_in_the_word_that_it_knows(ask, provider):
    ask(requests(), own_server(provider))
    refusal = Error(400, "unsupported_parameter", "'max_tokens' is not supported. Use 'max_completion_tokens'.")
    provider.reply = lambda call: refusal if "max_tokens" in call.body else "Fine."
    assert all(reply.ok for reply in ask(requests(2, text="More"), own_server(provider), concurrency=1))
    assert ["max_tokens" in call.body for call in provider.calls] == [True, True, False, False]


@pytest.mark.parametrize(
    ("words", "read", "ok"),
    [(5000, 4096, False), (5000, 2050, False), (9000, 3000, False), (5000, 4700, True), (50, 12, True)],
)
def test_a_prompt_that_ollama_cut_gives_no_value(ask, provider, words, read, ok):
    provider.fingerprint, provider.usage = "fp_ollama", (read, 20)
    first, _ = ask(requests(2, text="and " * words), concurrency=1)
    assert (first.ok, "OLLAMA_CONTEXT_LENGTH" in first.problem) == (ok, not ok)
    assert "max_tokens" in provider.calls[1].body


@both
def test_a_token_that_expires_is_renewed(ask, provider, monkeypatch, tmp_path, model):
    (token := tmp_path / "token").write_text(KEY)
    monkeypatch.setenv("WARD_BEARER_FROM_COMMAND", f'"{sys.executable}" -S -c "print(open(r\'{token}\').read())"')

    def expire(call):
        provider.key = "second-token"
        token.write_text(provider.key)
        return "Fine."

    provider.reply, own = expire, {**own_server(provider, model), "key_variable": "WARD_BEARER"}
    assert all(reply.ok for reply in ask(requests(3, model), own, concurrency=1))
    token.write_text("Please log in")
    with pytest.raises(Paused, match=r"got no token.*WARD_BEARER_FROM_COMMAND"):
        ask(requests(1, model, "More"), own)


def test_doctor_tries_each_model_of_a_recipe_once(medcurate, provider, tmp_path, workspace, monkeypatch):
    monkeypatch.setattr("medcurate.ui.checkup._device", lambda: Check("device", "ok", "not looked at"))
    judges = "cross_filter: {judges: ['openai:good', 'anthropic:gone']}"
    (tmp_path / "mine.yaml").write_text(f"passes: [privacy, {{{judges}}}]\npairs: {{doctor: 'openai:good'}}")
    provider.reply = lambda call: Error(404, "not_found_error") if call.model == "gone" else '{"chambers": 4}'
    *_, good, gone = json.loads(medcurate("doctor", "mine.yaml", "--json", code=1).stdout)
    assert (good["subject"], good["state"], gone["state"]) == ("openai:good", "ok", "problem")
    assert "was not found" in gone["finding"]
    assert (len(provider.calls), workspace.exists()) == (2, False)


@pytest.mark.parametrize(
    ("name", "tags"),
    [("doctor", ["conversation"]), ("quality", ["text"]), ("deita", ["history", "question", "answer"])],
)
def test_a_mended_prompt_still_finds_the_replies_to_its_former_wording(ask, provider, name, tags):
    prompt, data = load_prompt(name), dict.fromkeys(tags, "Text")
    assert prompt.version == RELEASED_VERSIONS[name]
    ask([prompt.earlier.request("openai:m", "zh", data)])
    ask([prompt.request("openai:m", lang, data) for lang in ("zh", "en")])
    assert [call.body["messages"] for call in provider.calls[1:]] == [prompt.messages("en", data)]


def test_the_documented_settings_load():
    block = (ROOT / "docs" / "providers.md").read_text(encoding="utf-8").split("```yaml")[1].split("```")[0]
    assert len(LLMSettings.parse(yaml.safe_load(block)["llm"], "providers.md").models) == 10


def test_an_empty_reply_that_the_first_release_kept_at_its_limit_is_asked_again(ask, corpus):
    asked = requests(2, read=str, keep_cut_off=True, max_tokens=1024)
    save_replies(
        corpus, [StoredReply(each.asked, "", None, 9, n, None) for each, n in zip(asked, (1024, 1), strict=True)]
    )
    assert [reply.value for reply in ask(asked)] == ["Fine.", ""]
