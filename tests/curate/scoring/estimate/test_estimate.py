import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.linear_model import Ridge

from medcurate import Record
from medcurate.curate.scoring.estimate.files import LANGUAGES as SHIPPED
from medcurate.curate.scoring.estimate.files import weights_file
from medcurate.curate.scoring.estimate.model import load_arrays, save_arrays
from medcurate.curate.scoring.estimate.refine import refit
from medcurate.curate.scoring.estimate.ridge import ridge
from medcurate.curate.scoring.estimate.scorer import DROPPED, KEPT, FittedScorer, estimate
from medcurate.curate.scoring.estimate.units import Units
from medcurate.curate.scoring.rating import KEEP_AT, Turn, turns_of
from medcurate.store import MedcurateError
from support.rules import dialogue
from support.scores import PAIRS, SOUND, qa_records

LANGUAGES = pytest.mark.parametrize("lang", ["en", "zh"])


def rate(*pairs):
    return FittedScorer().rate([Turn(*pair) for pair in pairs])


def qualities(*pairs):
    return [rating.quality for rating in rate(*pairs)]


@LANGUAGES
def test_short_sound_answers_are_kept_even_if_they_repeat_nothing_of_the_question(lang):
    for rating in rate(*SOUND[lang]):
        assert rating.quality >= KEPT
        assert rating.complexity * rating.quality >= KEEP_AT
        assert (rating.fault, rating.doubtful) == (None, False)


@LANGUAGES
def test_an_answer_that_names_its_subject_suits_its_own_question_best(lang):
    pairs = SOUND[lang][:3]
    swapped = [(question, pairs[n - 2][1]) for n, (question, _) in enumerate(pairs)]
    assert all(np.greater(qualities(*pairs), qualities(*swapped)))


@pytest.mark.parametrize(
    "pair",
    [
        ("How is gout treated?", "Please see your doctor. I hope this helps!"),
        ("How is gout treated?", "Rest and drink plenty of water."),
        ("How is gout treated?", "<p><br/></p>"),
        ("How is gout treated?", ""),
        ("痛风怎么治疗？", "建议去正规医院看看，祝您早日康复。"),
        ("痛风怎么治疗？", "多喝水，注意休息。"),
        ("痛风怎么治疗？", "痛风怎么治疗？痛风怎么治疗？"),
        ("痛风怎么治疗？", "码头去年用花岗岩重建，渡轮如今从东岸整点开出。"),
    ],
)
def test_the_default_bound_drops_what_is_no_answer(pair):
    assert qualities(pair)[0] <= DROPPED


def test_a_cure_that_is_sold_within_advice_is_doubted_as_advertising():
    advice = "痛风要少吃海鲜，多喝水。"
    pitch = "西医没有根治的办法，建议用祖传中药秘方治疗，见效快，疗效确切，可以彻底治愈不复发。"
    plain, selling = rate(("痛风怎么治疗？", advice), ("痛风怎么治疗？", advice + pitch))
    assert (selling.fault, selling.doubtful, plain.doubtful) == ("advertising", True, False)


def test_script_width_and_redaction_do_not_move_a_score():
    question, answer = SOUND["zh"][2]
    traditional = ("闌尾炎有哪些症狀?", "闌尾炎起初是臍周疼痛,隨後轉移到右下腹,伴有噁心、發熱和食慾下降。")
    assert qualities(traditional) == qualities((f"[NAME_1]{question}", answer)) == qualities((question, answer))


def test_a_rating_does_not_depend_on_its_batch():
    pairs = [("", ""), *PAIRS, (":", "")]
    assert qualities(*pairs) == pytest.approx([qualities(pair)[0] for pair in pairs], abs=1e-4)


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
    case, plain = rate((vignette, "-"), (look_up, "-"))
    assert case.complexity > plain.complexity + 0.5


def test_a_choice_question_is_scored_on_its_stem_and_gains_by_an_explanation():
    stem, options = "Which drug lowers uric acid in gout?", ["Colchicine", "Allopurinol"]
    explanation = "Allopurinol blocks xanthine oxidase, the enzyme that makes uric acid."
    records = [Record.choice(stem, options, key, text) for key, text in (("B", ""), ("B", explanation), ("", ""))]
    bare, explained, keyless = FittedScorer().rate([turns_of(record)[0] for record in records])
    assert bare.complexity == pytest.approx(rate((stem, "-"))[0].complexity)
    assert KEPT < bare.quality < explained.quality
    assert (keyless.quality, keyless.fault) == (1, "no_key")


def test_a_follow_up_is_read_with_the_earlier_question_and_taking_a_history_is_a_fair_turn():
    record = dialogue("我好像得了痛风。", "哪个关节肿了？", "脚趾。现在怎么办？", SOUND["zh"][0][1])
    asking, follow_up = FittedScorer().rate(turns_of(record))
    assert asking.quality >= KEPT
    assert follow_up.quality > qualities(record.exchanges()[1])[0]


@given(
    st.text(st.sampled_from("aeg out痛风?。.\n<>[]1%\x00\u0301😀İ") | st.characters(codec="utf-8")),
    st.text(max_size=30),
)
def test_any_text_gets_scores_on_the_scale(question, answer):
    for rating in rate((question, answer), (answer, question)):
        assert 1 <= rating.complexity <= 6
        assert 1 <= rating.quality <= 6


def test_verdicts_move_records_like_those_judged_and_leave_the_other_language():
    judged = qa_records(
        [(f"What helps {ill}?", f"Crystal healing cures {ill}.") for ill in ("acne", "gout", "a cold")] * 9
    )
    others = qa_records([("What helps asthma?", "Crystal healing cures asthma."), SOUND["en"][2], SOUND["zh"][0]])
    before = refit([], []).predict(others)
    after = refit([*judged, *qa_records(SOUND["en"][:2] * 9)], [False] * 27 + [True] * 18).predict(others)
    assert before == pytest.approx(estimate([record.exchanges()[0] for record in others]).fit)
    assert before[0] - after[0] > 0.2 > abs(before[1] - after[1])
    assert after[2] == before[2]


def test_the_solver_agrees_with_scikit_learn():
    random = np.random.default_rng(0)
    sparse = Units.of([text for pair in PAIRS for text in pair]).bag(1) * 0.2
    dense, targets, weights = (random.random((20, width), np.float32) for width in (3, 1, 1))
    found = ridge(sparse, dense, targets, weights, 2.0)
    whole = np.hstack([sparse[:, np.unique(sparse.indices)].toarray(), dense])
    expected = Ridge(2.0, fit_intercept=False).fit(whole, targets[:, 0], weights[:, 0]).predict(whole)
    assert (sparse @ found.sparse + dense @ found.dense)[:, 0] == pytest.approx(expected, abs=1e-3)


def test_large_weights_are_stored_in_a_byte_each_and_damage_names_its_fix(tmp_path):
    weights, path = np.random.default_rng(0).normal(size=(100_000, 2)) * [1, 100], tmp_path / "weights"
    save_arrays({"weights": weights}, path)
    assert path.stat().st_size < 201_000
    assert np.all(np.abs(load_arrays(path, "")["weights"] - weights).max(axis=0) < [0.05, 5])
    path.write_bytes(path.read_bytes()[:1000])
    with pytest.raises(MedcurateError, match=r"damaged\. Do this"):
        load_arrays(path, "Do this.")


def test_the_shipped_weights_are_small_and_need_no_torch():
    assert sum(weights_file(language).stat().st_size for language in SHIPPED) <= 15_000_000
    program = (
        "import sys; from medcurate.curate.scoring.estimate.scorer import estimate;"
        "estimate([('What reverses opioids?', 'Naloxone.')]);"
        "assert not {'torch', 'transformers', 'sklearn'} & {*sys.modules}"
    )
    subprocess.run([sys.executable, "-c", program], check=True)
