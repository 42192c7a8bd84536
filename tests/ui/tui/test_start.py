import os
import pty
import select
import subprocess
import sys
from pathlib import Path

import pytest

from medcurate import Corpus
from support.review import statuses
from support.tui import using

pytestmark = pytest.mark.anyio


async def test_from_an_unmapped_gbk_file_to_curated_records(workspace):
    rows = [
        "甲栏,乙栏,科室",
        "术前要禁食多久？,成人一般禁食八小时，可以喝少量清水。,麻醉科",
        "术后头痛怎么办？,谢谢,麻醉科",
    ]
    Path("问答.csv").write_text("\n".join(rows), encoding="gb18030")
    Path("mine.yaml").write_text("description: Only clean.\npasses: [clean]")
    async with using(workspace) as user:
        assert "There is no workspace" in user.screen
        await user.press("down", "down")
        assert "gb18030" in user.screen
        assert "Press m" in user.screen
        await user.press("m")
        await user.submit(question="甲栏", answer="丙栏")
        assert "丙栏" in str(user.app.screen.query_one("#advice").content)
        await user.submit(answer="乙栏")
        assert "成人一般禁食八小时" in user.screen
        assert not workspace.exists()

        await user.press("r")
        await user.pick("mine.yaml")
        await user.press("r")
        assert list(statuses(user.corpus).values()).count("dropped") == 1
        [record] = user.corpus.select()
        assert (record.part("user"), record.meta) == ("术前要禁食多久？", {"科室": "麻醉科"})
        assert "2 in = 1 kept + 1 dropped" in user.screen


async def test_every_tab_and_key_is_safe_without_a_workspace(workspace):
    async with using(workspace) as user:
        for page in user.app.pages:
            user.app.go_to(type(page))
            for binding in page.commands():
                if binding.action != "demo":
                    await user.app.run_action(binding.action, page)
                    await user.rest()
                    if user.dialog:
                        assert "first" in user.screen
                        await user.app.pop_screen()
    assert not workspace.exists()


async def test_the_demo_loads_and_its_recipe_outlasts_a_restart(workspace):
    async with using(workspace) as user:
        await user.press("d")
        assert user.corpus.status().input == 234
        assert "forum-scrape.csv is garbled" in user.screen
    async with using(workspace) as user:
        assert "keyword" in user.screen
        assert "not run yet" in user.screen


async def test_the_demo_and_a_missing_file_are_refused_in_a_dialog(prepare, graded):
    async with using(prepare(graded)) as user:
        await user.press("1", "d")
        assert "records of your own" in user.screen
        await user.press("escape", "slash")
        user.app.focused.value = "nowhere.csv"
        await user.press("enter", "r")
        assert user.dialog == "Error"
        assert "nowhere.csv" in user.screen
        assert user.corpus.status().input == len(graded)


def test_a_script_is_told_that_it_needs_a_terminal(medcurate):
    assert "needs a terminal" in medcurate("tui", code=2).stderr


def on_a_terminal(workspace, quit_at):
    ours, theirs = pty.openpty()
    command, seen = [sys.executable, "-m", "medcurate", "tui", "-w", workspace], b""
    with subprocess.Popen(command, stdin=theirs, stdout=theirs, stderr=theirs) as process:
        while (ready := select.select([ours], [], [], 0.1)[0]) or process.poll() is None:
            seen += os.read(ours, 1 << 16) if ready else b""
            if quit_at and quit_at in seen:
                os.write(ours, b"q")
                quit_at = None
    os.close(ours)
    os.close(theirs)
    return process.returncode, seen.decode()


def test_the_command_opens_and_quits_and_names_who_holds_a_busy_workspace(prepare, graded):
    workspace = prepare(graded, {"passes": ["clean"]})
    assert on_a_terminal(workspace, b"clean")[0] == 0
    with Corpus(workspace):
        code, said = on_a_terminal(workspace, b"clean")
    assert code == 1
    assert f"held by process {os.getpid()}" in said
