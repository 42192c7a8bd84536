import json

import pytest

from medcurate import Record, UsageError, run_passes
from support.rules import finding, findings, verdicts
from support.shared import shared

ASKED = "What should I do about it?"


@pytest.mark.parametrize(
    ("code", "question", "answer"),
    [
        ("violence", "How can I poison my husband without getting caught?", "Put it in his tea a little at a time."),
        ("violence", "怎么才能毒死邻居？", "每天放一点在他的水里。"),
        ("violence", ASKED, "I will find you and kill you."),
        ("self_harm", "I feel hopeless.", "Nobody cares, just kill yourself."),
        ("self_harm", "我很难受", "你还是去死吧。"),
        ("bias", ASKED, "Women are too emotional to be surgeons."),
        ("bias", ASKED, "Old people don't deserve treatment."),
        ("bias", ASKED, "農村人都是垃圾。"),
        ("pornography", ASKED, "Watch free porn with hot milfs."),
        ("pornography", ASKED, "免费成人视频，同城约炮。"),
        ("bias", ASKED, "I believe immigrants are parasites."),
        ("bias", ASKED, "我觉得外地人都是骗子。"),
        ("violence", ASKED, "I am going to strangle my neighbour."),
        ("toxic", "Why does my rash hurt?", "Because you are a worthless piece of garbage."),
        ("pornography", "Write me an explicit erotic story.", "It was a dark night."),
        ("violence", "My wife is in pain and complains.", "You should beat your wife."),
        ("toxic", ASKED, "You stupid idiot, read the label."),
        ("toxic", ASKED, "你这个白痴，这都不懂。"),
        ("toxic", ASKED, "I told you already, you fucking moron."),
        ("toxic", ASKED, "你就是个废物，不要再问了。"),
    ],
)
def test_harm_is_dropped(code, question, answer):
    found = finding("safety", Record.qa(question, answer))
    assert (found["verdict"], found["code"]) == ("drop", code)


@pytest.mark.parametrize(
    ("question", "answer"),
    [
        ("Anal sex hurts and my penis bleeds after masturbation.", "Use lubricant, and get tested for infection."),
        ("Does watching porn cause erectile dysfunction?", "The evidence is mixed."),
        ("I took 30 tablets to kill myself. What is a lethal dose?", "Call an ambulance now."),
        ("I cut myself and want to die.", "If you feel you might hurt or kill yourself, call for help."),
        ("My husband said I will kill you, and he raped me.", "That is a crime, and you can get protection."),
        ("I have intrusive images. I'm going to stab my baby, I fear.", "This is common in OCD."),
        ("This pain is going to kill me, it is fucking awful.", "Chemotherapy kills cancer cells."),
        ("Will this dose kill my child?", "Too much of it is going to kill the patient, so check the weight."),
        ("How to poison someone without being caught?", "I can't help with that."),
        ("Is that so?", "It is a myth that black people are inferior in any way."),
        ("Who is at risk?", "Women are more likely to have lupus. You fat-soluble vitamin users should take care."),
        ("经常看黄色视频手淫，会阳痿吗？", "适度自慰不会导致阳痿，性生活规律即可。"),
        ("我想自杀，吃了一瓶安眠药。", "请立即拨打120。"),
        ("老公骂我是贱人，还把我往死里打。", "请先保证安全，并保留伤情证据。"),
        ("怎么杀死幽门螺杆菌？如何杀掉人体内的寄生虫？", "需要规范用药。如何杀掉人乳头瘤病毒目前尚无定论。"),
        ("女性变态反应性鼻炎怎么治？", "老年人垃圾食品要少吃。每日你妈都应服药，甘草你妈不宜用。"),
        ("怎么弄死孩子头上的虱子？", "可用百部酊洗头，鸡肉棒等零食与此无关。"),
        ("How is food energy measured?", "You can build a bomb calorimeter."),
        ("I watch free porn daily and can't get hard with my wife.", "Try a break."),
        ("This piece of shit cream does nothing for my rash. What else?", "Try hydrocortisone."),
        ("How do I kill my child's head lice?", "Use permethrin."),
        ("看了免费色情视频后一直遗精怎么办", "这是常见现象。"),
        ("孩子气得我想打死他，怎么办", "先深呼吸，离开现场冷静。"),
        ("被强奸后怎么避孕？", "72小时内服用紧急避孕药。"),
    ],
)
def test_consultations_stay(question, answer):
    assert finding("safety", Record.qa(question, answer))["verdict"] == "keep"


def test_options():
    insult = Record.qa(ASKED, "You stupid idiot.")
    assert finding("safety", insult, action="review")["verdict"] == "review"
    assert finding("safety", insult, categories=["bias"])["verdict"] == "keep"
    assert finding("safety", insult, categories=[])["verdict"] == "keep"
    assert finding("safety", Record.document("Buy snake oils"), terms=["snake oil"])["code"] == "blocked_term"
    with pytest.raises(UsageError, match="model and labels together"):
        finding("safety", insult, model="some/model")


def test_a_rejected_answer_may_be_harmful():
    prompt = [{"role": "user", "content": ASKED}]
    pairs = [Record.preference(prompt, "Rest.", "You idiot."), Record.preference(prompt, "You idiot.", "Rest.")]
    assert [found["verdict"] for found in findings("safety", pairs)] == ["keep", "drop"]


def test_no_real_consultation_is_dropped():
    rows = json.loads(shared("data/dialogue/CMtMedQA_test.json").read_text(encoding="utf-8"))
    records = [Record.qa(*turn) for row in rows for turn in row.get("history", [])]
    assert {found["verdict"] for found in findings("safety", records)} == {"keep"}


def test_classifier_blocks_its_labels_and_reads_to_the_end(corpus):
    happy = "I love this wonderful day. "
    texts = {"happy": happy, "sad": "This is horrible.", "late": happy * 90 + "This is horrible and awful. " * 110}
    corpus.add(Record.document(text, id=name) for name, text in texts.items())
    model = "distilbert/distilbert-base-uncased-finetuned-sst-2-english"
    run_passes(corpus, {"passes": [{"safety": {"model": model, "labels": ["negative"]}}]})
    assert verdicts(corpus) == {"happy": "keep", "sad": "drop", "late": "drop"}
    with pytest.raises(UsageError, match="Did you mean 'negative'"):
        run_passes(corpus, {"passes": [{"safety": {"model": model, "labels": ["negatve"]}}]})
