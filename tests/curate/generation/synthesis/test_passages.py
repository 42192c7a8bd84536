from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from medcurate.curate.generation.synthesis.passages import Cutter, is_bibliography
from support.books import chinese_book, english_book


@given(st.integers(0, 1000), st.integers(60, 150))
def test_passages_have_the_length_end_with_sentences_and_cover_the_book(seed, sentences):
    for book, size in (
        (english_book(sentences, seed), lambda text: len(text.split())),
        (chinese_book(sentences, seed), len),
    ):
        covered = set()
        for passage in Cutter(book, 400, 500).cut(Random(seed)):
            start = book.index(passage)
            assert 400 <= size(passage) <= 500
            assert passage[-1] in ".。"
            assert start == 0 or book[:start].rstrip()[-1] in ".。"
            covered.update(range(start, start + len(passage) + 1))
        assert len(covered) > len(book)


def test_doses_abbreviations_and_wrapped_lines_end_no_sentence():
    book = "Give 2.5 mg i.v. Slowly, e.g. Over a\nminute, says Dr. Snow in Fig. 3 here. " * 30
    passages = {passage for seed in range(20) for passage in Cutter(book, 20, 50).cut(Random(seed))}
    assert {(passage[:4], passage[-5:]) for passage in passages} == {("Give", "here.")}


def test_text_with_no_full_stop_is_still_cut():
    assert {400 <= len(each.split()) <= 500 for each in Cutter("word " * 2000, 400, 500).cut(Random(0))} == {True}


def test_a_part_in_the_other_language_is_measured_in_its_own_way():
    passages = Cutter(f"{english_book(600)} {chinese_book(100)}", 400, 500).cut(Random(0))
    chinese = [passage for passage in passages if "The" not in passage]
    assert chinese
    assert all(400 <= len(passage) <= 500 for passage in chinese)


def test_a_scanned_dose_is_never_cut_at_its_decimal_point():
    text = "诱导时静脉注射顺式阿曲库铵 $0 . 2 ~ \\mathrm { m g / k g }$ ，随后插管。" * 40
    assert all(passage.endswith("插管。") for seed in range(9) for passage in Cutter(text, 100, 150).cut(Random(seed)))


@pytest.mark.parametrize(
    ("entry", "is_reference"),
    [
        ("[1] Ann Roe and Bo Doe. Airway scores. In Proceedings of the Airway Meeting, 2021.", True),
        ("Ann Roe, Bo Doe, " * 60 + "and Cy Poe. Airway scores, 2024.", True),
        ("Roe A, Doe B (2019) Airway scores. Anaesthesia 74:11-19", True),
        ("[1]张三,李四.气道评估[J].麻醉学杂志,2019,39(1):11-19.", True),
        ("She was seen on March 3, 2020. Blocks work as well (Roe et al., 2019), and last longer [4].", False),
    ],
)
def test_references_are_told_from_text_that_cites_them(entry, is_reference):
    assert is_bibliography(f"{entry}\n" * 9) is is_reference
