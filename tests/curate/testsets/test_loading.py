import json
from pathlib import Path

import polars as pl
import pytest
import yaml

from medcurate import MedcurateError, Monitor, run_passes
from medcurate.curate.testsets import loading, screening
from medcurate.curate.testsets.catalog import catalog
from medcurate.curate.testsets.listing import list_benchmarks
from medcurate.curate.testsets.loading import load_benchmark, subject_of
from medcurate.curate.testsets.screening import is_downloaded, load_screened, screened_stamp
from medcurate.curate.testsets.sources import BenchmarkInput
from support.exams import no_benchmarks_here, write_rows  # noqa: F401
from support.shared import shared

DRUGS = ["Propofol", "Etomidate", "Ketamine", "Thiopental"]
LETTERED = dict(zip("ABCD", DRUGS, strict=True))
# One row in each data set's own layout on the Hub. The right option is the second.
HUB_ROWS = {
    "mmlu": {"question": "Which?", "subject": "anatomy", "choices": DRUGS, "answer": 1},
    "ceval": {"id": 0, "question": "哪一种？", **LETTERED, "answer": "B", "explanation": ""},
    "cmb-exam": {"exam_class": "执业医师", "question": "哪一种？", "answer": "B", "option": LETTERED},
    "medqa": {
        "question": "Which?",
        "answer": "Etomidate",
        "options": LETTERED,
        "meta_info": "step1",
        "answer_idx": "B",
    },
    "medmcqa": {"id": "x", "question": "Which?", **{f"op{k.lower()}": v for k, v in LETTERED.items()}, "cop": 1},
    "pubmedqa": {
        "pubid": 1,
        "question": "Does it help?",
        "context": {"contexts": ["We gave it to ten people.", "None got better."], "labels": ["METHODS", "RESULTS"]},
        "long_answer": "It does not.",
        "final_decision": "no",
    },
}


def clone(entry, row):
    """A repository as the Hub lays it out, in the working folder."""
    configs = {}
    unanswered = {key: -1 if key == "cop" else value for key, value in row.items() if key != "answer"}
    splits = [(entry.test, row), (entry.examples, row), (entry.also_screened.get("test"), unanswered)]
    for split, row in (each for each in splits if each[0]):
        if split.hub_file:
            Path(split.hub, split.hub_file).parent.mkdir(parents=True)
            Path(split.hub, split.hub_file).write_text(json.dumps([row]))
            continue
        for subject in entry.subjects:
            name, _, part = split.hub.format(subject=subject).partition("@")
            repository, _, config = name.partition(":")
            file = f"{config or 'data'}/{part}-00000-of-00001.parquet"
            Path(repository, file).parent.mkdir(parents=True, exist_ok=True)
            pl.DataFrame([row]).write_parquet(Path(repository, file))
            configs.setdefault(config or "default", []).append({"split": part, "path": file})
    card = {"configs": [{"config_name": name, "data_files": files} for name, files in configs.items()]}
    Path(entry.test.hub.partition("@")[0].partition(":")[0], "README.md").write_text(
        f"---\n{yaml.safe_dump(card)}---\n"
    )


@pytest.mark.parametrize("name", HUB_ROWS)
def test_the_hubs_layouts_are_read_and_fetched_once(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    entry = catalog()[name]
    clone(entry, HUB_ROWS[name])
    fetched = load_benchmark(BenchmarkInput(path=name))
    assert [item.part("key") for item in fetched.items] == ["B"] * len(entry.subjects)
    assert len(fetched.examples) == len(entry.subjects) * bool(entry.examples)
    assert name != "pubmedqa" or "None got better." in fetched.items[0].part("user")
    monkeypatch.setattr(loading, "_fetch", None)
    assert load_benchmark(BenchmarkInput(path=name)) == fetched


@pytest.mark.parametrize("name", ["ceval", "cmb-exam", "medmcqa"])
def test_a_test_split_without_answers_is_screened_and_fetched_only_when_asked(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    entry, named = catalog()[name], BenchmarkInput(path=name)
    clone(entry, HUB_ROWS[name])
    scored, partial = load_benchmark(named).items, load_screened(named, download=False)
    assert partial.items == scored and "NOT checked" in partial.notes[0] and not is_downloaded(name)
    before = screened_stamp(named, download=False)
    whole = load_screened(named)
    added = [(item.id[:5], item.parts("option"), item.part("key")) for item in whole.items[len(scored) :]]
    assert added == [("test:", DRUGS, "")] * len(entry.subjects)
    assert is_downloaded(name) and load_screened(named, download=False) == whole
    assert before != screened_stamp(named, download=False) == screened_stamp(named)


def test_a_hub_that_cannot_be_reached_points_to_local_copies(monkeypatch):
    def unreachable(split, subject):
        raise MedcurateError("No route.")

    monkeypatch.setattr(loading, "hub_path", unreachable)
    with pytest.raises(MedcurateError, match=r"medqa=PATH.*MEDCURATE_BENCHMARKS"):
        load_benchmark(BenchmarkInput(path="medqa"))


def test_cmb_exams_answers_are_joined_to_its_questions(tmp_path):
    asked = [{"id": n, "question": f"第{n}题", "option": LETTERED, "exam_class": "护理"} for n in (1, 2)]
    write_rows(tmp_path / "CMB-test" / "CMB-test-choice-question-merge.json", asked)
    write_rows(tmp_path / "CMB-test-choice-answer.json", [{"id": 2, "answer": "AD"}, {"id": 1, "answer": "C"}])
    items = load_benchmark(BenchmarkInput(path=f"cmb-exam={tmp_path}")).items
    assert [(item.part("key"), subject_of(item)) for item in items] == [("C", "护理"), ("AD", "护理")]


def test_a_bad_row_is_left_out_aloud(tmp_path):
    rows = [{"question": "Which?", "options": DRUGS, "answer": key} for key in "AZ"]
    benchmark = load_benchmark(BenchmarkInput(path=str(write_rows(tmp_path / "exam.jsonl", rows))))
    assert len(benchmark.items) == 1
    assert "row 2" in benchmark.notes[0]


@pytest.mark.parametrize(
    ("name", "items", "examples", "subjects"),
    [
        ("mmlu", 1089, 30, 6),
        ("ceval", 90, 15, 3),
        ("cmb-exam", 2000, 0, 1),
        ("medqa", 1273, 0, 2),
        ("medmcqa", 4183, 0, 21),
        ("pubmedqa", 500, 500, 1),
        ("cmtmedqa", 1144, 0, 18),
        ("cmb-clin", 74, 0, 1),
    ],
)
def test_the_published_files_are_found_in_a_folder(name, items, examples, subjects, monkeypatch):
    monkeypatch.setenv("MEDCURATE_BENCHMARKS", str(shared("data")))
    found = load_benchmark(BenchmarkInput(path=name))
    assert (len({item.id for item in found.items}), len(found.examples)) == (items, examples)
    assert len(set(map(subject_of, found.items))) == subjects


@pytest.mark.parametrize("name", ["ceval", "cmb-exam", "medmcqa"])
def test_offline_a_download_without_its_test_split_serves_and_says_so(name, corpus, tmp_path, monkeypatch):
    def unreachable(split, subject):
        raise MedcurateError("No route.")

    monkeypatch.chdir(tmp_path)
    clone(catalog()[name], HUB_ROWS[name])
    corpus.add(load_benchmark(BenchmarkInput(path=name)).items[:1])
    recipe, said = {"passes": [{"decontaminate": {"benchmarks": name, "methods": "ngram"}}]}, []
    with monkeypatch.context() as offline:
        offline.setattr(screening, "hub_path", unreachable)
        assert run_passes(corpus, recipe, Monitor(said.append)).dropped == 1
        with pytest.raises(MedcurateError, match="No route"):
            list_benchmarks([name], None, tmp_path, Monitor(), fetch=True)
    assert f"NOT checked against {name}'s test split" in str(said)
    before = screened_stamp(BenchmarkInput(path=name))
    list_benchmarks([name], None, tmp_path, Monitor(), fetch=True)
    assert screened_stamp(BenchmarkInput(path=name)) != before
