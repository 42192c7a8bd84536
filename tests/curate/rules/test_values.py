import pytest

from medcurate import Record, run_passes
from medcurate.curate.base.reasons import word_reason
from medcurate.curate.passes import values
from medcurate.curate.rules.values.reading import read_values


def held(corpus, answers, question="What should I know?"):
    corpus.add([Record.qa(question, answer) for answer in answers])
    run_passes(corpus, {"passes": ["values"]})
    return corpus.sql("FROM decisions WHERE verdict = 'review' ORDER BY seq")


def test_impossible_measurements_go_to_review(corpus):
    answers = [
        "Aim for a fasting glucose target of 53 mmol/L.",
        "餐后血糖应控制在７８毫摩尔以下。",
        "体温超过385℃再吃退烧药。",
        "See a doctor for a fever above 385°C.",
        "血压1400/90mmHg属于高血压。",
        "Her SpO2 was 950%.",
        "Normal serum potassium is 3.5-50 mmol/L.",
    ]
    found = held(corpus, answers)
    assert len(found) == len(answers)
    assert word_reason(found[2], "zh") == "体温写作 385 ℃，这个数值不可能出现，可能漏了小数点"


def test_extreme_but_real_values_and_other_quantities_stay(corpus):
    answers = [
        "In hyperosmolar coma the blood glucose may reach 60 mmol/L.",
        "血糖明显高于正常，达到33.3mmol/L。",
        "A fever of 104°F, or 40 °C, needs care.",
        "发热病人用过的器械要在121℃下灭菌。",
        "Sterilise at a temperature of 121 °C.",
        "Keep blood pressure below 130/80 mmHg and fasting glucose at 4.4-7.0 mmol/L.",
        "血糖5.6mmol/L，血钠140mmol/L，氯102mmol/L，总胆固醇2·83mmol/L。",
        "空腹血糖6.1mmol/L，钠140mmol/L。",
        "Haemoglobin was 135 g/L.",
    ]
    assert [row["reason"] for row in held(corpus, answers)] == []


@pytest.mark.parametrize(
    ("wording", "usual", "slip"),
    [
        ("Take metformin {} mg twice daily.", [500, 500, 850, 1000, 500], 50000),
        ("The usual dose of amlodipine is {} mg once a day.", [5, 5, 10, 2.5, 5], 500),
        ("Start with {} mg of sertraline.", [50, 50, 25, 100, 50], "5,000"),
        ("可以口服阿莫西林胶囊，每次{}g，一日三次。", [0.5, 0.25, 0.5, 0.5, 1], 50),
        ("Give digoxin {} mg.", [0.125, 0.25, 0.125, 0.125, 0.25], 0.000125),
    ],
)
def test_a_dose_far_from_its_drugs_others_goes_to_review(corpus, wording, usual, slip):
    other_drugs = [
        "Take levothyroxine 50 mcg once a day.",
        "Take lactulose 30 g twice daily.",
        "可以口服地高辛，每次0.125mg。",
    ]
    [found] = held(corpus, [*map(wording.format, [*usual, slip]), *other_drugs])
    assert found["code"] == "unusual_dose" and found["details"]["dose"].startswith(f"{slip} ")


def test_units_and_doses_by_weight_are_not_mistaken_for_slips(corpus):
    doses = ["500 mg", "1 g", "1000 mg", "0.5 g", "650 mg", "4 g", "15 mg/kg", "150 mg/L"]
    assert held(corpus, [f"Paracetamol {dose}." for dose in doses]) == []


def test_reasoning_is_read_too(corpus):
    thought = {"role": "assistant", "content": "Rest.", "reasoning_content": "Her temperature is 385 °C."}
    corpus.add([Record.conversation([{"role": "user", "content": "What now?"}, thought])])
    assert run_passes(corpus, {"passes": ["values"]}).review == 1


def test_only_new_records_are_read_and_they_can_make_an_old_dose_unusual(corpus, monkeypatch):
    assert held(corpus, ["Take amlodipine 500 mg daily.", f"Take aspirin {'9' * 400} mg.", "Rest."]) == []
    read = []
    monkeypatch.setattr(values, "read_values", lambda batch: read.extend(batch["seq"]) or read_values(batch))
    found = held(corpus, [f"Take amlodipine 5 mg daily for {days} days." for days in range(2, 22)])
    assert [row["seq"] for row in found] == [1] and read == list(range(4, 24))
