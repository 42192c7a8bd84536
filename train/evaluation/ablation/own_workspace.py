"""The experiment's own workspace. Planting and the arms' recipes happen there, so the user's stays as it is."""

import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from itertools import groupby
from pathlib import Path
from typing import cast

import xxhash

from medcurate.curate.privacy.engine.rule import IdentifierType
from medcurate.curate.privacy.workspace import withhold_everywhere
from medcurate.store import Corpus, Selection
from medcurate.store.base.errors import UsageError
from medcurate.store.erasure.outside_copies import note_copy
from medcurate.store.ledger.redactions import withheld_phrases
from medcurate.store.records import to_records

from .planting import PlantedIdentifier, planted_in

COPY = "copy-of-records"
COPIED_FROM = "ablation_copied_from"
UNFINISHED = "unfinished"


@contextmanager
def opened_copy(records: Selection, planted: Mapping[int, PlantedIdentifier], output: Path) -> Iterator[Corpus]:
    """It is kept, with what a judge was paid for, until the records or the planting change."""
    folder, sentences = output / COPY, {seq: each.answer for seq, each in planted.items()}
    basis = xxhash.xxh3_128_hexdigest(repr([records.index.select("seq", "digest").rows(), sentences]).encode())
    with Corpus(folder) as copy:
        copied_from = copy.setting(COPIED_FROM)
        if not copied_from and copy.status().input:
            raise UsageError(f"{folder} is a workspace that no ablation made. Choose another folder with --output.")
    if copied_from not in (None, basis):
        shutil.rmtree(folder)
    with Corpus(folder) as copy:
        note_copy(records.db, copy)
        if copied_from != basis:
            copy.set_setting(COPIED_FROM, UNFINISHED)
            _fill(copy, records, planted)
            copy.set_setting(COPIED_FROM, basis)
        # What a reviewer pointed out must not reach a judge from here either.
        for phrase, kind in withheld_phrases(records.db).items() - withheld_phrases(copy).items():
            with suppress(UsageError):  # Only a frozen item holds it, and those are not copied.
                withhold_everywhere(copy, phrase, cast(IdentifierType, kind))
        yield copy


def _fill(copy: Corpus, records: Selection, planted: Mapping[int, PlantedIdentifier]) -> None:
    for batch in records.batches():
        # By source, since what counts as boilerplate is learned from each source.
        for source, own in groupby(to_records(batch), lambda record: record.source):
            copy.add((replace(planted_in(each, planted.get(each.seq or 0)), row=None) for each in own), str(source))
