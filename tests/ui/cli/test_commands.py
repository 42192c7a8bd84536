import json
import os
import subprocess
import sys

import pytest

from medcurate import Corpus, Record, run_passes
from medcurate.curate.base.bundled import bundled_names
from medcurate.store.db import connection
from support import passes  # noqa: F401

HOSTILE = "[bold red]K<3.5[/] \x1b[2J\x9b31m :smile: secret"


@pytest.fixture
def curated(workspace):
    with Corpus(workspace) as corpus:
        corpus.add([Record.qa("Why?", HOSTILE, id=name) for name in ("first", "second")])
        corpus.add([Record.qa("How?", "No.", id="o'clock")])
        run_passes(corpus, {"passes": ["mask", "copies", "length"]})


def test_status_accounts_for_every_record(medcurate, curated):
    status = json.loads(medcurate("status", "--json").stdout)
    counts = [status[name] for name in ("input", "kept", "dropped", "review", "failed", "unreadable")]
    assert counts == [3, 1, 2, 0, 0, 0]
    assert "a copy" in medcurate("status", "--reasons").stdout


def test_explain_tells_the_story_and_shows_text_as_text(medcurate, curated):
    story = medcurate("explain", "second").stdout
    assert all(part in story for part in ("a copy", "first", "[bold red]K<3.5[/]", ":smile:", "[X]"))
    assert not {"\x1b", "\x9b"} & set(story)
    assert "3 characters" in medcurate("explain", "o'clock").stdout
    assert "no record" in medcurate("explain", "third", code=1).stderr.lower()


def test_sql_prints_objects_and_refuses_to_write(medcurate, curated):
    query = "SELECT id, pass, verdict, duplicate_of FROM decisions WHERE duplicate_of IS NOT NULL"
    assert json.loads(medcurate("sql", query, "--json").stdout) == [
        {"id": "second", "pass": "copies", "verdict": "drop", "duplicate_of": "first"}
    ]
    assert not {"\x1b", "\x9b"} & set(medcurate("sql", "SELECT texts FROM records").stdout)
    assert "read-only" in medcurate("sql", "DELETE FROM records", code=2).stderr


def test_a_mistyped_command_gets_a_suggestion(medcurate):
    assert "Did you mean 'status'" in medcurate("stauts", code=2).stderr


def test_recipes_are_listed_shown_and_copied(medcurate, tmp_path):
    listed = json.loads(medcurate("recipes", "--json").stdout)
    assert {each["name"] for each in listed if each["description"]} == {*bundled_names(), *bundled_names("train")}
    medcurate("recipes", "quickstart", "-o", "mine.yaml")
    assert (tmp_path / "mine.yaml").read_text() == medcurate("recipes", "quickstart").stdout
    assert "exists already" in medcurate("recipes", "hypnos", "-o", "mine.yaml", code=2).stderr


def test_every_option_of_every_pass_has_help(medcurate):
    described = json.loads(medcurate("passes", "--json").stdout)
    assert [(each["name"], o["name"]) for each in described for o in each["options"] if not o["help"]] == []


def test_doctor_names_a_key_and_never_shows_it(medcurate, curated, monkeypatch):
    monkeypatch.setenv("OPENAI_API_KEY", "sk-not-to-be-seen")
    monkeypatch.delenv("ARGILLA_API_URL", raising=False)
    shown = medcurate("doctor").stdout
    assert "OPENAI_API_KEY is set" in shown and "3 records" in shown and "sk-not" not in shown


def test_doctor_fails_on_a_damaged_workspace(medcurate, workspace):
    workspace.mkdir()
    (workspace / connection.DATABASE).write_bytes(b"damaged" * 2000)
    checks = json.loads(medcurate("doctor", "--json", code=1).stdout)
    assert "workspace" in [each["subject"] for each in checks if each["state"] == "problem"]


@pytest.mark.parametrize(
    ("typed", "offered"),
    [("sta", "status"), ("run quick", "quickstart"), ("export --format alp", "alpaca"), ("passes ded", "dedup")],
)
def test_the_shell_completes(typed, offered):
    words = {"COMP_WORDS": f"medcurate {typed}", "COMP_CWORD": str(len(typed.split()))}
    environment = {**os.environ, **words, "_MEDCURATE_COMPLETE": "bash_complete"}
    done = subprocess.run([sys.executable, "-m", "medcurate"], env=environment, capture_output=True, text=True)
    assert f"plain,{offered}" in done.stdout.splitlines()
