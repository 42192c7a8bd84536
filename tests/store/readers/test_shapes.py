"""Layouts are recognised without options, and a doubt names the option that settles it."""

import json

import pytest

from medcurate import MedcurateError, Record
from medcurate.store.readers import preview
from support.reading import as_csv, as_jsonl, read, saved


def chat(*turns):
    return Record("conversation", [role for role, _ in turns], [text for _, text in turns])


def content(record):
    return record.kind, list(record.roles), list(record.texts)


QA = Record.qa("Why?", "So.")
TWO_TURNS = chat(
    ("system", "Be brief."), ("user", "Hi"), ("assistant", "Hello"), ("user", "Why?"), ("assistant", "So.")
)
VISIT = chat(("assistant", "Any pain?"), ("user", "Yes."), ("assistant", "Where?"))
CHOICE = Record.choice("Which?", ["one", "two", "three"], "B")
PAIR = Record.preference([{"role": "user", "content": "Why?"}], "So.", "No.")
WHY = {"from": "human", "value": "Why?"}
SHAPES = [
    ({"Question": "Why?", "Answer": "So."}, QA),
    ({"问题": "Why?", "回答": "So."}, QA),
    ({"input": "Why?", "output": "So."}, QA),
    ({"prompt": "Why?", "completion": "So."}, QA),
    ({"title": "Why?", "ask": "无", "answer": "So."}, QA),
    ({"title": "Why?", "ask": "It hurts.", "answer": "So."}, Record.qa("Why?\nIt hurts.", "So.")),
    ({"instruction": "Why?", "input": "It hurts.", "output": "So."}, Record.qa("Why?\nIt hurts.", "So.")),
    ({"instruction": "Why?", "instances": [{"input": "", "output": "So."}]}, QA),
    ({"instruction": "Why?", "output": "So.", "system": "Be brief.", "history": [["Hi", "Hello"]]}, TWO_TURNS),
    ({"instruction": "Why?", "output": "So.", "system": "Be brief.", "history": "[['Hi', 'Hello']]"}, TWO_TURNS),
    ({"messages": TWO_TURNS.messages()}, TWO_TURNS),
    ({"conversations": [WHY, {"from": "ＧＰＴ", "value": "So."}]}, QA),
    ({"messages": [WHY, {"role": "assistant", "content": [{"type": "text", "text": "So."}]}]}, QA),
    (
        {"description": "A man.", "QA_pairs": [{"question": "Why?", "answer": "So."}]},
        Record.qa("A man.\n\nWhy?", "So."),
    ),
    ({"dialogue": "Doctor: Any pain?\r\nPatient: Yes.\r\nDoctor: Where?"}, VISIT),
    ({"dialogue": "Docotr_2: Any pain?\nGuest_family: Yes. Doctor: Where?"}, VISIT),
    ({"dialogue": "<b>Doctor:</b> Any pain?<br>Patient: Yes.<br>Doctor: Where?"}, VISIT),
    ({"text": "**Doctor**: Any pain?\n**Patient:** Yes.\n**Doctor**: Where?"}, VISIT),
    ({"对话": "医生：Any pain?\n患者：Yes.\n医生：Where?"}, VISIT),
    (
        {"text": "Patient: J. Doe\nPhysician: A. Roe\nPlan: rest"},
        Record.document("Patient: J. Doe\nPhysician: A. Roe\nPlan: rest"),
    ),
    ({"question": "Which?", "A": "one", "B": "two", "C": "three", "answer": "b"}, CHOICE),
    (
        {"question": "Which?", "options": {"B": "two", "A": "one", "C": "three"}, "answer": "two", "answer_idx": "B"},
        CHOICE,
    ),
    ({"question": "Which?", "option": "(A) one\n(B) two\n(C) three", "anwer": "(B)"}, CHOICE),
    ({"question": "Which?", "choices": ["A. one", "B. two", "C. three"], "answer": "two"}, CHOICE),
    (
        {"题目": "Which?", "选项": ["one", "two", "three"], "答案": "C、A", "解析": "So."},
        Record.choice("Which?", ["one", "two", "three"], "AC", "So."),
    ),
    (
        {"QUESTION": "Is it?", "CONTEXTS": ["A", "B"], "LONG_ANSWER": "So.", "final_decision": "no"},
        Record.choice("A\nB\n\nIs it?", ["yes", "no", "maybe"], "B", "So."),
    ),
    ({"prompt": "Why?", "chosen": "So.", "rejected": "No."}, PAIR),
    (
        {
            "conversations": [WHY],
            "chosen": {"from": "gpt", "value": "So."},
            "rejected": {"from": "gpt", "value": "No."},
        },
        PAIR,
    ),
    ({"chosen": "Human: Why?\n\nAssistant: So.", "rejected": "Human: Why?\n\nAssistant: No."}, PAIR),
    (
        {"prompt": "Why?", "chosen": "Q: a\nA: b", "rejected": "No."},
        Record.preference([{"role": "user", "content": "Why?"}], "Q: a\nA: b", "No."),
    ),
    ({"data": ["问：Why?", "答：So."]}, QA),
]


@pytest.mark.parametrize(("row", "expected"), SHAPES)
@pytest.mark.parametrize("spell", [as_jsonl, json.dumps])
def test_shapes(tmp_path, row, expected, spell):
    records, rejects = read(saved(tmp_path, spell([row, row])))
    assert rejects == []
    assert list(map(content, records)) == [content(expected)] * 2


def test_rows_of_different_shapes_share_a_file(tmp_path):
    records, _ = read(saved(tmp_path, as_jsonl(row for row, _ in SHAPES)))
    assert list(map(content, records)) == [content(expected) for _, expected in SHAPES]


def test_other_columns_are_metadata(tmp_path):
    row = {"id": 12, "question": "Why?", "answer": "So.", "generator": "local:m", "ward": {"bed": 3}}
    [record], _ = read(saved(tmp_path, as_jsonl([row]), "a.jsonl"))
    assert (record.id, record.generator, record.meta) == ("12", "local:m", {"ward": {"bed": 3}})
    assert (record.source, record.row) == ("a.jsonl", 1)


def test_a_text_file_of_transcripts(tmp_path):
    path = saved(tmp_path, "Doctor: Any pain?\nPatient: Yes.\nDoctor: Where?\n\n患者：Why?\n医生：So.\n", "a.txt")
    assert list(map(content, read(path)[0])) == [content(VISIT), content(QA)]


@pytest.mark.parametrize("remarks", [(), ("checked",)])
def test_an_exam_without_a_header(tmp_path, remarks):
    records, _ = read(saved(tmp_path, as_csv([("Which?", "one", "two", "three", "B", *remarks)] * 3), "a.csv"))
    assert list(map(content, records)) == [content(CHOICE)] * 3


def exam(tmp_path, keys):
    return saved(tmp_path, as_jsonl({"question": "Which?", "choices": ["x", "y", "z"], "answer": key} for key in keys))


@pytest.mark.parametrize(("keys", "letters"), [([1, 0], "BA"), ([1, 3], "AC"), ([1] * 1200 + [0], "B" * 1200 + "A")])
def test_the_data_settles_where_answers_count_from(tmp_path, keys, letters):
    assert "".join(record.part("key") for record in read(exam(tmp_path, keys))[0]) == letters


def test_numbers_that_could_count_from_either_are_refused(tmp_path):
    path = exam(tmp_path, [1, 2])
    with pytest.raises(MedcurateError, match="--answer-base"):
        read(path)
    assert [record.part("key") for record in read(path, answer_base=1)[0]] == ["A", "B"]


@pytest.mark.parametrize(
    ("table", "mapping"),
    [("Why?,So.\nWhy?,So.\n", "question=1,answer=2"), ("x,y\nSo.,Why?\nSo.,Why?\n", "question=Y,answer=x")],
)
def test_unknown_columns_ask_for_a_map(tmp_path, table, mapping):
    path = saved(tmp_path, table, "a.csv")
    with pytest.raises(MedcurateError, match="--map"):
        read(path)
    assert "--map" in preview(path).problem
    assert len(preview(path).columns) == 2
    assert list(map(content, read(path, map=mapping)[0])) == [content(QA)] * 2


def test_a_map_to_a_missing_column_offers_the_nearest(tmp_path):
    with pytest.raises(MedcurateError, match="Did you mean 'reply'"):
        read(saved(tmp_path, "ask,reply\nWhy?,So.\n", "a.csv"), map="question=ask,answer=replay")


def test_a_row_for_each_turn(tmp_path):
    table = [
        ("Dialogue ID", "turn", "Speaker", "Text", "ward"),
        *((7, place, *turn, "ICU") for place, turn in enumerate([("Doctor", "Any pain?"), ("Patient", "Yes.")])),
        ("", 2, "Doctor", "Where?", ""),
        (8, 0, "患者", "Why?", "ENT"),
        (8, 1, "患者", "One cell", "too", "many"),
        (8, 2, "医生", "So.", "ENT"),
    ]
    records, rejects = read(saved(tmp_path, as_csv(table), "a.csv"))
    assert list(map(content, records)) == [content(VISIT), content(QA)]
    assert [(each.id, each.row, each.meta) for each in records] == [
        ("7", 2, {"ward": "ICU"}),
        ("8", 5, {"ward": "ENT"}),
    ]
    assert [row for row, _ in rejects] == [6]


@pytest.mark.parametrize("spell", [as_jsonl, json.dumps])
def test_a_file_of_bare_messages(tmp_path, spell):
    records, _ = read(saved(tmp_path, spell(TWO_TURNS.messages() * 2)))
    assert list(map(content, records)) == [content(TWO_TURNS)] * 2


def test_prose_that_happens_to_hold_column_names_stays_prose(tmp_path):
    text = "---\ntitle: X\n---\n\n# X\n\nBody, text"
    assert list(map(content, read(saved(tmp_path, text, "a.md"))[0])) == [content(Record.document(text))]
