"""The options and the key of a multiple-choice question."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from string import ascii_uppercase
from typing import Any

from medcurate.store.readers.cells import is_empty, text_of, tidy, unpacked
from medcurate.store.readers.rows import BadRow, UnreadableFile
from medcurate.store.text.chinese import HAN_RANGE

SURVEY_ROWS = 1000

_LABEL = r"(?:[(（\[]{0}[)）\]][.、:：]?|{0}\s?[.．、:：)）])\s*"
_LETTERS = re.compile(r"(?:(?:ANSWER|OPTION|答案|选项|选)\s*:?\s*)?[(\[]?((?:[A-Z][\s,;、/|&和]*)+)[)\]]?[.。]?")


@dataclass(frozen=True)
class KeyStyle:
    """How a file names the right option: by a number that counts from `base`, or by the option's own text."""

    base: int | None = None
    by_text: bool = False


def options_of(values: list[Any], stem: str = "") -> list[str]:
    """The options from a column each, or from one column that holds a list, an object or lettered text."""
    value = unpacked(values[0]) if len(values) == 1 else values
    if isinstance(value, dict):
        value = value["text"] if isinstance(value.get("text"), list) else [value[key] for key in _in_order(value)]
    if isinstance(value, list):
        options = [text_of(each, "option") for each in value]
        labels = [re.match(_LABEL.format(letter), text) for letter, text in zip(ascii_uppercase, options, strict=False)]
        if len(options) <= 26 and all(label or not text for label, text in zip(labels, options, strict=True)):
            options = [text[label.end() :] if label else text for label, text in zip(labels, options, strict=True)]
    else:
        options = _split(re.sub(r"\\n(?=[(（]?[A-Z])", "\n", text_of(value, "options")))
        # Some converters end every option with a full stop, even an empty or a Chinese one.
        if all(text.endswith(".") for text in options) and ("." in options or re.search(f"[{HAN_RANGE}]", stem)):
            options = [text[:-1].rstrip() for text in options]
    while options and not options[-1]:
        options.pop()
    return options


def without_options(stem: str, options: list[str]) -> str:
    """The stem without the list of these very options that some data sets put at its end."""
    if not stem.rstrip(" .。;；").endswith(options[-1].rstrip(" .。;；")) or options[0] not in stem:
        return stem
    listed = r"[\s,;，；.。]*".join(
        rf"[(（\[]?{letter}[\s)）\].．、:：]*{re.escape(option)}"
        for letter, option in zip(ascii_uppercase, options, strict=False)
    )
    if not (found := re.search(rf"(?<![A-Za-z]){listed}[\s.。;；]*$", stem)):
        return stem
    return (
        tidy(
            re.sub(
                r"(?i)(?:(?:answer )?(?:choices|options)|选项|備選答案|备选答案)[:：]\s*$", "", stem[: found.start()]
            )
        )
        or stem
    )


def _in_order(options: dict[str, Any]) -> list[str]:
    return sorted(options, key=lambda label: (len(str(label)), str(label).upper()))


def _split(text: str) -> list[str]:
    for before, label in (("^[ \t]*", _LABEL), (r"(?<![A-Za-z0-9])", _LABEL), ("^[ \t]*", r"{0}\s+")):
        marks: list[re.Match[str]] = []
        for letter in ascii_uppercase:
            pattern = re.compile(before + label.format(f"[{letter}{letter.lower()}{chr(ord(letter) + 0xFEE0)}]"), re.M)
            if not (found := pattern.search(text, marks[-1].end() if marks else 0)):
                break
            marks.append(found)
        if len(marks) > 1 and marks[0].start() == 0:
            cuts = [(one.end(), following.start()) for one, following in pairwise(marks)] + [(marks[-1].end(), None)]
            return [tidy(text[start:end]).rstrip(",;；，") for start, end in cuts]
    separator = next((mark for mark in "\n|;；" if mark in text), "\n")
    return [tidy(part) for part in text.split(separator) if part.strip()]


def _numbers(key: Any) -> list[int] | None:
    key = unpacked(key)
    text = ",".join(map(str, key)) if isinstance(key, list) else str(key).strip()
    if re.fullmatch(r"-?\d{1,9}(\.0)?(\s*[,;，、]\s*\d{1,9})*", text):
        return [int(number) for number in re.findall(r"-?\d+", text.replace(".0", ""))]
    return None


def _by_text(text: str, options: list[str]) -> str:
    for spell in (str, lambda option: option.casefold().rstrip(".。")):
        for letter, option in zip(ascii_uppercase, options, strict=False):
            if option and spell(option) == spell(text):
                return letter
    return ""


def _by_letter(text: str, options: list[str]) -> str:
    spelled = unicodedata.normalize("NFKC", text).upper().replace("\n", ",").replace(" AND ", ",")
    if found := _LETTERS.fullmatch(spelled[:100]):
        letters = re.sub("[^A-Z]", "", found[1])
        if len(set(letters)) == len(letters) and set(letters) <= set(ascii_uppercase[: len(options)]):
            return "".join(sorted(letters))
    return ""


def key_of(key: Any, options: list[str], style: KeyStyle, spelled_out: Any = None) -> str:
    """The letters of the right options."""
    if is_empty(key):
        key, style = spelled_out, KeyStyle(by_text=True)
    text = text_of(unpacked(key), "answer")
    if not text:
        raise BadRow("the answer is empty")
    letters = _by_text(text, options) if style.by_text else ""
    if not letters and style.base is not None and (numbers := _numbers(key)):
        if not all(0 <= number - style.base < len(options) for number in numbers):
            raise BadRow(f"the answer's number names none of the {len(options)} options, counted from {style.base}")
        letters = "".join(sorted({ascii_uppercase[number - style.base] for number in numbers}))
    if not letters and len(text) > 1 and not text.isupper():  # "Bad" is a word before it is B, A and D.
        letters = _by_text(text, options)
    letters = letters or _by_letter(text, options) or _by_text(text, options)
    if not letters and (labelled := re.match(_LABEL.format("([A-Z])"), text)):
        letters = _by_letter(labelled[1] or labelled[2], options)
        if _by_text(text[labelled.end() :], options) not in ("", letters):
            raise BadRow("the answer's letter and its text name different options")
    if not letters or not all(options[ascii_uppercase.index(letter)] for letter in letters):
        raise BadRow(f"the answer names none of the {len(options)} options")
    named = _by_text(text_of(spelled_out, "answer"), options)
    differs = named and len(letters) == 1 and options[ord(named) - 65] != options[ord(letters) - 65]
    if differs and _by_letter(text_of(spelled_out, "answer"), options) != letters:
        raise BadRow("the answer's key and its text name different options")
    return letters


def survey_keys(questions: Iterable[tuple[Any, list[str], Any]], column: str) -> KeyStyle:
    """The style that the keys settle, from (key, options, answer text). Reads on only while it is in doubt."""
    count = numbered = as_text = numbered_as_text = 0
    votes = [0, 0]
    for key, options, spelled_out in questions:
        count += 1
        matches = bool(not isinstance(key, dict | list) and _by_text(text_of(key, "answer"), options))
        as_text += matches
        if (numbers := _numbers(key)) and min(numbers) >= 0:
            numbered += 1
            numbered_as_text += matches
            named = _by_text(spelled_out, options) if isinstance(spelled_out, str) else ""
            votes[0] += 0 in numbers or (bool(named) and numbers[0] == ord(named) - 65)
            votes[1] += len(options) in numbers or (bool(named) and numbers[0] == ord(named) - 64)
        if count >= SURVEY_ROWS and (any(votes) or numbered == numbered_as_text):
            break
    if numbered == numbered_as_text and not (numbered == count and any(votes)):
        return KeyStyle(by_text=as_text > 0.9 * count)
    if 2 * numbered < count:
        return KeyStyle()
    for base in (0, 1):
        if votes[base] > 4 * votes[1 - base]:  # A stray row is set aside, and does not unsettle the rest.
            return KeyStyle(base)
    raise UnreadableFile(
        f"the answers in '{column}' are numbers, and the data does not show whether they count from 0 or from 1. "
        "Give --answer-base 0 if the first option is 0, or --answer-base 1 if it is 1."
    )
