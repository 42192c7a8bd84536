"""Cutting text into words, numbers and signs, each in one form whatever its case, width, script or markup."""

import html
import re
import unicodedata
from functools import cache, lru_cache

from medcurate.store.text.chinese import HAN_RANGE, plain_forms

from .numbers import ROMAN, digits
from .word_lists import lexicon

Token = tuple[str, str, int, int]
"""Form, sort, start and end. The sorts are word, name, number, sign and marker."""

PLACEHOLDER = r"\[[A-Z]+_[0-9]{1,6}\]"
_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻"
_LETTER = f"[^\\W\\d_{HAN_RANGE}{_RAISED}₀-₉¼-¾⅐-⅟①-⓿]"
_TAGS = "p|br|hr|div|span|b|i|u|em|strong|ul|ol|li|h[1-6]|a|font|sub|table|tbody|tr|td|th|code|blockquote|html|body"
_APOSTROPHE = r"(?:'|&\#0?39;|&\#x27;|&\#8217;|&apos;|&rsquo;)"
_TOKEN = re.compile(
    rf"""[^\S\n]*(?:
    (?P<label>\A[\s*\#]*(?:(?i:q|a|question|answer)|问题?|答案?|回答|病情分析|问题分析|医生建议|医生回答|指导意见)\**:
        |\A\s*\#+[ ]*(?i:question|answer|问题|回答)[ ]*(?=\n)|\]\(https?://[^\s()]*\))
    |(?P<han>[{HAN_RANGE}]+)
    |(?P<clock>(?i:[ap]\.m\b\.?))
    |(?P<dotted>(?:e\.g|i\.[emv]|[btq]\.i\.d|p\.r\.n|p\.o|vs|approx)\.|(?:[A-Z]\.){{3,5}}|e\.g\b)
    |(?P<placeholder>{PLACEHOLDER})
    |(?P<word>{_LETTER}+(?:[\u00ad\u200b-\u200d\u2060\ufeff\u0300-\u036f]+{_LETTER}*)*)(?P<clitic>{_APOSTROPHE}[A-Za-z]{{1,2}}\b)?
    |(?P<step>(?<![^\n])\d{{1,2}}(?:[.)](?=[ ]+[^\W\d])|、(?=[{HAN_RANGE}])))
    |(?P<ordinal>\d{{1,2}}(?i:st|nd|rd|th)\b)
    |(?P<half>(?<![\d/])1/2(?![\d/])|½)
    |(?P<number>[1-9]\d{{0,2}}(?:,\d{{3}})+(?!\d)(?:\.\d+)?|\d+(?:\.\d+)?|(?<![A-Za-z.)])\.\d+)
    |(?P<tag></?(?i:{_TAGS})(?:\s+[\w-]+=(?:"[^"<>]*"|'[^'<>]*'|[^\s<>]+))*\s*/?>|</sup>|(?<![^\n])>(?=[ ]+[^\W\d]))
    |(?P<raised>[{_RAISED}]+|<sup>)
    |(?P<sign>&\#?\w{{2,8}};|[<>]=|\+/-|~~|\S|\n)
    )""",
    re.VERBOSE,
)
_STEP = re.compile(r"^[^\S\n]*\d{1,2}[.)、]", re.MULTILINE)
_RANKS = "first second third fourth fifth sixth seventh eighth ninth tenth eleventh twelfth"
_ORDINALS = {str(rank): word for rank, word in enumerate(_RANKS.split(), 1)}
_WORD_GAP = re.compile("[A-Za-z] [A-Za-z]")
_BREAKS = dict.fromkeys(".!?;。…", ".") | dict.fromkeys(",:\n()[]{}【】—|", ",") | {"、": "and", "&": "and"}
_SILENT = frozenset("\"'`*_#~•·●○■▪◆“”„«»《》「」『』\\®™\u200b\u200c\u200d\u2060\ufeff\ufe0f\u00ad😊🙂😀🙏❤👍🌹")
_SIGNS = {"<=": "≤", ">=": "≥", "⩽": "≤", "⩾": "≥", "≦": "≤", "≧": "≥", "+/-": "±", "⁄": "/", "<sup>": "^", "º": "°"}
_CLITICS = {"'t": "not", "'re": "are", "'m": "am", "'ve": "have", "'ll": "will", "'d": "would"}
_CUT_SHORT = {"can": "can", "won": "will", "shan": "shall"}
# A megaunit is a billion milliunits, and Mg is magnesium.
_CASED = frozenset({"Mg", "MIU", "MU", "mM", "nM", "μM", "uM", "CO", "Co", "NO", "ALL"})
_CASED_UNITS = frozenset({"M", "G"})
CASED = _CASED | _CASED_UNITS
_AMBIGUOUS = frozenset({"IT", "AS", "AT", "US", "ME", "OR", "HI", "AN", "AM", "IN", "TO", "ON", "BE", "HE", "HIS"})


@cache
def _plain() -> list[int | str]:
    """By code point. `translate` is several times slower with a dictionary, since most characters are not in it."""
    signs = zip("’‘ʼ‐‑–−﹣〜､｡﹐﹑﹒﹔﹕﹖﹗﹙﹚﹪", "'''-----~、。,、.;:?!()%", strict=True)
    variants = zip(
        "祇衞痺痲祕姙粧瞇瘉痠菸睪蔔甦脗汙搥擡捱瘖癡麪麽裡暱啣週",
        "只卫痹麻秘妊妆眯愈酸烟睾卜苏吻污捶抬挨喑痴面么里昵衔周",
        strict=True,
    )
    table: list[int | str] = list(range(0x10000))
    for code, form in (plain_forms() | {ord(old): new for old, new in (*signs, *variants)}).items():
        table[code] = form
    return table


def plain(text: str) -> str:
    """Half width and simplified script. Offsets stay as they are."""
    return text if text.isascii() else text.translate(_plain())


@lru_cache(maxsize=100_000)
def _base(word: str) -> str:
    return lexicon().base(unicodedata.normalize("NFKC", word).lower())


def tokens(text: str) -> list[Token]:
    """The tokens of a `plain` text."""
    found: list[Token] = []
    caseless = (text.isupper() or text.istitle()) and len(_WORD_GAP.findall(text, 0, 400)) >= 2
    is_a_list = "\n" in text and len(_STEP.findall(text)) > 1
    for match in _TOKEN.finditer(text):
        sort = match.lastgroup or ""
        written, (start, end) = match[sort], match.span(sort)
        if sort == "han":
            found += [(character, "word", place, place + 1) for place, character in enumerate(written, start)]
        elif sort == "word":
            if len(written) > 2 and written.islower():
                found.append((_base(written), "word", start, end))
            else:
                found.append((*_short_or_capital(text, start, end, found, caseless), start, end))
        elif sort == "clitic":
            found += _contraction(match["word"], plain(html.unescape(written)).lower(), match.start("word"), end)
        elif sort == "number":
            found.append((digits(written), "number", start, end))
        elif sort == "step" and is_a_list:
            found += [(".", "marker", start, end), ("step", "marker", start, end)]
        elif sort == "step":
            found += [(written[:-1], "number", start, end - 1), (".", "marker", end - 1, end)]
        elif sort == "ordinal":
            found.append((_base(_ORDINALS.get(written[:-2], written)), "word", start, end))
        elif sort == "dotted":
            letters = written.replace(".", "")
            is_name = letters in _CASED or letters in _AMBIGUOUS
            found.append((letters, "name", start, end) if is_name else (_base(letters), "word", start, end))
        elif sort == "half":
            found.append(("half", "word", start, end))
        elif sort == "clock":
            found.append(("AM", "name", start, end) if written[0] in "aA" else ("pm", "word", start, end))
        elif sort == "placeholder":  # Its number is no quantity.
            found.append((written.partition("_")[0], "name", start, end))
        elif sort == "label" and written[0] == "]":
            found = _without_link_bracket(found, text)
        elif sort == "raised":
            # 10⁹ is not 109, but m² is m2.
            found += [("^", "sign", start, end)] if text[start - 1 : start].isdecimal() else []
            found += _unfolded(written.removeprefix("<sup>"), start, end)
        elif sort == "sign":
            found += _sign(written, text, start, end)
    return found


def _without_link_bracket(found: list[Token], text: str) -> list[Token]:
    return found[:-12] + [token for token in found[-12:] if text[token[2]] != "["]


def _short_or_capital(text: str, start: int, end: int, before: list[Token], caseless: bool) -> tuple[str, str]:
    """A word whose meaning may hang on its case or its neighbours."""
    written = text[start:end]
    form = _base(written)
    last_form, last_sort = before[-1][:2] if before else (".", "marker")
    following = text[end : end + 12]
    labelled = last_form in lexicon().labels
    if form in ROMAN and (labelled or following.lstrip()[:1] in ("型", "期", "级", "度", "类")):
        return ROMAN[form], "number"
    if form in ("a", "i"):
        in_a_sentence = re.match(r"[\s*_]+[\"'(*_<]*[A-Za-z\d]", following) and not _is_han(last_form)
        capital_a = written == "A" and not caseless
        is_label = (
            labelled
            or (capital_a and last_sort != "marker")
            or (form == "a" and re.match(r" (?:and|or|is|vs)\b", following))
            or text[start - 1 : start].isdecimal()
        )
        return (form, "word") if in_a_sentence and not is_label else (form.upper(), "name")
    if last_sort == "number" and written == "x" and re.match(r" ?(?:a |per |/|daily|weekly)", following):
        return "time", "word"
    if last_sort == "number" and form == "am":
        return "AM", "name"
    if written in _CASED and not (caseless and form in ("mg", "no", "all")):
        return written, "name"
    if not caseless and (written in _AMBIGUOUS or (written in _CASED_UNITS and last_sort == "number")):
        return written, "name"
    return form, "word"


def _is_han(form: str) -> bool:
    return form >= "\u3400"


def _contraction(word: str, clitic: str, start: int, end: int) -> list[Token]:
    lower = word.lower()
    if clitic == "'t":
        words = [_CUT_SHORT.get(lower, lower.removesuffix("n")), "not"]
    elif clitic == "'s":
        words = [lower, "is"] if lower in ("it", "what", "that", "there", "he", "she", "how", "who") else [lower]
    else:
        words = [lower, _CLITICS.get(clitic, clitic)]
    return [(_base(each), "word", start, end) for each in words]


def _unfolded(written: str, start: int, end: int) -> list[Token]:
    """The tokens of a character that stands for several, such as ℃ or ½."""
    unfolded = unicodedata.normalize("NFKC", written).replace("−", "-")
    return [(form, sort, start, end) for form, sort, _, _ in tokens(f"({unfolded.lower()})")[1:-1]]


def _sign(written: str, text: str, start: int, end: int) -> list[Token]:
    if written[0] == "&" and (meant := html.unescape(written)) != written:
        written = plain(meant)
        if written.isspace():
            return []
    if written in ("-", "~", "*", ":", "/"):
        left, right = text[max(0, start - 4) : start], text[end : end + 4]
        number_follows = right.lstrip(" ")[:1].isdecimal()
        between_numbers = number_follows and left.rstrip(" ")[-1:].isdecimal()
        if written == "/":
            return [("/", "sign", start, end) if between_numbers else ("per", "word", start, end)]
        if between_numbers and written in "-~":
            return [("to", "marker", start, end)]
        if between_numbers:
            return [("×" if written == "*" else written, "sign", start, end)]
        if written == "-":
            return [("-", "sign", start, end)] if _is_minus(left, right) else []
        if written == "~" and number_follows:
            return [("about", "word", start, end)]
    if written in _BREAKS:
        return [(_BREAKS[written], "marker", start, end)]
    if (
        written in ("'", '"')
        and re.search(r"(?<![\w'\"])\d+$", text[max(0, start - 6) : start])
        and text.count(written) % 2
    ):
        return [(written, "sign", start, end)]  # Feet and inches, and no quotation.
    if written in _SILENT:
        return []
    if len(written) == 1 and written not in _SIGNS and unicodedata.normalize("NFKC", written) != written:
        return _unfolded(written, start, end)
    return [(_SIGNS.get(written, written), "sign", start, end)]


def _is_minus(left: str, right: str) -> bool:
    """A minus, as in -2, Rh- and (-), and not a hyphen, a dash or a bullet."""
    before, after = left[-1:], right[:1]
    joined = before.isascii() and before.isalnum()
    if after.isdecimal() or re.match(r"\.\d", right):
        return not joined
    if "-" in (before, after) or (after.isalpha() and after.isascii()):
        return False
    return joined or (before.isalnum() and not after.isalpha()) or after in ("", ")", ",", ".", "。", ";", "/")
