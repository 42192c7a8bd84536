"""Dialogues written as "Doctor: … / Patient: …"."""

import re
import unicodedata
from collections.abc import Mapping
from difflib import get_close_matches
from functools import lru_cache
from typing import Any

from medcurate.store.readers.cells import tidy

from .names import SPEAKER_KEYS, plain

_SPEAKERS = {
    "user": """user human patient pt client customer usr prompter family mother father parent mom dad wife husband
        caregiver guest guestfamily patientguest son daughter sister brother spouse partner relative grandmother
        grandfather 母亲 父亲 妈妈 爸爸 儿子 女儿 妻子 丈夫 患儿
        question q p 患者 病人 患 用户 用戶 家属 家屬 患者家属 家长 病患 问 問 问题 問題
        提问""",
    "assistant": """assistant gpt chatgpt bot ai model bard bing chatbot doctor dr doc physician clinician nurse
        provider pharmacist therapist counselor surgeon anesthesiologist anaesthetist guestclinician agent answer a d
        医生 醫生 医师 醫師 大夫 医 醫 护士 護士 药师 麻醉医生 麻醉师 助手 答 回答 答案""",
    "system": "system developer 系统",
}
_ROLES = {name: role for role, names in _SPEAKERS.items() for name in names.split()}
_ASKING = {"q", "question", "问", "問", "问题", "問題", "提问"}
_ANSWERING = {"a", "answer", "答", "回答", "答案"}
# These also open lines of notes and lists ("A: airway", "Family: no history"), so they need their counterpart.
_PAIRED = {
    **dict.fromkeys(_ANSWERING, _ASKING),
    **dict.fromkeys(_ASKING, _ANSWERING),
    "d": {"p"},
    "p": {"d"},
}
# These take part in a visit, on no side that can be assumed.
_SOMEONE = re.compile(
    r"(?:Mr|Mrs|Ms|Miss)\.? .*|(?i:speaker|person|spk|interpreter|translator|student|resident|intern|receptionist"
    r"|friend|visitor|other|unknown|assistant)[ _]?\w?|翻译|实习生|朋友|说话人\d*|.{1,3}(?:先生|女士)"
)
# These open a line within a turn.
_NO_SPEAKER = frozenset(
    """note notes plan diagnosis assessment impression advice dose dosage warning example reference source http https
    summary treatment medication medications symptoms history allergies prescription rx tip tips step ps re
    inaudible laughter laughs pause silence crosstalk noise coughs sighs unintelligible image
    注 注意 建议 诊断 处方 用法 用量 剂量 治疗 症状 备注 例如 提示 图片 语音""".split()  # noqa: SIM905
)
UNKNOWN = "unknown"
"""The role of a speaker who cannot be placed. No record is made of such a turn."""

_MARKUP = r"(?:\*\*?|</?(?:b|i|p|em|strong)>|\x1b\[[\d;]{0,12}m){0,3}"
_LABEL = re.compile(
    rf"^[ \t\xa0\u3000>*-]{{0,8}}{_MARKUP}"
    r"(?:[\[(]?\d\d?:\d\d(?::\d\d)?[\])]? {0,2})?"
    r"(?:[\[【]([^\W\d][\w .]{0,24})[\]】][:：]?|([^\W\d][\w .]{0,24}?)(?: ?[(（][^()（）\n]{1,30}[)）])?"
    rf"{_MARKUP}[ \xa0]?[:：]{_MARKUP})",
    re.M,
)
_INLINE = re.compile(r"(?<=[\s.?!。？！；])(?=(?:Doctor|Patient|DOCTOR|PATIENT|医生|醫生|患者|病人)[:：])")
_RUN_ON = re.compile(r"(?<=[.?!。？！]) ?(?=(?:Doctor|Patient|医生|醫生|患者)[:：] ?\S)")

Turn = tuple[str, str]
_Mark = tuple[re.Match[str], str]


def _name(label: str) -> str:
    return re.sub(r"[\W\d_]", "", unicodedata.normalize("NFKC", label)).lower()


@lru_cache(maxsize=1024)
def role_of(speaker: str) -> str | None:
    """user, assistant or system for a speaker's label, slips of the keyboard included."""
    name = _name(speaker)
    if name in _ROLES:
        return _ROLES[name]
    if re.fullmatch(r"(?:Dr\.? ?|Doctor |Nurse )[A-Z]\w*|\w{1,2}(?:医生|醫生|医师|醫師|大夫)", speaker.strip()):
        return "assistant"
    if (kin := re.fullmatch("(?:patients?|患者|病人|患儿)的?(.+)", name)) and _ROLES.get(kin[1]) == "user":
        return None if len(kin[1]) < 2 or kin[1] in _ASKING else "user"
    near = get_close_matches(name, ("doctor", "patient", "guestfamily", "guestclinician"), n=1, cutoff=0.82)
    return _ROLES[near[0]] if near and abs(len(near[0]) - len(name)) < 2 and name[-1] != "s" else None


def opens_with_speaker(text: str) -> bool:
    found = _LABEL.match(text.lstrip())
    return bool(found and role_of(found[1] or found[2]))


def closes_with_speaker(text: str) -> bool:
    """Whether the text ends in the assistant's label, as a prompt does."""
    found = text.endswith((":", "：")) and _LABEL.fullmatch(text.rpartition("\n")[2])
    return bool(found and role_of(found[1] or found[2]) == "assistant")


def is_questions_and_answers(text: str) -> bool:
    found = _LABEL.match(text.lstrip())
    return bool(found and _name(found[1] or found[2]) in _ASKING)


def split_transcript(text: str) -> tuple[str, list[Turn]]:
    """What stands before the first speaker, and the turns. A speaker who goes on makes one turn."""
    if "\n" not in text:
        text = _INLINE.sub("\n", re.sub(r"(?:\\n|<br ?/?>)(?=\w{1,20}[:：])", "\n", text))
    text = _RUN_ON.sub("\n", text)
    labels = [(found, found[1] or found[2]) for found in _LABEL.finditer(text)]
    names = {_name(label) for _, label in labels}
    marks = [
        (found, role)
        for found, label in labels
        if (role := role_of(label)) and not names.isdisjoint(_PAIRED.get(_name(label), names))
    ]
    marks = [(found, role) for place, (found, role) in enumerate(marks) if role != "system" or not place]
    if not marks:
        return text, []
    if len(marks) < len(labels) and not is_questions_and_answers(text):
        marks = _with_strangers(text, [found for found, _ in labels], marks)
    turns: list[tuple[str, list[str]]] = []
    ends = [found.start() for found, _ in marks[1:]] + [len(text)]
    for (found, role), end in zip(marks, ends, strict=True):
        if said := tidy(text[found.end() : end]):
            if not turns or turns[-1][0] != role:
                turns.append((role, []))
            turns[-1][1].append(said)
    return tidy(text[: marks[0][0].start()]), [(role, "\n".join(said)) for role, said in turns]


def _with_strangers(text: str, labels: list[re.Match[str]], marks: list[_Mark]) -> list[_Mark]:
    """A label is an unknown speaker if it is a tag among tags, names a person, or has a line to itself among turns."""
    known = {found.start(): role for found, role in marks}
    tagged = all(found[1] for found, _ in marks)
    lines = sum(bool(line.strip()) for line in text[marks[0][0].start() :].split("\n"))
    labels = [found for found in labels if found.start() >= marks[0][0].start()]
    a_line_each = lines == len(labels) and len(marks) > 2
    edged = [True, *(found.start() in known for found in labels), True]
    mixed = []
    for place, found in enumerate(labels):
        label = (found[1] or found[2]).strip()
        between_turns = a_line_each and edged[place] and edged[place + 2] and not tagged and not found[1]
        if role := known.get(found.start()):
            mixed.append((found, role))
        elif _name(label) not in _NO_SPEAKER and ((tagged and found[1]) or _SOMEONE.fullmatch(label) or between_turns):
            mixed.append((found, UNKNOWN))
    return mixed


def with_speakers(value: Any, speakers: Mapping[str, str], key: str = "") -> Any:
    """A cell in which these labels are replaced by the roles that the user gave them."""
    if isinstance(value, dict):
        return {name: with_speakers(cell, speakers, str(name)) for name, cell in value.items()}
    if isinstance(value, list):
        return [with_speakers(each, speakers) for each in value]
    if plain(key) in SPEAKER_KEYS:
        return speakers.get(str(value).strip().casefold(), value)

    def renamed(found: re.Match[str]) -> str:
        role = speakers.get((found[1] or found[2]).strip().casefold())
        return found[0] if not role else f"[{role}]" if found[1] else f"{role}:"

    return _LABEL.sub(renamed, value) if isinstance(value, str) else value


def as_dialogue(text: str) -> list[Turn]:
    """The turns of a text that is a dialogue from its first word; none for prose, or for a form's fields."""
    if not opens_with_speaker(text):
        return []
    before, turns = split_transcript(text)
    if before or not {"user", "assistant"} <= {role for role, _ in turns}:
        return []
    # A clinical note can start "Patient: J. Doe / Physician: A. Roe / Date: …".
    others = [found for found in _LABEL.finditer(text) if not role_of(found[1] or found[2])]
    is_form = (
        sum(role != UNKNOWN for role, _ in turns) == 2
        and others
        and not re.search(r"[?？。!！]|\.$|吗", turns[0][1].split("\n")[0])
    )
    return [] if is_form and not is_questions_and_answers(text) else turns
