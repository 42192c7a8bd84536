import html
import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from medcurate import Record, UsageError, run_passes
from medcurate.curate.rules.cleaning.repair import repair
from support.rules import dialogue, finding, findings
from support.shared import shared

QUESTION, ANSWER = "What do these results mean?", "They are within the normal range."
CHINESE = "患者在全身麻醉后出现恶心，可以使用止吐药。"
NOTATION = [
    "p<0.05",
    "K<3.5 and Na>140",
    "a<b and c>d",
    "a<b>c",
    "x<p or y>q",
    "K<low and Na>140",
    "HR<a normal rate, SBP>90",
    "4×10^9/L",
    "10⁹/L",
    "5*10*2 mg",
    "50 µg or 50 μg",
    "38.5℃",
    "（１２０／８０），正常！",
    "D&C; I&D; R&amp",
    "x&lt=3&copy=1",
    "<or = 5",
    "Ménière, Sjögren, 5 Å ±2°",
    "↑↑ ALT → ↓ albumin",
    "protein (+++)",
    "<MASK>",
    "`<br>`",
    "two  spaces\r\n\tand a tab\xa0",
    "👩‍⚕️",
]


@pytest.mark.parametrize("notation", NOTATION)
def test_clinical_notation_is_left_alone(notation):
    found = finding("clean", Record.qa(QUESTION, f" The result was {notation} on the first day. "))
    assert (found["verdict"], found["texts"], found["code"]) == ("keep", None, None)


@given(st.lists(st.sampled_from(NOTATION[3:-4] + NOTATION[:2]), min_size=1, max_size=4))
def test_notation_survives_the_repair_around_it(pieces):
    text = "Found " + " ; ".join(pieces) + " today"
    assert repair(f"<p>{text}</p>\u200b")[0] == text


@pytest.mark.parametrize(
    ("damaged", "mended"),
    [
        ("<p>Take <b>two</b> tablets.</p><p>Then rest.</p>", "Take two tablets.\nThen rest."),
        ("WBC 4×10<sup>9</sup>/L, CO<sub>2</sub> normal", "WBC 4×10^9/L, CO2 normal"),
        ("Risk 10<SUP class=x>-3</SUP> on the 2<sup>nd</sup> day", "Risk 10^-3 on the 2nd day"),
        ("Cut off at 10<sup>9 per litre", "Cut off at 10^9 per litre"),
        ("It is log<sub>10</sub>100 here", "It is log(10)100 here"),
        ("Give 5<br>10 is too many", "Give 5\n10 is too many"),
        ("K&lt;3.5&nbsp;and Na&amp;gt;140 &#181;g", "K<3.5 and Na>140 µg"),
        ("&lt;p&gt;Escaped twice over&lt;/p&gt;", "Escaped twice over"),
        ("<script>track()</script>Rest for a day.<!-- note -->", "Rest for a day."),
        ("<table><tr><td>Na<td>140<tr><td>K</td><td></td><td>4</td></table>", "Na | 140\nK | | 4"),
        ("<ul><li>Fast first</li><li>Then drink</li></ul>", "- Fast first\n- Then drink"),
        ("| Drug | fast<br>short |\n| a | b |", "| Drug | fast; short |\n| a | b |"),
        ('See <a href="http://example.com/?a=1&b=2">the leaflet</a>.', "See the leaflet."),
        ("The patientâ€™s dose is 5 Âµg", "The patient’s dose is 5 µg"),
        (CHINESE.encode().decode("latin-1"), CHINESE),
        (CHINESE.encode("gbk").decode("latin-1"), CHINESE),
        ("他的体温很正常吗".encode().decode("gb18030"), "他的体温很正常吗"),
        ("\ufeffTake\x00 it \x1b[1mwith\u200b food", "Take it with food"),
        ("It is \frac{1}{2} of \beta", r"It is \frac{1}{2} of \beta"),
        ("Give 5\x9610 mg or 2\xad4 mL", "Give 5–10 mg or 2-4 mL"),
    ],
)
def test_repairs(damaged, mended):
    found = finding("clean", Record.qa(QUESTION, damaged), languages=["zh", "en"])
    assert (found["verdict"], found["code"], found["texts"]) == ("keep", "repaired", [QUESTION, mended])


@given(st.text("ab<>/&;#p1 é\n\x00"))
def test_repair_is_stable(text):
    once = repair(text)[0]
    assert repair(once)[0] == once


@given(st.text("0123456789 <>&=.%µ", min_size=1))
def test_escaped_values_come_back(text):
    assert repair(html.escape(text))[0] == text


@pytest.mark.parametrize(
    ("code", "answer"),
    [
        ("empty", "<div> </div>"),
        ("too_short", "..."),
        ("no_answer", "ok thanks"),
        ("no_answer", "好的。"),
        ("no_answer", "您好，謝謝，祝您早日康復！"),
        ("no_answer", "N/A"),
        ("no_answer", "Yes."),
        ("garbled", "锟斤拷锟斤拷术后休息锟斤拷"),
        ("garbled", "Th� d�se is n�t kn�wn"),
        ("garbled", "The usual starting dose for an adult is 50 �g by slow injection."),
        ("garbled", "???????? ??????, ?????? 5 mg"),
        ("garbled", "asdkjh qwlkjf zxmcnb sdfghj"),
        ("garbled", "鎮ｈ€呭湪鍏ㄨ韩楹婚唹鍚庡嚭鐜版伓蹇"),
        ("symbols", "@@## rest $$%^ &&** now ~~!! ##@@ here"),
        ("symbols", "★☆★☆ 多多休息 ◆◇◆◇ 喝水 ※→※→"),
        ("symbols", "# $ % rest ^ & * and @ ~ ! drink { } ="),
        ("repetition", "Drink more water. " * 4),
        ("repetition", "多喝水" * 10),
        ("repetition", "good " * 12),
        ("repetition", "Rest is what matters most. " + "The dose depends on the weight of the patient. " * 30),
        ("echo", QUESTION.upper()),
        ("echo", "What might these results mean?"),
        ("advertising", "Our miracle cure works. Order today and get 50% off!"),
        ("advertising", "加V信领取特效药，三天根治"),
        ("advertising", "祖传秘方，专治百病，加微信了解。"),
        ("advertising", "限時優惠，點擊鏈接立即購買。"),
        ("language", "Пациенту следует отдыхать и пить больше воды каждый день."),
        ("language", "El paciente debe tomar la dosis con una comida para que se absorba por el intestino."),
    ],
)
def test_junk_is_dropped_with_its_code(code, answer):
    record = Record.qa(QUESTION, answer)
    found = finding("clean", record)
    assert (found["verdict"], found["code"]) == ("drop", code)
    assert finding("clean", record, skip=[code])["code"] != code


@pytest.mark.parametrize(
    "record",
    [
        Record.choice("Normal pH?", ["7.4", "<7", "+++", "-"], "A"),
        dialogue("Any allergies?", "No.", "Smoker?", "No, I stopped years ago."),
        dialogue("头疼", "多久了？", "三天", "建议到神经内科就诊。"),
        Record.qa(QUESTION, "| Test | Value |\n|:-----|------:|\n" + "".join(f"| T{n} | (-) |\n" for n in range(20))),
        Record.qa(QUESTION, "## Plan\n\n- **Rest**\n- **Fluids**\n\n-----------\n> *Call* if worse"),
        Record.qa(QUESTION, "WBC: 12.5×10^9/L↑; Hb: 98↓; K+: <3.5; pH=7.30; BE: -5.0; 尿蛋白(++), 潜血(+++)"),
        Record.qa(QUESTION, "Mayo Clinic explains it at https://www.mayoclinic.org/xkcdbzq; call 555-0100 to book."),
        Record.qa("去哪里看病？", "建议去北京协和医院，可在官网或微信公众号预约挂号。"),
        Record.qa(QUESTION, "Beware of any miracle cure that says buy now with free shipping."),
        Record.qa("广告说包治百病、限时优惠，能信吗？", "没有这样的药，请到正规医院就诊。"),
        Record.qa(QUESTION, "The primer is gcgcttgcgc ttgccggctt ggccttgcgt here."),
        Record.qa("What treats malignant hyperthermia?", "Dantrolene."),
        Record.qa("Do you have any drug allergies?", "No."),
        Record.qa(QUESTION, "What results do you mean?"),
        Record.qa("How about allergies?", "Nope."),
        Record.qa("尿蛋白结果是什么？", "+++"),
        Record.qa("我头疼？？？？？？急急急！！！！！！", "建议尽快到神经内科就诊。"),
        Record.qa(QUESTION, "Generics have the best price. Call us today if it worsens."),
        Record("conversation", ["assistant", "user"], ["Any past surgeries?", "No."]),
        Record.qa("Which blood group is it?", "A"),
        Record.qa("Which ion is it?", "K+"),
        Record.qa("Which gas dilates the vessels?", "NO"),
        Record.qa("Which allergies do you have?", "None"),
        Record.qa("中毒应该挂什么科？", "急诊科"),
        Record.qa("术前两小时能喝水吗？", "可以。"),
        Record.qa(QUESTION, "HBsAg +, HBsAb -, HBeAg +, HBeAb -, HBcAb +, PRO ++, GLU +++, KET ±"),
        Record.qa(QUESTION, "T↑↑ P↑↑ R↑ BP↓↓ K↓ Na↓ Cl↓ pH↓↓"),
        Record.qa(QUESTION, '{"Na": 140, "K": 4.1, "flags": ["H", "L"], "ok": {"a": "b"}}'),
        Record.qa(QUESTION, "; ".join(f"Day {n}: prednisone {45 - 5 * n} mg by mouth each morning" for n in range(9))),
        Record.qa(QUESTION, "，".join(f"{part}未见明显异常" for part in "心肝脾肺肾胰胆胃")),
        Record.qa("What is in it?", "Naloxone, 0.4 mg/mL."),
        Record.qa("該吃什麼藥？", "黃芪、茯苓、薏苡仁、癥瘕痞塊者慎用。"),
        Record.qa("How do I bold text in HTML?", "Wrap the text in <b> and </b> tags."),
        Record.preference([{"role": "user", "content": QUESTION}], ANSWER, "no"),
    ],
)
def test_what_only_looks_like_junk_stays(record):
    found = finding("clean", record)
    assert (found["verdict"], found["texts"]) == ("keep", None), found["reason"]


def test_options_move_the_limits():
    short, chinese = Record.qa(QUESTION, "Dantrolene."), Record.qa("术后恶心怎么办？", CHINESE)
    assert finding("clean", short, min_answer_words=3)["code"] == "too_short"
    assert finding("clean", Record.document("Next page"))["code"] == "too_short"
    assert finding("clean", Record.qa("hi", ANSWER))["code"] == "too_short"
    assert finding("clean", chinese, languages=["en"])["reason"] == "the record is in Chinese"
    assert finding("clean", Record.qa(QUESTION, f"<p>{ANSWER}</p>"), skip=["html"])["texts"] is None
    with pytest.raises(UsageError, match="Did you mean 'advertising'"):
        finding("clean", short, skip=["advertizing"])


def test_unclosed_markup_does_not_swallow_text():
    text = "<!-- <script> <sup x <a b=c " * 3000
    assert repair(text + "the dose is 5 mg")[0].endswith("the dose is 5 mg")


def test_a_repair_is_a_revision_and_reasons_quote_nothing(corpus):
    advert = "Buy now from Zed Quill on 555-0199, free shipping!"
    corpus.add([Record.qa(QUESTION, advert), Record.qa(QUESTION, f"<p>{ANSWER}</p>"), Record.document(CHINESE)])
    funnel = run_passes(corpus, {"passes": ["clean"]})
    assert (funnel.kept, funnel.dropped) == (2, 1)
    assert [record.texts for record in corpus.select()] == [[QUESTION, ANSWER], [CHINESE]]
    assert corpus.sql("SELECT texts FROM records ORDER BY seq")[1]["texts"][1] == f"<p>{ANSWER}</p>"
    reasons = str(corpus.sql("SELECT reason, details FROM decisions"))
    assert "Quill" not in reasons
    assert "0199" not in reasons


def test_real_answers_are_nearly_all_kept():
    with shared("data/en_qa/medquad.jsonl").open(encoding="utf-8") as file:
        records = [Record.qa(row["question"], row["answer"]) for row in map(json.loads, file)]
    judged = zip(records, findings("clean", records), strict=True)
    dropped = [record.part("assistant") for record, found in judged if found["verdict"] == "drop"]
    assert len([answer for answer in dropped if not answer.endswith("?")]) <= 5


def test_reasoning_and_bad_answers_are_not_judged_and_a_pair_of_equals_is_dropped(corpus):
    asked = {"role": "user", "content": "What reverses morphine?"}
    thought = {"role": "assistant", "content": "Naloxone.", "reasoning_content": "hm " * 40}
    bad = Record("bad_answer", ["user", "rejected"], [asked["content"], "ok"])
    corpus.add([Record.conversation([asked, thought]), bad, Record.preference([asked], "Naloxone.", "Naloxone. ")])
    run_passes(corpus, {"passes": ["clean"]})
    assert [row["code"] for row in corpus.sql("FROM decisions ORDER BY seq")] == [None, None, "identical_pair"]
