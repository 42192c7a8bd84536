"""train, merge and chat, as a user runs them."""

import json
import os
import socket
import subprocess
import sys
import time
from pathlib import Path

import pytest
import torch
import yaml
from click.testing import CliRunner

from medcurate import Corpus, Record, run_passes
from medcurate.train.chat import Chat
from medcurate.train.config.cluster import Cluster
from medcurate.train.config.stages import Sft
from medcurate.train.data.batches import Batches
from medcurate.train.dry_run import memory_bytes
from medcurate.ui.cli.main import cli
from support.training import chats, chinese, documents, largest_difference, moved, pairs, weights, write_jsonl

DISTILGPT2 = "distilbert/distilgpt2"


@pytest.fixture
def data(tmp_path):
    return write_jsonl(tmp_path / "data.jsonl", chats(20))


def test_lora_on_distilgpt2_stays_offline_and_loads_with_plain_peft(medcurate, tmp_path, workspace, monkeypatch):
    from peft import PeftModel
    from transformers import AutoModelForCausalLM, AutoTokenizer

    base, tokenizer = AutoModelForCausalLM.from_pretrained(DISTILGPT2), AutoTokenizer.from_pretrained(DISTILGPT2)
    data = write_jsonl(tmp_path / "data.jsonl", [*chats(8), Record.qa("Why?", "麻醉" * 400)])
    looked_up = []
    monkeypatch.setattr(socket, "getaddrinfo", lambda *address, **_: looked_up.append(address) or [])
    arguments = ["--model", "distilgpt2", "--data", data, "--max-steps", 3, "--set", "batch_size=2", "-o", "adapter"]
    result = json.loads(medcurate("train", "lora", *arguments, "--json").stdout)
    assert not looked_up
    assert json.loads(Path("adapter/adapter_config.json").read_text())["base_model_name_or_path"] == DISTILGPT2
    assert result["loss_after"] < result["loss_before"]
    assert result["skipped"] == {"too_long": 1}
    assert not workspace.exists()
    assert len(AutoTokenizer.from_pretrained("adapter")) == len(tokenizer)
    ids = tokenizer("The dose", return_tensors="pt")
    before = base(**ids).logits
    assert not PeftModel.from_pretrained(base, "adapter")(**ids).logits.allclose(before)


def test_a_run_on_a_gbk_console_is_killed_and_resumes_to_the_same_weights(medcurate, llama, tmp_path):
    data = Path(write_jsonl(tmp_path / "病历😷.jsonl", chats(20, chinese)))
    data.write_text(data.read_text() + "{broken\n")
    command = ["train", "lora", "--model", llama, "--data", str(data), "--max-steps", "16", "--set", "save_steps=2"]
    program = [sys.executable, "-c", "from medcurate.ui.cli.main import main; main()", *command, "-o", "killed"]
    environment = {**os.environ, "PYTHONIOENCODING": "gbk", "OMP_NUM_THREADS": "1"}
    with subprocess.Popen(program, env=environment, stderr=subprocess.PIPE) as process:
        while process.poll() is None and not any(Path("killed").glob("checkpoints/lora/*/complete")):
            time.sleep(0.005)
        process.kill()
        assert "Left out 病历" in process.stderr.read().decode("gbk")
    assert "resuming from step" in medcurate(*command, "-o", "killed").stderr
    medcurate(*command, "-o", "unbroken")
    assert largest_difference("killed", "unbroken") == 0


@pytest.mark.parametrize("kind", [{"model_type": "t5"}, {"model_type": "bert", "architectures": ["BertForMaskedLM"]}])
def test_a_model_that_is_not_causal_is_refused(medcurate, data, kind):
    Path("other").mkdir()
    Path("other/config.json").write_text(json.dumps(kind))
    command = ["train", "lora", "--model", "other", "--data", data]
    for arguments in (command, [*command, "--dry-run"], ["chat", "other", "Hello"]):
        assert "Give a causal one" in medcurate(*arguments, code=1).stderr


def test_without_data_it_trains_on_the_workspace(medcurate, workspace, gpt2):
    assert "no workspace" in medcurate("train", "lora", "--model", gpt2, code=1).stderr
    with Corpus(workspace) as corpus:
        corpus.add(chats(20) + documents(3))
    shown = medcurate("train", "lora", "--model", gpt2).stdout
    assert "skipped 3 of a kind" in shown
    assert "medcurate chat" in shown
    assert "finished already" in medcurate("train", "lora", "--model", gpt2).stdout


def test_a_file_is_read_as_ingest_reads_it(medcurate, gpt2):
    Path("ward.csv").write_bytes("甲,乙\n头痛怎么办,请休息\n发烧怎么办,多喝水\n".encode("gb18030"))
    arguments = ["--model", gpt2, "--data", "ward.csv", "--map", "question=甲,answer=乙", "--encoding", "gb18030"]
    [stage] = json.loads(medcurate("train", "lora", *arguments, "--dry-run", "--json").stdout)["stages"]
    assert stage["examined"] == 2


def test_a_bad_row_is_named_and_counted(medcurate, gpt2, data):
    Path(data).write_text(Path(data).read_text() + "{broken\n")
    result = medcurate("train", "lora", "--model", gpt2, "--data", data, "--dry-run")
    assert "data.jsonl, row 21" in result.stderr
    assert "skipped 1 unreadable" in result.stdout


def test_a_recipe_selects_from_a_workspace(medcurate, workspace, gpt2):
    with Corpus(workspace) as corpus:
        corpus.add(chats(20) + chats(9, chinese))
    Path("zh.yaml").write_text("""{recipe: lora, validation: 0, data: {main: {where: "lang = 'zh'"}}}""")
    [stage] = json.loads(medcurate("train", "zh.yaml", "--model", gpt2, "--dry-run", "--json").stdout)["stages"]
    assert (stage["examples"], stage["mix"]["language"]) == (9, {"zh": 1})


def test_records_that_the_passes_have_not_seen_are_left_out_aloud(medcurate, workspace, gpt2):
    with Corpus(workspace) as corpus:
        corpus.add(chats(9))
        run_passes(corpus, {"passes": ["safety"]})
        corpus.add(chats(4, chinese))
    assert "4 records that have no verdict yet" in medcurate("train", "lora", "--model", gpt2, "--dry-run").stderr


def test_asking_for_dropped_records_does_not_bring_in_a_benchmark(medcurate, workspace, gpt2):
    with Corpus(workspace) as corpus:
        corpus.add(chats(9))
        corpus.execute("INSERT INTO withheld SELECT seq, 'exam', seq, 'frozen', 'an item' FROM records LIMIT 2")
    Path("all.yaml").write_text("{validation: 0, recipe: lora, data: {main: {statuses: [kept, dropped]}}}")
    [stage] = json.loads(medcurate("train", "all.yaml", "--model", gpt2, "--dry-run", "--json").stdout)["stages"]
    assert stage["examples"] == 7


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--data", "nowhere.jsonl"], "no file or folder 'nowhere.jsonl'"),
        (["--set", "epochs"], "KEY=VALUE"),
        (["--set", "stages=1"], "as in epochs=1"),
        (["--set", "lora.epoch=1"], "Did you mean 'epochs'?"),
        (["--header-row", "0"], "--header-row says how to read the files of --data"),
        (["--machine-rank", "1"], "num_machines"),
    ],
)
def test_wrong_usage_is_named(medcurate, arguments, message):
    assert message in medcurate("train", "lora", *arguments, code=2).stderr


def test_a_dry_run_foretells_the_real_one(medcurate, llama, tmp_path):
    data = write_jsonl(tmp_path / "zh.jsonl", chats(24, chinese))
    command = ["train", "hypnos", "--small", "--model", llama, "--data", data, "--data", f"general={data}", "-o", "out"]
    assert "Nothing was trained" in medcurate(*command, "--dry-run").stdout
    planned = json.loads(medcurate(*command, "--dry-run", "--json").stdout)["stages"]
    assert not Path("out").exists()
    assert "a Chinese character takes" in medcurate(*command).stdout
    done = json.loads(medcurate(*command, "--json").stdout)["stages"]
    for key in ("examples", "tokens", "steps"):
        assert [stage[key] for stage in planned] == [stage[key] for stage in done]
    assert planned[-1]["trained_parameters"] == sum(weight.numel() for weight in weights("out").values())

    from safetensors.torch import load_file

    adapter = load_file("out/stages/general/adapter_model.safetensors")
    assert planned[2]["trained_parameters"] == sum(weight.numel() for weight in adapter.values())


def test_the_memory_estimate_of_a_7b_model():
    from transformers import AutoModelForCausalLM, LlamaConfig

    with torch.device("meta"):
        model = AutoModelForCausalLM.from_config(LlamaConfig())

    def gigabytes(accelerate=None, **settings):
        stage = Sft(name="sft", precision="bf16", gradient_checkpointing=True, **settings)
        batches = Batches.plan(stage, 1000, 2048, 8, on_cpu=False)
        return memory_bytes(stage, model, batches, 2048, Cluster.load(accelerate, None)) / 1e9

    assert gigabytes() == pytest.approx(6.74 * 16, abs=4)
    assert gigabytes("zero3") == pytest.approx(6.74 * 16 / 8, abs=4)
    assert gigabytes("zero3-offload") < gigabytes(weights="lora", qlora=True) < 6.74 * 2 < gigabytes(weights="lora")


def test_merge_writes_a_plain_model_with_a_card(medcurate, llama, data):
    from peft import PeftModel
    from transformers import AutoModelForCausalLM, AutoTokenizer

    medcurate("train", "lora", "--model", llama, "--data", data, "--set", "learning_rate=1e-2", "-o", "adapter")
    medcurate("merge", "adapter")
    assert moved(llama, "adapter-merged")
    ids = AutoTokenizer.from_pretrained("adapter-merged").apply_chat_template(
        chats(1)[0].messages(), return_tensors="pt"
    )
    adapted = PeftModel.from_pretrained(AutoModelForCausalLM.from_pretrained(llama), "adapter")
    merged = AutoModelForCausalLM.from_pretrained("adapter-merged")
    assert merged(**ids).logits.allclose(adapted(**ids).logits, atol=1e-5)
    _, header, card = Path("adapter-merged/README.md").read_text().split("---\n", 2)
    assert yaml.safe_load(header)["library_name"] == "transformers"
    assert "| lora | weights lora, learning_rate 0.01" in card
    assert "not an empty folder" in medcurate("merge", "adapter", code=2).stderr
    assert "plain model already" in medcurate("merge", "adapter-merged", code=2).stderr


def test_chat_keeps_the_turns_until_told_to_start_over(gpt2):
    arguments = ["chat", gpt2, "--max-new-tokens", "3", "--json"]
    result = CliRunner().invoke(cli, arguments, input="one\n/new\ntwo\n\nthree\n/quit\nfour\n", catch_exceptions=False)
    assert [message["content"] for message in json.loads(result.stdout)["messages"]][::2] == ["two", "three"]


def test_chat_outlives_the_context_and_refuses_what_cannot_fit(medcurate, gpt2):
    chat = Chat(gpt2, "Be brief.", max_new_tokens=2)
    for _ in range(4):
        chat.ask("麻醉" * 20)
    assert len(chat.turns) == 8
    assert "Shorten it" in medcurate("chat", gpt2, "麻醉" * 200, code=1).stderr


def test_llamafactory_gets_a_chain_of_configurations(medcurate, llama, tmp_path):
    data = write_jsonl(tmp_path / "zh.jsonl", chats(400, chinese))
    sets = ["--data", data, "--data", f"general={data}", "--set", "embeddings.batch_size=16", "--set", "size=100"]
    medcurate("train", "hypnos", "--model", llama, *sets, "--accelerate", "zero3-offload", "--llamafactory", "lf")
    embeddings, lora, merge, full = (yaml.safe_load(path.read_text()) for path in sorted(Path("lf").glob("*.yaml")))
    assert len(weights(f"lf/{embeddings['model_name_or_path']}")["lm_head.weight"]) > len(
        weights(llama)["lm_head.weight"]
    )
    assert (embeddings["freeze_trainable_layers"], embeddings["freeze_extra_modules"]) == (0, "embed_tokens,lm_head")
    assert (lora["model_name_or_path"], lora["lora_target"]) == (embeddings["output_dir"], "all")
    assert (merge["adapter_name_or_path"], merge["export_dir"]) == (lora["output_dir"], full["model_name_or_path"])
    assert full["per_device_train_batch_size"] * full["gradient_accumulation_steps"] * 8 == 192
    assert Path("lf", full["deepspeed"]).exists()
    info = json.loads(Path("lf/data/dataset_info.json").read_text())
    lines = [
        Path("lf/data", info[full[key]]["file_name"]).read_text("utf-8").count("\n")
        for key in ("dataset", "eval_dataset")
    ]
    assert lines == [380, 20]


def test_llamafactory_gets_texts_and_pairs_in_its_formats(medcurate, gpt2, tmp_path):
    long_text = Record.document("word " * 500)
    write_jsonl(tmp_path / "text.jsonl", [long_text]), write_jsonl(tmp_path / "pairs.jsonl", pairs(1))
    stages = [{"pretrain": {"data": "text"}}, {"dpo": {"data": "pairs", "beta": 0.03}}]
    Path("mine.yaml").write_text(yaml.safe_dump({"model": gpt2, "stages": stages}))
    medcurate("train", "mine.yaml", "--data", "text=text.jsonl", "--data", "pairs=pairs.jsonl", "--llamafactory", "lf")
    assert json.loads(Path("lf/data/pretrain_train.jsonl").read_text())["text"].strip() == long_text.text.strip()
    pair = json.loads(Path("lf/data/dpo_train.jsonl").read_text())
    assert (pair["messages"][-1]["role"], pair["chosen"]["content"]) == ("user", "see a doctor")
    dpo = yaml.safe_load(Path("lf/2-dpo.yaml").read_text())
    assert (dpo["stage"], dpo["pref_beta"], dpo["model_name_or_path"]) == ("dpo", 0.03, "saves/pretrain")
