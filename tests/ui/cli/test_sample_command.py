import json
import subprocess
import sys

import pytest

from medcurate import Corpus, Record, run_passes
from medcurate.curate.pipeline.runner import refresh
from medcurate.store.ledger.verdicts import add_verdict

HOLD = """
import sys, pathlib
from medcurate.ui.tui.workspace import Workspace
with Workspace(pathlib.Path(sys.argv[1])):
    print(flush=True)
    input()
"""


@pytest.fixture(autouse=True)
def filled(workspace):
    with Corpus(workspace) as corpus:
        corpus.add(
            [Record.qa(f"Question {n}?", "Buy now" if n < 5 else "Rest.", id=f"e{n}") for n in range(30)], "a/en"
        )
        corpus.add([Record.qa("疼吗？\x1b[2J", "不疼。", id="zh")], "zh.csv")
        run_passes(corpus, {"passes": [{"filter": {"drop": "Buy", "reason": "an advertisement"}}]})


def test_sample(medcurate):
    def drawn(*flags):
        return [record["id"] for record in json.loads(medcurate("sample", "--json", *flags).stdout)]

    assert drawn("-n", 5) == drawn()[:5] != drawn("-n", 5, "--seed", 1)
    assert len(set(drawn("-n", 99))) == 26
    dropped = [f"e{n}" for n in range(5)]
    assert sorted(drawn("--status", "dropped")) == sorted(drawn("--reason", "filter:own_rule")) == dropped
    assert drawn("--lang", "zh") == drawn("--source", "*.csv") == drawn("--where", "answer = '不疼。'") == ["zh"]
    assert drawn("--status", "review") == []
    assert "an advertisement" in medcurate("sample", "--reason", "filter").stdout
    assert "\x1b" not in medcurate("sample", "--lang", "zh").stdout
    for flag, value, meant in (
        ("--status", "drop", "dropped"),
        ("--source", "zh.cvs", "zh.csv"),
        ("--reason", "filtr", "filter"),
    ):
        assert f"Did you mean '{meant}'" in medcurate("sample", flag, value, code=2).stderr


def test_questions_are_answered_while_the_tui_holds_the_workspace(medcurate, workspace):
    commands = [["status", "--reasons"], ["status", "--json"], ["sql", "FROM decisions LIMIT 3"], ["sample"]]
    commands += [["sources"], ["sources", "--json"], ["explain", "e1"], ["explain", "e1", "--json"], ["boilerplate"]]
    commands += [["release"], ["release", "--json"], ["diff", "v1"], ["review", "status"]]
    medcurate("release", "v1")
    with Corpus(workspace) as corpus:
        add_verdict(corpus, 2, "keep", role="operator", who="someone")
        refresh(corpus)
    alone = [medcurate(*command).stdout for command in commands]
    with subprocess.Popen([sys.executable, "-c", HOLD, workspace], stdin=-1, stdout=-1) as holder:
        holder.stdout.readline()
        assert [medcurate(*command).stdout for command in commands] == alone
        assert "read-only" in medcurate("sql", "DELETE FROM records", code=2).stderr
        holder.kill()
    assert medcurate(*commands[0]).stdout == alone[0]
