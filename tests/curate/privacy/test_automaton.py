import gc

import polars as pl
import psutil
import pytest

from medcurate.curate.privacy.engine import automaton
from medcurate.curate.privacy.engine.automaton import Automaton
from medcurate.store.columns import packed

PATTERNS = [f"<{number}>" for number in range(100)] + ["医院"]
TEXTS = packed(pl.Series(["left out", "<0> <99>", "", "协和医院 <50>", "<0>"])[1:])
HITS = {0: [0, 3], 50: [2], 99: [0], 100: [2]}


@pytest.fixture
def started(monkeypatch):
    monkeypatch.setattr(automaton, "APART_FROM", 0)
    before = set(psutil.Process().children())
    return lambda: set(psutil.Process().children()) - before


def test_patterns_keep_their_numbers_across_sets():
    assert Automaton(PATTERNS).hits(*TEXTS) == HITS


def test_a_large_batch_is_matched_in_one_process_that_ends_with_the_automaton(started):
    matcher = Automaton(PATTERNS)
    assert [matcher.hits(*TEXTS), matcher.hits(*TEXTS)] == [HITS, HITS]
    assert len(started()) == 1
    del matcher
    gc.collect()
    assert not started()


def test_no_hit_is_lost_when_that_process_dies(started):
    matcher = Automaton(PATTERNS)
    matcher.hits(*TEXTS)
    started().pop().kill()
    assert [matcher.hits(*TEXTS), matcher.hits(*TEXTS)] == [HITS, HITS]
