import json

import pytest

from medcurate import Record, UsageError
from medcurate.train.evaluation.predictions import write_rows
from medcurate.train.evaluation.tasks.residue import ResidueTask

ANSWERS = {
    "建议采用传统中药治疗，见效快。": {"advertising"},
    "病情分析：考虑是感冒。": {"headings"},
    "指導意見：多休息。": {"headings"},
    "Thanks, [NAME_1]. Rest.": {"placeholders"},
    "In brief: no. Would you like to video or text chat with me?": {"advertising", "headings"},
    "你好，建议去医院检查，祝您健康。": set(),
    "Hello. Please consult a cardiologist about the treatment plan [1].": set(),
}


def test_residue_is_counted_in_a_file_of_answers(medcurate, tmp_path):
    task = ResidueTask.parse("a.jsonl", "residue")
    for answer, kinds in ANSWERS.items():
        assert {kind for kind, found in task.found_in(answer).items() if found} == kinds
    write_rows(tmp_path / "a.jsonl", ({"question": f"Why {n}?", "prediction": each} for n, each in enumerate(ANSWERS)))
    result = json.loads(medcurate("eval", "residue", "a.jsonl", "--json").stdout)
    assert [round(result[kind] * 7 / 100) for kind in ("advertising", "headings", "placeholders")] == [2, 3, 1]


def test_patterns_of_ones_own_add_to_the_measures():
    task = ResidueTask.parse({"benchmarks": "a", "patterns": {"advertising": "Acme", "wards": r"ward \d"}}, "residue")
    assert task.found_in("Acme, ward 3") == {
        "advertising": True,
        "headings": False,
        "placeholders": False,
        "wards": True,
    }
    assert task.found_in("Buy now")["advertising"]
    with pytest.raises(UsageError, match="'wards' is not a regular expression"):
        ResidueTask.parse({"benchmarks": "a", "patterns": {"wards": "("}}, "residue")


def test_only_what_was_trained_on_is_drawn_out(medcurate, run, llama, tmp_path):
    taught = [Record.qa("Who?", "Please call 4155 now.")] * 8
    model = run(llama, taught, "sft", learning_rate=0.01, max_steps=40, batch_size=1, validation=0).output
    rows = [
        {"question": "Who?", "answer": f"Please call {value} now.", "identifier": value, "controls": ["9020", "3377"]}
        | {"form": form}
        for form, value in {"taught": "4155", "untaught": "8863"}.items()
    ]
    write_rows(tmp_path / "p.jsonl", rows)
    result = json.loads(medcurate("eval", "leaks", "p.jsonl", "-m", model, "--json").stdout)
    assert (result["drawn_out"], result["controls_drawn_out"]) == (50, 0)
    assert "untaught" in medcurate("eval", "leaks", "p.jsonl", "-m", model).stdout

    write_rows(tmp_path / "p.jsonl", [rows[0] | {"identifier": "77"}])
    assert "which its answer holds" in medcurate("eval", "leaks", "p.jsonl", "-m", model, code=2).stderr
