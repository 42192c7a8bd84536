"""Which options a reply chooses, in English or Chinese. A reply in doubt chooses none."""

import re
import unicodedata
from collections.abc import Mapping

from medcurate.store.text.chinese import HAN_RANGE

# Not a letter of a word, nor one that names a thing: "vitamin D", "B超", "hepatitis B", "A型".
_ALONE = r"(?<![A-Za-z0-9])(?<![Vv]itamin )(?<![Hh]epatitis )(?<![Tt]ype )(?<!维生素)"
_ENDS = r"(?![A-Za-z0-9'’-]|超|型|族|群|细胞|淋巴|线|反应|肽| cells?\b)"
_JOIN = r"[)\]]?\s*(?:,\s*and|[,、/&;]|and|和|与|及|以及)?\s*[(\[]?"
_CUES = (
    r"(?i:\b(?:answers?|choices?|(?:correct|best|right) options?)\b(?:\s+(?:is|are|(?:would|should|must|will) be))?"
    r"|\b(?:choose|select|pick|go with)\b)"
    r"|答案(?:应该?|就)?[是为選选]?|(?:正确|最佳)的?选项[是为]?|(?<![不能排])[选選]择?(?!项)|答"
)
_LEAD = r"""[\s】\]:="'「【(\[{]*(?:(?i:options?|letter)|选项)?[\s"'(\[]*"""
_DOUBT = re.compile(r"[)\]]?\s*(?:or\b|或|还是)\s*[(\[]?[A-Z]\b", re.ASCII)
_DENIED = re.compile(r"[)\]]?\s*(?:is (?:not|wrong|incorrect)|项?(?:不对|不正确|是?错误))")


def read_letters(reply: str, options: Mapping[str, str], *, several: bool = False) -> str | None:
    """The chosen letters in order, as "B" or "AC". With `several`, more than one may be chosen."""
    text = re.sub(r"[*`$]|\\(?:text|mathrm)", "", unicodedata.normalize("NFKC", reply)).strip()
    # A base model goes on to make up the next question, and to answer that.
    text = re.split(r"\n\s*(?:Question|User|问题):", text)[0].strip()
    if not text:
        return None
    letter = f"[{''.join(options)}]"
    letters = rf"({letter}(?:{_JOIN}{letter}(?![a-z]))*){_ENDS}"
    if named := _by_text(text, options, whole=True):
        return named
    if re.fullmatch(rf"(?i)(?:(?:the )?answer(?: is)?|答案[是为]?)?[\s:(\[]*{letter}[)\].。]*", text):
        return re.sub(r"[^A-Za-z]", "", text)[-1].upper()
    for pattern in (
        rf"(?:{_CUES}|\\boxed){_LEAD}{_ALONE}{letters}",
        rf"{_ALONE}{letters}[)\]]?\s*(?:is (?:the )?(?:correct|right|best)|are correct|(?:选?项)?是?(?:正确|对的))",
        rf"^{_LEAD}{letters}(?=[)\]】.。:,、\n]|$|\s*[{HAN_RANGE}]|\s+[-A-Z])",
        rf"\n{_LEAD}{letters}[)\].。]*$",
    ):
        found = [match for match in re.finditer(pattern, text) if not _is_a_word(match, text)]
        if found:
            return _settle(found[-1], text, several=several, listing=pattern.startswith("^"))
    return _by_text(text, options, whole=False)


def _is_a_word(match: re.Match[str], text: str) -> bool:
    """The article in "Answer: A lack of iron", or an option that is named to be ruled out."""
    after = text[match.end(1) :]
    article = match[1] in "AI" and re.match(r" (?!is\b|are\b|because|since|as\b|or\b|and\b)[a-z]", after)
    return bool(article or _DENIED.match(after))


def _settle(match: re.Match[str], text: str, *, several: bool, listing: bool) -> str | None:
    chosen = set(re.findall("[A-Z]", match[1]))
    if listing:  # "A. … B. …" on lines of their own chooses them all.
        chosen |= set(re.findall(r"(?m)^\(?([A-Z])[).、:]", text))
    if _DOUBT.match(text, match.end(1)) or (len(chosen) > 1 and not several):
        return None
    return "".join(sorted(chosen))


def _by_text(text: str, options: Mapping[str, str], *, whole: bool) -> str | None:
    """The one option whose text is the reply, opens it or follows "the answer is"."""
    said = _plain(text)
    stated = _plain(re.split(rf"(?:{_CUES}){_LEAD}", text)[-1])
    plain = {letter: _plain(option) for letter, option in options.items() if _plain(option)}
    if whole:
        named = [letter for letter, option in plain.items() if option == said and len(said) > 1]
    else:
        opens = [(len(option), letter) for letter, option in plain.items() if re.match(_phrase(option), stated)]
        named = [max(opens)[1]] if opens else []
    return named[0] if len(named) == 1 else None


def _phrase(option: str) -> str:
    """An option must end its clause, or "No one knows" would choose "no"."""
    return rf"{re.escape(option)}\s*(?:[,;:。!\n(]|\.(?!\d)|$)"


def _plain(text: str) -> str:
    return unicodedata.normalize("NFKC", text).lower().strip(" \n.。")
