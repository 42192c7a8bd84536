import json
from pathlib import Path

import pytest

from medcurate import Record
from medcurate.store.review.claims import set_claim
from support.review import statuses
from support.tui import using

pytestmark = pytest.mark.anyio


async def test_a_mix_is_exported_and_two_releases_are_compared(prepare, graded):
    async with using(prepare(graded, {"passes": ["mask"]})) as user:
        await user.press("5")
        assert set_claim(user.corpus).headline[:60] in user.screen
        assert "en 50% (6) · zh 50% (6)" in user.screen
        await user.press("e")
        await user.submit(mix="zh=0.75,en=0.25")
        assert "zh: 75.0%, 6 of 6" in user.screen
        assert len(Path("curated.jsonl").read_text().splitlines()) == 8

        await user.press("r")
        await user.submit(name="v1")
        await user.press("4", "x", "5", "d")
        await user.submit(file="note.md")
        assert "12 → 11 records: 0 added, 1 removed" in user.screen
        assert "dropped by the operator" in Path("note.md").read_text()
        await user.press("escape", "e")
        await user.submit(mix="", release="v1", output="v1.jsonl")
        assert len(Path("v1.jsonl").read_text().splitlines()) == 12


async def test_a_test_set_is_carved_and_the_funnel_still_adds_up(prepare):
    topics = ["asthma", "gout", "anaemia", "migraine", "eczema", "shingles"]
    records = [Record.qa(f"{each}?", f"{each[::-1]} {each.upper()}") for each in topics]
    async with using(prepare(records, {"passes": ["mask"]})) as user:
        await user.press("5", "b")
        await user.submit(name="mine", qa="2")
        assert "mine: 2 qa" in user.screen
        await user.press("2")
        rows = [line.strip("│ ").split() for line in user.screen.splitlines()]
        assert next(row for row in rows if row[:1] == ["then"])[1] == "2"
        assert ["in", "the", "end", "4", "0", "2"] in rows


async def test_rules_of_ones_own_are_taken_as_typed(prepare, graded):
    Path("short.py").write_text(
        "import polars as pl\nfrom medcurate import RecordPass\n\n\nclass Short(RecordPass):\n"
        "    def measure(self, batch, context):\n"
        "        return batch.select(verdict=pl.when(id='r1').then(pl.lit('drop')).otherwise(pl.lit('keep')), "
        "reason=pl.lit('mine'))\n"
    )
    workspace = prepare(graded, {"passes": ["mask"]})
    async with using(workspace) as user:
        for name, values in (
            ("filter", {"drop": "[0-9]{2,3}"}),
            ("replace", {"pattern": "n ", "with": "n: "}),
            ("a file…", {"file": "short.py"}),
        ):
            await user.press("a")
            await user.pick(name)
            await user.submit(**values)
    async with using(workspace) as user:
        await user.until(lambda: "short" in user.screen)
        await user.press("r")
        dropped = [name for name, status in statuses(user.corpus).items() if status == "dropped"]
        assert sorted(dropped) == ["r1", "r10", "r11", "r12"]
        assert user.corpus.explain("r2").record.texts[0] == "Question: 2?"


@pytest.fixture
def to_judge(prepare):
    records = [Record.qa(f"Dose {n}?", "Ask your doctor. SCORE=9", id=f"r{n}") for n in range(40)]
    return prepare(
        records,
        {"passes": ["privacy", {"deita": {"complexity": False, "keep_at": 0, "drop_at": 0, "hold_doubtful": False}}]},
    )


async def test_a_judge_is_priced_first_and_stops_at_the_count(to_judge, provider):
    async with using(to_judge) as user:
        await user.press("g")
        await user.submit(judge="openai:judge", count="3", input_price="1", output_price="4")
        assert "costing 0.0" in user.screen
        assert provider.calls == []
        await user.press("y")
        funnel = user.corpus.status()
        assert (funnel.kept, funnel.not_needed) == (3, 37)
        assert "3 kept + 37 not needed" in user.screen
        assert "No one has checked the facts" not in user.screen


async def test_calls_by_file_are_a_pause_and_no_error(to_judge):
    async with using(to_judge) as user:
        await user.press("g")
        await user.submit(judge="openai:judge", count="3", offline="calls")
        await user.press("y")
        assert (user.dialog, user.app.screen.kind) == ("Paused", "")
        assert json.loads(Path("calls/requests.jsonl").read_text().splitlines()[0])["body"]["model"] == "judge"
