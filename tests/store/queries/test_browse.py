import random

import polars as pl
import pytest

from medcurate import Record, run_passes
from medcurate.curate.base.passes import RecordPass, Scored
from medcurate.curate.pipeline.plan import move_bounds
from medcurate.curate.pipeline.runner import refresh
from medcurate.store.ledger.steps import stored_steps
from medcurate.store.ledger.verdicts import add_verdict
from medcurate.store.queries.browse import RecordFilter, facet_counts, lines, matching
from medcurate.store.queries.score_distribution import ScoreDistribution
from support.passes import Length, Mask


@pytest.fixture
def small(corpus):
    corpus.add(
        [Record.qa("A secret dose?", "Give 5% (or 1.5 mg)", id="dose"), Record.qa("禁食吗？", "要", id="禁")], "one"
    )
    corpus.add([Record.qa("It's a DOSE_x?", "Maybe so", id="other")], "two's")
    run_passes(corpus, {"passes": [Mask(), Length()]})
    return corpus


@pytest.mark.parametrize(
    ("wanted", "seqs"),
    [
        (RecordFilter(), [1, 2, 3]),
        (RecordFilter("dose"), [1, 3]),
        (RecordFilter("MG dose"), [1]),
        (RecordFilter("secret"), []),
        (RecordFilter("[X]"), [1]),
        (RecordFilter("%"), [1]),
        (RecordFilter("(or"), [1]),
        (RecordFilter("."), [1]),
        (RecordFilter("it's"), [3]),
        (RecordFilter("other"), [3]),
        (RecordFilter("食"), [2]),
        (RecordFilter(verdict="drop"), [2]),
        (RecordFilter(step="mask", verdict="keep"), [1, 2, 3]),
        (RecordFilter(code="borderline"), [3]),
        (RecordFilter("dose", source="two's", lang="en", verdict="review"), [3]),
    ],
)
def test_a_filter_looks_at_the_current_text_and_takes_words_as_they_are(small, wanted, seqs):
    assert matching(small, wanted).to_list() == seqs


def test_each_count_of_a_facet_is_what_its_filter_finds(small):
    add_verdict(small, 1, "drop", role="operator", who="me")
    for facet in ("step", "verdict", "code", "lang", "source"):
        for step in (None, "length") if facet in ("verdict", "code") else (None,):
            counts = facet_counts(small, facet, step)
            assert len(counts) >= 2
            for value, count in counts:
                assert len(matching(small, RecordFilter(**{"step": step, facet: value}))) == count


def test_lines_come_in_the_order_asked_and_at_the_current_text(small):
    found = lines(small, [3, 99, 1])
    assert [(line.id, line.status, line.score) for line in found] == [("other", "review", 8), ("dose", "kept", 19)]
    assert found[1].opening == "A [X] dose? → Give 5% (or 1.5 mg)"
    assert lines(small, [1], "mask")[0].score is None


class Told(Scored, RecordPass):
    """Take the whole finding from the metadata."""

    name = "told"
    keep_at: float = 6
    drop_at: float = 3

    def measure(self, batch, context):
        finding = pl.Struct({"score": pl.Float64, "doubtful": pl.Boolean, "verdict": pl.String})
        return batch.select(pl.col("meta").str.json_decode(finding).struct.unnest(), reason=pl.lit("told"))


@pytest.mark.parametrize("seed", range(3))
def test_a_preview_counts_what_applying_the_bounds_then_stores(corpus, seed):
    rng = random.Random(seed)
    verdicts = [None] * 6 + ["keep", "review", "drop", "failed"]
    corpus.add(
        Record.document(
            rng.choice(["some text", "一些文字", "немного текста"]),
            meta={"score": rng.randrange(10), "doubtful": rng.random() < 0.3, "verdict": rng.choice(verdicts)},
        )
        for _ in range(150)
    )
    for seq in rng.sample(range(1, 151), 50):
        question = rng.choice(["any", "quality", "topic"])
        add_verdict(corpus, seq, rng.choice(["keep", "drop"]), role="operator", who="me", question=question)
    run_passes(corpus, {"passes": [Told()]})
    distribution = ScoreDistribution(corpus, stored_steps(corpus)[0])
    for keep_at, drop_at in [(5, 5), (7.5, 2), (9, -1), (20, 8)]:
        move_bounds(corpus, "told", keep_at, drop_at, set_by="operator")
        refresh(corpus)
        query = (
            "SELECT verdict, lang, count(*) FROM decisions JOIN records USING (seq) WHERE pass = 'told' GROUP BY ALL"
        )
        tally = distribution.tally(keep_at, drop_at)
        assert {(v, lang, n) for v in tally for lang, n in tally[v].items() if n} == set(corpus.rows(query))
