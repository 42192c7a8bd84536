import numpy as np
import polars as pl
from hypothesis import given
from hypothesis import strategies as st

from medcurate import Record
from medcurate.store.queries.look_alikes import similar_groups
from medcurate.store.text.minhash import components, pairs_sharing, signatures, similar_pairs, similarity, wording_keys

PAIR = np.array([[0, 1]])
GOUT = "Gout is caused by urate crystals that form in a joint, most often the big toe, and it flares at night."


def alike(first, second):
    return similarity(signatures([first, second]), PAIR)[0]


def test_case_width_and_script_do_not_count():
    texts = ["血糖控制穩定，ＨｂＡ１ｃ正常", "血糖控制稳定,hba1c正常"]
    assert alike(*texts) == 1
    assert len(set(wording_keys(texts))) == 1


def test_short_chinese_texts_that_nearly_match_are_alike():
    assert alike("高血压患者平时饮食要注意什么", "高血压患者平时饮食应注意什么") > 0.6


def test_texts_shorter_than_a_shingle_keep_apart():
    texts = ["a", "b", "no", "痛", "痒", "头晕", "7", "𠀀", ""]
    assert len(similar_pairs(signatures(texts), 0.3)) == 0


def test_the_estimate_follows_the_true_share():
    words = [f"{n:04}word" for n in range(900)]
    assert abs(alike(" ".join(words[:600]), " ".join(words[300:])) - 1 / 3) < 0.15


@given(st.lists(st.text("ab 1痛风,𠀀", max_size=12), max_size=6))
def test_a_text_does_not_depend_on_its_neighbours(texts):
    assert signatures(texts).tolist() == [signatures([text])[0].tolist() for text in texts]
    assert wording_keys(texts).tolist() == [wording_keys([text])[0] for text in texts]


def test_a_crowded_key_gives_few_pairs_and_one_group():
    pairs = pairs_sharing(np.full(5000, 7, np.uint64))
    assert len(pairs) < 3 * 5000
    assert set(components(5000, pairs)) == {0}


@given(st.lists(st.tuples(st.integers(0, 11), st.integers(0, 11)), max_size=14))
def test_components_match_a_plain_search(edges):
    expected = list(range(12))
    for first, second in edges:
        low, high = sorted([expected[first], expected[second]])
        expected = [low if label == high else label for label in expected]
    assert components(12, np.array(edges, np.int64).reshape(-1, 2)).tolist() == expected


def test_groups_join_look_alikes_and_shared_questions(corpus):
    corpus.add(
        [
            Record.qa("What causes gout?", GOUT),
            Record.document("Propofol is given into a vein."),
            Record.qa("Why does gout occur?", GOUT + " Thanks."),
            Record.qa("what causes GOUT", "Too much uric acid."),
            Record.document("腰麻后头痛应卧床休息。"),
        ]
    )
    groups = similar_groups(corpus.select())
    seqs = groups["seq"].to_list()
    assert groups["group"].to_list() == [seqs[0], seqs[1], seqs[0], seqs[0], seqs[4]]
    assert similar_groups(corpus.select().filter(pl.lit(False))).is_empty()
