import pytest
from hypothesis import given
from hypothesis import strategies as st

from medcurate import Record
from medcurate.curate.base.reasons import wordings
from medcurate.curate.dedup import differing_spans
from medcurate.curate.dedup.guard.compare_records import Content, compare_records
from medcurate.curate.dedup.guard.compare_texts import Likeness, compare_texts
from medcurate.curate.dedup.lexicon.word_lists import lexicon
from support.dedup import cases, compared

STEM, OPTIONS = "Which drug reverses heparin?", ["Protamine", "Vitamin K", "Naloxone", "Atropine"]
FILLER = " ".join(f"Advice number {n} is to rest and to drink water." for n in range(60))
PIECES = [
    "no ",
    "5 mg",
    " a ",
    "and ",
    "Take ",
    "is ",
    "by ",
    "痛",
    "不",
    "一",
    "点",
    "。",
    ". ",
    "\n",
    "1. ",
    "-",
    "/",
    "'",
]
PIECES += ["Thanks", ", ", "[NAME_1]", "why ", "half ", "百分之", "<b>", "what ", "caused by ", "İ", "²", "day ", "Dr."]
texts = st.lists(st.sampled_from(PIECES), max_size=12).map("".join) | st.text(max_size=30)


def test_no_distinct_pair_passes_in_either_direction():
    pairs = [(a, b) for name in ("distinct", "more_distinct", "held_out_distinct", "traps") for _, a, b in cases(name)]
    passed = [a.texts for a, b in pairs if min(compared(a, b).likeness, compared(b, a).likeness) <= Likeness.CLOSE]
    assert passed == []


def test_each_kind_of_difference_has_its_wording():
    assert {compared(a, b).difference for _, a, b in cases("distinct")} - wordings("dedup")["terms"].keys() == set()


@pytest.mark.parametrize("kind", sorted({kind for kind, _, _ in cases("same")}))
def test_harmless_differences_pass(kind):
    passed = [compared(a, b).likeness <= Likeness.CLOSE for each, a, b in cases("same") if each == kind]
    assert sum(passed) / len(passed) >= {"paraphrase": 0.8, "number": 0.9}.get(kind, 1)


@pytest.mark.parametrize(
    ("first", "second", "passes"),
    [
        ("休息十分钟", "休息10分钟", True),
        ("Rest. I hope your son feels better soon.", "Rest.", True),
        ("I hope you can help my son. Is it safe?", "Is it safe?", False),
        ("想咨询一下宝宝的问题，便秘怎么办？", "便秘怎么办？", False),
        ("It stops bleeding from wounds.", "It prevents bleeding from wounds.", False),
        ("Weight loss following a low fat diet", "Weight loss after a low fat diet", False),
        ("Is it safe to take iron?", "Can I take iron?", True),
        ("It causes swollen ankles.", "It causes ankle swelling.", True),
        ("Will it improve?", "Will it resolve?", False),
        ("Rest. Good luck with your operation!", "Rest.", True),
        ("Rest. Feel free to ask again.", "Rest.", True),
        ("Rest. Feel free to use it.", "Rest.", False),
        ("Rest. Hope this helps, but get medical attention.", "Rest.", False),
        ("Rest. Hope this helps, and go to the clinic.", "Rest.", False),
        ("Rest. Good luck and keep it covered.", "Rest.", False),
        ("Rest. Best wishes, and do have it looked at.", "Rest.", False),
        ("Rest. Hope this helps, and get well soon.", "Rest.", True),
        ("Rest. Good luck, and take care.", "Rest.", True),
        ("Controlled diabetes is harmless.", "Diabetes is harmless.", False),
        ("Fever checks are common.", "Fever is common.", False),
        ("Insulin controls blood sugar.", "Insulin regulates blood sugar.", True),
        ("需要确认住院。", "需要住院。", False),
        ("需要手术评估。", "需要手术。", False),
        ("He needs a transplant evaluation.", "He needs a transplant.", False),
        ("希望孩子早日康复。发烧吃什么药？", "发烧吃什么药？", False),
        ("It is between 60 and 100.", "It is 60 to 100.", True),
        ("一般要两周左右。", "一般要大约两周。", True),
        ("每次两滴左右眼。", "每次大约两滴眼。", False),
        ("湿疹严不严重？", "湿疹严重吗？", True),
        ("吃不吃药？", "不吃药？", False),
        ("把患肢抬高。", "抬高患肢。", True),
        ("Common triggers are pollen and dust.", "Pollen and dust are common triggers.", True),
        ("贫血是心衰的原因。", "贫血的原因是心衰。", False),
        ("What is a drug allergy?", "What is an allergy drug?", False),
        ("我不能吃药。", "我没有吃药。", False),
        ("预后良好。", "预后一般。", False),
        ("It will come back.", "It can come back.", False),
        ("What is weight control?", "What is weight?", False),
        ("两种药不能同时吃。", "两种药不能吃。", False),
        ("多休息，同时多喝水。", "多休息，多喝水。", True),
    ],
)
def test_context_decides_whether_a_word_is_harmless(first, second, passes):
    assert (compare_texts(first, second).likeness <= Likeness.CLOSE) is passes


@pytest.mark.parametrize(
    ("question", "first", "second", "passes"),
    [
        ("How is gout treated?", "Gout is treated with rest.", "The treatment is rest.", True),
        ("What are the symptoms of gout?", "Gout causes pain.", "Symptoms of gout include pain.", True),
        ("What are the symptoms of gout?", "Gout causes pain.", "Pain causes gout.", False),
        ("What does gout cause?", "The cause of gout is pain.", "Pain.", False),
        ("What is gout?", "Thanks for asking about gout. It is arthritis.", "It is arthritis.", True),
        ("Is it safe?", "Thanks for asking about warfarin. It is safe.", "It is safe.", False),
    ],
)
def test_an_answer_may_repeat_its_question(question, first, second, passes):
    assert (compare_texts(first, second, question).likeness <= Likeness.CLOSE) is passes


@pytest.mark.parametrize(
    ("word", "other", "passes"),
    [
        *[("pressure", "presure", True), ("pneumonia", "pnuemonia", True), ("diabetes", "diabetis", True)],
        *[("ibuprofen", "ibuprofin", True), ("tirzepatide", "tirzepatdie", True), ("antibiotics", "antibotics", True)],
        *[("abduction", "adduction", False), ("dysphagia", "dysphasia", False), ("febrile", "afebrile", False)],
        *[("microadenoma", "macroadenoma", False), ("jejunostomy", "jejunotomy", False), ("ileum", "ilium", False)],
        *[("bisulfate", "bisulfite", False), ("butabarbital", "butobarbital", False), ("Lasix", "Lasik", False)],
        *[("prednisone", "prednisolone", False), ("fifteen", "fifty", False), ("mcg", "mg", False)],
    ],
)
def test_a_misspelling_passes_and_a_look_alike_does_not(word, other, passes):
    first, second = (f"Ask about high blood {each} today." for each in (word, other))
    assert [compare_texts(*pair).likeness <= Likeness.CLOSE for pair in ((first, second), (second, first))] == [
        passes
    ] * 2


def test_the_gravest_difference_is_named():
    assert compare_texts("Often take 5 mg.", "Sometimes take 50 mg.").kind == "number"


def test_reasoning_keeps_records_apart_but_hides_no_conflict():
    def reasoned(trace, answer):
        return Content(["user", "reasoning", "assistant"], ["Is it safe?", trace, answer])

    original = reasoned("The dose is 5 mg.", "Yes, it is.")
    assert compare_records(original, reasoned("The dose is five mg.", "Yes, it is.")).likeness is Likeness.SAME
    assert compare_records(original, reasoned("The dose is 50 mg.", "Yes, it is.")).difference == "number"
    assert compare_records(original, reasoned("It harms the liver.", "No, stop it.")).contradicts


def test_a_word_is_not_joined_to_the_end_of_its_text():
    assert compare_texts("What is the body?", "What is the body of the stomach?").likeness > Likeness.CLOSE


def test_no_light_word_stands_for_a_clinical_one():
    words = lexicon()
    meanings = [words.phrases[key][""] for key in words.light if "" in words.phrases.get(key, {})]
    kinds = {kind for meaning in meanings for _, kind in meaning}
    assert "action" in kinds
    assert kinds.isdisjoint({"negation", "degree", "side", "route", "unit", "frequency", "population", "drug", "site"})


@pytest.mark.parametrize(
    "template", ["Give {} mg. " + FILLER, FILLER + " Give {} mg.", f"{FILLER} Give {{}} mg. {FILLER}"]
)
def test_one_number_anywhere_in_a_long_text_counts(template):
    first, second = template.format(5), template.format(50)
    found = compare_texts(first, second)
    assert (found.likeness, found.kind) == (Likeness.DIFFERENT, "number")
    assert [second[start:end] for start, end in found.theirs] == ["50"]


def test_shuffled_options_are_the_same_question_if_the_key_follows():
    original = Record.choice(STEM, OPTIONS, "A")
    assert compared(original, Record.choice(STEM, OPTIONS[::-1], "D")).likeness is Likeness.SAME
    found = compared(original, Record.choice(STEM, OPTIONS[::-1], "A"))
    assert (found.contradicts, found.words, found.other_words) == (True, ["Protamine"], ["Atropine"])


def test_other_options_make_another_question_and_no_conflict():
    found = compared(Record.choice(STEM, OPTIONS, "A"), Record.choice(STEM, [*OPTIONS[:3], "Flumazenil"], "B"))
    assert (found.likeness, found.contradicts) == (Likeness.DIFFERENT, False)


@pytest.mark.parametrize(("last", "likeness"), [("A and B", Likeness.DIFFERENT), ("All of the above", Likeness.SAME)])
def test_an_option_that_names_others_may_forbid_a_shuffle(last, likeness):
    first, second = (Record.choice(STEM, [*options, last], "D") for options in (OPTIONS[:3], OPTIONS[2::-1]))
    assert compared(first, second).likeness is likeness


def test_a_reversed_preference_is_a_conflict():
    prompt, answers = [{"role": "user", "content": STEM}], ("Protamine does.", "Ask a pharmacist.")
    assert compared(Record.preference(prompt, *answers), Record.preference(prompt, *answers[::-1])).contradicts


@pytest.mark.parametrize(
    ("first", "second", "contradicts"),
    [
        ("Yes, a glass is fine.", "No. It causes flushing and vomiting.", True),
        ("The limit is 4 g a day.", "The limit is 8 g a day.", True),
        ("Alcohol is safe with it. Enjoy.", "Alcohol is not safe with it. Your liver is at risk.", True),
        ("可以，少量没有关系。", "不可以，会引起严重反应。", True),
        ("服药期间可以喝酒，但要适量。", "服药期间不能喝酒，否则会中毒。", True),
        ("It can cause flushing.", "Wait two days after the last tablet.", False),
        ("No, it causes flushing.", "No. Wait two days.", False),
        ("No more than one glass.", "Yes, one glass.", False),
        ("Take 2 tablets if it is mild.", "Take 4 tablets if it is severe.", False),
        ("Is alcohol safe with it? Alcohol is not safe with it. Wait.", "Alcohol is not safe with it. Ask us.", False),
        ("建议多休息。", "建议到医院检查。", False),
    ],
)
def test_only_answers_that_exclude_each_other_conflict(first, second, contradicts):
    question = "Can I drink with it?"
    assert compared(Record.qa(question, first), Record.qa(question, second)).contradicts is contradicts
    assert not compared(Record.qa(question, first), Record.qa("Can I drive with it?", second)).contradicts


def test_spans_tell_what_matters_from_what_does_not():
    first, second = "Take 5 mg for anemia.", "Take 50 mg for anaemia."
    _, spans = differing_spans(first, second)
    assert [(second[start:end], harmless) for start, end, harmless in spans] == [("50", False), ("anaemia", True)]


@given(texts, texts)
def test_any_two_texts_get_spans_in_order_and_within_bounds(first, second):
    for text, spans in zip((first, second), differing_spans(first, second), strict=True):
        bounds = [0, *(bound for span in spans for bound in span[:2]), len(text)]
        assert bounds == sorted(bounds)
    assert differing_spans(first, first) == ([], [])


@given(texts, st.integers(2, 999), st.integers(2, 999))
def test_another_dose_never_passes(rest, dose, other):
    found = compare_texts(f"Give {dose} mg now. {rest}", f"Give {other} mg now. {rest}")
    assert (found.likeness is Likeness.SAME) == (dose == other)
