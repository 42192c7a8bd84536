"""The files beside this one were written by released versions. Add to them; never change or remove what is there."""

import hashlib
import json
import lzma
from pathlib import Path

import pytest

import medcurate as api
from medcurate.curate.pipeline.runner import refresh
from medcurate.store.db import migrations
from support.interface import RELEASED, interface

HERE = Path(__file__).parent
FORMATS = sorted(path.name.partition(".")[0] for path in HERE.glob("format-*.duckdb.xz"))
THEIR_PASS = """
import polars as pl
import medcurate
from medcurate.store.columns import text_of

class Theirs(medcurate.RecordPass):
    name = "theirs"

    def measure(self, batch, context):
        return batch.select(verdict=pl.lit("keep"), reason="it says " + text_of("assistant"))
"""


def test_every_released_name_is_still_there_and_every_new_one_is_listed():
    released, current = set(RELEASED.read_text(encoding="utf-8").splitlines()), interface()
    assert sorted(released - current) == []
    assert sorted(current - released) == [], "Run 'make docs' to list them."


def test_each_format_has_a_workspace_and_its_schema_is_as_released():
    assert [f"format-{version}" for version in range(1, migrations.latest_version() + 1)] == FORMATS
    for version, name in enumerate(FORMATS, 1):
        scripts = sorted((migrations.SCHEMA / f"{version:04}").glob("*.sql"))
        digest = hashlib.sha256("".join(script.read_text(encoding="utf-8") for script in scripts).encode()).hexdigest()
        assert digest == json.loads((HERE / f"{name}.json").read_bytes())["schema"], "Add a migration instead."


@pytest.mark.parametrize("name", FORMATS)
def test_a_released_workspace_opens_whole(name, workspace, tmp_path):
    workspace.mkdir()
    (workspace / "corpus.duckdb").write_bytes(lzma.decompress((HERE / f"{name}.duckdb.xz").read_bytes()))
    expected = json.loads((HERE / f"{name}.json").read_bytes())
    with api.Corpus(workspace) as corpus:
        for query, rows in expected["queries"].items():
            assert corpus.sql(query) == rows
        api.export(corpus, api.ExportConfig(output=tmp_path / "out.jsonl"))
        assert [json.loads(line) for line in (tmp_path / "out.jsonl").read_bytes().splitlines()] == expected["export"]
        assert refresh(corpus).input == expected["input"]  # Its recipe still loads and runs.
        assert corpus.sql("FROM decisions WHERE decided_by = 'physician'")


def test_a_pass_from_another_package_is_found_by_its_entry_point(corpus, tmp_path, monkeypatch):
    (tmp_path / "their_package.py").write_text(THEIR_PASS)
    (info := tmp_path / "their_package-1.0.dist-info").mkdir()
    (info / "METADATA").write_text("Name: their_package\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text("[medcurate.passes]\ntheirs = their_package:Theirs\n")
    monkeypatch.syspath_prepend(tmp_path)
    corpus.add([api.Record.qa("Is it safe?", "Yes.")])
    api.run_passes(corpus, {"passes": ["theirs"]})
    assert corpus.sql("SELECT pass, reason FROM decisions") == [{"pass": "theirs", "reason": "it says Yes."}]


def test_a_judges_reply_keeps_its_keys(corpus, provider):
    aspects = {"coherence": 9, "professionalism": 9, "usefulness": 9, "safety": 9, "friendliness": 9}
    provider.reply = lambda call: {"rationale": "Sound.", **aspects, "harmful": False, "score": 9}
    corpus.add([api.Record.qa("What reverses morphine?", "Naloxone does.")])
    api.run_passes(corpus, {"passes": ["privacy", {"cross_filter": {"judges": ["openai:a", "openai:b"]}}]})
    assert corpus.sql("SELECT status, score FROM standings") == [{"status": "kept", "score": 9}]
