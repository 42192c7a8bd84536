import json
from pathlib import Path

import pytest
import yaml

from medcurate import Record
from medcurate.curate.generation.specialty.draft import DraftTerm, SpecialtyDraft
from support.tui import using

pytestmark = pytest.mark.anyio

INSTRUCTION = "If you are a doctor, please answer the medical question below."
FOOTER = "Thanks for using our service, and wish you good health."
TOPICS = ["asthma", "gout", "anaemia", "migraine", "eczema", "shingles", "vertigo", "tinnitus"]


def write(name, rows):
    Path(name).write_text("\n".join(map(json.dumps, rows)))


async def test_a_sample_is_read_with_its_licence_and_a_broken_source_is_named(workspace):
    write("a.jsonl", [{"question": "Why does my head ache?", "answer": "Rest, and drink water."}] * 50)
    Path("mine.yaml").write_text("passes: [{dedup: {methods: [exact]}}]")
    async with using(workspace) as user:
        await user.press("down", "o")
        await user.submit(sample="30", public=True, generator="gpt-x", licence="CC0", origin="a paper")
        assert "sample 30 · public" in user.screen
        await user.press("r", "escape")
        await user.pick("mine.yaml")
        await user.press("r")
        assert user.corpus.rows("SELECT public, licence, origin FROM sources") == [(True, "CC0", "a paper")]
        assert user.corpus.rows("SELECT generator, count(*) FROM records GROUP BY ALL") == [("gpt-x", 30)]
        assert "No one has checked the facts" in user.screen
        assert "a.jsonl" in user.screen
        await user.press("1", "h")
        assert user.dialog == "Each source's health"
        assert "97%" in user.screen


async def test_the_preview_shows_an_instruction_once_and_each_turn_for_what_it_is(workspace):
    write("a.jsonl", [{"instruction": INSTRUCTION, "input": f"Is it {each}?", "output": "Yes."} for each in TOPICS])
    turns = [
        {"role": "user", "content": "Dose?"},
        {"role": "assistant", "content": "Ten grams.", "weight": 0},
        {"role": "user", "content": "Sure?"},
        {"role": "assistant", "content": "One gram.", "reasoning_content": "Ten is toxic."},
    ]
    write("b.jsonl", [{"messages": turns}])
    write("c.jsonl", [{"prompt": "Dose?", "completion": "Ten grams.", "label": False}])
    async with using(workspace) as user:
        await user.press("down")
        assert (user.screen.count("If you are a doctor"), "Is it gout?" in user.screen) == (1, True)
        await user.press("down")
        assert "not learned Ten grams." in user.screen
        assert "reasoning Ten is toxic." in user.screen
        await user.press("down")
        assert "bad answer Ten grams." in user.screen


async def test_a_recurring_line_is_spared_and_another_is_added(prepare):
    records = [
        Record.qa(f"What helps {each}?", f"For {each}, see a specialist in {each} soon.\n{FOOTER}", id=each)
        for each in TOPICS
    ]
    records.append(Record.qa("What is flu?", "Posted by the night desk.\nFlu is a viral infection.", id="flu"))
    async with using(prepare(records, {"passes": ["boilerplate"]})) as user:
        assert "Thanks" not in user.corpus.explain("gout").record.text
        await user.press("l")
        assert "[x]     8" in user.screen
        for _ in range(len(user.app.screen.ticked)):
            await user.press("space", "down")
        await user.press("a")
        await user.submit(line="Posted by the night desk.")
        await user.press("enter", "r")
        assert FOOTER in user.corpus.explain("gout").record.text
        assert user.corpus.explain("flu").record.part("assistant") == "Flu is a viral infection."


async def test_drafted_terms_are_accepted_one_by_one_and_join_the_recipe(prepare, monkeypatch):
    asked = ["Is insulin safe?", "Insulin for diabetes?", "What is diabetes?", "Is my uncle ill?", "What is a goitre?"]
    monkeypatch.setattr(
        "medcurate.ui.workflows.running.terms.draft_from_corpus",
        lambda name, *_: SpecialtyDraft(
            name, "corpus", [DraftTerm(t, "term") for t in ("uncle", "insulin", "diabetes")]
        ),
    )
    async with using(prepare([Record.qa(each, "See a doctor.") for each in asked], {"passes": ["mask"]})) as user:
        await user.press("t")
        await user.submit(name="endocrinology")
        assert "2      +1  insulin" in user.screen
        assert "Is my uncle ill?" in user.screen
        await user.press("space", "a")
        await user.submit(term="goitre")
        assert "4 records in all" in user.screen
        await user.press("enter")
        assert [each.name for each in user.app.recipe.passes] == ["mask", "keyword"]
    assert yaml.safe_load(Path("endocrinology.terms.yaml").read_text())["terms"] == ["goitre", "insulin", "diabetes"]
