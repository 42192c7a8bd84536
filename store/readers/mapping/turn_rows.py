"""Tables with a row for each turn, such as `conversation_id, speaker, text`."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace

from medcurate.store.readers.cells import is_empty
from medcurate.store.readers.rows import MAX_RECORD_BYTES, TOO_LARGE, BadRow, Cells, Row, Table

from .layout import find_layout
from .messages import by_plain_name, speaker_of
from .names import FIELDS, MASKS, SPEAKER_KEYS, SPEECH_KEYS, plain
from .transcripts import role_of

_CONVERSATION = re.compile(
    r"(conversation|conv|dialog|dialogue|session|chat|thread|case|visit|encounter|consultation)(id|no|number)?"
    r"|(对话|會話|会话|對話|病例|问诊)(id|编号|編號|号)"
)


@dataclass(frozen=True)
class _Columns:
    speaker: str
    speech: str
    conversation: str | None


def as_conversations(table: Table, sample: list[Cells]) -> Table | None:
    """The table with a row for each conversation, if its rows are turns."""
    if not (columns := _find_columns(sample)):
        return None
    grouping = f"by '{columns.conversation}'" if columns.conversation else "into one, or one for each system prompt"
    grouped = table.transformed(lambda rows: _grouped(rows, columns))
    return replace(grouped, notes=[*table.notes, f"Each row is a turn, so rows are joined {grouping}."])


def _find_columns(sample: list[Cells]) -> _Columns | None:
    names = {plain(name): name for name in sample[0]} if sample else {}
    speaker = next((names[key] for key in SPEAKER_KEYS if key in names), None)
    if not speaker and sample and (label := speaker_of(by_plain_name(sample[0]))):
        speaker = next(name for name, cell in sample[0].items() if str(cell).startswith(label))
    speech = next((names[key] for key in SPEECH_KEYS if key in names), None)
    layout = find_layout(tuple(names.values()))
    if not (speaker and speech) or (layout and layout.shape not in ("document", "messages")):
        return None
    roles = Counter(_role(cells.get(speaker)) for cells in sample)
    if not (roles["user"] and roles["assistant"]) or roles[None] > 0.2 * len(sample):
        return None
    conversation = next((name for key, name in names.items() if _CONVERSATION.fullmatch(key)), None)
    if (
        not conversation
        and names.get("id", speaker) != speaker
        and len({str(cells.get(names["id"])) for cells in sample}) < len(sample)
    ):
        conversation = names["id"]
    # Posts by patients and doctors have the same columns. Without an id, nothing says that they are one talk.
    if not conversation and len(names) > 2 and speaker.lower() in ("author", "from", "sender"):
        return None
    return _Columns(speaker, speech, conversation)


def _role(speaker: object) -> str | None:
    return role_of(str(speaker)) or role_of(str(speaker).removesuffix("s"))


def _grouped(rows: Iterator[Row], columns: _Columns) -> Iterator[Row]:
    turns: list[Cells] = []
    bad: list[Row] = []  # They wait for the conversation that they interrupt, so that rows stay in order.
    first = size = 0
    for number, cells in rows:
        if isinstance(cells, BadRow):
            bad.append((number, cells))
            continue
        if turns and _starts_another(cells, turns[0], columns):
            yield first, _conversation(turns, columns) if size <= MAX_RECORD_BYTES else BadRow(TOO_LARGE)
            turns, size = [], 0
        if not turns:
            yield from bad
            first, bad = number, []
        if size <= MAX_RECORD_BYTES:
            turns.append(cells)
            size += len(str(cells.get(columns.speech))) + 1
    if turns:
        yield first, _conversation(turns, columns) if size <= MAX_RECORD_BYTES else BadRow(TOO_LARGE)
    yield from bad


def _starts_another(cells: Cells, opening: Cells, columns: _Columns) -> bool:
    if not (key := columns.conversation):
        return role_of(str(cells.get(columns.speaker))) == "system"
    return not is_empty(cells.get(key)) and cells[key] != opening.get(key)  # Merged cells fill only their first row.


def _conversation(turns: list[Cells], columns: _Columns) -> Cells:
    """Other columns are kept where they are the same for every turn."""
    own = (columns.speaker, columns.speech, columns.conversation)
    shared = {
        name: value
        for name, value in turns[0].items()
        if name not in own and plain(name) not in (*FIELDS["reasoning"], *MASKS[:2])
        if all(turn.get(name) == value or is_empty(turn.get(name)) for turn in turns)
    }
    messages = [
        {name: value for name, value in turn.items() if name not in own and name not in shared}
        | {"role": _role(turn.get(columns.speaker)) or turn.get(columns.speaker), "content": turn.get(columns.speech)}
        for turn in turns
    ]
    return {**shared, **({"id": turns[0].get(key)} if (key := columns.conversation) else {}), "messages": messages}
