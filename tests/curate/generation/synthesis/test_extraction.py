import pytest
from hypothesis import given
from hypothesis import strategies as st

from medcurate.curate.generation.synthesis.extraction import extract

TWO = [("Why fast?", "To empty the stomach."), ("How long?", "Six hours.")]
LIANG = [("为什么禁食？", "防止误吸。"), ("禁食多久？", "六小时。")]


def pairs(text):
    return [tuple(record.texts) for record in extract(text)]


@pytest.mark.parametrize(
    "layout",
    [
        "Q: {}\nA: {}\n\nQ: {}\nA: {}",
        "Q: {} A: {}\nQ: {} A: {}",
        "Prose.\n\n**Question 1:** {}\n\n**Answer:** {}\n\n**Question 2:** {}\n\n**Answer:** {}\n# Next\nProse.",
        "问：{}答：{}问：{}答：{}",
        "Q1. {}\nA1. {}\nQ2. {}\nA2. {}",
        "## {}\n\n{}\n\n## {}\n{}\n\n## Summary\nProse.",
        "**{}**\n{}\n\n**{}**\n{}",
        "1. {}\n{}\n\n2. {}\n{}",
        "Review questions\n1. {0}\n2. {2}\n\nAnswers\n1. {1}\n2. {3}\n\nChapter 4 Airways\nProse.",
        "## Questions\n1. {0}\n2. {2}\n## Answers\n1. {1}\n2. {3}",
        "问：{}\n答：{}\n问：{}\n答：{}\n第二章 气道\n正文。",
        "一、简答题\n1．{}\n答：{}\n2．{}\n【答案】{}",
        "思考题\n（1）{0}\n（2）{2}\n参考答案：\n（1）{1}\n（2）{3}",
        "问题1：{0}\n问题2：{2}\n答案1：{1}\n答案2：{3}",
        "{}\nAnswer: {}\n\n{}\nAnswer: {}",
        "Q: {}\nA: {}\n\nQ: {}\nA: {}\n\nThe chapter now turns to other things.",
    ],
)
@pytest.mark.parametrize("expected", [TWO, LIANG])
def test_layouts(layout, expected):
    assert pairs(layout.format(*expected[0], *expected[1])) == expected


def test_lists_inside_an_answer_stay_in_it():
    book = "1. 简述拔管条件。\n答：\n（1）清醒；\n（2）肌力恢复。\n2. 简述禁忌证。\n答：包括：\n1. 感染；\n2. 拒绝。"
    assert pairs(book) == [
        ("简述拔管条件。", "（1）清醒；\n（2）肌力恢复。"),
        ("简述禁忌证。", "包括：\n1. 感染；\n2. 拒绝。"),
    ]
    assert pairs("Q: What is checked?\nA: In turn,\nA: airway\nB: breathing") == [
        ("What is checked?", "In turn,\nA: airway\nB: breathing")
    ]


def test_each_question_of_a_case_carries_the_case():
    book = """
## Case 1
A man of 60 is wheezing.
### Findings
Saturation is 88%.

Question 1: What is it?
Answer: Bronchospasm.
Question 2: What next?
Answer: Oxygen.

## Other matters
Q: Why fast?
A: To empty the stomach.

病例二：患者女，30岁，腰麻后头痛。
分析：考虑硬脊膜穿破后头痛。
"""
    case = "A man of 60 is wheezing.\n\nFindings\nSaturation is 88%."
    found = [(" ".join(question.split()), answer) for question, answer in pairs(book)]
    assert found == [
        (f"{' '.join(case.split())} What is it?", "Bronchospasm."),
        (f"{' '.join(case.split())} What next?", "Oxygen."),
        TWO[0],
        ("患者女，30岁，腰麻后头痛。 请分析这个病例。", "考虑硬脊膜穿破后头痛。"),
    ]
    assert [record.meta["form"] for record in extract(book)] == ["case", "case", "question", "case"]


def test_multiple_choice_questions_keep_their_options():
    book = "1. 哪些是阿片类药？\nA. 吗啡\nB. 丙泊酚\nC. 芬太尼\n答案：A、C\n解析：丙泊酚不是。\n"
    book += "2. Which is a gas?\nA) Xenon B) Salt\nAnswer: A"
    assert [(record.kind, *record.texts) for record in extract(book)] == [
        ("choice", "哪些是阿片类药？", "吗啡", "丙泊酚", "芬太尼", "AC", "丙泊酚不是。"),
        ("choice", "Which is a gas?", "Xenon", "Salt", "A"),
    ]


@pytest.mark.parametrize(
    "prose",
    [
        "Why does it matter? Because it does.\n\n1. Check the mask.\n2. Check the tube.\n\nA: airway\nB: breathing",
        "## Questions\n1. Why fast?\n2. How long?\n\nThe next chapter is on airways.",
        "# 1.1 病例资料\n共60例。\n# 讨论\n结果如上。",
        "Case reports are rare.\n\nDiscussion\nMore work is needed.",
    ],
)
def test_prose_and_unanswered_questions_give_nothing(prose):
    assert pairs(prose) == []


@given(
    st.lists(st.sampled_from(["Q: x?", "A: y", "1. z?", "2. w", "Answers", "Case 1", "## h", "分析：v", "", "十十、u"]))
)
def test_no_text_gives_an_empty_part(lines):
    assert all(text.strip() for record in extract("\n".join(lines)) for text in record.texts)
