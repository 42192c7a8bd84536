"""Erasing records from the workspace and from the review servers."""

from collections.abc import Sequence
from typing import Literal

from medcurate.store import Corpus
from medcurate.store.erasure import forget as erasure
from medcurate.ui.review.forgetting import remove_from_queues


def forget(
    corpus: Corpus,
    ids: Sequence[str],
    *,
    copies: Literal["none", "identical", "duplicates"] = "identical",
    erase_ids: bool = False,
) -> tuple[erasure.Forgotten, list[str]]:
    """What was erased, and a warning for each copy that is out of reach."""
    warnings = remove_from_queues(corpus, erasure.seqs_to_forget(corpus, ids, copies))
    return erasure.forget(corpus, ids, copies=copies, erase_ids=erase_ids), warnings
