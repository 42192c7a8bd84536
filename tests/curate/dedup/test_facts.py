import pytest

from medcurate.curate.dedup import changed_facts


@pytest.mark.parametrize(
    ("original", "rewritten"),
    [
        (
            "hi take paracetamol 500mg twice daily, dont drink alcohol",
            "Avoid alcohol. Take 500 mg of acetaminophen two times a day.",
        ),
        ("take ibuprofin for the inflamation, it is one of the best", "Take ibuprofen for the inflammation."),
        ("Thanks for asking online. Avoid stressors.", "Avoid stressors."),
        ("第一，多休息。第二，差不多就停药。", "多休息，好转就停药。"),
        ("Rest and take ibuprofen.", "1. Take ibuprofen.\n2. Get some rest, and keep using ibuprofen."),
        ("你好，可以吃阿莫西林，一次两粒，不要喝酒。", "建议服用阿莫西林，每次2粒。服药期间避免饮酒。"),
    ],
)
def test_rewording_changes_no_fact(original, rewritten):
    assert changed_facts(original, rewritten) == []


@pytest.mark.parametrize(
    ("original", "rewritten", "kind", "lost", "added"),
    [
        ("Take 5 mg at night.", "At night, take 50 mg.", "dose", ["5 mg"], ["50 mg"]),
        ("Take 5 mg.", "Take 5 g.", "dose", ["5 mg"], ["5 g"]),
        ("Rest for 3 days.", "Rest for 3 weeks.", "number", ["3 days"], ["3 weeks"]),
        ("Try hydroxyzine.", "Try hydralazine.", "drug", ["hydroxyzine"], ["hydralazine"]),
        ("Rest.", "Rest, and take Xarelto.", "drug", [], ["Xarelto"]),
        ("可以吃红霉素。", "建议服用罗红霉素。", "drug", ["红霉素"], ["罗红霉素"]),
        ("Do not take aspirin.", "Take aspirin.", "negation", ["not take aspirin"], []),
        ("No fever, but a cough.", "A fever, but no cough.", "negation", ["No fever"], ["no cough"]),
        (
            "Aspirin 75 mg and warfarin 5 mg.",
            "Aspirin 5 mg and warfarin 75 mg.",
            "dose",
            ["75 mg", "5 mg"],
            ["5 mg", "75 mg"],
        ),
    ],
)
def test_a_changed_fact_is_quoted(original, rewritten, kind, lost, added):
    expected = [(kind, "lost", words) for words in lost] + [(kind, "added", words) for words in added]
    assert changed_facts(original, rewritten) == expected
