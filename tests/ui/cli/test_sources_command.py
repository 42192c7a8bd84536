import json

import pytest

from medcurate import Corpus, Record, run_passes
from medcurate.ui.workflows.inspecting.sources import source_health
from support.scores import PAIRS, qa_records
from support.shared import shared

PHONE = "13812345678"
PITCH = f"西医没有根治的办法，建议用祖传中药秘方治疗，见效快，疗效确切，可以彻底治愈不复发。电话{PHONE}"


def by_file(medcurate):
    return {each["file"]: each for each in json.loads(medcurate("sources", "--json").stdout)}


def test_each_source_gets_its_shares_its_examples_and_a_warning_if_it_is_broken(medcurate, workspace):
    with Corpus(workspace) as corpus:
        corpus.add(qa_records(), "sound")
        corpus.add([Record.qa(f"痛风{n}年了怎么治？", PITCH) for n in range(24)], "[bold]shop")
        corpus.add([Record.qa(*PAIRS[0])] * 24, "copies")
        corpus.add([Record.qa("Как лечить подагру?", "Колхицином.")], "russian")
    found = by_file(medcurate)
    assert {name: (each["records"], each["warnings"]) for name, each in found.items()} == {
        "sound": (10, []),
        "[bold]shop": (24, ["advertising", "templated"]),
        "copies": (24, ["duplicate"]),
        "russian": (1, []),
    }
    assert set(found["sound"]["shares"].values()) == {0}
    assert found["russian"]["shares"]["garbled"] is None
    assert len(found["[bold]shop"]["examples"]["advertising"]) == 3
    shown = medcurate("sources").stdout
    assert "Warning: [bold]shop is largely advertising: 100%" in shown
    assert "祖传中药" in shown
    assert PHONE not in shown
    assert "No one has checked the facts" in shown


def test_after_dedup_its_duplicates_count_and_not_only_exact_copies(corpus):
    question, answer = PAIRS[0]
    corpus.add([Record.qa(question, answer), Record.qa(question.upper(), f"{answer} ")])
    assert source_health(corpus)[0].shares["duplicate"] == 0
    run_passes(corpus, {"passes": ["dedup"]})
    assert source_health(corpus)[0].shares["duplicate"] == 0.5


def test_an_empty_workspace_has_no_sources(medcurate, workspace):
    Corpus(workspace).close()
    assert by_file(medcurate) == {}
    assert "medcurate ingest" in medcurate("sources").stdout


@pytest.mark.parametrize(
    ("path", "rows", "warnings"),
    [("zh_qa/样例_内科5000-6000.csv", 150, ["garbled"]), ("zh_qa/huatuo26m_part.jsonl", 150, [])],
)
def test_a_spun_file_is_called_garbled_under_any_name(medcurate, tmp_path, path, rows, warnings):
    source = shared(f"data/{path}")
    first, *lines = source.read_bytes().splitlines(keepends=True)
    copy = tmp_path / f"expert_answers{source.suffix}"
    copy.write_bytes(b"".join([first, *lines[-rows:]]))
    medcurate("ingest", copy)
    assert by_file(medcurate)[copy.name]["warnings"] == warnings
