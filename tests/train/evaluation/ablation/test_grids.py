import json
from dataclasses import replace

import pytest
import yaml

from medcurate import Corpus, Record
from medcurate.store.db.runs import past_runs
from medcurate.train.evaluation import local
from medcurate.train.evaluation.metrics import NAMES
from support.exams import consultations, questions, write_items
from support.training import chats

QUICK = ["--set", "train.epochs=1", "--set", "train.batch_size=8", "--set", "train.max_validation=2"]
SHORT_ANSWERS = ["--set", "eval.text.max_tokens=4", "--set", "eval.text.runs=1"]


def ablate(medcurate, *arguments):
    return {arm["name"]: arm for arm in json.loads(medcurate("eval", "ablate", *arguments, "--json").stdout)["arms"]}


def test_table_5_cuts_by_the_judges_scores(medcurate, provider, workspace, gpt2, tmp_path):
    scores = [3, 5, 5, 6, 6, 7, 7, 8, 8, 9, 10]
    written = [
        Record.qa(chat.texts[0], f"{chat.texts[1]} SCORE={score}", generator="openai:writer")
        for chat, score in zip(chats(11), scores, strict=True)
    ]
    with Corpus(workspace) as corpus:
        corpus.add([*written, *chats(6, seed=1), *questions(3)])
    judging = {"cross_filter": {"judges": ["anthropic:judge"], "applies_to": "generated"}}
    (tmp_path / "r.yaml").write_text(yaml.safe_dump({"passes": ["privacy", judging]}))
    medcurate("run", "r.yaml")
    medcurate("eval", "carve", "own", "--qa", 2, "--choice", 3)
    arms = ablate(medcurate, "hypnos-5", "-m", gpt2, "--text", "own", "--choice", "own", *QUICK, *SHORT_ANSWERS)
    assert {name: arm["records"] for name, arm in arms.items()} == {
        "no filter": 11,
        "over 5": 8,
        "over 6": 6,
        "over 7": 4,
        "over 6 + real": 10,
    }
    assert set(arms["over 6"]["metrics"]) == {*NAMES, "accuracy", "intervals"}


@pytest.mark.parametrize(
    ("grid", "stages"),
    [
        ("hypnos-6", [["vocabulary", "embeddings", "specialty"]] * 2),
        (
            "hypnos-7",
            [["vocabulary", "embeddings", "specialty"], ["vocabulary", "embeddings", "general", "merge", "specialty"]],
        ),
    ],
)
def test_tables_6_and_7_change_the_training(medcurate, workspace, gpt2, tmp_path, grid, stages):
    with Corpus(workspace) as corpus:
        corpus.add(consultations(8))
    general, held = (
        write_items(tmp_path / "g.jsonl", consultations(12, 1)),
        write_items(tmp_path / "h.jsonl", consultations(2, 2)),
    )
    settings = ["--set", f"train.data.general={general}", "--set", "train.size=400", *QUICK, *SHORT_ANSWERS]
    first, second = ablate(medcurate, grid, "-m", gpt2, "--loss", held, "--text", held, *settings).values()
    assert second["differences"]["loss"] == pytest.approx(second["metrics"]["loss"] - first["metrics"]["loss"])
    assert second["differences"]["loss"] != 0
    records = sorted((tmp_path / "medcurate-ablation").glob("*/seed-0/training.json"))
    assert [[stage["name"] for stage in json.loads(each.read_text())["stages"]] for each in records] == stages


def test_curated_records_beat_junk_at_an_equal_budget_and_a_rerun_is_free(
    medcurate, workspace, gpt2, tmp_path, monkeypatch
):
    def good(n):
        return Record.qa(f"What is the dose {n}?", "The usual dose is 2 mg per kg, given slowly.")

    with Corpus(workspace) as corpus:
        corpus.add([*map(good, range(20)), *(Record.qa(f"What is {n}?", "zzqx jjvk " * 4) for n in range(60))])
    (tmp_path / "r.yaml").write_text("passes: [{keyword: {exclude: [zzqx]}}]")
    medcurate("run", "r.yaml")
    held = write_items(tmp_path / "held.jsonl", [good(n) for n in (101, 202, 303)])
    command = [
        "curation",
        "-m",
        gpt2,
        "--loss",
        held,
        "--seeds",
        1,
        "--max-tokens",
        600,
        "--set",
        "train.learning_rate=0.02",
    ]
    arms = ablate(medcurate, *command)
    assert [arm["records"] for arm in arms.values()] == [80, 20, 20]
    assert all(520 < arm["tokens"] <= 600 for arm in arms.values())
    assert max(arms["curated"]["by_seed"]["loss"]) < min(
        arms["raw"]["by_seed"]["loss"] + arms["random"]["by_seed"]["loss"]
    )

    monkeypatch.setattr(local, "load_model", None)
    assert "Less 'raw'" in medcurate("eval", "ablate", *command).stdout
    with Corpus(workspace, read_only=True) as corpus:
        assert past_runs(corpus, "ablate")[-1]["result"]["arms"] == list(arms.values())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["curaton"], "Did you mean 'curation'?"),
        (["curation"], "names no test"),
        (["hypnos-5", "--loss", "held.jsonl"], "no step 'cross_filter'"),
        (["hypnos-7", "--loss", "held.jsonl"], "needs the data set 'general'"),
        (["curation", "--loss", "absent.jsonl"], "absent.jsonl"),
    ],
)
def test_a_grid_is_refused_before_any_training(medcurate, tmp_path, arguments, message):
    medcurate("ingest", write_items(tmp_path / "held.jsonl", chats(3)))
    assert message in medcurate("eval", "ablate", *arguments, code=2).stderr
    assert not (tmp_path / "medcurate-ablation").exists()


def test_a_recipe_carves_trains_and_tests_beside_the_base(medcurate, provider, gpt2, tmp_path):
    write_items(tmp_path / "data.jsonl", [replace(each, meta={}) for each in chats(12)])
    judge = {"benchmarks": "own", "judge": "openai:j", "against": "base", "max_tokens": 3}
    recipe = {
        "inputs": "data.jsonl",
        "train": {"model": gpt2, "validation": 0, "epochs": 1},
        "eval": {"carve": {"name": "own", "qa": 3}, "loss": "own", "judge": judge, "base": True},
    }
    (tmp_path / "r.yaml").write_text(yaml.safe_dump(recipe))
    result = json.loads(medcurate("run", "r.yaml", "--json").stdout)
    assert result["training"]["stages"][0]["examples"] == 9
    assert [(each["task"], each["model"] == "medcurate-model") for each in result["evaluations"]] == [
        ("loss", False),
        ("loss", True),
        ("judge", True),
    ]
