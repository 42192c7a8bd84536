"""LoRA tokens per second, from a file to a saved adapter, against a bare TRL script that does the same work.

Times are CPU seconds with one torch thread, which other work on the machine hardly changes.
"""

import json
import time
from collections.abc import Callable
from contextlib import redirect_stdout
from io import StringIO
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

import torch
from datasets import Dataset, disable_progress_bars
from huggingface_hub import constants
from peft import LoraConfig
from transformers import AutoModelForCausalLM, AutoTokenizer
from trl import SFTConfig, SFTTrainer

from benchmarks.helpers.common import print_table, shared
from medcurate.store.readers import read_records
from medcurate.train.chain import train
from medcurate.train.chat_template import PLAIN
from medcurate.train.config.stages import SMALL_MODEL
from medcurate.train.data import batches

EXAMPLES, BATCH, ROUNDS = 8, 4, 2
CHARACTERS = range(300, 700)

Arm = Callable[[Path, Path], int]
"""Trains on a file into a folder, and returns the number of tokens."""


def bare(data: Path, output: Path) -> int:
    """One example at a time, so that it pays for no padding."""
    tokenizer = AutoTokenizer.from_pretrained(SMALL_MODEL, local_files_only=True)
    tokenizer.chat_template = PLAIN
    chats = [json.loads(line)["messages"] for line in data.read_text(encoding="utf-8").splitlines()]
    trainer = SFTTrainer(
        model=AutoModelForCausalLM.from_pretrained(
            SMALL_MODEL, local_files_only=True, attn_pdrop=0, resid_pdrop=0, embd_pdrop=0
        ),
        args=SFTConfig(
            str(output),
            num_train_epochs=1,
            per_device_train_batch_size=1,
            gradient_accumulation_steps=BATCH,
            use_cpu=True,
            bf16=False,
            activation_checkpointing=False,
            save_strategy="no",
            disable_tqdm=True,
            report_to="none",
        ),
        train_dataset=Dataset.from_list([{"prompt": chat[:1], "completion": chat[1:]} for chat in chats]),
        processing_class=tokenizer,
        peft_config=LoraConfig(task_type="CAUSAL_LM", target_modules="all-linear", r=16, fan_in_fan_out=True),
    )
    with redirect_stdout(StringIO()):
        trainer.train()
    trainer.model.save_pretrained(output, save_embedding_layers=False)
    return sum(map(len, trainer.train_dataset["input_ids"]))


def ours(data: Path, output: Path) -> int:
    recipe = {"recipe": "lora", "model": SMALL_MODEL, "epochs": 1, "batch_size": BATCH, "validation": 0}
    return train({**recipe, "output": output}, data).stages[0].tokens


def ours_with_trls_loss(data: Path, output: Path) -> int:
    with patch.object(batches, "MOST_LOGITS", 0):
        return ours(data, output)


def measure(arm: Arm, chats: list[object]) -> tuple[int, float]:
    with TemporaryDirectory() as folder:
        data = Path(folder, "data.jsonl")
        data.write_text("".join(json.dumps({"messages": chat}) + "\n" for chat in chats), encoding="utf-8")
        start = time.process_time()
        return arm(data, Path(folder, "adapter")), time.process_time() - start


def main() -> None:
    constants.HF_HUB_DISABLE_TELEMETRY = True  # Bare TRL would report each run to the Hub.
    torch.set_num_threads(1)
    disable_progress_bars()
    records = (record for record in read_records(shared("data/en_qa/medquad.jsonl")) if len(record.text) in CHARACTERS)
    chats = [record.messages() for record in islice(records, EXAMPLES)]
    arms = {"bare TRL": bare, "medcurate": ours, "medcurate, forced to use TRL's loss": ours_with_trls_loss}
    for arm in (ours, bare):  # Imports and first calls.
        measure(arm, [[{"role": "user", "content": "Hello?"}, {"role": "assistant", "content": "Hello."}]])
    rounds = [{name: measure(arm, chats) for name, arm in arms.items()} for _ in range(ROUNDS)]
    rates = {name: [each[name][0] / each[name][1] for each in rounds] for name in arms}
    print_table(
        ["", "tokens", "tokens/s in each round", "best, against bare TRL's best"],
        [
            [name, rounds[0][name][0], ", ".join(f"{rate:.0f}" for rate in each), max(each) / max(rates["bare TRL"])]
            for name, each in rates.items()
        ],
    )


if __name__ == "__main__":
    main()
