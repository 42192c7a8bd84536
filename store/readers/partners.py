"""Finding the file that holds the questions to a file of answers, or the other way round."""

from collections.abc import Sequence
from difflib import SequenceMatcher
from itertools import islice
from typing import NamedTuple

from .detect import open_table
from .folders import InputFile
from .mapping.joins import Half, half_of, key_text
from .options import ReadOptions
from .rows import SAMPLE_ROWS, Table, UnreadableFile

MOST_TRIED = 20


class JoinedElsewhere(UnreadableFile):
    """A file of questions gives no records of its own: they come with its answers."""


class Partner(NamedTuple):
    file: InputFile
    table: Table
    half: Half


def find_partner(
    name: str, table: Table, half: Half, files: Sequence[InputFile], options: ReadOptions
) -> Partner | None:
    """Of the other halves that share ids with this one, that whose name is most like its own."""
    likeness = {
        file: SequenceMatcher(None, _stem(name), _stem(file.name)).ratio()
        for file in files
        if file.name != name and not file.skip
    }
    found: list[Partner] = []
    for file in sorted(likeness, key=likeness.__getitem__, reverse=True)[:MOST_TRIED]:
        if found and likeness[file] < likeness[found[0].file]:
            break
        try:
            other = open_table(file.path, options, file.name)
            rows = [cells for _, cells in islice(other.rows(), SAMPLE_ROWS) if isinstance(cells, dict)]
            theirs = half_of(list(dict.fromkeys(column for cells in rows for column in cells)), file.name)
            if theirs and theirs.side != half.side and not _keys(table, half).isdisjoint(_keys(other, theirs)):
                found.append(Partner(file, other, theirs))
        except (UnreadableFile, OSError):
            continue
    if len(found) > 1 and half.side == "answer":
        raise UnreadableFile(
            f"its questions could be those in {found[0].file.name} or in {found[1].file.name}. Ingest it with just one."
        )
    return found[0] if found else None


def _stem(name: str) -> str:
    return name.lower().replace("question", "").replace("answer", "")


def _keys(table: Table, half: Half) -> set[str]:
    return {key_text(cells.get(half.key)) for _, cells in table.rows() if isinstance(cells, dict)}
