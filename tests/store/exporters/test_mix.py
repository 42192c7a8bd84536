import json
from collections import Counter

import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from medcurate import ExportConfig, MedcurateError, Record, export, run_passes
from medcurate.store.queries.delivery.mixing import Mix
from support.passes import Length


@pytest.fixture
def corpus(corpus):
    corpus.add([Record.qa("疼吗？", "疼" * n, id=f"zh{n}") for n in range(10, 22)], "zh.csv")
    corpus.add([Record.qa("Why?", "a" * n, id=f"en{n}") for n in range(10, 30)], "web/a.csv")
    corpus.add([Record.qa("How?", "b" * n, id=f"made{n}", generator="m") for n in range(30, 40)], "web/b.csv")
    run_passes(corpus, {"passes": [Length(), {"filter": {"drop": "none"}}]})
    return corpus


def written(corpus, folder, **options):
    result = export(corpus, ExportConfig(output=folder / "set.jsonl", **options))
    return [json.loads(line)["id"] for line in (folder / "set.jsonl").read_bytes().splitlines()], result


@pytest.mark.parametrize(
    ("options", "counts"),
    [
        ({"mix": "zh=0.6,en=0.4"}, {"zh": 12, "ma": 8}),
        ({"mix": "zh=3,en=2", "count": 10}, {"zh": 6, "ma": 4}),
        ({"mix": "zh=40%"}, {"zh": 12, "ma": 10, "en": 8}),
        ({"mix": "zh=0.5,en=0.5", "cap": "generated=2"}, {"zh": 12, "ma": 2, "en": 10}),
        ({"mix": "zh=0.3,en=0.7,generated=0.1,real=0.9", "count": 20}, {"zh": 6, "ma": 2, "en": 12}),
        ({"cap": "web=0.5"}, {"zh": 12, "ma": 10, "en": 2}),
        ({"mix": {"a.csv": 1, "zh.csv": 1}}, {"zh": 12, "en": 12}),
        ({"count": 3}, {"ma": 3}),
    ],
)
def test_the_mix_is_met_with_the_best(corpus, tmp_path, options, counts):
    ids, _ = written(corpus, tmp_path, **options)
    assert Counter(each[:2] for each in ids) == counts
    for prefix, end in (("zh", 22), ("en", 30), ("ma", 40)):
        assert [int(each[-2:]) for each in ids if each[:2] == prefix] == list(range(end - counts.get(prefix, 0), end))


def test_it_says_what_ran_short(corpus, tmp_path):
    ids, result = written(corpus, tmp_path, mix="zh=0.6,en=0.4", count=30)
    assert len(ids) == 20
    assert [(each.value, each.share, each.short) for each in result.mix] == [("zh", 0.6, True), ("en", 0.4, False)]
    assert "Only 20 of the 30" in result.notes[0] and "'zh' ran short" in result.notes[1]
    assert "| zh | 60.0% | 60.0% | 12 | 12 |" in result.card.read_text(encoding="utf-8")


def test_a_random_draw_is_seeded(corpus, tmp_path):
    first, again, other = (written(corpus, tmp_path, count=9, take="random", seed=seed)[0] for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize(
    ("mix", "message"),
    [
        ("zh", "NAME=NUMBER"),
        ("zh=1,zh=2", "twice"),
        ("zh=-1", "greater than"),
        ("zhh=1", "Did you mean 'zh'"),
        ("choice=0.5", "none of the 42"),
        ("zh=0.3,en=0.3", "Add them up to 1"),
        ("web=0.5,a.csv=0.5", "more than one"),
        ("zh=1,generated=1", "cannot all hold"),
    ],
)
def test_a_mix_that_cannot_be_is_explained(corpus, tmp_path, mix, message):
    with pytest.raises(MedcurateError, match=message):
        written(corpus, tmp_path, mix=mix)


@given(st.integers(1, 60), st.integers(1, 60), st.integers(1, 9))
def test_the_set_is_the_largest_in_its_shares(zh, en, tenths):
    pool = pl.DataFrame({"lang": ["zh"] * zh + ["en"] * en}).with_row_index("seq").with_columns(generator=None)
    seqs = Mix(pool, [], {"zh": tenths / 10, "en": 1 - tenths / 10}, {}).choose(None)
    assert len(seqs) == min(zh * 10 // tenths, en * 10 // (10 - tenths))
    assert abs((seqs < zh).sum() - len(seqs) * tenths / 10) <= 0.5 + 1e-9
