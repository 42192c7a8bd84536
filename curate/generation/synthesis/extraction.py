"""The questions, answers and case analyses that a book already contains, in its own words."""

import re
from dataclasses import dataclass, field, replace
from string import ascii_uppercase

from medcurate.store.records import Record

from .blocks import QUESTION_MARKS, MarkedBlock, blocks
from .passages import is_chinese

LONGEST_QUESTION, LONGEST_ANSWER = 3_000, 8_000
"""In characters. A longer one has run on into the book's prose; it is left out, never cut."""
ANALYSE = {False: "Analyse this case.", True: "请分析这个病例。"}
_OPTION = re.compile(r"(?:^|(?<=\s))[(（]?([A-H])[.．、)）]\s*", re.MULTILINE)
_PROSE = re.compile(r"(?<![:：])\n\n(?![-*+|(（\d①-⑳])")
_KEY = re.compile(r"([A-H](?:[ ,，、]*[A-H])*)[.。]?(?:\n|$)")


@dataclass
class _Entry:
    line: int
    number: int | None
    question: str
    case: str
    labelled: bool
    """The book marks it as a question, and it is not merely a numbered line."""
    answer: str = ""
    analysis: str = ""
    bounded: bool = False
    """Its answer has a sure end: the next question, or the end of its own section."""


@dataclass
class _Reader:
    """Walks the blocks. `waiting` holds the questions with no answer yet, and `last` the one being answered."""

    entries: list[_Entry] = field(default_factory=list)
    waiting: list[_Entry] = field(default_factory=list)
    last: _Entry | None = None
    case: MarkedBlock | None = None
    case_is_asked: bool = False
    in_questions: bool = False
    in_key: bool = False
    inner_number: int = 0
    """Of the last item of a list inside the present answer."""

    def read(self, block: MarkedBlock, following: MarkedBlock | None) -> None:
        match block.kind:
            case "case":
                self._open_case(block)
            case "heading":
                self._heading(block)
            case "questions":
                self._open_list()
            case "question" if not block.text:
                self._open_list()
            case "question":
                self._ask(block, following, labelled=True)
            case "answer":
                self._answer(block)
            case "analysis":
                self._analysis(block)
            case "item":
                self._item(block, following)

    def _open_case(self, block: MarkedBlock) -> None:
        if self.case and not self.case_is_asked and block.number is None:  # "Case 1", then "Case history:".
            self.case.raw.append(block.text)
        else:
            self.case, self.case_is_asked, self.waiting, self.last = block, False, [], None
            self.in_questions = self.in_key = False

    def _open_list(self) -> None:
        self.in_questions, self.in_key, self.waiting, self.last = True, False, [], None

    def _heading(self, block: MarkedBlock) -> None:
        if self.case and not self.case_is_asked and block.level > self.case.level > 0:
            self.case.raw += [block.opening, *block.raw[1:]]
        else:
            self.case, self.last, self.in_questions, self.in_key = None, None, False, False
            self.waiting = [entry for entry in self.waiting if entry.number and len(self.waiting) > 1]

    def _ask(self, block: MarkedBlock, following: MarkedBlock | None, *, labelled: bool) -> None:
        entry = _Entry(block.line, block.number, block.text, self.case.text if self.case else "", labelled)
        entry.bounded = bool(block.level or self.case)
        self.entries.append(entry)
        if self.last:
            self.last.bounded = True
        self.case_is_asked, self.in_key, self.last, self.inner_number = True, False, None, 0
        answered_below = following and following.kind == "answer"
        has_body = block.body or (block.level and following and following.kind == "item" and not following.level)
        # An unbroken run of numbers is a list: its answers come later, and what follows its last question is prose.
        if self.waiting and block.number and self.waiting[-1].number == block.number - 1:
            self.waiting.append(entry)
        elif block.opening.endswith(QUESTION_MARKS) and has_body and not (answered_below or _options(block.text)):
            entry.question, entry.answer, self.last, self.waiting = block.opening, block.body, entry, []
        else:
            self.waiting = [entry]

    def _answer(self, block: MarkedBlock) -> None:
        if block.number is not None and self._answer_by_number(block):
            return
        if not block.text and (len(self.waiting) > 1 or self.in_questions):
            self.in_key, self.last = True, None
        elif self.waiting and _may_answer(block, self.waiting[-1]):
            self.last, self.waiting, self.inner_number = self.waiting[-1], [], 0
            self.last.answer = block.text
        elif self.last:  # As in "A: airway".
            self._go_on(block)
        elif not self.waiting:
            self._analysis(block)

    def _answer_by_number(self, block: MarkedBlock) -> bool:
        if entry := next((entry for entry in self.waiting if entry.number == block.number), None):
            self.waiting.remove(entry)
            if self.last:
                self.last.bounded = True
            entry.answer, self.last, self.inner_number = block.text, entry, 0
        return entry is not None

    def _analysis(self, block: MarkedBlock) -> None:
        if self.last and block.level:
            self.last = None
        elif self.last and _options(self.last.question):
            self.last.analysis = block.text
        elif self.last:
            self._go_on(block)
        elif self.case and len(self.waiting) > 1:
            self.in_key = True
        elif self.case and self.waiting:
            self._answer(block)
        elif self.case and not self.case_is_asked:
            self.last = _Entry(self.case.line, None, ANALYSE[is_chinese(self.case.text)], self.case.text, True)
            self.last.answer, self.case_is_asked, self.in_questions = block.text, True, False
            self.entries.append(self.last)

    def _item(self, block: MarkedBlock, following: MarkedBlock | None) -> None:
        in_inner_list = self.last is not None and block.number == self.inner_number + 1
        if self.in_key and not in_inner_list and self._answer_by_number(block):
            return
        asks = block.opening.endswith(QUESTION_MARKS)
        answered_below = following is not None and following.kind == "answer" and bool(following.text)
        if self.waiting and self.waiting[-1].labelled and not (self.in_key or self.last):
            self.waiting[-1].question += "\n" + "\n".join(block.raw).rstrip()
        elif self.last and not (answered_below or (asks and (block.level or not in_inner_list))):
            self.inner_number = block.number or 0
            self._go_on(block)
        elif self.case and not (self.case_is_asked or asks or answered_below or self.in_questions):
            self.case.raw += block.raw
        else:
            self._ask(block, following, labelled=False)

    def _go_on(self, block: MarkedBlock) -> None:
        if self.last:
            self.last.answer = "\n".join([self.last.answer, *block.raw]).strip()


def _may_answer(block: MarkedBlock, entry: _Entry) -> bool:
    """A bare "A:" opens lists too, so it answers only what is plainly a question."""
    return entry.labelled or not block.raw[0].startswith("A:") or any(mark in entry.question for mark in QUESTION_MARKS)


def extract(text: str) -> list[Record]:
    """Each record's metadata has its `line`, and its `form`: question or case."""
    reader, found = _Reader(), blocks(text)
    for block, following in zip(found, [*found[1:], None], strict=True):
        reader.read(block, following)
    answered = [entry for entry in reader.entries if entry.answer]
    # Where answers are one paragraph each, more paragraphs after the last of a run are the book's prose again.
    if {len(_PROSE.split(entry.answer)) for entry in answered if entry.bounded} == {1}:
        answered = [replace(entry, answer=_PROSE.split(entry.answer)[0]) for entry in answered]
    return [record for entry in answered if (record := _record(entry))]


def _record(entry: _Entry) -> Record | None:
    answer = re.split(r"\n{3,}", entry.answer)[0]  # A wide gap parts an answer from the prose after it.
    if not (entry.question and answer) or len(entry.question) > LONGEST_QUESTION or len(answer) > LONGEST_ANSWER:
        return None
    meta = {"line": entry.line, "form": "case" if entry.case else "question"}
    question = f"{entry.case}\n\n{entry.question}".strip()
    if (parts := _options(question)) and (key := _KEY.match(answer)):
        letters = "".join(sorted(set(re.findall("[A-H]", key[1]))))
        if letters[-1] >= ascii_uppercase[len(parts) - 1]:
            return None
        return Record.choice(parts[0], parts[1:], letters, entry.analysis or answer[key.end() :].strip(), meta=meta)
    return Record.qa(question, f"{answer}\n{entry.analysis}".strip(), meta=meta)


def _options(question: str) -> list[str]:
    """The stem and the options of a multiple-choice question, or nothing."""
    pieces = _OPTION.split(question)
    letters, texts = "".join(pieces[1::2]), [piece.strip() for piece in pieces[::2]]
    return texts if len(letters) > 1 and ascii_uppercase.startswith(letters) and all(texts) else []
