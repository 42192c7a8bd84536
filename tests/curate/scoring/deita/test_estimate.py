import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from medcurate import Record
from medcurate.curate.models.loading import load_encoder
from medcurate.curate.passes.deita import Deita
from medcurate.curate.scoring.deita.heuristic.acronyms import spelt_out
from medcurate.curate.scoring.deita.heuristic.complexity import complexity
from medcurate.curate.scoring.deita.heuristic.encoder import encoder
from medcurate.curate.scoring.deita.heuristic.scorer import HeuristicScorer
from medcurate.curate.scoring.rating import Turn, turns_of
from support.rules import dialogue
from support.scores import PAIRS, SOUND

LANGUAGES = pytest.mark.parametrize("lang", ["en", "zh"])
PADDING = {
    "en": [
        "Thanks so much for writing in! I truly hope that things brighten soon. Wishing you a smooth recovery.",
        "It is important to note that everyone is different, and there are many things to keep in mind.",
        "The harbour was rebuilt in granite after the storm, and ferries now leave the eastern pier hourly.",
    ],
    "zh": [
        "非常感谢您的信任！希望以上内容能帮到您。祝您阖家幸福。",
        "需要注意的是，每个人的情况都不一样，有很多方面都很重要。",
        "码头去年用花岗岩重建，渡轮如今从东岸整点开出。",
    ],
}


def rate(*pairs):
    return HeuristicScorer().rate([Turn(*pair) for pair in pairs])


def qualities(*pairs):
    return [rating.quality for rating in rate(*pairs)]


def scores(*pairs):
    return [rating.complexity * rating.quality for rating in rate(*pairs)]


@LANGUAGES
def test_the_default_bound_keeps_sound_answers_even_if_they_repeat_nothing_of_the_question(lang):
    assert min(scores(*SOUND[lang])) >= Deita().keep_at


@LANGUAGES
def test_an_answer_suits_its_own_question_best(lang):
    pairs = SOUND[lang]
    swapped = [(question, pairs[n - 2][1]) for n, (question, _) in enumerate(pairs)]
    assert all(np.greater(qualities(*pairs), qualities(*swapped)))


@pytest.mark.parametrize(
    "pair",
    [
        ("How is gout treated?", "Please see your doctor. I hope this helps!"),
        ("How is gout treated?", "Rest and drink plenty of water."),
        ("How is gout treated?", "Gout is treated with gout treatment."),
        ("How is gout treated?", "<p><br/></p>"),
        ("How is gout treated?", ""),
        ("How is gout treated?", "These resources cover the care of gout:\n - Arthritis Portal: Gout\n - Joint Atlas"),
        ("How is gout treated?", PADDING["en"][2]),
        ("痛风怎么治疗？", "建议去正规医院看看，祝您早日康复。"),
        ("痛风怎么治疗？", "多喝水，注意休息。"),
        ("痛风怎么治疗？", "痛风怎么治疗？痛风怎么治疗？"),
        ("痛风怎么治疗？", PADDING["zh"][2]),
    ],
)
def test_the_default_bound_drops_what_is_no_answer(pair):
    assert scores(pair)[0] <= Deita().drop_at


@pytest.mark.parametrize(
    ("sound", "waffle"),
    [
        (SOUND["en"][0], "How gout is treated is a broad theme, and in gout a range of aspects come into play."),
        (SOUND["zh"][0], "痛风的治疗是个复杂的问题，痛风涉及很多方面。"),
    ],
)
def test_repeating_the_subject_is_not_answering(sound, waffle):
    real, empty = qualities(sound, (sound[0], waffle))
    assert empty < real - 1


@LANGUAGES
def test_padding_never_raises_quality(lang):
    for question, answer in SOUND[lang]:
        padded = [f"{answer} {answer} {answer}", f"{question} {answer}", f"{answer} {question}"]
        padded += [text for pad in PADDING[lang] for text in (f"{answer} {pad}", f"{pad} {answer}")]
        plain, *others = qualities(*((question, text) for text in (answer, *padded)))
        assert max(others) <= plain + 1e-4, padded[np.argmax(others)]


@pytest.mark.parametrize(
    ("question", "short", "long"),
    [
        ("What causes nonalcoholic steatohepatitis?", "NASH", "nonalcoholic steatohepatitis"),
        ("How common is phenylketonuria?", "PKU", "phenylketonuria"),
        ("What is the outlook for tetralogy of Fallot?", "TF", "tetralogy fallot"),
        ("What is monomelic amyotrophy?", "MMA", "monomelic amyotrophy"),
        ("What causes diabetes?", "DNA", "DNA"),
        ("What causes pancreatitis?", "PE", "PE"),
    ],
)
def test_an_acronym_stands_for_the_question_s_words(question, short, long):
    assert spelt_out(f"{short} is rare.", question) == f"{long} is rare."


def test_a_list_belongs_to_its_lead_in_and_a_bare_figure_answers_how_much():
    listed = ("What are the complications of gout?", "Complications of gout include\n  - tophi\n  - nephrolithiasis")
    assert min(scores(listed, ("How many chromosomes does a human cell have?", "46."))) >= Deita().keep_at


def test_a_specific_answer_with_a_faint_tie_is_not_dropped_unread():
    answer = (
        "Any of these can be a symptom of glaucoma. Halos appear around street lamps, the cornea turns hazy, and "
        "the pupil stays wide. Peripheral vision narrows over years, until driving and stairs become hazardous. "
        "The eyeball may be stony hard, with vomiting and a frontal headache. Infants have large watery eyes that "
        "shun daylight, and their lids squeeze shut."
    )
    assert scores(("What are the symptoms of glaucoma?", answer))[0] > Deita().drop_at
    assert scores(("What causes gout?", answer))[0] <= Deita().drop_at


def test_translations_score_alike():
    assert np.mean(scores(*SOUND["zh"])) == pytest.approx(np.mean(scores(*SOUND["en"])), rel=0.15)


def test_traditional_script_scores_as_simplified():
    traditional = ("闌尾炎有哪些症狀？", "闌尾炎起初是臍周疼痛，隨後轉移到右下腹，伴有噁心、發熱和食慾下降。")
    assert scores(traditional) == scores(SOUND["zh"][2])


def test_a_rating_does_not_depend_on_its_batch():
    assert scores(*PAIRS) == pytest.approx([scores(pair)[0] for pair in PAIRS], abs=1e-4)


@pytest.mark.parametrize(
    ("vignette", "look_up"),
    [
        (
            "A 64-year-old man on warfarin has had black stools for two days; BP 90/60. Next step?",
            "Hello, could you please tell me what the disease known as hereditary spherocytosis actually is?",
        ),
        (
            "男，64岁，服用华法林，黑便2天，血压90/60。首选处理？",
            "医生您好，我想请问一下，遗传性球形红细胞增多症到底是一种什么样的疾病呢？",
        ),
    ],
)
def test_a_vignette_outranks_a_longer_look_up(vignette, look_up):
    assert len(look_up) > len(vignette)
    assert complexity(vignette)[0] > complexity(look_up)[0] + 1
    assert complexity(f"{look_up} " * 5)[0] == complexity(look_up)[0]


def test_a_choice_question_is_scored_on_its_stem_and_gains_by_an_explanation():
    stem, options = "Which drug lowers uric acid in gout?", ["Colchicine", "Allopurinol"]
    explanation = "Allopurinol blocks xanthine oxidase, the enzyme that makes uric acid."
    records = [Record.choice(stem, options, "B", text) for text in ("", explanation)]
    bare, explained = HeuristicScorer().rate([turns_of(record)[0] for record in records])
    assert bare.complexity == complexity(stem)[0]
    assert Deita().keep_at < bare.complexity * bare.quality < explained.complexity * explained.quality


def test_a_follow_up_is_read_with_the_earlier_question_and_taking_a_history_is_a_fair_turn():
    record = dialogue("I think I have gout.", "Which joint is swollen?", "My toe. What now?", SOUND["en"][0][1])
    asking, follow_up = HeuristicScorer().rate(turns_of(record))
    assert asking.quality >= 3
    assert follow_up.quality > qualities(record.exchanges()[1])[0] + 1


@given(
    st.text(st.sampled_from("aeg out痛风?。.\n<>[]1%\x00\u0301😀İ") | st.characters(codec="utf-8")),
    st.text(max_size=30),
)
def test_any_text_gets_scores_on_the_scale(question, answer):
    for rating in rate((question, answer), (answer, question)):
        assert 1 <= rating.complexity <= 6
        assert 1 <= rating.quality <= 6


def test_the_numpy_encoder_agrees_with_sentence_transformers():
    texts = [answer for _, answer in PAIRS]
    cosines = (encoder().meanings(texts, 126) * load_encoder().encode(texts, normalize_embeddings=True)).sum(1)
    assert cosines.min() > 0.995  # The reference may run in bf16.


def test_the_estimate_imports_no_torch():
    program = (
        "import sys; from medcurate.curate.scoring.deita.heuristic.scorer import HeuristicScorer, Turn;"
        "HeuristicScorer().rate([Turn('What reverses opioids?', 'Naloxone.')]);"
        "assert not {'torch', 'transformers'} & {*sys.modules}"
    )
    subprocess.run([sys.executable, "-c", program], check=True)
