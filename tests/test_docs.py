import csv
import json
import re
import shlex
import subprocess
import sys

import click
import pytest
import yaml

from medcurate import Recipe
from medcurate.curate.base.bundled import BUNDLED
from medcurate.ui.cli.main import cli
from medcurate.ui.reference import pages
from support.shared import ROOT
from support.tutorial import write_stand_ins

PAGES = [*sorted(ROOT.glob("README*.md")), *sorted((ROOT / "docs").glob("*.md"))]
every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)


def commands(page):
    return (words for block in blocks(page, "sh") for words in commands_in(block))


def commands_in(block):
    for line in block.replace("\\\n", " ").splitlines():
        if found := re.match(r"(?:\w+=\S+ )*(?:\.venv/bin/)?medcurate (.*)", line):
            words = shlex.split(found[1], comments=True)
            yield words[: next((at for at, word in enumerate(words) if word in ("|", ">", "&&")), len(words))]


def test_the_reference_is_current():
    stored = {page.name: page.read_text(encoding="utf-8") for page in (ROOT / "docs" / "reference").iterdir()}
    assert stored == pages(), "Run 'make docs'."


@every_page
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


@every_page
def test_commands_and_their_flags_exist(page):
    for words in commands(page):
        command = cli
        while isinstance(command, click.Group) and words and not words[0].startswith("-"):
            command = command.get_command(click.Context(command), words.pop(0))
            assert command, words
        command.make_parser(click.Context(command, **cli.context_settings)).parse_args(words)


@every_page
def test_recipes_name_real_passes_and_options(page):
    for content in map(yaml.safe_load, blocks(page, "yaml")):
        if isinstance(content, dict) and "passes" in content and "variables" not in content:
            try:
                Recipe.load(content)
            except Exception as error:  # An example may name a file that only its reader has.
                assert re.search("neither a file|no folder|no file|not exist", str(error)), error


@pytest.fixture
def own_file(tmp_path):
    rows = [json.loads(line) for line in (BUNDLED / "demo" / "sample.jsonl").read_bytes().splitlines()]
    with (tmp_path / "data.csv").open("w", encoding="gb18030", newline="") as file:
        pairs = [(row["question"], row["answer"]) for row in rows if row.keys() == {"id", "question", "answer"}]
        csv.writer(file).writerows([("问题", "回答"), *pairs[:30], *pairs[-30:]])


def test_the_tutorial_runs(medcurate, tmp_path):
    write_stand_ins(tmp_path / "data")
    page = (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8")
    for language, block in re.findall(r"^```(sh|yaml)\n(.*?)^```", page, re.DOTALL | re.MULTILINE):
        if language == "yaml":  # Its first line names its file.
            (tmp_path / block.split()[1]).write_text(block, encoding="utf-8")
        for words in commands_in(block):
            medcurate(*words)
    assert json.loads(medcurate("diff", "v1", "v2", "--json").stdout)["added"]
    assert all((tmp_path / name).stat().st_size for name in ("v1.jsonl", "v2.jsonl", "v2.card.md", "report.html"))
    assert (tmp_path / "adapter" / "adapter_config.json").exists()


@pytest.mark.parametrize("name", ["recipes.md", "adding-a-pass.md"])
def test_the_python_examples_run(name, own_file, tmp_path):
    [example] = blocks(ROOT / "docs" / name, "python")
    (tmp_path / "example.py").write_text(example, encoding="utf-8")
    subprocess.run([sys.executable, "example.py"], cwd=tmp_path, check=True)
    assert list(tmp_path.glob("*/corpus.duckdb"))
