import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from medcurate import Record, run_passes
from medcurate.curate.boilerplate.clauses import clauses_of, text_of_clauses

TOPICS = {
    "en": ["asthma", "gout", "eczema", "migraine", "anaemia", "reflux", "shingles", "vertigo", "acne", "mumps"],
    "zh": ["哮喘", "痛风", "湿疹", "偏头痛", "贫血", "胃炎", "带状疱疹", "眩晕", "痤疮", "腮腺炎"],
}


def exchange(lang, number):
    topic = TOPICS[lang][number % 10]
    if lang == "en":
        return f"How long does {topic} last at age {number}?", f"At age {number} {topic} can last for weeks."
    return f"{number}岁得了{topic}多久能好", f"{number}岁的{topic}一般需要几周才能缓解。"


def framed(lang, frame, count=30):
    pairs = [exchange(lang, number) for number in range(count)]
    topics = [TOPICS[lang][number % 10] for number in range(count)]
    return [Record.qa(q, frame.format(q=q, a=a, bare=a[:-1], topic=t)) for (q, a), t in zip(pairs, topics, strict=True)]


def answers(corpus, records, **options):
    corpus.add(records)
    run_passes(corpus, {"passes": [{"boilerplate": options}]})
    return [record.texts[-1] for record in corpus.select("kept")]


@pytest.mark.parametrize(
    ("lang", "frame"),
    [
        ("zh", "病情分析：您好，{a}以上是对“{q}”这个问题的建议，希望对您有帮助，祝您健康！"),
        ("zh", "【名医在线】{bare}，感谢您对康泰健康网的支持。"),
        ("en", "Hello, thanks for choosing MediAsk! {a} We value your feedback.\nKind regards,\nThe MediAsk team"),
        ("en", "Thank you for your question about {topic}. {a}"),
        ("en", "**Expert answer:** {a} Hope this helps, take care."),
    ],
)
def test_a_frame_goes_and_the_answer_is_left_whole(corpus, lang, frame):
    assert answers(corpus, framed(lang, frame)) == [exchange(lang, number)[1] for number in range(30)]


@pytest.mark.parametrize(
    ("lang", "frame"),
    [
        (
            "en",
            "{a} If faint, ring for an ambulance. Never take more than 4 g a day. Please consult a specialist.",
        ),
        ("en", "No. However, {a} If it gets worse, let me know."),
        ("zh", "不可以。{a}如出现呼吸困难，请立刻呼叫急救车。请您务必按时吃药。"),
        ("zh", "{a}如果症状加重，请随时联系我。"),
        ("zh", "注意事项：{a}每日不得超过4克。"),
    ],
)
def test_recurring_medicine_stays(corpus, lang, frame):
    records = framed(lang, frame)
    assert answers(corpus, records) == [record.texts[-1] for record in records]


def test_a_glued_heading_ends_the_sentence_before_it_and_a_word_is_never_cut(corpus):
    odd = [
        Record.qa("是胃炎吗", "你好像得了胃炎指导意见少吃辛辣食物"),
        Record.qa("严重吗", "你好这不算严重祝你早日康复"),
    ]
    assert answers(corpus, framed("zh", "你好，{bare}指导意见：多休息。祝你早日康复") + odd)[-3:] == [
        f"{exchange('zh', 29)[1]}多休息。",
        "你好像得了胃炎。少吃辛辣食物",
        "这不算严重。",
    ]


def test_copies_of_one_question_are_no_recurrence(corpus):
    copies = [Record.qa("Is gout painful?", "Hello. Yes, it is. Hope this helps.")] * 5
    assert set(answers(corpus, copies)) == {copies[0].texts[1]}


def test_recurring_sales_talk_and_bare_courtesy_are_dropped(corpus):
    selling = framed("zh", "{a}推荐服用康宁降糖茶，三个疗程彻底停药，欢迎来我院咨询订购。")[:5]
    hollow = [Record.qa("头疼怎么办", "你好，祝你健康！")]
    assert len(answers(corpus, selling + hollow + framed("zh", "你好，{a}祝你健康！"))) == 30
    dropped = corpus.sql("SELECT code FROM decisions WHERE verdict = 'drop' ORDER BY seq")
    assert [row["code"] for row in dropped] == ["advertising"] * 5 + ["only_boilerplate"]


def test_a_user_spares_and_adds_lines(corpus):
    records = framed("en", "Hello. {a} Drink plenty of water. Filed under {topic} notes. Hope this helps.")
    left = answers(corpus, records, spare=["hello"], add=["Drink plenty of water.", "Filed under … notes"])
    assert left == [f"Hello. {exchange('en', number)[1]}" for number in range(30)]


def test_a_source_that_grows_teaches_its_earlier_records(corpus):
    records = framed("en", "{a} Hope this helps.")
    assert answers(corpus, records[:2]) == [record.texts[1] for record in records[:2]]
    assert answers(corpus, records[2:]) == [exchange("en", number)[1] for number in range(30)]


def test_each_large_source_has_its_own_lines(corpus):
    corpus.add(framed("en", "{a} Hope this helps.", 100), "site")
    corpus.add([*framed("en", "{a}", 100), Record.qa("Is gout painful?", "It is. Hope this helps.")], "book")
    run_passes(corpus, {"passes": ["boilerplate"]})
    assert [record.texts[1] for record in corpus.select("kept") if "Hope" in record.text] == ["It is. Hope this helps."]


def test_dedup_sees_the_stripped_text(corpus):
    corpus.add([*framed("en", "{a} Please rate this answer in our app."), Record.qa(*exchange("en", 0))])
    assert run_passes(corpus, {"passes": ["boilerplate", {"dedup": {"methods": ["exact"]}}]}).dropped == 1


def test_the_command_lists_lines_with_counts_and_no_identifier(medcurate, tmp_path):
    rows = [
        dict(zip(("question", "answer"), r.texts, strict=True)) for r in framed("en", "Hello. {a} Ring 415-555-0177.")
    ]
    (tmp_path / "site.jsonl").write_text("\n".join(map(json.dumps, rows)))
    medcurate("ingest", "site.jsonl")
    listed = json.loads(medcurate("boilerplate", "--json").stdout)
    assert listed[0] == {"file": "site.jsonl", "line": "Hello", "action": "strip", "records": 30, "sampled": 30}
    everything = medcurate("boilerplate", "--all").stdout
    assert "Ring [" in everything and "0177" not in everything


@given(st.text('ab Dr.0,:/。，：“”"*)\n你好…'))
def test_clauses_join_to_their_text(text):
    assert text_of_clauses(clauses_of(text)) == text


def test_sales_talk_in_a_turn_that_is_not_learned_drops_nothing(corpus):
    selling = framed("zh", "{a}推荐服用康宁降糖茶，三个疗程彻底停药，欢迎来我院咨询订购。", 5)
    roles = ["user", "masked", "user", "assistant"]
    records = [Record("conversation", roles, [*each.texts, "真的吗", "不要轻信，请按医嘱服药。"]) for each in selling]
    assert len(answers(corpus, records)) == 5
