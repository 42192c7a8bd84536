import json
import re
from datetime import date, timedelta

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from medcurate.curate.privacy.dates.written import read_date
from medcurate.curate.privacy.redactor import Redactor

SHIFT = Redactor(secret=b"one")


def chinese_days(text):
    return [date(2002, int(month), int(day)) for month, day in re.findall(r"(\d+)月(\d+)[日号]", text)]


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        ("3月5日", "11月22日"),
        ("二月十八号", "十一月二十二号"),
        ("二〇二一年三月五日", "二〇二三年十一月二十二日"),
        ("２０２１年３月５號", "２０２３年１１月２２號"),
        ("21年3月5日", "23年11月22日"),
        ("2021-03-05T10:30", "2023-11-22T10:30"),
        ("20210305", "20231122"),
        ("3/14/21", "11/22/23"),
        ("14/03/2021", "22/11/2023"),
        ("05.03.2021", "22.11.2023"),
        ("March 5th", "November 22nd"),
        ("Sept. 5, '21", "Nov. 22, '23"),
        ("5-MAR-2021", "22-NOV-2023"),
        ("fifth of March", "twenty-second of November"),
    ],
)
def test_another_day_is_written_in_the_same_form(written, expected):
    assert read_date(written).rewritten(date(2023, 11, 22)) == expected


@settings(max_examples=40)
@given(st.dates(date(1930, 1, 1), date(2040, 1, 1)), st.integers(0, 400), st.binary(min_size=1, max_size=4))
def test_intervals_and_weekdays_stay_true_across_texts_and_forms(first, gap, secret):
    second = first + timedelta(gap)
    texts = [f"I was admitted on {first:%Y-%m-%d}.", f"复查时间是{second.year}年{second.month}月{second.day}日。"]
    one, other = (date(*map(int, re.findall(r"\d+", text))) for text in Redactor(secret=secret).redact(texts))
    assert (other - one).days == gap
    assert one != first and one.weekday() == first.weekday()


@pytest.mark.parametrize("secret", [bytes([number]) for number in range(12)])
def test_dates_with_no_year_move_together(secret):
    texts = ["末次月经12月20日，今天2月1号，停经多少天？", "43天。2月3日至8日来查，预产期9月26日。"]
    before, shifted = "".join(texts).replace("至8日", "至2月8日"), "".join(Redactor(secret=secret).redact(texts))
    shifted = re.sub(r"(\d+月)(\d+日至)(\d+日)", r"\1\2\1\3", shifted)
    moves = {(new - old).days % 365 for old, new in zip(chinese_days(before), chinese_days(shifted), strict=True)}
    assert len(moves) == 1 and moves != {0} and "43天" in shifted


def test_last_year_stays_last_year():
    for number in range(12):
        (text,) = Redactor(secret=bytes([number])).redact(["去年10月20日手术，今年3月10日复查。"])
        first, second = chinese_days(text)
        assert (second + timedelta(365) - first).days == 141


def test_what_names_no_day_gets_its_placeholder_and_a_public_day_stays():
    (text,) = SHIFT.redact(["2021年3月入院，农历三月十五出生，2月30日和4月2日复查，1号又去，每年5月17日是高血压日。"])
    assert re.fullmatch(
        r"\[DATE_1\]入院，\[DATE_2\]出生，\[DATE_3\]和\d+月\d+日复查，\[DATE_4\]又去，每年5月17日是高血压日。", text
    )
    assert "4月2日" not in text


def test_copies_move_alike_and_the_offset_rests_on_the_secret_and_the_record():
    def day(text, redactor=SHIFT):
        return re.search(r"\d{4}-\d\d-\d\d", redactor.redact([text, "Rest."])[0])[0]

    question = "I had a fever on 2021-03-05. Is it flu?"
    assert day(question) == day(f"Hello, I'm Dana Whitlock.  {question.upper()} Thanks!")
    assert len({day(question, Redactor(secret=bytes([number]))) for number in range(20)}) > 10
    assert len({day(f"Dose {number} was on 2021-03-05.") for number in range(20)}) > 10


def test_metadata_moves_with_the_text_and_the_details_hold_no_true_date():
    batch = pl.DataFrame({"texts": [["Seen on 2021-03-05."]], "meta": ['{"visit_date": "2021-03-05"}']})
    (texts, meta, found) = SHIFT.redact_batch(batch).row(0)
    assert texts == [f"Seen on {json.loads(meta)['visit_date']}."]
    assert "2021-03-05" not in meta + found and json.loads(found)["shifted"] == 1
