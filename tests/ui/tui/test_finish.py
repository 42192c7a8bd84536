import json
from pathlib import Path

import pytest

from medcurate.curate.review.settling import take_answers
from medcurate.store.ledger.steps import stored_steps
from medcurate.store.review.reviews import items, workspace_tag
from medcurate.ui.review.server import running_login
from support.argilla import Account
from support.review import Given, form, qa, statuses
from support.tiny_models import tiny_gpt2
from support.tui import using

pytestmark = pytest.mark.anyio


@pytest.fixture(autouse=True)
def no_team_server(monkeypatch):
    monkeypatch.delenv("ARGILLA_API_URL", raising=False)
    monkeypatch.delenv("ARGILLA_API_KEY", raising=False)


async def test_an_export_holds_the_kept_records_and_asks_before_replacing(prepare, graded):
    async with using(prepare(graded)) as user:
        await user.press("4", "y", "5", "e")
        await user.submit(output="-")
        assert "cannot export to stdout" in user.screen
        await user.press("escape", "e")
        await user.submit(output="out.jsonl")
        assert "Left out 5" in user.screen
        await user.press("e")
        await user.submit(include_review=True)
        await user.press("n")
    lines = Path("out.jsonl").read_text(encoding="utf-8").splitlines()
    assert [json.loads(line)["id"] for line in lines] == ["r1", "r10", "r11", "r12"]


async def test_the_server_is_started_answered_pulled_and_stopped_on_exit(prepare):
    pytest.importorskip("argilla_server")
    workspace = prepare([qa("fasting"), qa("nausea")], {"passes": ["privacy", Given()]})
    async with using(workspace) as user:
        await user.press("5", "s")
        await user.submit(port="0")
        await user.press("P", "enter")
        login = running_login(workspace)
        assert login.url in user.screen
        assert login.password in user.screen

        owner = Account(login.url, login.username, login.password)
        [dataset] = owner.datasets(workspace_tag(user.corpus)).values()
        owner.respond(dataset, "fasting", verdict="accept")
        await user.press("p")
        assert "1 accepted" in user.screen
        assert statuses(user.corpus) == {"fasting": "kept", "nausea": "review"}
    assert running_login(workspace) is None


async def test_calibrating_draws_a_sample_and_then_moves_the_bounds(prepare):
    records = [qa(f"topic{n}", score=0.4 + n / 100) for n in range(40)]
    async with using(prepare(records, {"passes": ["privacy", Given()]})) as user:
        await user.press("5", "c")
        await user.submit(target="0.7")
        assert "sampled records wait" in user.screen
        take_answers(user.corpus, [form(item, verdict="accept") for item in items(user.corpus)])
        await user.press("c", "enter")
        assert stored_steps(user.corpus)[-1].band.keep_at < 0.7
        assert "Applied" in user.screen


async def test_a_sample_drawn_with_no_server_is_sent_by_the_next_calibration(prepare, monkeypatch):
    records = [qa(f"topic{n}", score=0.4 + n / 100) for n in range(40)]
    async with using(prepare(records, {"passes": ["privacy", Given()]})) as user:
        await user.press("5", "c")
        await user.submit(target="0.7")
        drawn, sent = len(items(user.corpus)), []
        monkeypatch.setattr("medcurate.ui.review.exchange.send", lambda corpus: sent.append(len(items(corpus))))
        await user.press("c", "enter")
        assert drawn and sent == [drawn]


async def test_training_draws_its_loss_and_leaves_the_workspace_open(prepare, tmp_path):
    model = tiny_gpt2(tmp_path / "tiny")
    async with using(prepare([qa(f"topic{n}") for n in range(24)], None)) as user:
        await user.press("5", "t")
        await user.submit(model=model, output="adapter", max_steps="0.5")
        assert "max_steps" in str(user.app.screen.query_one("#advice").content)
        await user.submit(max_steps="4")
        assert "Trained for 4 steps" in user.screen
        await user.until(lambda: "step 4" in user.screen and user.app.query("LossCurve"))
        curve = json.loads(Path("adapter/training.json").read_text())["stages"][0]["result"]["curve"]
        drawn = user.app.query_one("LossCurve").points
        assert [loss for _, loss in drawn] == pytest.approx([point["loss"] for point in curve])
        await user.until(lambda: any("⠀" < sign <= "⣿" for sign in user.screen))
        await user.press("4")
        assert "1 of 24" in user.screen
