import json
from typing import get_args

import pytest

from medcurate import Corpus
from medcurate.store.exporters.config import Format
from medcurate.ui.cli.commands.export import FORMATS
from support.reading import CHINESE, as_csv, saved


def test_files_in_and_a_training_set_out(medcurate, tmp_path):
    saved(tmp_path, as_csv([("n", "说", "复"), *CHINESE, ("3", "疼吗？", "")]).encode("gbk"), "a.csv")
    assert "--map" in medcurate("ingest", "a.csv", code=1).stderr
    told = medcurate("ingest", "a.csv", "--map", "question=说,answer=复", "--map", "id=n").stdout
    assert "a.csv: 2 records added, 1 unreadable\n  csv, gb18030" in told
    assert "line 4: the answer is empty" in told
    again = json.loads(medcurate("ingest", "a.csv", "--json").stdout)
    assert (again["added"], again["sources"][0]["status"]) == (0, "unchanged")

    piped = medcurate("export", "--format", "messages", "-o", "-", "--json")
    assert [json.loads(line)["id"] for line in piped.stdout.splitlines()] == ["1", "2"]
    assert not list(tmp_path.glob("*.md"))
    result = json.loads(medcurate("export", "-o", "out/a.jsonl", "--json").stdout)
    assert (result["records"], result["card"]) == (2, "out/a.card.md")
    assert (tmp_path / "out/a.jsonl").read_bytes() == piped.stdout_bytes
    assert "Left out 2 conversations" in medcurate("export", "--format", "text", "-o", "b.jsonl").stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("ingest missing.csv", "no file or folder"),
        ("ingest . --map questoin=x", "Did you mean 'question'"),
        ("ingest . --encoding klingon", "no encoding"),
        ("export --format sharegtp -o a", "Did you mean 'sharegpt'"),
        ("export -o - --validation 0.1", "stdout"),
        ("export -o a --validation 5", "less than 1"),
    ],
)
def test_wrong_usage_is_refused_before_any_work(medcurate, workspace, arguments, message):
    assert message in medcurate(*arguments.split(), code=2).stderr
    assert not workspace.exists()


def test_help_lists_every_format():
    assert get_args(Format) == FORMATS


def test_files_that_join_the_demo_sample_are_warned_of(medcurate, workspace, tmp_path):
    with Corpus(workspace) as corpus:
        corpus.set_setting("demo", True)
    for name, warned in {"sample.jsonl": False, "mine.jsonl": True}.items():
        saved(tmp_path, json.dumps({"question": "Why?", "answer": name}), name)
        assert ("demo's made-up sample" in medcurate("ingest", name).stderr) == warned
        assert ("demo's made-up sample" in medcurate("export", "-o", "-").stderr) == warned
