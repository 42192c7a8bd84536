"""Tokens per Chinese character before and after vocabulary extension, on text that the pieces were not learned from."""

from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory

from transformers import AutoTokenizer

from benchmarks.helpers.common import print_table, shared
from medcurate.store.readers import read_records
from medcurate.train.chain import train
from medcurate.train.config.stages import SMALL_MODEL
from medcurate.train.data.vocabulary import tokens_per_character
from medcurate.train.models import load_chat_tokenizer

SIZES = (4000, 20_000)
LEARNED_FROM = ("data/zh_qa/llama_data.json", "data/zh_qa/medical_sft_1K_format.jsonl")
CHINESE = {
    "consultations (CMtMedQA)": "data/dialogue/CMtMedQA_test.json",
    "exam questions (CMB)": "data/mcq/apollo_cmb-single.jsonl",
    "anaesthesia papers (ChinaXiv)": "data/prose/zh_anaesthesia",
    "general instructions (Alpaca)": "data/general/alpaca_zh_demo.json",
}
ENGLISH = "data/en_qa/medquad.jsonl"
MOST_TEXTS = 500


def texts(relative: str) -> list[str]:
    return [record.text for record in islice(read_records(shared(relative)), MOST_TEXTS)]


def main() -> None:
    base, extended = load_chat_tokenizer(SMALL_MODEL), []
    for size in SIZES:
        with TemporaryDirectory() as folder:
            recipe = {"model": SMALL_MODEL, "output": Path(folder), "stages": [{"vocabulary": {"size": size}}]}
            train(recipe, [shared(relative) for relative in LEARNED_FROM])
            extended.append(AutoTokenizer.from_pretrained(folder))

    chinese, english = {name: texts(relative) for name, relative in CHINESE.items()}, texts(ENGLISH)
    print_table(
        ["tokens per Han character", "distilgpt2", *(f"size {size:,}" for size in SIZES)],
        [[name, *(tokens_per_character(t, each) for t in (base, *extended))] for name, each in chinese.items()],
    )
    everything, rows = [*english, *(text for each in chinese.values() for text in each)], []
    for size, tokenizer in zip(SIZES, extended, strict=True):
        same = sum(tokenizer.encode(text, verbose=False) == base.encode(text, verbose=False) for text in english)
        whole = sum(tokenizer.decode(tokenizer.encode(text, verbose=False)) == text for text in everything)
        rows.append([size, len(tokenizer) - len(base), f"{same} of {len(english)}", f"{whole} of {len(everything)}"])
    print_table(["size", "tokens added", "English tokenized as before", "texts that round-trip"], rows)


if __name__ == "__main__":
    main()
