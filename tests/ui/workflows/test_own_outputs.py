import json
import subprocess
import sys
import time

import pytest

from medcurate import Corpus, Record
from medcurate.ui.workflows.deciding.forget import forget
from support.passes import measured

ROW = json.dumps({"question": "What lowers a fever?", "answer": "Paracetamol, with rest and enough to drink."}) + "\n"


@pytest.fixture
def write(tmp_path):
    (tmp_path / "data.jsonl").write_text(ROW)

    def recipe(text):
        (tmp_path / "recipe.yaml").write_text(text)
        return "recipe.yaml"

    return recipe


@pytest.mark.parametrize("inputs", [".", "'*.jsonl'"])
@pytest.mark.parametrize("export", ["out.jsonl", "{output: out.jsonl, card: false}", "{output: out, format: datasets}"])
def test_a_recipe_never_reads_its_own_export(medcurate, write, inputs, export):
    recipe = write(f"inputs: [{inputs}]\npasses: [copies]\nexport: {export}")
    assert [json.loads(medcurate("run", recipe, "--json").stdout)["input"] for _ in range(2)] == [1, 1]


def test_nor_does_a_new_workspace_read_the_export_or_the_calls_by_file(medcurate, write):
    recipe = write("inputs: [.]\npasses: [copies]\nexport: out.jsonl")
    medcurate("run", recipe, "-w", ".first")
    judged = write("inputs: [.]\npasses: [privacy, {judge: {judges: 'openai:a'}}]\nexport: out.jsonl")
    for _ in range(2):
        result = json.loads(medcurate("run", judged, "--offline", "calls", "--json").stdout)
        assert (result["input"], result["waiting"]) == (1, True)


def test_the_users_file_of_that_name_is_not_taken_for_an_export(medcurate, write, tmp_path):
    (tmp_path / "out.jsonl").write_text(mine := ROW.replace("fever", "high fever"))
    assert "would be lost" in medcurate("run", write("inputs: [.]\nexport: out.jsonl"), code=2).stderr
    assert (tmp_path / "out.jsonl").read_text() == mine


def test_an_export_cannot_replace_the_recipe(medcurate, write, tmp_path):
    recipe = write(text := "passes: [copies]\nexport: ./recipe.yaml")
    assert "the recipe itself" in medcurate("run", recipe, "data.jsonl", "--max-calls", "1", code=2).stderr
    assert (tmp_path / "recipe.yaml").read_text() == text


def test_a_bad_condition_is_refused_before_any_pass(medcurate, write):
    before = measured["length"]
    recipe = write("passes: [length]\nexport: {output: out.jsonl, where: \"langauge = 'zh'\"}")
    assert "langauge" in medcurate("run", recipe, "data.jsonl", code=2).stderr
    assert measured["length"] == before


def test_a_killed_dry_run_leaves_no_copy(workspace):
    with Corpus(workspace) as corpus:
        corpus.add([Record.qa("Who?", "Jane Roe.")])
    script = (
        "import pathlib, sys; from medcurate.store.erasure.scratch_copy import scratch_copy\n"
        "with scratch_copy(pathlib.Path(sys.argv[1])): print(flush=True); sys.stdin.read()"
    )
    with subprocess.Popen(
        [sys.executable, "-c", script, workspace], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as run:
        run.stdout.readline()
        assert list(workspace.glob("dry-run-*/corpus.duckdb"))
        run.kill()
    deadline = time.monotonic() + 60
    while list(workspace.glob("dry-run-*")) and time.monotonic() < deadline:
        time.sleep(0.05)
    assert not list(workspace.glob("dry-run-*"))


def test_forget_erases_a_copy_that_was_left_and_nothing_of_the_users(corpus, workspace):
    corpus.add([Record.qa("Who?", "Jane Roe.", id="p1")])
    for folder, name in (("dry-run-a1b2c3d4", "corpus.duckdb"), ("dry-run-my_notes", "notes.txt")):
        (workspace / folder).mkdir()
        (workspace / folder / name).write_text("Jane Roe.")
    forget(corpus, ["p1"])
    assert [folder.name for folder in workspace.glob("dry-run-*")] == ["dry-run-my_notes"]
