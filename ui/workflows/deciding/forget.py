"""Erasing records from the workspace and from the review servers."""

from collections.abc import Sequence
from dataclasses import replace
from typing import get_args

from medcurate.curate.privacy.workspace import note_present_holders
from medcurate.store import Corpus, UsageError
from medcurate.store.erasure.forget import NOT_ERASED, Forgotten, erase, if_cut_short
from medcurate.store.erasure.reach import Copies, seqs_to_forget
from medcurate.ui.review.forgetting import remove_from_queues


def forget(
    corpus: Corpus, ids: str | Sequence[str], *, copies: Copies = "identical", erase_ids: bool = False
) -> Forgotten:
    """Erase records for good, with all that was derived from them. With no ids, only clear what was deleted before.

    It rewrites the database's file, so nothing else may use the workspace meanwhile. It is safe to repeat.
    """
    if copies not in get_args(Copies):
        raise UsageError(f"copies cannot be '{copies}'. Choose from: {', '.join(get_args(Copies))}.")
    if corpus.read_only:
        raise UsageError("The workspace is open for reading only, so nothing was erased. Open it without read_only.")
    ids = [ids] if isinstance(ids, str) else ids
    seqs = seqs_to_forget(corpus, ids, copies)
    with if_cut_short(corpus, NOT_ERASED):
        note_present_holders(corpus)
        warnings = remove_from_queues(corpus, seqs)
    return replace(erase(corpus, ids, seqs, erase_ids=erase_ids), warnings=warnings)
