"""Public data sets as they were published, quirks included."""

import pytest

from support.reading import read
from support.shared import shared

FILES = {
    "dialogue/CMB-Clin-qa.json": (74, "conversation"),
    "dialogue/CMtMedQA_test.json": (1144, "conversation"),
    "dialogue/MTS-Dialog-TrainingSet.csv": (1201, "conversation"),
    "dialogue/MTS-Dialog-ValidationSet.csv": (100, "conversation"),
    "dialogue/meddialog_en.txt": (604, "conversation"),
    "documents/pubmed.xml": (1, "document"),
    "en_qa/icliniq.json": (465, "conversation"),
    "layouts/aci_valid.csv": (20, "conversation"),
    "layouts/medquad.xml": (7, "conversation"),
    "layouts/medxpert.jsonl": (244, "choice"),
    "layouts/o1_demo.json": (198, "conversation"),
    "en_qa/medquad.jsonl": (16423, "conversation"),
    "formats/dpo_en_demo.json": (300, "preference"),
    "formats/dpo_zh_demo.json": (300, "preference"),
    "formats/toy_chat_fine_tuning.jsonl": (5, "conversation"),
    "general/alpaca_en_demo.json": (999, "conversation"),
    "general/alpaca_zh_demo.json": (1000, "conversation"),
    "general/c4_demo.jsonl": (300, "document"),
    "general/seed_tasks.jsonl": (175, "conversation"),
    "general/thucnews_dev.txt": (10000, "document"),
    "mcq/apollo_cmb-single.jsonl": (2000, "choice"),
    "mcq/ceval": (105, "choice"),
    "mcq/medmcqa_dev.json": (4183, "choice"),
    "mcq/medqa_us_test_4opt.jsonl": (1273, "choice"),
    "mcq/medqa_us_test_5opt.jsonl": (1273, "choice"),
    "mcq/mmlu": (1119, "choice"),
    "mcq/pubmedqa/ori_pqal.json": (1000, "choice"),
    "prose": (110, "document"),
    "zh_qa/llama_data.json": (8658, "conversation"),
    "zh_qa/medical_sft_1K_format.jsonl": (1000, "conversation"),
    "zh_qa/样例_内科5000-6000.csv": (7644, "conversation"),
}


@pytest.mark.parametrize("name", FILES)
def test_every_row_is_read_without_options(name):
    records, rejects = read(shared(f"data/{name}"))
    assert (len(records), *{record.kind for record in records}) == FILES[name]
    assert rejects == []


def test_a_guideline_is_read_as_prose_and_tables_that_can_be_cited():
    records, rejects = read(shared("data/documents/zh_guideline.pdf"))
    text = "\n".join(record.text for record in records)
    assert rejects == []
    assert "我国18岁及以上居民高血压患病率为27.5%" in text
    assert "| 2级高血压（中度） | 160～179和（或） | 100～109 |" in text
    assert not any(line.isdigit() or "....." in line for line in text.split("\n"))
    assert (records[-1].meta["page"], records[-1].meta["section"]) == (56, "高血压水平分级")
