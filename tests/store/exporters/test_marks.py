"""Reasoning, masks and answers labelled bad reach each trainer in its own convention, or are said to be left out."""

import json

import polars as pl
import pytest

from medcurate import Record
from medcurate.store.exporters import ExportConfig, export
from support.reading import read

WHY = {"role": "user", "content": "Why?"}
NO = {"role": "assistant", "content": "No."}
REASONED = [WHY, {"role": "assistant", "content": "So.", "reasoning_content": "Hm."}]
MASKED = [WHY, NO | {"weight": 0}, WHY, {"role": "assistant", "content": "Thus."}]
RECORDS = [
    Record.conversation(REASONED),
    Record.conversation(MASKED),
    Record("bad_answer", ["user", "rejected"], ["Why?", "No."]),
]
PAIR = Record(
    "preference", ["user", "reasoning", "chosen", "reasoning", "rejected"], ["Why?", "Hm.", "So.", "Eh.", "No."]
)


@pytest.fixture
def exported(corpus, tmp_path):
    def run(format, records=RECORDS):
        corpus.add(records, "made")
        result = export(corpus, ExportConfig(format=format, output=(path := tmp_path / "out.jsonl")))
        if format == "parquet":
            return pl.read_parquet(path).to_dicts(), result
        return list(map(json.loads, path.read_text().splitlines())), result

    return run


def test_messages_keeps_both_and_counts_the_bad_answer(exported):
    rows, result = exported("messages")
    assert [row["messages"] for row in rows] == [REASONED, MASKED]
    assert result.left_out == {"answers labelled bad, which the format 'kto' holds": 1}
    assert result.dataset_info is None


def test_openai_keeps_the_mask_and_says_that_reasoning_is_left_out(exported):
    rows, result = exported("openai")
    assert [row["messages"] for row in rows] == [[WHY, {"role": "assistant", "content": "So."}], MASKED]
    assert any("reasoning of 1 records is left out" in note for note in result.notes)


@pytest.mark.parametrize("format", ["sharegpt", "alpaca"])
def test_a_format_without_a_mask_leaves_the_record_out(exported, format):
    [row], result = exported(format)
    assert (row.get("output") or row["conversations"][1]["value"]) == "<think>\nHm.\n</think>\n\nSo."
    assert [count for reason, count in result.left_out.items() if "must not be learned" in reason] == [1]


def test_kto_labels_each_last_answer(exported):
    rows, _ = exported("kto")
    assert [row["label"] for row in rows] == [True, True, False]
    assert (rows[0]["completion"], rows[2]["prompt"], rows[2]["completion"]) == (REASONED[1:], [WHY], [NO])


def test_a_table_holds_them_all(exported):
    rows, _ = exported("parquet")
    assert rows[0]["messages"][1]["reasoning_content"] == "Hm."
    assert rows[1]["messages"][1]["weight"] == 0
    assert (rows[2]["messages"], rows[2]["chosen"], rows[2]["rejected"][0]["content"]) == (None, None, "No.")


@pytest.mark.parametrize("format", ["preference", "sharegpt", "alpaca"])
def test_a_pair_keeps_the_reasoning_of_both_answers(exported, format):
    [record], _ = read(exported(format, [PAIR])[1].files[0].path)
    assert (record.roles, record.texts) == (PAIR.roles, PAIR.texts)


def test_no_llamafactory_entry_leads_it_to_discard_a_visit(exported):
    _, result = exported("messages", [Record("conversation", ["assistant", "user"], ["Any pain?", "Yes."])])
    assert result.dataset_info is None
    assert all(any(words in note for note in result.notes) for words in ("discard 1", "Opening with", "Ending on"))
