"""Groups of records that look alike, for splits that must keep them on one side."""

from collections.abc import Iterable

import numpy as np
import polars as pl

from medcurate.store.columns import QUESTION_ROLES, text_of, whole_text
from medcurate.store.selection import Selection
from medcurate.store.text.minhash import Rows, components, pairs_sharing, signatures, similar_pairs, wording_keys

LOOK_ALIKE = 0.6
"""The share of shingles from which `similar_groups` joins two records."""


def groups_of(batches: Iterable[pl.DataFrame]) -> Rows:
    """For each record of the batches, the first row of those that look alike or share its question.

    Nothing checks for clinical differences: it is for keeping look-alikes together, never for dropping them.
    """
    signed, questions = [signatures([])], [wording_keys([])]
    for batch in batches:
        signed.append(signatures(batch.select(whole_text()).to_series().to_list()))
        questions.append(wording_keys(batch.select(text_of(*QUESTION_ROLES)).to_series().to_list()))
    pairs = [similar_pairs(np.concatenate(signed), LOOK_ALIKE), pairs_sharing(np.concatenate(questions), reach=0)]
    return components(sum(map(len, questions)), np.concatenate(pairs))


def similar_groups(selection: Selection) -> pl.DataFrame:
    """`seq` and `group` for every record: `groups_of`, with each group named by its first seq."""
    seqs = selection.index["seq"]
    return pl.DataFrame({"seq": seqs, "group": seqs.gather(groups_of(selection.batches()))})
