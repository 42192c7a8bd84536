import json
import random
import re
from pathlib import Path

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from medcurate.curate.privacy import PLACEHOLDER, find_identifiers, redact, redact_batch, redactor
from medcurate.curate.privacy.engine import pieces
from medcurate.curate.privacy.rules.numbers import is_national_id
from support.privacy import MARKED, TEXTS
from support.shared import shared


def redact_each(texts):
    return [each[0] for each in redact_batch(pl.DataFrame({"texts": [[text] for text in texts]}))["texts"]]


def redact_meta(meta, text="Is it safe?"):
    batch = redact_batch(pl.DataFrame({"texts": [[text]], "meta": [json.dumps(meta)]}))
    return json.loads(batch["meta"][0]), batch["texts"][0][0]


def test_identifiers_go_and_all_else_stays():
    def outline(text, identifier):
        return re.sub(r"§[\s.]*", "§", re.sub(identifier, "§", text))

    pairs = zip(MARKED, redact_each(TEXTS), strict=True)
    wrong = [want for want, got in pairs if outline(want, r"\{.*?\}") != outline(got, PLACEHOLDER)]
    assert wrong == Path(__file__).with_name("known_misses.txt").read_text(encoding="utf-8").splitlines()[1:]


def test_the_shared_cases():
    for line in shared("cases/privacy.jsonl").read_text(encoding="utf-8").splitlines():
        case = json.loads(line)
        (text,) = redact([case["text"]])
        assert [value for value in case["must_go"] if value in text] == []
        assert [value for value in case["must_stay"] if value not in text] == []


def test_a_record_is_redacted_alone_as_in_a_batch():
    assert [redact([text])[0] for text in TEXTS[::5]] == redact_each(TEXTS)[::5]


@pytest.mark.parametrize(
    ("texts", "expected"),
    [
        (
            ["I'm Dana Whitlock, 415-555-0132. Dr. Okafor sent me.", "Dana, ring Dr. Okafor from +1 (415) 555-0132."],
            ["I'm [NAME_1], [PHONE_1]. Dr. [NAME_2] sent me.", "[NAME_1], ring Dr. [NAME_2] from [PHONE_1]."],
        ),
        (
            ["我叫周晓岚，电话13800138000。", "晓岚你好，１３８００１３８０００打不通。"],
            ["我叫[NAME_1]，电话[PHONE_1]。", "[NAME_1]你好，[PHONE_1]打不通。"],
        ),
        (["[NAME_1] saw Dr. Okafor."], ["[NAME_1] saw Dr. [NAME_2]."]),
    ],
)
def test_one_identifier_has_one_placeholder_in_a_record(texts, expected):
    assert redact(texts) == expected


def test_placeholders_are_typed():
    text = (
        "Mr. Abara, Mercy Hospital, 9 Elm Street, 415-555-0132, a@example.org, QQ 88442211, MRN 482913, DOB 3/14/1961"
    )
    types = ["name", "hospital", "address", "phone", "email", "handle", "id", "date"]
    assert [span.type for span in find_identifiers(text)] == types


def test_a_spaced_number_is_a_national_id_only_with_its_check_digit():
    assert is_national_id("11010519491231002X")
    assert redact(["110105 19491231 002X"]) == ["[ID_1]"]
    assert not is_national_id("110105194912310021")
    assert redact(["110105 19491231 0027"]) != ["[ID_1]"]


PIECES = sorted({piece for text in MARKED for piece in re.split(r"[{}]|(?<=[,，。])", text)} | {"[NAME_1]", " ", "\n"})


@settings(max_examples=150)
@given(st.lists(st.lists(st.sampled_from(PIECES) | st.text(max_size=3), max_size=8).map("".join), max_size=3))
def test_redacting_twice_changes_nothing(texts):
    once = redact(texts)
    assert len(once) == len(texts)
    assert redact(once) == once


def test_metadata_is_read_by_its_values_and_its_column_names():
    meta = {
        "note": "call 415-555-0132",
        "patientName": "Zed",
        "mrn": 482913,
        "患者": "周晓岚",
        "address": {"line": "Rosehaven", "geo": [51.5, -0.1]},
        "cell": '{"email": "nobody"}',
        "d.whitlock@example.com": True,
    }
    assert redact_meta(meta, "Zed has asthma.") == (
        {
            "note": "call [PHONE_1]",
            "patientName": "[NAME_1]",
            "mrn": "[ID_1]",
            "患者": "[NAME_2]",
            "address": {"line": "[ADDRESS_1]", "geo": ["[ADDRESS_2]", "[ADDRESS_3]"]},
            "cell": '{"email": "[EMAIL_1]"}',
            "[EMAIL_2]": True,
        },
        "[NAME_1] has asthma.",
    )


def test_ordinary_metadata_stays():
    meta = {"name": "Wilson disease", "department": "心血管科", "age": 45, "phone": "", "odd": '["\\ud800"]', "x": None}
    assert redact_meta(meta)[0] == meta
    labels = {"source": "NIHSeniorHealth", "set": "Huatuo", "Martin": 1}
    assert redact_meta(labels, "Dr. Okafor says so.")[0] == labels


def test_empty_input():
    assert redact([]) == []
    assert redact([""]) == [""]
    assert redact_batch(pl.DataFrame(schema={"texts": pl.List(pl.String), "meta": pl.String})).is_empty()


@pytest.mark.parametrize("name", ["王芳", "马超", "何平", "高圆圆", "欧阳娜娜", "关晓彤"])
def test_a_chinese_name_needs_no_title(name):
    sentences = ["给{}开了阿司匹林。", "由{}陪同就诊。", "这是{}的化验单。", "{}说她胸口疼。"]
    assert redact_each([each.format(name) for each in sentences]) == [each.format("[NAME_1]") for each in sentences]


def test_text_made_to_uncover_one_identifier_a_round_takes_a_bounded_number_of_rounds():
    (text,) = redact(["415-555-0132" + "".join(f"/{number}" for number in range(10, 40))])
    assert len(re.findall(PLACEHOLDER, text)) == redactor.MOST_ROUNDS


@pytest.mark.parametrize(
    "hidden",
    [
        "dana&#64;example.org",
        "dana&amp;#x40;example.org",
        "dana&commat;example&period;org",
        "da\u200bna@exam\u00adple.org",
        "dana%40example.org",
        "ｄａｎａ＠example.org",
    ],
)
def test_an_identifier_is_found_however_it_is_encoded_and_nothing_else_is_rewritten(hidden):
    text = f"Na &lt; 135\u200b, 請 write to {hidden} &amp; wait"
    expected = text.replace(hidden, "[EMAIL_1]")
    assert redact([text]) == redact_each([text]) == [expected]
    assert redact_meta({"note": text})[0] == {"note": expected}
    assert [text[span.start : span.end] for span in find_identifiers(text)] == [hidden]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("患者姓名：刘䶮", "患者姓名：[NAME_1]"),
        ("姓名：王𬎆，女", "姓名：[NAME_1]，女"),
        ("我叫陳麗華，在臺北榮民總醫院看過。", "我叫[NAME_1]，在[HOSPITAL_1]看過。"),
        ("The refill is for maria garcia today", "The refill is for [NAME_1] today"),
    ],
)
def test_rare_characters_traditional_script_and_small_letters(text, expected):
    assert redact([text]) == [expected]


def test_asking_for_any_hospital_of_a_kind_names_none():
    assert redact(["杭州骨科医院哪家好？我在杭州市第三人民医院看过。"]) == [
        "杭州骨科医院哪家好？我在[HOSPITAL_1]看过。"
    ]


def test_a_disease_keeps_its_name_in_an_article_that_also_names_a_person():
    text = "Dr. James Parkinson saw people with Parkinson's fall. As Parkinson's worsens, Parkinson's drugs fail."
    assert redact([text]) == [text.replace("James Parkinson", "[NAME_1]")]


@pytest.mark.parametrize("name", ["drug_en", "drug_as_name", "place_as_hospital"])
def test_the_medicine_in_the_shared_cases_stays(name):
    for line in shared(f"cases/redaction/{name}.jsonl").read_text(encoding="utf-8").splitlines():
        row = json.loads(line)
        meta, texts = json.dumps({"source": row.pop("source", "")}), list(row.values())
        redacted = redact_batch(pl.DataFrame({"texts": [texts], "meta": [meta]}))
        assert redacted["texts"].to_list() == [[text.replace("张医生", "[NAME_1]医生") for text in texts]]


def test_higher_sensitivity_takes_all_that_lower_does_and_more():
    texts = [text.lower() for text in TEXTS]
    low, medium, high = (
        {
            (place, at)
            for place, spans in enumerate(redactor.Redactor(sensitivity=level).find_all(texts))
            for span in spans
            for at in range(span.start, span.end)
        }
        for level in ("low", "medium", "high")
    )
    assert low < medium < high


def test_screening_a_batch_hides_nothing_that_a_close_reading_finds(monkeypatch):
    metas = [json.dumps({"note": text, "lang": "zh"}, ensure_ascii=False) for text in TEXTS[::5]]
    batch = pl.DataFrame({"texts": [["Is it safe?"]] * len(metas), "meta": metas})
    screened = redact_batch(batch)
    monkeypatch.setattr(redactor.Redactor, "_suspects", lambda self, records, search: list(range(records.height)))
    assert screened.equals(redact_batch(batch)) and (screened["meta"] != batch["meta"]).sum() > 50


def test_plain_metadata_costs_no_close_reading(monkeypatch):
    read = []
    monkeypatch.setattr(redactor.Redactor, "_redact", lambda self, drafts, search: read.extend(drafts))
    redact_batch(pl.DataFrame({"texts": [["Is it safe?"]], "meta": ['{"copy_of":"42440","lang":"zh"}']}))
    assert read == []


@pytest.mark.parametrize("size", [50, 130, 400])
def test_a_long_text_gives_the_same_in_pieces_as_whole(monkeypatch, size):
    texts = [joint.join(random.Random(seed).sample(TEXTS, 10 + 2 * seed)) for seed, joint in enumerate("\n " * 15)]
    whole = redact_each(texts)
    monkeypatch.setattr(pieces, "SIZE", size)
    assert 10 < len(pieces.long_ones(texts)) < 30 and redact_each(texts) == whole != texts
