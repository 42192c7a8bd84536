from pathlib import Path

import pytest
from rich.cells import cell_len
from rich.console import Console

from medcurate import Record
from medcurate.curate.review.queueing import queue_borderline
from medcurate.ui.tui.widgets.record_text import Wrapped, marked
from medcurate.ui.tui.widgets.story_view import REDACTED, WEIGHTY, story_view
from support.review import PHONE, Given, answer, qa, statuses
from support.tui import using

pytestmark = pytest.mark.anyio

HOSTILE = "[/x][b]$y \x1b[31m\x9b2J\u202e"
SPELLED = r"[/x][b]$y \x1b[31m\x9b2J\u202e"


def listed(user):
    return user.app.page.records.seqs.to_list()


async def test_records_are_filtered_and_searched(prepare, graded):
    async with using(prepare(graded)) as user:
        await user.press("down", "down", "enter", "r")
        await user.pick("borderline")
        assert listed(user) == [5, 6, 7, 8, 9]
        await user.pilot.click(user.app.page.query(".chip")[3])
        await user.rest()
        await user.pick("zh")
        assert listed(user) == [5, 7, 9]
        await user.press("escape", "slash")
        await user.pilot.press(*"N 1")
        await user.press("enter")
        assert listed(user) == [10, 12]
        await user.press("v")
        await user.pick("drop")
        assert "No record matches" in user.screen


async def test_a_long_list_is_read_a_screen_at_a_time(prepare):
    records = [Record.qa(f"Question {n}?", "Yes.", id=f"n{n}") for n in range(3000)]
    async with using(prepare(records, None)) as user:
        await user.press("4", "end")
        assert "3,000 of 3,000" in user.screen
        assert "Question 2998?" in user.screen
        await user.pilot.click("RecordList", offset=(9, 1))
        await user.press("home", "pagedown")
        assert user.app.page.records.current.id == f"n{user.app.page.records.size.height}"
        assert len(user.app.page.records._lines) < 100


async def test_verdicts_are_the_operators_and_are_undone_across_a_restart(prepare, graded):
    workspace = prepare(graded)
    async with using(workspace) as user:
        before = statuses(user.corpus)
        await user.press("4", "y", "end", "x")
        assert statuses(user.corpus) == {**before, "r1": "kept", "r12": "dropped"}
        assert user.corpus.rows("SELECT DISTINCT role FROM verdicts") == [("operator",)]
        assert "dropped* r12" in user.screen
    async with using(workspace) as user:
        await user.press("4", "u", "u", "u")
        assert statuses(user.corpus) == before
        assert "no verdict of yours" in user.screen


async def test_a_physicians_answer_is_shown_and_stands(prepare):
    async with using(prepare([qa("fasting")], {"passes": ["privacy", Given()]}), (140, 40)) as user:
        queue_borderline(user.corpus)
        answer(user.corpus, "fasting", verdict="reject")
        await user.press("4", "y")
        assert "li answered" in user.screen
        assert "A physician has judged fasting" in user.screen
        assert statuses(user.corpus) == {"fasting": "dropped"}


async def test_identifiers_show_only_on_request_and_a_keep_does_not_bring_them_back(prepare):
    records = [Record.qa(f"Call me on {PHONE} about {n}.", "We will.", id=n) for n in ("pain", "fever")]
    async with using(prepare(records, {"passes": [{"privacy": {"action": "drop"}}]}), (140, 40)) as user:
        await user.press("4")
        assert PHONE not in user.screen
        await user.press("o")
        assert PHONE in user.screen
        await user.press("y")
        assert PHONE not in user.screen
        assert [record.part("user") for record in user.corpus.select()] == ["Call me on [PHONE_1] about pain."]
        assert "[PHONE_1]" in styled(story_view(user.corpus, "pain"), REDACTED)


async def test_a_record_that_privacy_never_saw_shows_no_identifier(prepare):
    records = [Record.qa(f"Call me on {PHONE}.", "No.", id="short")]
    async with using(prepare(records, {"passes": ["length", "privacy"]}), (140, 40)) as user:
        for key in "34":
            await user.press(key)
            assert "Call me on [PHONE_1]" in user.screen
            assert PHONE not in user.screen
        await user.press("o")
        assert PHONE in user.screen


def styled(view, style):
    console = Console(width=100)
    return [segment.text for segment in console.render(view) if segment.style == console.get_style(style)]


async def test_look_alikes_stand_side_by_side_with_their_differences_marked(prepare):
    text = "For a healthy adult give {} mg of midazolam by slow injection, and watch the breathing for half an hour."
    records = [Record.qa("How much midazolam before surgery?", text.format(n), id=f"mg{n}") for n in (2, 20)]
    async with using(prepare(records, {"passes": [{"dedup": {"methods": ["exact", "near"]}}]})) as user:
        await user.press("4", "enter")
        assert any("give 2 mg" in line and "give 20 mg" in line for line in user.screen.splitlines())
        assert [word.split()[0] for word in styled(story_view(user.corpus, "mg2"), WEIGHTY)[:2]] == ["2", "20"]


async def test_outside_text_is_never_markup_or_an_escape(prepare, workspace):
    Path(HOSTILE.replace("/", "") + ".csv").write_text(f"question,answer,{HOSTILE}\n{HOSTILE},{HOSTILE},1\n")
    record = Record.qa(HOSTILE, "麻醉" * 40 + HOSTILE, id=HOSTILE, meta={HOSTILE: HOSTILE}, generator=HOSTILE)
    recipe = {"passes": [{"mask": {"word": HOSTILE + "!"}}, "length"]}
    async with using(prepare([record], recipe), (140, 40)) as user:
        for keys in (
            ["2"],
            ["e"],
            ["enter", "3"],
            ["4"],
            ["x"],
            ["u"],
            ["1", "down"],
            ["m"],
            ["escape", "r", "4", "s"],
        ):
            await user.press(*keys)
            assert SPELLED[4:25] in user.screen, keys
            assert not set(user.screen) & set("\x1b\x9b\u202e"), keys
            assert {cell_len(line) for line in user.screen.splitlines()} == {140}, keys
        assert user.app.recipe.passes[0].word == HOSTILE + "!"


def test_chinese_fills_its_lines_and_no_line_starts_with_a_full_stop():
    text = "按 2 mg/kg 计算丙泊酚的诱导剂量。老年人要减量，并且缓慢推注。"
    for width in range(8, 40):
        lines = [
            "".join(s.text for s in line).rstrip() for line in Console(width=width).render_lines(Wrapped(marked(text)))
        ]
        assert "".join(lines).replace(" ", "") == text.replace(" ", "")
        assert all(width - 6 <= cell_len(line) <= width for line in lines[:-1])
        assert not any(line[0] in "。，" for line in lines)
