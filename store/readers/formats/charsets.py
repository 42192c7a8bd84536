"""Telling a file's encoding from its bytes.

General detectors weigh a hundred code pages and go wrong on short files. This one chooses among the few that Chinese
and English files come in, and gives way to UTF-8, whose errors are loud, when none of them makes plausible text.
"""

import codecs
import re
from collections.abc import Iterable
from contextlib import suppress
from functools import cache

SAMPLE_BYTES = 100_000
PLAUSIBLE, CERTAIN = 0.7, 0.9

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_NOT_ASCII = re.compile(r"[^\x00-\x7f]+")
_WESTERN_SIGNS = "\xa0‘’“”„–—…•«»°±µ×÷²³¹¼½¾®©™€£§·‰†‡ºª´¿"
_WESTERN_SMALL = "àáâãäåæçèéêëìíîïñòóôõöøùúûüßœšž"
_WESTERN = _WESTERN_SIGNS + _WESTERN_SMALL + _WESTERN_SMALL.upper()
_WESTERN_RUN = re.compile(
    f"[{_WESTERN}]|[{_WESTERN_SMALL}]{{2}}|ÇÃ|ÇÕ|[\xa0‘’“”„–—…•]*[{_WESTERN}]?[\xa0‘’“”–—…•®™]*|[\xa0±][°µ]|°[±×]"
)


def marked_encoding(head: bytes) -> str | None:
    """The encoding that a byte-order mark names, or that the zero bytes of unmarked UTF-16 give away."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    if b"\0" not in head:
        return None
    even = head[: min(len(head), 8192) // 2 * 2]
    for encoding in ("utf-16-le", "utf-16-be"):
        text = even.decode(encoding, "replace")
        ascii_count = len(re.findall(r"[\t\n\r -~]", text))
        common = sum(map(_is_common, "".join(_NOT_ASCII.findall(text))))
        if ascii_count > 1 and ascii_count + common >= 0.9 * len(text):
            return encoding
    return None


def guess_encoding(chunks: Iterable[bytes]) -> tuple[str, bool]:
    """The encoding, and whether lines of UTF-8 are mixed in, as when files were joined."""
    lines: list[bytes] = []
    size = 0
    for chunk in chunks:  # A file can be ASCII for a long way before the first letter that tells.
        for line in () if chunk.isascii() else chunk.splitlines():
            if not line.isascii() and size < SAMPLE_BYTES:
                lines.append(line[:SAMPLE_BYTES] if len(line) < SAMPLE_BYTES else _telling_part(line))
                size += len(lines[-1])
        if size >= SAMPLE_BYTES:
            break
    as_utf8 = "".join(_NOT_ASCII.findall(b"\n".join(lines).decode("utf-8", "replace")))
    invalid = as_utf8.count("\ufffd") / max(1, len(as_utf8))
    if invalid < 0.1:
        return "utf-8", False
    # A little GBK can be half valid as UTF-8 by chance. Then it must account for every line.
    doubtful = invalid <= 0.5
    others = [line for line in lines if doubtful or not is_clearly_utf8(line)]
    sample = b"\n".join(others)
    scores = {"cp1252": _western(sample), "gb18030": _chinese(sample, "gb18030"), "cp950": _chinese(sample, "cp950")}
    best = max(scores, key=scores.__getitem__)
    if scores[best] < (CERTAIN if doubtful else PLAUSIBLE) or (best != "cp1252" and _is_foreign(sample)):
        return "utf-8", False
    return best, len(others) < len(lines)


def _telling_part(line: bytes) -> bytes:
    start = len(line) - len(line.lstrip(bytes(range(128))))
    return line[start : start + SAMPLE_BYTES]


def is_clearly_utf8(line: bytes) -> bool:
    """Other encodings pass for UTF-8 only by accident, and then for a character or two."""
    try:
        return len(line) - len(line.decode()) >= 6
    except UnicodeDecodeError:
        return False


def _western(sample: bytes) -> float:
    runs = _NOT_ASCII.findall(sample.decode("cp1252", "replace"))
    return sum(len(run) for run in runs if _WESTERN_RUN.fullmatch(run)) / max(1, sum(map(len, runs)))


def _chinese(sample: bytes, encoding: str) -> float:
    runs = _NOT_ASCII.findall(sample.decode(encoding, "replace"))
    # "µg" and "°C" in Windows-1252 are each one common character in Big5, so a lone one proves less.
    score = sum(sum(map(_is_common, run)) * (0.8 if len(run) == 1 and run >= "\u4e00" else 1) for run in runs)
    return float(score / max(1, sum(map(len, runs))))


@cache
def _is_common(character: str) -> float:
    """1 for everyday characters and signs, and less for the rarer ones that medicine needs."""
    score = 0.0
    with suppress(UnicodeEncodeError):
        first = character.encode("gb2312")[0]
        score = 1.0 if 0xB0 <= first <= 0xD7 or first in (0xA1, 0xA2, 0xA3, 0xA6) else 0.4 if first > 0xD7 else 0.0
    with suppress(UnicodeEncodeError):
        if b"\xa1\x40" <= character.encode("cp950") <= b"\xc6\x7e" and not "\u3100" <= character <= "\u312f":
            score = max(score, 0.95)
    return 1.0 if character in "—·" else score


def _is_foreign(sample: bytes) -> bool:
    """Russian and Korean words also decode as Chinese."""
    words = re.findall(rb"[\x80-\xff]+", sample)
    russian = sum(len(word) for word in words if re.fullmatch(rb"[\xc0-\xff][\xe0-\xff]{2,}", word))
    return russian >= max(6, 0.8 * sum(map(len, words))) or _is_korean(sample)


def _is_korean(sample: bytes) -> bool:
    """EUC-KR is all valid, common Chinese too, but it stays in the first half of the table."""
    try:
        text = sample.decode("euc-kr")
    except UnicodeDecodeError:
        return False
    letters = set(filter(str.isalpha, "".join(_NOT_ASCII.findall(text))))
    enough = 4 if re.search("[가-힣] [가-힣]", text) else 12  # Korean puts spaces between its words.
    return len(letters) >= enough and sum("가" <= letter <= "힣" for letter in letters) >= 0.95 * len(letters)
