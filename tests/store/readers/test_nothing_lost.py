"""No text is lost or joined in silence."""

import json
import re
import shlex

import openpyxl
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from medcurate import MedcurateError
from medcurate.store.readers import ReadOptions, preview
from support.reading import as_csv, as_jsonl, read, saved


def said(role, content, **more):
    return {"role": role, "content": content, **more}


WHY, SO = said("user", "Why?"), said("assistant", "So.")
QA, REASONED = "conversation user=Why? assistant=So.", "conversation user=Why? reasoning=Hm. assistant=So."
PAIR, BAD = "preference user=Why? chosen=So. rejected=No.", "bad_answer user=Why? rejected=No."
FOUR = "conversation user=Hi assistant=Hello user=Why? assistant=So."
CHOICE = "choice user=Which? option=one option=two key=B"
ROWS = [
    ({"Question": "Why?", "Complex_CoT": "Hm.", "Response": "So."}, [REASONED]),
    ({"question": "Why?", "answer": "<think>\nHm.\n</think>\n\nSo."}, [REASONED]),
    ({"question": "Why?", "answer": "Hm.</think><answer>So.</answer>"}, [REASONED]),
    ({"input": "Why?", "reasoning_content": "Hm.", "content": "So."}, [REASONED]),
    ({"text": "A note.<|endoftext|>"}, ["document text=A note."]),
    ({"question": "Why?", "answer": "<think>Hm."}, ["conversation user=Why? reasoning=Hm. assistant="]),
    ({"messages": [WHY, SO | {"reasoning_content": "Hm."}]}, [REASONED]),
    ({"messages": [WHY, said("assistant", [{"type": "thinking", "thinking": "Hm."}, {"text": "So."}])]}, [REASONED]),
    (
        {"messages": [said("user", "Hi"), said("gpt", "Hello", loss=False), WHY, SO | {"weight": 1}]},
        [FOUR.replace("assistant=Hello", "masked=Hello")],
    ),
    ({"messages": [WHY, said("assistant", "No.", weight=0)]}, [BAD]),
    ({"prompt": "Why?", "completion": "No.", "label": False}, [BAD]),
    ({"messages": [WHY, said("assistant", "No.")], "kto_tag": False}, [BAD]),
    ({"question": "Why?", "answer": "So.", "label": 0}, [QA]),
    ({"question": "Why?", "answers": ["So.", "No."]}, [QA, QA.replace("So", "No")]),
    ({"question": "Why?", "answers": [{"text": "So.", "label": 1}, {"text": "No.", "label": 0}]}, [QA, BAD]),
    ({"question": "Why?", "answers": {"text": ["So.", "So."]}}, [QA]),
    ({"prompt": "Why?", "chosen": ["So.", "Thus."], "rejected": ["No."] * 2}, [PAIR, PAIR.replace("So", "Thus")]),
    ({"messages": [WHY, SO], "rejected_response": "No."}, [PAIR]),
    ({"query": "Why?", "response": "So.", "rejected_response": "No."}, [PAIR]),
    (
        {"prompt": [WHY], "chosen": [SO | {"thinking": "Hm."}], "rejected": "<think>Eh.</think>No."},
        ["preference user=Why? reasoning=Hm. chosen=So. reasoning=Eh. rejected=No."],
    ),
    ({"prompt": [said("user", "Hi")], "completion": [said("assistant", "Hello"), WHY, SO]}, [FOUR]),
    ({"history": [["Hi", "Hello"]], "messages": [WHY, SO]}, [FOUR]),
    ({"self_report": "Hi", "dialogue": [said("doctor", "Hello"), WHY, SO]}, [FOUR]),
    ({"instruction": "<user>: Hi <bot>: Hello <user>: Why?", "output": "So."}, [FOUR]),
    ({"text": "<s>[INST] Hi [/INST] Hello </s><s>[INST] Why? [/INST] So. </s>"}, [FOUR]),
    ({"text": "<|im_start|>user\nWhy?<|im_end|>\n<|im_start|>assistant\nSo.<|im_end|>"}, [QA]),
    ({"query": "<s>问：\nWhy?\n答：\n", "response": "So.</s>"}, [QA]),
    ({"question": "Why?", "answer": "### Answer: So."}, [QA.replace("So", "### Answer: So")]),
    ({"dialogue": "[patient_guest] Why?\n[doctor] So."}, [QA]),
    ({"dialogue": [{"id": "Patients", "Sentence": "Why?"}, {"id": "Doctor", "Sentence": "So."}]}, [QA]),
    ({"questionTitle": "Why?", "questionText": "", "answerText": "So."}, [QA]),
    ({"question": "Why?", "question_text": "It hurts.", "answer": "So."}, [QA.replace("?", "?\nIt hurts.")]),
    ({"questions": "[['Why?' 'How so?']]", "answers": "['So.']"}, [QA]),
    ({"query": "Why?", "output": "So.", "history": "[array(['Hi', 'Hello'], dtype=object)]"}, [FOUR]),
    ({"messages": f"[{WHY}\n {SO}]"}, [QA]),
    ({"question": "Why?", "answer": "So._x000D_\nThus.\\n"}, [f"{QA}\nThus.\\n"]),
    ({"question": "Why?", "answer": "So.\\nThus."}, [f"{QA}\nThus."]),
    ({"question": "Why?", "answer": "So. a \\neq b"}, [f"{QA} a \\neq b"]),
    ({"question": "Which?\nOptions: (A) one (B) two", "options": ["one", "two"], "answer": "B"}, [CHOICE]),
    ({"question": "Which?", "options": "A one\\nB two", "answer": "B"}, [CHOICE]),
]


def spelled(record):
    return " ".join([record.kind, *map("=".join, zip(record.roles, record.texts, strict=True))])


@pytest.mark.parametrize(("row", "expected"), ROWS)
def test_rows(tmp_path, row, expected):
    records, rejects = read(saved(tmp_path, as_jsonl([row, row])))
    assert (list(map(spelled, records)), rejects) == (expected * 2, [])


@pytest.mark.parametrize(
    ("row", "cause", "options", "expected"),
    [
        ({"instruction": "Why?", "output": ["So.", "No."]}, "--answer-lists", {"answer_lists": "pair"}, PAIR),
        ({"question": "Why?", "answer": "So.", "images": ["a.png"]}, "image", {"map": "media=none"}, QA),
        ({"dialogue": "[doctor]\n[scribe] Why?\n[doctor] So."}, "--speakers", {"speakers": "scribe=user"}, QA),
        (
            {"dialogue": "Patient: Hi\nDoctor: Hello\nBob: Why?\nDoctor: So."},
            "--speakers",
            {"speakers": "Bob=user"},
            FOUR,
        ),
        ({"messages": [said("Bob", "Why?"), SO]}, "--speakers", {"speakers": "bob=user"}, QA),
    ],
)
def test_a_doubt_names_the_option_that_settles_it(tmp_path, row, cause, options, expected):
    path = saved(tmp_path, as_jsonl([row, row]))
    with pytest.raises(MedcurateError, match=cause):
        read(path)
    assert list(map(spelled, read(path, **options)[0])) == [expected] * 2


def test_zero_marks_a_bad_answer_where_one_question_has_both_labels(tmp_path):
    path = saved(tmp_path, "question,answer,label\nWhy?,So.,1\nWhy?,No.,0\n", "a.csv")
    assert list(map(spelled, read(path)[0])) == [QA, BAD]
    assert {record.kind for record in read(path, map="label=none")[0]} == {"conversation"}


def test_consultations_in_blocks(tmp_path):
    block = "id={}\nhttps://forum.example\n\nDescription\nHi\n\nDialogue\nDoctor:\nHello\nPatient:\nWhy?\n\n"
    text = (block + "Diagnosis and suggestions\nSo.\n\n").format(1) + "id=2\n\nDescription\nHi\n"
    records, rejects = read(saved(tmp_path, text, "a.txt"))
    assert (list(map(spelled, records)), rejects) == ([FOUR], [(16, "the conversation has no answer")])


def test_a_merged_cell_holds_for_its_rows_and_an_error_is_no_answer(tmp_path):
    book = openpyxl.Workbook()
    for row in [("question", "answer"), ("Why?", "So."), (None, "No."), ("How?", "#NAME?")]:
        book.active.append(row)
    book.active.merge_cells("A2:A3")
    book.save(tmp_path / "a.xlsx")
    records, rejects = read(tmp_path / "a.xlsx")
    assert (list(map(spelled, records)), [row for row, _ in rejects]) == ([QA, QA.replace("So", "No")], [4])


def test_a_first_row_that_may_be_a_patients_is_never_printed(tmp_path):
    path = saved(tmp_path, "Dana Roe,cough,rest\nLee Poe,fever,fluids\n", "a.csv")
    for options in ({}, {"map": "question=ask,answer=reply"}):
        problem = preview(path, ReadOptions(**options)).problem
        assert "--map" in problem
        assert "Dana" not in problem


TEXTS = """question instruction input context title description self_report system answer output response Complex_CoT
    explanation note summary text rejected_response question_text 问题 回答"""
LISTS = ["answers", "output", "chosen", "rejected", "questions"]
CHATS = ["messages", "history", "prompt", "completion", "dialogue"]


@st.composite
def layouts(draw):
    """A row in which every text is a sentence with a number of its own, and the numbers of its rival answers."""
    numbers = iter(range(100, 999))

    def sentence():
        return f"This is sentence number T{next(numbers)} and it is long enough."

    row = {name: sentence() for name in draw(st.lists(st.sampled_from(TEXTS.split()), max_size=5, unique=True))}
    for name in draw(st.lists(st.sampled_from(LISTS), max_size=2, unique=True)):
        row[name] = [sentence() for _ in range(draw(st.integers(1, 3)))]
    for name in draw(st.lists(st.sampled_from(CHATS), max_size=2, unique=True)):
        extra = draw(st.sampled_from([None, "reasoning_content", "comment"]))
        roles = ["user", "assistant", "user", "assistant"][draw(st.integers(0, 1)) : draw(st.integers(2, 4))]
        row[name] = [said(role, sentence(), **({extra: sentence()} if extra else {})) for role in roles]
    return dict(draw(st.permutations(list(row.items()))))


@settings(max_examples=200, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(layouts(), st.booleans())
def test_every_long_text_is_used_or_named_and_no_two_answers_are_joined(tmp_path, row, tabled):
    cells = [cell if isinstance(cell, str) else json.dumps(cell) for cell in row.values()]
    path = saved(tmp_path, as_csv([row, cells, cells]) if tabled else as_jsonl([row, row]), "a.csv" if tabled else "a")
    seen = preview(path, limit=50) if row else None
    if not seen or seen.problem:
        return
    texts = [text for record in seen.records for text in record.texts]
    used, notes = "\n".join(texts), "\n".join(seen.notes)
    kept = json.dumps([record.meta for record in seen.records])
    for name, cell in row.items():
        numbers = re.findall(r"T\d{3}", json.dumps(cell))
        for number in numbers:
            assert number in used or (number in kept and re.search(f"'({name}|within turns|other wordings)'", notes))
        if name in LISTS[:-1] and isinstance(cell, list):
            assert all(sum(number in text for number in numbers) <= 1 for text in texts)


@pytest.mark.parametrize("count", [2, 60])
@pytest.mark.parametrize("row", [{"question": "Why?", "answer": "So."}, {"dialogue": "Patient: Why?\nDoctor: So."}])
def test_each_map_that_is_offered_for_an_unused_text_uses_it(tmp_path, row, count):
    note = "Knee pain for one week, to be rested and seen again."
    path = saved(tmp_path, as_jsonl([{**row, "visit note": note}] * count))
    [advice] = preview(path).notes
    maps = [shlex.split(found)[0] for found in re.findall("--map ('.*?')", advice)]
    assert len(maps) == 2
    assert all(note in read(path, map=each)[0][0].text for each in maps)
