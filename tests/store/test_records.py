import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from medcurate import Record
from medcurate.store.columns import digests, language, text_of, without_reasoning
from medcurate.store.records import to_frame, to_records

TURNS = [
    {"role": "system", "content": "Be brief."},
    {"role": "user", "content": "I cough."},
    {"role": "user", "content": "At night."},
    {"role": "assistant", "content": "Since when?"},
]


def test_a_choice_trains_as_a_question_and_its_right_options():
    record = Record.choice(
        "Which are opioids?", ["Morphine", "Propofol", "Fentanyl"], "AC", "Both act on mu receptors."
    )
    assert record.exchanges() == [
        (
            "Which are opioids?\nA. Morphine\nB. Propofol\nC. Fentanyl",
            "A. Morphine\nC. Fentanyl\n\nBoth act on mu receptors.",
        )
    ]


def test_a_preference_pair_trains_on_its_chosen_answer():
    assert Record.preference(TURNS[:2], "Since when?", "No.").exchanges() == [("I cough.", "Since when?")]


def test_consecutive_user_turns_make_one_question():
    record = Record.conversation(TURNS)
    assert record.exchanges() == [("I cough.\nAt night.", "Since when?")]
    assert to_frame([record]).select(text_of("user")).item() == "I cough.\nAt night."


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Is 5 µg/kg enough at 37 ℃? It’s α2-selective.", "en"),
        ("头颅CT和MRI都正常，血压148/92 mmHg，还需要复查吗？", "zh"),
        ("術後疼痛怎麼辦", "zh"),
        ("Propofol causes pain on injection. 丙泊酚注射时会引起疼痛。", "mixed"),
        ("The herb 黄芪 is often taken with other medicines, so ask each patient about it before any surgery.", "en"),
        ("Какая доза пропофола нужна?", "other"),
        ("麻酔のあとで気分が悪くなるのはなぜですか", "other"),
        ("", "en"),
    ],
)
def test_language(text, expected):
    assert pl.DataFrame({"text": [text]}).select(language(pl.col("text"))).item() == expected


def test_digests_never_change():
    assert digests(pl.Series([""])).to_list() == [0x2D06800538D394C2]


@given(st.text(), st.text(), st.dictionaries(st.text(), st.text(), max_size=3))
def test_a_record_survives_the_trip_through_columns(question, answer, meta):
    record = Record.qa(question, answer, meta=meta, row=1)
    assert list(to_records(to_frame([record]))) == [record]


def test_reasoning_and_a_mask_go_from_messages_to_a_record_and_back():
    chat = [
        {"role": "user", "content": "Aspirin for a toddler?"},
        {"role": "assistant", "content": "Yes.", "weight": 0},
        {"role": "user", "content": "Are you sure?"},
        {"role": "assistant", "content": "No, never.", "reasoning_content": "Reye's syndrome."},
    ]
    record = Record.conversation(chat)
    assert record.roles == ["user", "masked", "user", "reasoning", "assistant"]
    assert record.messages() == chat
    assert record.exchanges() == [("Are you sure?", "No, never.")]
    assert "Reye" not in record.text
    assert without_reasoning(to_frame([record]))["texts"].to_list() == [record.without_reasoning().texts]
