"""The search in partitions, and of only what is new, against the plain one in memory."""

import pickle
from dataclasses import replace

import numpy as np
import polars as pl
import pytest

from medcurate import Corpus, forget
from medcurate.curate.base.context import Context
from medcurate.curate.dedup.search import look_alikes as search
from medcurate.curate.dedup.search import pool
from medcurate.curate.dedup.search.partitions import Chains, Partitioner
from medcurate.curate.dedup.search.sketch import SKETCH
from medcurate.curate.dedup.version import SKETCH_VERSION
from medcurate.curate.passes.dedup import Dedup
from medcurate.store import Selection
from medcurate.store.base.engine import Engine, using
from medcurate.store.text.minhash import components, distinct_pairs, pairs_sharing, similar_pairs, similarity
from support.dedup import codes, dedup
from support.tangles import tangle

CHEAP = {"methods": ["exact", "near"]}


class Elsewhere(Engine):
    """Its work and items arrive as bytes, as on another machine."""

    workers = 2

    def __init__(self):
        self.items = []

    def map(self, work, items, *, threaded=False):
        for item in items:
            self.items.append(item)
            their_work, their_item = pickle.loads(pickle.dumps((work, item)))
            yield item, their_work(their_item)


def ordered(parts):
    return sorted(np.concatenate([np.empty((0, 2), int), *parts]).tolist())


@pytest.mark.parametrize("seed", range(12))
def test_partitions_give_the_pairs_of_the_whole_and_a_crowded_key_overfills_none(tmp_path, seed):
    rng, reach, at_once = np.random.default_rng(seed), seed % 3, 5 + seed
    keys = np.where(rng.random(300) < 0.4, 7, rng.integers(60, size=300)).astype((np.uint32, np.uint64)[seed % 2])
    blocks = [{"key": keys[rows], "row": rows} for rows in np.array_split(np.arange(300), 9)]
    with using(Elsewhere()) as workers:
        assert ordered(Partitioner(tmp_path, 300, at_once).sharing(blocks, reach)) == ordered(
            [pairs_sharing(keys, reach)]
        )
    assert max(len(each.entries["key"]) - each.paired for each in workers.items) <= at_once
    assert 0 < max(each.paired for each in workers.items) <= 3 * at_once


@pytest.mark.parametrize("seed", range(6))
def test_chains_joined_in_parts_are_the_components(seed):
    pairs, rows = np.random.default_rng(seed).integers(600, size=(150 * seed, 2)), np.arange(600)
    chains, lowest = Chains(600, np.array_split(pairs, 20)), components(600, pairs)
    assert chains.lowest(rows).tolist() == lowest.tolist()
    assert chains.sizes(rows).tolist() == np.minimum(np.bincount(lowest)[lowest], 255).tolist()


def stored_versions(corpus, rng, count):
    """Two sketches for each seq, under the digests 0 and 1. They vary a few originals, and some are copies."""
    sketches = np.zeros(2 * count, SKETCH)
    families = rng.integers(256, size=(40, 64))[np.minimum(rng.geometric(0.05, 2 * count), 39)]
    sketches["minhash"] = np.where(rng.random(families.shape) < 0.25, rng.integers(256, size=families.shape), families)
    sketches["content"], sketches["question"] = 1 + np.arange(2 * count), rng.integers(50, size=2 * count)
    sketches[rng.integers(2 * count, size=count // 3)] = sketches[rng.integers(20, size=count // 3)]
    values = pl.Series([each.tobytes() for each in sketches])
    rows = pl.DataFrame({"seq": np.arange(2 * count) // 2, "digest": np.arange(2 * count) % 2, "value": values})
    corpus.execute(f"INSERT INTO sketches SELECT {SKETCH_VERSION}, * FROM rows", rows=rows)
    return sketches.reshape(count, 2)


def plain_look_alikes(sketches, seqs, reworded):
    firsts = np.sort(np.unique(sketches["content"], return_index=True)[1])
    signed, answered = sketches["minhash"][firsts], pairs_sharing(sketches["question"][firsts])
    found = [
        similar_pairs(signed, search.NEAR_OVERLAP),
        answered[similarity(signed, answered) >= search.ANSWERED_OVERLAP],
    ]
    found += [similar_pairs(signed, search.REWORDED_OVERLAP, band=3)] if reworded else []
    return ordered([seqs[firsts][distinct_pairs(*found)]])


@pytest.mark.parametrize("seed", range(4))
def test_look_alikes_stay_the_plain_ones_as_records_come_go_and_change(corpus, monkeypatch, seed):
    rng, count, reworded = np.random.default_rng(seed), 300, seed == 0
    monkeypatch.setattr(pool, "AT_ONCE", 100)
    sketches, seqs = stored_versions(corpus, rng, count), np.arange(count)
    digests, held, here = np.zeros(count, np.uint64), rng.random(count) < 0.2, seqs < 240
    for turn in range(5):
        index = pl.DataFrame({"seq": seqs, "digest": digests, "held": held}).filter(here)
        pooled = pool.pool_of(Selection(corpus, index), lambda *_: None)
        found = (pooled.column("seq", part["pair"].ravel()) for part in search.look_alikes(pooled, reworded=reworded))
        rows = index.sort("held", "seq")
        expected = plain_look_alikes(sketches[rows["seq"], rows["digest"]], rows["seq"].to_numpy(), reworded)
        assert ordered(each.to_numpy().reshape(-1, 2) for each in found) == expected
        assert ordered([corpus.frame("SELECT other_seq, seq FROM alike_pairs").to_numpy()]) == expected
        share = 0.2 if turn == 2 else 0.015
        digests, held, here = (each ^ (rng.random(count) < share) for each in (digests, held, here))
        here[240 : 244 + 4 * turn] = True


def test_one_more_record_is_searched_under_its_own_keys_only(corpus, monkeypatch):
    monkeypatch.setattr(pool, "AT_ONCE", 100)
    stored_versions(corpus, np.random.default_rng(0), 300)
    index = pl.DataFrame({"seq": np.arange(300), "digest": np.zeros(300, np.uint64), "held": np.zeros(300, bool)})
    sorted_rows, real = [], pairs_sharing
    pools = [pool.pool_of(Selection(corpus, each), lambda *_: None) for each in (index[:-1], index)]
    monkeypatch.setattr(
        "medcurate.curate.dedup.search.partitions.pairs_sharing",
        lambda keys, reach: sorted_rows.append(len(keys)) or real(keys, reach),
    )
    search.look_alikes(pools[0], reworded=False)
    first = sum(sorted_rows)
    search.look_alikes(pools[1], reworded=False)
    assert sum(sorted_rows) - first < first / 20


@pytest.mark.parametrize(("seed", "guard"), [(0, "strict"), (2, "loose")])
def test_findings_are_the_same_in_tiny_partitions_and_after_more_records(corpus, monkeypatch, seed, guard):
    rng = np.random.default_rng(seed)
    corpus.add(tangle(rng, 130))
    index = corpus.select().index.with_columns(held=rng.random(130) < 0.2)
    monkeypatch.setattr("medcurate.curate.dedup.search.candidates.EXPLAINED", 12)

    def found(index):
        return Dedup(guard=guard, **CHEAP).measure_all(Selection(corpus, index), Context(corpus)).rows()

    plain = [found(each) for each in (index[:-6], index[3:])]
    assert {code for _, _, code, *_ in plain[0]} == {"exact", "near", "guarded", "conflict"}
    monkeypatch.setattr(pool, "AT_ONCE", 40)
    with using(Elsewhere()):
        assert [found(each) for each in (index[:-6], index[3:])] == plain


def test_after_a_kill_or_a_forget_the_decisions_are_those_of_a_fresh_run(corpus, monkeypatch, tmp_path):
    records, shown = tangle(np.random.default_rng(3), 40), ("verdict", "code", "reason")
    monkeypatch.setattr(pool, "AT_ONCE", 30)
    dedup(corpus, records[:36], **CHEAP)
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(search.LastSearch, "_count", stopping_at_second_call(search.LastSearch._count))
        dedup(corpus, records[36:], **CHEAP)
    first = dedup(corpus, **CHEAP)[0]
    erased = forget(corpus, [first["id"]])
    assert not corpus.sql("FROM alike_pairs JOIN records r ON r.seq IN (alike_pairs.seq, other_seq) WHERE forgotten")
    assert not corpus.sql("FROM searched JOIN records USING (seq) WHERE forgotten")
    assert erased.files == []
    found = dedup(corpus, **CHEAP)
    monkeypatch.undo()
    with Corpus(tmp_path / "fresh") as fresh:
        expected = dedup(fresh, [each for each in records if each.texts != records[0].texts], **CHEAP)
    assert "near" in codes(expected)
    assert [[each[name] for name in shown] for each in found] == [[each[name] for name in shown] for each in expected]


def test_more_records_rewrite_only_the_decisions_that_they_change(corpus, monkeypatch, tmp_path):
    records, options = tangle(np.random.default_rng(4), 36), {"applies_to": "real", **CHEAP}
    records[::7] = [replace(each, generator="a model") for each in records[::7]]
    stored = "SELECT rowid, * FROM measurements ORDER BY seq"
    with Corpus(tmp_path / "fresh") as fresh:
        dedup(fresh, records, **options)
        expected = [row[1:] for row in fresh.rows(stored)]
    monkeypatch.setattr("medcurate.curate.dedup.search.findings.WORDED_AT_ONCE", 8)
    monkeypatch.setattr("medcurate.store.ledger.steps.RECORDS_A_STATEMENT", 6)
    dedup(corpus, records[:24], **options)
    before = corpus.rows(stored)
    assert "not_applicable" in codes(dedup(corpus, records[24:], **options))
    after = corpus.rows(stored)
    assert [row[1:] for row in after] == expected
    rewritten = [old[0] != new[0] for old, new in zip(before, after, strict=False)]
    assert any(rewritten)
    assert rewritten == [old[1:] != new[1:] for old, new in zip(before, after, strict=False)]


def stopping_at_second_call(real):
    """The second count is made just before the search's changes are committed."""
    calls = []

    def call(*arguments):
        calls.append(arguments)
        if len(calls) == 2:
            raise KeyboardInterrupt
        return real(*arguments)

    return call
