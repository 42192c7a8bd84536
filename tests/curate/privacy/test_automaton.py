import polars as pl

from medcurate.curate.privacy.engine.automaton import Automaton
from medcurate.store.columns import packed

PATTERNS = [f"<{number}>" for number in range(100)] + ["医院"]
TEXTS = packed(pl.Series(["left out", "<0> <99>", "", "协和医院 <50>", "<0>"])[1:])
HITS = {0: [0, 3], 50: [2], 99: [0], 100: [2]}


def test_patterns_keep_their_numbers_across_sets():
    assert Automaton(PATTERNS).hits(*TEXTS) == HITS
