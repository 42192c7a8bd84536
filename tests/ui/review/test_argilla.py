"""The real server, in Chromium and through its API. To other workspaces it stands in for a team's own."""

import json
import socket
import stat
import time
from urllib.parse import urlsplit

import httpx
import psutil
import pytest
from playwright.sync_api import expect

from medcurate import Corpus
from medcurate.curate.pipeline.runner import run_passes
from medcurate.curate.review.ranking import queue_ranking
from medcurate.store.records import Record
from medcurate.store.review import reviews
from medcurate.ui.review import client, exchange
from medcurate.ui.review.forgetting import remove_from_queues
from medcurate.ui.review.reviewers import add_reviewer, remove_reviewer
from medcurate.ui.workflows.deciding.review import push_reviews
from support.argilla import Account, serving, sign_in
from support.browser import WAIT_MILLISECONDS, browser, page  # noqa: F401
from support.review import NOTATION, PHONE, dialogue, kept, pair, prepare, qa, statuses

CORRECTED = "Give 5 mg if K<3.5.\nRecheck in 2*3 hours."


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """Serves a workspace with a queue ready, as the demo leaves one."""
    folder = tmp_path_factory.mktemp("served") / "a 100% 奇怪 name"
    with Corpus(folder) as corpus:
        notation = dialogue(NOTATION, f"{NOTATION}\n\n  indented", "And then?", "Wait.", id="notation")
        prepare(
            corpus,
            [qa("wrong"), qa("flawed"), pair("surgery"), notation, qa("secret", "Zanzibar."), qa("fine", score=1)],
        )
        queue_ranking(corpus, {"Which dose?": {"careful": "Five.", "rash": "Fifty."}})
    with serving(folder) as process:
        process.folder, process.owner = folder, Account(process.login.url, "owner", process.login.password)
        yield process


@pytest.fixture
def team(server, monkeypatch):
    monkeypatch.setenv("ARGILLA_API_URL", server.login.url)
    monkeypatch.setenv("ARGILLA_API_KEY", server.login.api_key)
    return server.owner


def datasets(account, corpus):
    return account.datasets(reviews.workspace_tag(corpus))


def join(server, corpus, name, **access):
    return Account(server.login.url, name, add_reviewer(corpus, name, "long enough", **access).password)


def test_a_physician_reviews_in_the_browser(server, page, medcurate, monkeypatch):  # noqa: F811
    monkeypatch.delenv("ARGILLA_API_URL", raising=False)
    monkeypatch.setenv("MEDCURATE_WORKSPACE", str(server.folder))
    account = json.loads(medcurate("review", "reviewers", "add", "dr.li", "--json").stdout)
    expect.set_options(timeout=WAIT_MILLISECONDS)
    sign_in(page, server.login.url, "dr.li", account["password"])

    def open_queue(name):
        page.get_by_text("Home", exact=True).click()
        page.get_by_text(name, exact=True).click()

    def submit():
        with page.expect_response(lambda response: "responses" in response.url and response.ok):
            page.locator(".button--submit").click()

    open_queue("quality-en")
    record, shown = page.locator(".record__content"), []
    for number in range(4):
        if number == 3:
            open_queue("quality-en-up-to-8-turns")
        expect(record).to_contain_text("Why this is here")
        expect(page.locator(".questions input:checked")).to_have_count(0)
        shown.append(text := record.inner_text())
        if "secret" in text:
            page.locator(".button--discard").click()
        else:
            verdict = "reject" if "wrong" in text else "correct" if "flawed" in text else "accept"
            page.locator(f"label[for=verdict_{verdict}]").click()
            if verdict == "correct":
                box = page.get_by_label("Question: corrected_text").locator("[contenteditable]")
                expect(box).to_have_text("All about flawed.")
                box.click()
                page.keyboard.press("Control+A")
                page.keyboard.type(CORRECTED)
            submit()
        page.wait_for_function("old => document.querySelector('.record__content')?.innerText !== old", arg=text)
    assert sum(text.count(NOTATION) for text in shown) == 2

    open_queue("preference-en")
    text = record.inner_text()
    page.locator(f"label[for=verdict_{'A' if text.index('Eat as') < text.index('Fast for') else 'B'}]").click()
    submit()

    open_queue("rank-models-en")
    text = record.inner_text()
    careful, rash = "AB" if text.index("Five.") < text.index("Fifty.") else "BA"
    for aspect, places in {"usefulness": "12", "harmfulness": "21", "redundancy": "11"}.items():
        for letter, place in zip((careful, rash), places, strict=True):
            page.get_by_label(f"Question: {aspect}").locator(f"[id={letter}]").press(place)
            page.evaluate("new Promise(done => setTimeout(done, 350))")  # It waits 300 ms for a second digit.
    submit()
    assert page.evaluate("window.hacked") is None and page.errors == []
    assert [url for url in page.requests if not url.startswith(server.login.url)] == []

    assert "5 new answers, deciding 4 records: 1 accepted, 2 corrected, 1 dropped" in medcurate("review", "pull").stdout
    exported = map(json.loads, medcurate("export", "--format", "messages", "-o", "-").stdout.splitlines())
    assert {row["id"]: row["messages"][1]["content"] for row in exported} == {
        "flawed": CORRECTED,
        "surgery": "Eat as you like.",
        "notation": f"{NOTATION}\n\n  indented",
        "fine": "All about fine.",
    }
    [ranking] = json.loads(medcurate("review", "rank", "--json").stdout)["rankings"]
    assert [aspect["mean"] for aspect in ranking["models"]["careful"].values()] == [2, 1, 1.5]
    assert medcurate("review", "pull").stdout.startswith("0 new answers")
    assert "dr.li" in medcurate("review", "reviewers", "list").stdout


def test_the_server_is_private(server):
    [child] = psutil.Process(server.pid).children()
    sockets = child.connections()
    assert {each.laddr.ip for each in sockets} == {"127.0.0.1"}
    assert all(each.raddr.ip == "127.0.0.1" for each in sockets if each.raddr)
    with httpx.Client(base_url=server.login.url, trust_env=False) as http:
        headers = http.get("/", headers={"Origin": "https://example.org"}).headers
        assert "access-control-allow-origin" not in headers
        assert "script-src-attr 'none'" in headers["content-security-policy"]
        assert http.post("/api/v1/token", data={"username": "argilla", "password": "1234"}).status_code == 401
        assert http.get("/api/v1/me", headers={"X-Argilla-Api-Key": "argilla.apikey"}).status_code == 401
    assert server.owner.http.post(f"/datasets/{'0' * 32}/export", json={}).status_code == 403
    home = server.folder / "review"
    assert "telemetry" not in (home / "server.log").read_text().lower()
    assert [stat.S_IMODE(path.stat().st_mode) for path in (home, home / "secrets.json")] == [0o700, 0o600]


def test_a_second_server_is_refused_plainly(server, medcurate, monkeypatch):
    monkeypatch.setattr("signal.signal", lambda *arguments: None)
    assert "--port" in medcurate("review", "serve", "--port", urlsplit(server.login.url).port, code=1).stderr
    refusal = medcurate("review", "serve", "--port", 0, "-w", server.folder, code=1).stderr
    assert f"already running at {server.login.url}" in refusal


def test_awkward_records_are_sent_in_batches_and_only_once(team, corpus, monkeypatch):
    for limit in ("PAGE", "UPSERT", "DELETE"):
        monkeypatch.setattr(client, limit, 3)
    awkward = [
        dialogue("", " "),
        qa("long", "<" * 6000),
        dialogue(*["Yes?", "No."] * 15),
        Record.document(f"nul\x00 {NOTATION}", meta={"weight": "NaN", "agent": "a@b"}, generator="x@y"),
        Record.choice("Which?", ["one", "two"], "B"),
        *[Record.qa("Twin?", "Twin.", id="twin")] * 2,
    ]
    assert push_reviews(corpus) == exchange.Pushed(0, 0, 0, client.team_login().url)
    prepare(corpus, awkward, language="en")
    assert push_reviews(corpus).sent == 7
    dataset = datasets(team, corpus)["quality-en"]
    before = team.search(dataset)
    assert push_reviews(corpus).sent == 0 and team.search(dataset) == before
    assert "&lt;" * 6000 in team.find(dataset, "about long")["fields"]["record"]
    ordered = team.search(
        dataset, sort=[{"scope": {"entity": "metadata", "metadata_property": "order"}, "order": "desc"}]
    )
    assert [record["metadata"]["order"] for record in ordered] == [7, 6, 4, 2, 1]
    run_passes(corpus, {"passes": [{"given": {"keep_at": 0}}]})
    assert push_reviews(corpus).open == 0 and team.search(dataset) == []


def test_only_submitted_answers_count_and_the_store_keeps_them(server, team, corpus):
    prepare(corpus, [qa("drafted"), qa("skipped"), qa("undone"), qa("stays"), qa("changes", "Old words.")])
    push_reviews(corpus)
    wu = join(server, corpus, "wu")
    dataset = datasets(wu, corpus)["quality-en"]
    wu.respond(dataset, "drafted", "draft", verdict="accept")
    wu.respond(dataset, "skipped", "discarded")
    for name in ("undone", "stays", "changes"):
        wu.respond(dataset, name, verdict="accept")
    pending = {"type": "terms", "scope": {"entity": "response", "property": "status"}, "values": ["pending"]}
    assert wu.search(dataset, filters={"and": [pending]}) == []
    assert wu.call("GET", f"/me/datasets/{dataset['id']}/metrics")["responses"]["submitted"] == 3

    run_passes(corpus, {"passes": [{"mask": {"word": "Old"}}, "privacy", "given"]})
    assert push_reviews(corpus).sent == 1
    assert wu.find(dataset, "[X]")["responses"] == []
    settled = exchange.pull(corpus)
    assert (settled.answers, settled.stale, list(kept(corpus))) == (3, 1, ["undone", "stays"])

    wu.respond(dataset, "undone", "discarded", verdict="accept")
    exchange.pull(corpus)
    team.call("DELETE", f"/users/{wu.call('GET', '/me')['id']}")
    assert exchange.pull(corpus).answers == 0
    assert list(kept(corpus)) == ["stays"]
    assert corpus.value("SELECT reviewer FROM reviews WHERE id = 'stays'") == "wu"


def test_two_reviewers_an_adjudicator_and_who_sees_what(server, team, corpus):
    prepare(corpus, [qa("a", f"Call {PHONE}.")], {"passes": [{"privacy": {"action": "review"}}, "given"]})
    push_reviews(corpus)
    one, chief = join(server, corpus, "one"), join(server, corpus, "chief", privacy=True, adjudicator=True)
    assert datasets(one, corpus) == {}
    chief.respond(datasets(chief, corpus)["identifier-en"], "about", verdict="identifier")
    exchange.pull(corpus)
    push_reviews(corpus)
    quality = datasets(one, corpus)["quality-en"]
    one.respond(quality, "about", verdict="accept")
    assert team.find(quality, "about")["status"] == "completed"
    push_reviews(corpus, reviewers=2)
    deadline = time.monotonic() + 30
    while team.find(quality, "about")["status"] != "pending":  # Argilla's job, which has no Redis worker here.
        assert time.monotonic() < deadline
    team.respond(quality, "about", verdict="reject")
    assert exchange.pull(corpus).disputed == 1

    assert list(datasets(one, corpus)) == ["quality-en"] and PHONE not in json.dumps(one.search(quality))
    seen = datasets(chief, corpus)
    assert PHONE in json.dumps(chief.search(seen["identifier-en"]))
    chief.respond(seen["adjudication-quality-en"], "about", verdict="reject")
    assert exchange.pull(corpus).open == 0 and statuses(corpus) == {"a": "dropped"}
    add_reviewer(corpus, "chief")
    assert list(datasets(chief, corpus)) == ["quality-en"]


def test_an_answer_that_cannot_be_applied_comes_back_to_its_reviewer(server, team, corpus):
    prepare(corpus, [dialogue("Pain?", "Take 50 mg.", "How often?", "Twice.", id="a")])
    push_reviews(corpus)
    wu = join(server, corpus, "wu2")
    dataset, boxes = datasets(wu, corpus)["quality-en-up-to-8-turns"], {"turn_1": "Pain?", "turn_3": "How often?"}
    for values, problem in (
        ({"comment": "Make it 5 mg."}, "Make it 5 mg."),
        ({**boxes, "turn_2": "Take 5 mg."}, "left empty"),
    ):
        wu.respond(dataset, "Pain", verdict="correct", **values)
        assert exchange.pull(corpus).open == 1 and kept(corpus) == {}
        record = wu.find(dataset, "Pain")
        assert record["responses"] == [] and problem in record["fields"]["notice"]
    wu.respond(dataset, "Pain", verdict="correct", turn_2="Take 5 mg.")
    exchange.pull(corpus)
    assert kept(corpus) == {"a": ["Pain?", "Take 5 mg.", "How often?", "Twice."]}
    assert "notice" not in wu.find(dataset, "Pain")["fields"]


def test_a_name_that_the_officer_points_out_leaves_the_server(server, team, corpus):
    held = [Record.qa("Who?", f"Call quokka on {PHONE}.", id=name) for name in ("a", "copy")]
    prepare(
        corpus,
        [*held, qa("done", "See quokka."), qa("open", "Ask quokka.")],
        {"passes": [{"privacy": {"action": "review"}}, "copies", "given"]},
    )
    push_reviews(corpus)
    officer = join(server, corpus, "officer", privacy=True)
    seen = datasets(officer, corpus)
    officer.respond(seen["quality-en"], "done", verdict="accept", corrected_text="See quokka.")
    officer.respond(seen["identifier-en"], "Call", verdict="missed", names="quokka")
    exchange.pull(corpus)
    push_reviews(corpus)
    assert officer.search(seen["quality-en"]) == [] and PHONE not in json.dumps(team.search(seen["identifier-en"]))
    for words in ("See quokka", "Ask quokka"):
        officer.respond(seen["identifier-en"], words, verdict="identifier")
    exchange.pull(corpus)
    push_reviews(corpus)
    left = team.search(seen["quality-en"])
    assert len(left) == 1 and "quokka" not in json.dumps([left, kept(corpus)]) and list(kept(corpus)) == ["done"]


def test_the_datasets_of_release_0_1_go_on_working(server, team, corpus):
    import argilla as rg

    prepare(
        corpus,
        [dialogue("Pain?", "Take 50 mg.", "How often?", "Twice.", id=name) for name in ("begun", "guess", "unseen")],
    )
    wu = join(server, corpus, "wu3")
    sdk = rg.Argilla(server.login.url, server.login.api_key, trust_env=False)
    questions = [rg.LabelQuestion("verdict", ["accept", "correct"]), rg.TextQuestion("corrected_text", required=False)]
    settings = rg.Settings(fields=[rg.TextField("record_text")], questions=questions)
    old = rg.Dataset("quality-en", f"medcurate-{reviews.workspace_tag(corpus)}", settings, client=sdk).create()
    old.records.log(
        [rg.Record(id=item.item, fields={"record_text": item.content["id"]}) for item in reviews.items(corpus)]
    )
    dataset = datasets(wu, corpus)["quality-en"]
    wu.respond(
        dataset, "begun", verdict="correct", corrected_text="--- 1. Answer ---\nTake 5 mg.\n\n--- 2. Answer ---\nTwice."
    )
    wu.respond(dataset, "guess", verdict="correct", corrected_text="Take 5 mg.")
    assert "not clear which turn" in exchange.pull(corpus).warnings[0]
    assert kept(corpus) == {"begun": ["Pain?", "Take 5 mg.", "How often?", "Twice."]}
    assert {name: len(wu.search(each)) for name, each in datasets(wu, corpus).items()} == {
        "earlier-quality-en": 1,
        "quality-en-up-to-8-turns": 2,
    }
    assert exchange.pull(corpus).answers == 0


def test_access_ends_at_once(server, medcurate, monkeypatch):
    monkeypatch.delenv("ARGILLA_API_URL", raising=False)
    monkeypatch.setenv("MEDCURATE_WORKSPACE", str(server.folder))
    for password, ending in (
        ("first secret", ["add", "zhao", "--password", "second secret"]),
        ("second secret", ["remove", "zhao"]),
    ):
        medcurate("review", "reviewers", "add", "zhao", "--privacy", "--password", password)
        zhao = Account(server.login.url, "zhao", password)
        key = {"X-Argilla-Api-Key": zhao.call("GET", "/me")["api_key"]}
        medcurate("review", "reviewers", *ending)
        assert zhao.http.get("/me/datasets").status_code == 401
        assert httpx.get(f"{server.login.url}/api/v1/me", headers=key, trust_env=False).status_code == 401
    assert "zhao" not in medcurate("review", "reviewers", "list").stdout
    assert "Did you mean 'zhao'" in medcurate("review", "reviewers", "remove", "zhaoo", code=2).stderr


def test_removal_from_a_teams_server_ends_access_and_keeps_the_answers(server, team, corpus, workspace):
    prepare(corpus, [qa("a")])
    push_reviews(corpus)
    sun = join(server, corpus, "sun")
    sun.respond(dataset := datasets(sun, corpus)["quality-en"], "about", verdict="accept")
    with corpus.released():
        remove_reviewer(workspace, "sun")
    assert sun.http.get(f"/datasets/{dataset['id']}").status_code == 403
    assert exchange.pull(corpus).kept == 1


def test_a_script_can_answer_through_the_sdk(server, team, corpus):
    import argilla as rg

    prepare(corpus, [qa("a")])
    push_reviews(corpus)
    sdk = rg.Argilla(server.login.url, server.login.api_key, trust_env=False)
    dataset = sdk.datasets(id=datasets(team, corpus)["quality-en"]["id"]).get()
    [record] = dataset.records
    for question, value in {"verdict": "correct", "corrected_text": "Better."}.items():
        record.responses.add(rg.Response(question, value, sdk.me.id, status="submitted"))
    dataset.records.log([record])
    assert exchange.pull(corpus).answers == 1 and kept(corpus)["a"][1] == "Better."


def test_forgetting_reaches_both_kinds_of_server(server, team, corpus, monkeypatch):
    prepare(corpus, [qa("gone"), qa("stays")])
    push_reviews(corpus)
    assert remove_from_queues(corpus, [item.seq for item in reviews.items(corpus)[:1]]) == []
    assert [r["metadata"]["record_id"] for r in team.search(datasets(team, corpus)["quality-en"])] == ["stays"]
    monkeypatch.delenv("ARGILLA_API_URL")
    assert server.login.url in remove_from_queues(corpus, [2])[0]

    file = server.folder / "review" / "argilla.db"
    assert b"Zanzibar" in file.read_bytes()
    with Corpus(server.folder) as served:
        assert remove_from_queues(served, [served.value("SELECT seq FROM records WHERE id = 'secret'")]) == []
    assert b"Zanzibar" not in file.read_bytes()


def test_failures_name_their_fix(team, medcurate, workspace, monkeypatch):
    Corpus(workspace).close()
    assert "8 to 72" in medcurate("review", "reviewers", "add", "li", "--password", "short", code=2).stderr
    assert "owns the server" in medcurate("review", "reviewers", "add", "owner", code=2).stderr
    monkeypatch.setenv("ARGILLA_API_KEY", "not the key")
    assert "refused the key" in medcurate("review", "push", code=1).stderr
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        monkeypatch.setenv("ARGILLA_API_URL", f"http://127.0.0.1:{unused.getsockname()[1]}")
        assert "Cannot reach Argilla" in medcurate("review", "pull", code=1).stderr


def test_sigterm_stops_it_cleanly(server):
    """The last test of the module, since it ends the server."""
    [child] = psutil.Process(server.pid).children()
    server.terminate()
    assert server.wait(60) == 0 and not child.is_running()
    assert "Traceback" not in server.stderr.read() + (server.folder / "review" / "server.log").read_text()
