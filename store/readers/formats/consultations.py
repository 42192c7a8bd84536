"""Consultations as MedDialog publishes them: blocks that open with `id=`, each with headed parts."""

import re
from collections.abc import Iterator
from itertools import chain

from medcurate.store.readers.cells import BLANKS, tidy
from medcurate.store.readers.mapping.transcripts import role_of
from medcurate.store.readers.rows import MAX_RECORD_BYTES, TOO_LARGE, BadRow, Cells, Row, Table, in_blocks

from .decoding import TextFile

# Whose words stand under each heading. Under `Dialogue`, labels say.
_HEADINGS = {
    "description": "user",
    "dialogue": "",
    "diagnosis and suggestions": "assistant",
    "diagnosis": "assistant",
    "suggestions": "assistant",
    "doctor faculty": "faculty",
}
_OPENING = re.compile(r"id\s*=\s*(\w+)")
_SPEAKER = re.compile(r"(\w{2,12})\s?[:：](.*)")
# The site's own notices run on from the last message.
_NOTICE = re.compile(
    r"(?:医生给您发来一个提醒|开药需求|医生使用隐私电话功能与患者通话|医生给患者打电话患者未接听)[:：]\s*"
)


def is_consultations(head: str) -> bool:
    lines = [bare for line in head.split("\n", 200)[:200] if (bare := line.strip(BLANKS))]
    return any(map(_OPENING.fullmatch, lines[:5])) and any(line.lower() in _HEADINGS for line in lines[:20])


def consultations(file: TextFile) -> Table:
    def rows() -> Iterator[Row]:
        held: list[str] = []
        first = size = 0
        for number, line in enumerate(chain(file.lines(), ["id=end"]), 1):
            if _OPENING.fullmatch(line := line.strip(BLANKS)):
                if held:
                    too_large = BadRow(TOO_LARGE) if size > MAX_RECORD_BYTES else None
                    yield first, too_large or file.damage("\n".join(held)) or _consultation(held)
                held, size = [], 0
            if (held or line) and size <= MAX_RECORD_BYTES:
                first = first if held else number
                held.append(line)
                size += len(line) + 1

    return Table("consultations", lambda: in_blocks(rows(), file.share_read), file.encoding)


def _consultation(lines: list[str]) -> Cells | BadRow:
    if not (opening := _OPENING.fullmatch(lines[0])):
        return BadRow("stands above the first consultation")
    about: dict[str, list[str]] = {}
    turns: list[tuple[str, list[str]]] = []
    side, in_dialogue = "about", False
    for line in lines[1:]:
        if line.lower() in _HEADINGS:
            side = _HEADINGS[line.lower()]
            in_dialogue = not side
            continue
        if in_dialogue and (label := _SPEAKER.fullmatch(line)):
            role = role_of(label[1])
            if role in ("user", "assistant") and (not label[2] or not side) and not label[1].startswith("预约"):
                side, line = role, label[2].strip()
        line = _NOTICE.sub("\n", line).strip()
        if side in ("user", "assistant"):
            if line and not (turns and turns[-1][0] == side):
                turns.append((side, []))
            if turns and turns[-1][0] == side and (line or turns[-1][1][-1]):
                turns[-1][1].append(line)
        elif line:
            about.setdefault("url" if line.startswith("http") else side or "unspoken", []).append(line)
    messages = [{"role": role, "content": tidy("\n".join(said))} for role, said in turns]
    return {"id": opening[1], **{name: "\n".join(said) for name, said in about.items()}, "messages": messages}
