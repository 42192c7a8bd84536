"""Records in a line each, and beside one another, fit to show."""

from collections.abc import Sequence
from dataclasses import replace

from medcurate.curate.privacy.gate import Gate
from medcurate.store import Corpus, Record
from medcurate.store.ledger.aliases import covered
from medcurate.store.queries import browse
from medcurate.store.queries.explain import counterparts


def screened_lines(corpus: Corpus, seqs: Sequence[int], step: str | None = None) -> list[browse.Line]:
    gate, found = Gate(corpus), browse.lines(corpus, seqs, step)
    ids = gate.ids(line.id for line in found)
    openings = _screened(corpus, gate, {line.seq: line.opening for line in found})
    return [replace(line, id=ids.get(line.id, line.id), opening=openings[line.seq]) for line in found]


def screened_openings(corpus: Corpus, versions: dict[int, int]) -> dict[int, str]:
    """Of versions that some pass saw, which may have been before `privacy`."""
    openings = browse.openings(corpus, versions)
    return dict(zip(openings, Gate(corpus).texts(list(openings.values()), list(openings)), strict=True))


def screened_counterparts(corpus: Corpus, record_id: str) -> list[Record]:
    seqs = [each.seq for each in counterparts(corpus, corpus.explain(record_id)) if each.seq]
    shown = Gate(corpus).screen(seqs)
    return [shown[seq].record for seq in seqs]


def _screened(corpus: Corpus, gate: Gate, openings: dict[int, str]) -> dict[int, str]:
    """What `privacy` has covered shows as it would be exported, so that a missed name is seen."""
    raw = sorted(openings.keys() - covered(corpus, list(openings))) if openings else []
    return openings | dict(zip(raw, gate.texts([openings[seq] for seq in raw], raw), strict=True))
