"""Cells as text, and the structures that people pack into them."""

import ast
import json
import re
import unicodedata
import warnings
from typing import Any

from medcurate.store.text.chinese import HAN

from .rows import TOO_DEEP, BadRow

BLANKS = (
    " \t\n\r\v\f\0\x1c\x1d\x1e\x1f\x85\xa0\u1680\u2000\u2001\u2002\u2003\u2004\u2005\u2006\u2007\u2008\u2009\u200a"
    "\u200b\u2028\u2029\u202f\u205f\u3000\ufeff"
)
COMBINING = "[\u0300-\u036f]"
_has_combining = re.compile(COMBINING).search
ESCAPES = ("\\n", "_x000")
LONG_BYTES = 40
# In code, a formula or a path, a backslash and an n are meant as they stand.
_CODE = re.compile(r"""[`$]|\\[^nr]|\\n["']|\b[A-Z]:\\""")
_ESCAPED_BREAK = re.compile(r"(?:(?:\\r)?\\n)++(?![a-z])|(?<=[.?!:。？！：])(?:(?:\\r)?\\n)++")
_NUMPY = re.compile(
    r"""('(?:[^'\\\n]|\\.)*+'|"(?:[^"\\\n]|\\.)*+"|[\]}])(\s*+(?=['"\[{]))?|array\(|,\s*dtype=[^)]*+\)|\)"""
)

DECODER = json.JSONDecoder(strict=False, parse_constant=lambda name: None)
_COMMENT = r"//[^\n]*+|/\*(?:.*?\*/|.*+)"
_LOOSE = re.compile(rf'("(?:[^"\\]|\\.)*+"?)|{_COMMENT}|,(?=(?:\s|//[^\n]*+)*+[\]}}])', re.S)


def tidy(text: str) -> str:
    """The text without what only tells how it was saved: outer blanks, odd line ends, and detached accents."""
    if "_x000" in text:
        text = re.sub("_x000D_(?:_x000A_|\r?\n)?|_x000A_", "\n", text)
    if "\\n" in text and "\n" not in text.strip() and not _CODE.search(text):
        text = _ESCAPED_BREAK.sub(lambda found: "\n" * found[0].count("n"), text)
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    if not text.isascii() and _has_combining(text):
        text = unicodedata.normalize("NFC", text)
    return text.strip(BLANKS)


def text_of(value: Any, what: str) -> str:
    """A cell as text. A list of texts gives a line each."""
    if isinstance(value, str):
        return tidy(value)
    if value is None or value != value:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, list):
        return "\n".join(filter(None, (text_of(each, what) for each in value)))
    if isinstance(value, dict):
        for key in ("content", "text", "value", "contexts", "answer", "answer_text", "response"):
            if key in value:
                return text_of(value[key], what)
        raise BadRow(f"the {what} is an object, not text")
    if isinstance(value, bytes):
        try:
            return tidy(value.decode())
        except UnicodeDecodeError:
            raise BadRow(f"the {what} is binary, not text") from None
    return str(value)


def is_empty(value: Any) -> bool:
    return value is None or value == [] or (isinstance(value, str) and not value.strip(BLANKS))


def is_long_text(value: Any) -> bool:
    """Whether a cell holds a sentence or more, at any depth. An address or a hash is none."""
    if isinstance(value, dict | list):
        return any(map(is_long_text, value.values() if isinstance(value, dict) else value))
    if not isinstance(value, str) or 3 * len(value) < LONG_BYTES or len(value.encode(errors="replace")) < LONG_BYTES:
        return False
    return len(value.split(None, 6)) > 5 or len(HAN.findall(value[:400])) > 12


def loose_json(text: str) -> tuple[Any, str]:
    """The first value and what follows it. Comments, trailing commas and Python's spelling are allowed."""
    try:
        mended = _LOOSE.sub(lambda found: found[1] or "", text).lstrip()
        value, end = DECODER.raw_decode(mended)
        return value, mended[end:]
    except RecursionError:
        raise BadRow(TOO_DEEP) from None
    except ValueError as error:
        problem = getattr(error, "msg", "a number is too long").removesuffix(" at").removesuffix(" starting")
    try:
        with warnings.catch_warnings(action="ignore"):
            return json.loads(json.dumps(ast.literal_eval(text.strip().rstrip(",")))), ""
    except (ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
        raise BadRow(f"not valid JSON ({problem[0].lower()}{problem[1:]})") from None


def unpacked(value: Any) -> Any:
    """The list or object that a table's cell spells out; any other value as it is."""
    if isinstance(value, str) and (text := value.strip(BLANKS)) and text[0] + text[-1] in ("[]", "{}"):
        try:
            parsed, rest = loose_json(_without_numpy(text))
        except BadRow:
            return value
        return value if rest else parsed
    return value


def _without_numpy(text: str) -> str:
    """NumPy prints array(…) around lists, and no commas, without which Python would read two texts as one."""
    if text[0] != "[" or ("array(" not in text and not re.search(r"""['"\]}]\s+['"\[{]""", text)):
        return text
    arrays = "array(" in text
    return _NUMPY.sub(lambda found: found[1] + "," * bool(found[2]) if found[1] else "" if arrays else found[0], text)
