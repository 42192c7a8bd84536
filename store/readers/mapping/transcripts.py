"""Dialogues written as "Doctor: … / Patient: …"."""

import re
import unicodedata
from difflib import get_close_matches
from functools import lru_cache

from medcurate.store.readers.cells import tidy

_SPEAKERS = {
    "user": """user human patient pt client customer usr prompter family mother father parent mom dad wife husband
        caregiver guest guestfamily question q p 患者 病人 患 用户 用戶 家属 家屬 患者家属 家长 病患 问 問 问题 問題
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
    near = get_close_matches(name, ("doctor", "patient", "guestfamily", "guestclinician"), n=1, cutoff=0.82)
    return _ROLES[near[0]] if near and abs(len(near[0]) - len(name)) < 2 and name[-1] != "s" else None


def opens_with_speaker(text: str) -> bool:
    found = _LABEL.match(text.lstrip())
    return bool(found and role_of(found[1] or found[2]))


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
    turns: list[tuple[str, list[str]]] = []
    ends = [found.start() for found, _ in marks[1:]] + [len(text)]
    for (found, role), end in zip(marks, ends, strict=True):
        if said := tidy(text[found.end() : end]):
            if not turns or turns[-1][0] != role:
                turns.append((role, []))
            turns[-1][1].append(said)
    return tidy(text[: marks[0][0].start()]), [(role, "\n".join(said)) for role, said in turns]


def as_dialogue(text: str) -> list[Turn]:
    """The turns of a text that is a dialogue from its first word; none for prose, or for a form's fields."""
    if not opens_with_speaker(text):
        return []
    before, turns = split_transcript(text)
    if before or not {"user", "assistant"} <= {role for role, _ in turns}:
        return []
    # A clinical note can start "Patient: J. Doe / Physician: A. Roe / Date: …".
    others = [found for found in _LABEL.finditer(text) if not role_of(found[1] or found[2])]
    is_form = len(turns) == 2 and others and not re.search(r"[?？。!！]|\.$|吗", turns[0][1].split("\n")[0])
    return [] if is_form and not is_questions_and_answers(text) else turns
