"""Chains of stages, resuming, and the output folder."""

import json
import shutil
import subprocess
import sys

import pytest

from medcurate import MedcurateError, Monitor, UsageError
from medcurate.store.base.errors import Cancelled
from medcurate.train.chain import train
from medcurate.train.models import load_model
from medcurate.train.output.folder import opened_ledger
from support.training import chats, chinese, documents, largest_difference, moved, pairs, weights, write_jsonl


def cancelling_at(stage, step):
    def listen(event):
        if getattr(event, "stage", "") == f"train {stage}" and event.done == step - 1:
            monitor.cancel()

    monitor = Monitor(listen)
    return monitor


@pytest.mark.parametrize(("kind", "method"), [("sft", "lora"), ("pretrain", "all"), ("dpo", "lora"), ("dpo", "all")])
def test_a_resumed_run_equals_an_unbroken_one(run, gpt2, kind, method):
    settings = {"weights": method, "epochs": 2, "batch_size": 4, "learning_rate": 1e-3, "keep_best": True}
    unbroken = run(gpt2, pairs(20), kind, output="unbroken", max_length=64, **settings)
    with pytest.raises(Cancelled, match="step 2"):
        run(gpt2, pairs(20), kind, monitor=cancelling_at(kind, 2), max_length=64, **settings)
    events = []
    resumed = run(gpt2, pairs(20), kind, monitor=Monitor(events.append), max_length=64, **settings)
    assert min(event.done for event in events if getattr(event, "value", None)) == 3
    assert largest_difference(unbroken.output, resumed.output) == 0
    assert resumed.stages[0].curve == unbroken.stages[0].curve
    assert resumed.stages[0].validation_curve == unbroken.stages[0].validation_curve


def test_a_half_written_checkpoint_is_passed_over(run, llama, tmp_path):
    unbroken = run(llama, chats(40), "sft", output="unbroken")
    with pytest.raises(Cancelled):
        run(llama, chats(40), "sft", monitor=cancelling_at("sft", 3), save_steps=1)
    torn = tmp_path / "out/checkpoints/sft/checkpoint-3"
    (torn / "complete").unlink()
    (torn / "model.safetensors").write_bytes(b"half")
    with pytest.raises(MedcurateError, match="has not finished"):
        load_model(tmp_path / "out")
    assert largest_difference(unbroken.output, run(llama, chats(40), "sft").output) == 0


def test_a_finished_run_is_not_repeated_and_needs_no_torch(run, llama, tmp_path):
    first = run(llama, chats(8), "sft")
    recipe = {"model": llama, "output": str(first.output), "stages": ["sft"], "micro_batch_size": 1}
    script = f"""
import sys
from medcurate.train.chain import train
result = train({recipe!r}, {str(tmp_path / "data.jsonl")!r})
assert result.repeated and result.loss_after == {first.loss_after!r}
assert not {{"torch", "transformers"}} & sys.modules.keys()
"""
    subprocess.run([sys.executable, "-c", script], check=True)
    assert not first.repeated


def test_other_data_or_settings_are_refused_until_overwrite(run, llama, tmp_path):
    with pytest.raises(Cancelled):
        run(llama, chats(24), "sft", monitor=cancelling_at("sft", 1))
    with pytest.raises(UsageError, match=r"the data has changed.*--overwrite"):
        run(llama, chats(25), "sft")
    first = run(llama, chats(24), "sft")
    with pytest.raises(UsageError, match="epochs was 1 and is 2"):
        run(llama, chats(24), "sft", epochs=2)
    assert run(llama, chats(24), "sft").stages == first.stages
    (first.output / "notes.txt").write_text("mine")
    run(llama, chats(24), "sft", weights="lora", overwrite=True)
    names = {path.name for path in first.output.iterdir()}
    assert {"adapter_config.json", "notes.txt"} < names
    assert not names & {"config.json", "model.safetensors", "checkpoints", "stages", ".scratch"}


def test_overwrite_keeps_the_stages_that_still_match(run, llama):
    first = run(llama, chats(16), "pretrain", "sft")
    events = []
    second = run(llama, chats(16), "pretrain", {"sft": {"epochs": 2}}, overwrite=True, monitor=Monitor(events.append))
    assert second.stages[0] == first.stages[0]
    assert {event.stage for event in events if getattr(event, "value", None)} == {"train sft"}


def test_a_folder_that_is_not_ours_or_is_in_use_is_left_alone(run, llama, tmp_path):
    shutil.copytree(llama, tmp_path / "out")
    with pytest.raises(UsageError, match="Give another output folder"):
        run(llama, chats(8), "sft", overwrite=True)
    assert not moved(llama, tmp_path / "out")
    with opened_ledger(tmp_path / "busy"), pytest.raises(MedcurateError, match="Another run"):
        run(llama, chats(8), "sft", output="busy")


def test_a_run_that_fails_at_once_leaves_nothing(run, llama, tmp_path):
    with pytest.raises(MedcurateError, match="no record to train on"):
        run(llama, chats(8), "sft", max_length=8)
    assert not (tmp_path / "out").exists()


def test_the_workspace_is_free_while_training(corpus, workspace, llama, tmp_path):
    corpus.add(chats(8) + documents(2))
    codes = []

    def listen(event):
        if getattr(event, "value", None):
            opens = f"import duckdb; duckdb.connect({str(workspace / 'corpus.duckdb')!r})"
            codes.append(subprocess.run([sys.executable, "-c", opens], check=False).returncode)

    result = train({"model": llama, "output": tmp_path / "out", "max_steps": 1}, corpus, Monitor(listen))
    assert codes == [0]
    assert result.skipped == {"wrong_kind": 2}
    assert corpus.status().kept == 10


def test_an_adapter_after_an_adapter_survives_a_move(run, llama, tmp_path):
    result = run(llama, pairs(8), "sft", "dpo", weights="lora", learning_rate=1e-2)
    assert not moved(result.output / "stages/sft", result.output / "stages/dpo.base")
    before = weights(result.output)
    result.output.rename(tmp_path / "moved")
    assert all(weight.equal(before[name]) for name, weight in weights(tmp_path / "moved").items())


def test_the_hypnos_chain(corpus, model, tmp_path):
    corpus.add(chats(12, chinese, seed=5))
    general = write_jsonl(tmp_path / "general.jsonl", chats(40, chinese))
    recipe = {"recipe": "hypnos", "small": True, "model": model, "data": {"general": general}, "size": 200}
    result = train({**recipe, "output": tmp_path / "out"}, corpus)
    vocabulary, embeddings, lora, merged, specialty = (result.output / stage.folder for stage in result.stages)
    assert all("embed" in name or "wte" in name or "lm_head" in name for name in moved(vocabulary, embeddings))
    assert moved(embeddings, lora)
    assert not moved(embeddings, lora) & moved(vocabulary, embeddings)
    assert not moved(lora, merged)
    assert moved(merged, specialty) == weights(model).keys()
    assert result.stages[1].examples + result.stages[2].examples + result.stages[2].validation_examples == 40
    assert len(load_model(result.output)[1]) > len(load_model(model)[1]) + 150


def test_the_aquila_med_chain_resumes_in_its_third_stage_and_keeps_its_books(corpus, llama, tmp_path):
    corpus.add(documents(10, seed=3) + chats(16) + pairs(8))
    data = {
        name: write_jsonl(tmp_path / f"{name}.jsonl", documents(40, seed=len(name) + at))
        for at, name in enumerate(["medical", "general"])
    }
    recipe = {"recipe": "aquila-med", "small": True, "model": llama, "data": data, "output": tmp_path / "out"}
    with pytest.raises(Cancelled):
        train(recipe, corpus, cancelling_at("sft", 2))
    events = []
    result = train(recipe, corpus, Monitor(events.append))
    assert {event.stage for event in events if getattr(event, "value", None)} == {"train sft", "train dpo"}
    first, second, _, dpo = result.stages
    assert first.mix["data"]["medical"] == pytest.approx(0.8, abs=0.03)
    assert second.mix["kind"].keys() == {"document", "conversation"}
    assert dpo.figures["reward_margin"] > 0
    stored = [entry["result"] for entry in json.loads((result.output / "training.json").read_text())["stages"]]
    assert stored == result.as_dict()["stages"]
    assert all(len(stage["curve"]) == stage["steps"] and stage["data"] and stage["settings"] for stage in stored)
