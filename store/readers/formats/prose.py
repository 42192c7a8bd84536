"""Text and Markdown: documents, or transcripts."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain

from medcurate.store.readers.cells import BLANKS, tidy
from medcurate.store.readers.mapping.transcripts import as_dialogue, is_questions_and_answers, opens_with_speaker
from medcurate.store.readers.options import ReadOptions
from medcurate.store.readers.rows import MAX_RECORD_BYTES, Row, Table, in_blocks

from .decoding import TextFile

PART_CHARACTERS = 100_000
TITLE_LINES = 4

_HEADING = re.compile(r"#{1,6} ")
_DIVIDER = re.compile(
    r"\s*(?:[-=*_~]{3,}.*|#{1,6} .*|id\s*=\s*\d+|(?:Case|Dialogue|Conversation|病例|对话) ?\d+[:：]?)\s*"
)

_Piece = tuple[int, str]


def prose(file: TextFile, options: ReadOptions) -> Table:
    unit: str | None = options.documents
    notes = []
    if not unit and (start := _transcript_start(file.head)):
        if start > 1 and "".join(file.head.split("\n")[: start - 1]).strip():
            notes.append(f"Skipped the title above line {start}, where the dialogue starts.")
        return Table("transcript", lambda: in_blocks(_dialogues(file, start), file.share_read), file.encoding, notes)
    if not unit and _is_long(file):
        unit = "part"
        notes.append(f"Too long for one record, so cut at paragraphs into parts of {PART_CHARACTERS:,} characters.")

    def rows() -> Iterator[Row]:
        for number, text in _pieces(file.lines(), unit or "file"):
            yield number, file.damage(text) or {"text": text}

    return Table("text", lambda: in_blocks(rows(), file.share_read), file.encoding, notes, prose=True)


def _is_long(file: TextFile) -> bool:
    size = 0
    return any((size := size + len(chunk)) > MAX_RECORD_BYTES for chunk in file.chunks())


def _pieces(lines: Iterable[str], unit: str) -> Iterator[_Piece]:
    held: list[str] = []
    start = size = 0
    fenced = has_body = False
    for number, line in enumerate(lines, 1):
        blank = not line.strip(BLANKS)
        fenced ^= line.startswith("```")
        heading = not fenced and bool(_HEADING.match(line))
        if held and (
            unit == "line"
            or (unit == "paragraph" and blank and has_body and not fenced)
            or (unit == "section" and heading and has_body)
            or (unit == "part" and size > PART_CHARACTERS * (1 if blank else 2))
        ):
            yield start, "\n".join(held)
            held, size, has_body = [], 0, False
        if (held or not blank) and size <= MAX_RECORD_BYTES:
            start = start if held else number
            held.append(line)
            size += len(line) + 1
            has_body |= not (blank or heading)
    if held:
        yield start, "\n".join(held)


def _transcript_start(head: str) -> int | None:
    """The line on which the first speaker starts, if the file is dialogue under at most a short title."""
    lines = head.split("\n")
    filled = [(number, line) for number, line in enumerate(lines[:50], 1) if line.strip(BLANKS)]
    for number, line in filled[: TITLE_LINES + 1]:
        if opens_with_speaker(line):
            return number if as_dialogue(tidy("\n".join(lines[number - 1 :]))) else None
        if len(line) > 80 or line.rstrip().endswith((".", "。")):
            break
    return None


def _dialogues(file: TextFile, start: int) -> Iterator[Row]:
    """Dividers part dialogues. So do blank lines, unless they stand between all turns, and each new "Q:"."""
    opening = "\n".join(file.head.split("\n")[start - 1 :])
    pairs = is_questions_and_answers(opening)
    paragraphs = [tidy(block) for block in re.split(r"\n\s*\n", opening, maxsplit=20)[:20]]
    spoken = [block for block in paragraphs if opens_with_speaker(block)]
    gap = 1 if 2 * sum(bool(as_dialogue(block)) for block in spoken) > len(spoken) else 2
    held: list[str] = []
    first = size = blanks = 0
    dividers: list[str] = []
    for number, line in enumerate(chain(file.lines(), [None]), 1):
        if line is not None and number < start:
            continue
        if line is not None and (not line.strip(BLANKS) or _DIVIDER.fullmatch(line)):
            dividers.append(line)  # Part of an answer, unless a speaker follows.
            blanks += 1 if not line.strip(BLANKS) else gap
            continue
        new = line is None or (is_questions_and_answers(line) if pairs else blanks >= gap and opens_with_speaker(line))
        if new and held:
            text = "\n".join(held)
            if line is None or pairs or size > MAX_RECORD_BYTES or file.damage(text) or as_dialogue(tidy(text)):
                yield first, file.damage(text) or {"transcript": text}
                held, size = [], 0
        if line is not None and size <= MAX_RECORD_BYTES:
            first = first if held else number
            held += [*dividers, line] if held and not opens_with_speaker(line) else [line]
            size += len(line) + 1
        dividers, blanks = [], 0
