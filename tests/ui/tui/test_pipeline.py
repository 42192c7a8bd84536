import threading
from pathlib import Path

import pytest

from medcurate import Corpus, Recipe, Record
from medcurate.curate.pipeline.registry import built_in_passes, pass_class
from medcurate.store.db.runs import past_runs
from medcurate.ui.tui.forms.fields import fields_of
from support.passes import Length, measured
from support.review import statuses
from support.tui import using

pytestmark = pytest.mark.anyio


def reached(corpus):
    return {step.name: step.input for step in corpus.status().passes}


async def test_passes_are_added_moved_switched_configured_run_and_saved(prepare, graded):
    async with using(prepare(graded)) as user:
        await user.press("a")
        await user.pick("keyword")
        await user.press("enter")
        assert "give terms" in user.screen
        await user.submit(terms="question, 问是什么", keep_at="1")
        await user.press("K", "down", "down", "space", "down", "e")
        await user.submit(drop_at="eleven")
        assert "drop_at: input should be a valid number" in user.screen
        await user.submit(drop_at="8")
        assert list(reached(user.corpus)) == ["mask", "copies", "length"]

        await user.press("up", "up", "u")
        assert reached(user.corpus) == {"keyword": 12, "mask": 12, "length": 0}
        await user.press("r", "s", "enter")
        assert (user.corpus.status().kept, user.corpus.status().review) == (3, 1)
        await user.press("x", "s", "enter", "n")
    assert Recipe.load("recipe.yaml").chosen()["passes"] == [
        {"keyword": {"terms": ["question", "问是什么"], "keep_at": 1}},
        "mask",
        {"copies": {"enabled": False}},
        {"length": {"drop_at": 8}},
    ]


async def test_the_last_pass_can_be_removed(prepare, graded):
    async with using(prepare(graded, {"passes": ["mask"]})) as user:
        await user.press("x", "down", "up", "enter")
        assert "No passes yet" in user.screen


async def test_the_funnel_shows_though_the_recipe_no_longer_loads(prepare, graded):
    with Corpus(workspace := prepare(graded)) as corpus:
        corpus.set_setting("recipe", {"passes": ["uninstalled"]})
    async with using(workspace) as user:
        await user.until(lambda: "There is no pass 'uninstalled'" in user.screen)
        assert "● copies" in user.screen


@pytest.mark.parametrize("name", built_in_passes())
def test_a_form_reads_back_every_default_that_it_writes(name):
    for field in fields_of(pass_class(name)):
        if field.default not in (None, "") and not field.choices:
            assert field.read(field.written(field.default)) == field.default


@pytest.fixture
def gate(monkeypatch):
    """Holds `length` in its second batch until it is set."""
    opened, measure = threading.Event(), Length.measure
    measured.clear()

    def slow(self, batch, context):
        while measured["length"] and not (opened.wait(0.01) or context.monitor.cancelled):
            pass
        return measure(self, batch, context)

    monkeypatch.setattr(Length, "measure", slow)
    yield opened
    opened.set()


async def start_slow_run(user):
    await user.press("o")
    await user.pick("slow.yaml")
    await user.pilot.press("r")
    await user.until(lambda: "2/12" in user.screen)


@pytest.fixture
def unrun(prepare, graded, gate):
    Path("slow.yaml").write_text("passes: [mask, length]")
    return prepare(graded, None)


async def test_a_run_shows_progress_and_is_cancelled_and_resumed(unrun, gate):
    async with using(unrun) as user:
        await start_slow_run(user)
        assert "/s" in user.screen
        await user.pilot.press("r")
        await user.until(lambda: "Other work is running" in user.screen)
        await user.pilot.press("escape")
        await user.press("ctrl+c")
        assert (measured["length"], past_runs(user.corpus, "run")[-1]["ending"]) == (4, "stopped")

        gate.set()
        await user.press("4", "x")
        assert measured["length"] == 4, "a verdict must not resume a cancelled run"
        await user.press("2", "r")
        assert (measured["length"], user.corpus.status().pending) == (12, 0)


async def test_quitting_during_a_run_asks_and_then_stops_it_cleanly(unrun):
    async with using(unrun) as user:
        await start_slow_run(user)
        await user.pilot.press("q")
        await user.until(lambda: user.dialog)
        await user.pilot.press("y")
        await user.until(lambda: user.app.return_code == 0)
    with Corpus(unrun) as corpus:
        assert past_runs(corpus, "run")[-1]["ending"] == "stopped"
        assert corpus.value("SELECT count(score) FROM measurements") == 4


async def test_a_fault_in_a_pass_or_in_a_key_is_a_dialog(prepare, graded, monkeypatch):
    monkeypatch.setattr(Length, "measure", lambda *_: {}["[/oops]"])
    Path("slow.yaml").write_text("passes: [length]")
    async with using(prepare(graded, None)) as user:
        await user.press("o")
        await user.pick("slow.yaml")
        await user.pilot.press("r")
        await user.until(lambda: "Unexpected KeyError: '[/oops]'" in user.screen)
        await user.press("escape", "4")
        assert "pending" in user.screen

        monkeypatch.setattr(user.app.page.records, "action_move", lambda by: 1 / 0)
        await user.pilot.press("right")
        await user.until(lambda: "Unexpected ZeroDivisionError" in user.screen)


@pytest.mark.parametrize("key", ["r", "R"])
async def test_a_paid_pass_shows_its_estimate_and_calls_only_when_agreed(prepare, provider, key):
    Path("paid.yaml").write_text("""
        variables: {judge: {required: a model}}
        passes: [mask, {cross_filter: {judges: "${judge}"}}]
        export: out.jsonl
    """)
    records = [Record.qa(f"Dose {n}?", f"Ask your doctor. SCORE={n}", id=f"r{n}") for n in (2, 9)]
    async with using(prepare(records, None), (140, 40)) as user:
        await user.press("o")
        await user.pick("paid.yaml")
        await user.submit(judge="openai:judge")
        await user.press("b")
        await user.submit(models='{"openai:judge": {input_price: 1, output_price: 4}}', budget="5")
        await user.press(key)
        assert "2 calls, costing 0.0" in user.screen
        await user.press("enter")
        assert provider.calls == []

        await user.press(key, "y")
        assert len(provider.calls) == 2
        assert statuses(user.corpus) == {"r2": "dropped", "r9": "kept"}
        assert Path("out.jsonl").exists() == (key == "R")
        assert "2 model calls, cost 0.00036" in user.screen
        if key == "r":
            await user.press("e")
            await user.submit(word="doctor")
            await user.press("r")
            assert (user.dialog, len(provider.calls)) == ("Run it?", 2)
            await user.press("n")
        await user.press("4")
        rationale = user.corpus.explain("r2").decisions[-1]["details"]["judges"][0]["rationale"]
        assert f"openai:judge gives 2 · {rationale[:15]}" in user.screen


async def test_the_footer_the_help_and_the_palette_offer_the_tabs_commands(prepare, graded):
    async with using(prepare(graded), footer=True) as user:
        await user.until(lambda: "q Quit" in user.screen and "r Run" in user.screen)
        await user.press("question_mark")
        assert "Switch this pass off or on" in user.screen
        await user.press("escape", "ctrl+p")
        user.app.focused.value = "Finish: Export"
        await user.until(lambda: "Write the kept records" in user.screen and "Go to" not in user.screen)
        await user.press("enter")
        await user.until(lambda: "include_review" in user.screen)
