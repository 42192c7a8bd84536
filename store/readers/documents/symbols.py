"""The Symbol font, whose signs Word and PDF files keep in the private use area."""

import re

_SIGNS = dict(
    zip(b"\xa3\xb3\xb1\xb4\xb8\xb0\xb7\xd7\xbb\xb9\xac\xad\xae\xaf\xa2\xa5\xa7", "≤≥±×÷°•·≈≠←↑→↓′∞•", strict=True)
)
_GREEK = dict(zip(b"abgdeklmpstcwDW", "αβγδεκλμπστχωΔΩ", strict=True))
_AS_ASCII = {code: chr(code) for code in b" 0123456789.,:;()[]%+-/<=>~"}
_SYMBOLS = {0xF000 + code: sign for code, sign in (_SIGNS | _GREEK | _AS_ASCII).items()}


def symbol_text(text: str) -> str:
    return text.translate(_SYMBOLS) if re.search("[\uf020-\uf0ff]", text) else text
