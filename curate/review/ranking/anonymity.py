"""Hiding which model wrote an answer, and who made it."""

import re
from collections.abc import Sequence
from functools import cache

from medcurate.curate.base.bundled import BUNDLED, read_yaml

MASK = "[MODEL]"
_START, _END = "(?<![A-Za-z0-9])", "(?![A-Za-z0-9])"
_TIERS = "chat|instruct|turbo|mini|nano|pro|plus|max|flash|ultra|large|sonnet|opus|haiku|med|ai"
_SPACED_NUMBER = r" [A-Za-z]?\d(?:\.\d)?(?![\d.]\d| ?(?:mg|g|ml)\b)"
_VERSION = rf"(?:[-_.]?\d+(?:\.\d+)*[A-Za-z]?|[-_][A-Za-z]\d+|{_SPACED_NUMBER}|[-_ ](?i:{_TIERS}))*"
_SENTENCE = re.compile(r"(?:[^.!?。！？\n]|\.(?=\w))+")
_ABOUT_ITSELF = re.compile(
    r"(?i)\b(?:an? AI|AI (?:\w+ )?(?:model|assistant)|language model|chatbot"
    r"|I(?: was|'m| am|’m) (?:made|built|created|developed|trained))\b"
    r"|语言模型|大模型|人工智能|(?:AI|智能|医疗)助手|我(?:是)?由"
)
_INTRODUCED = r"(?:\bI am|\bI['’]m|\b[Mm]y name is|^\W*As|\b[Tt]his is|我是|我叫|我的名字[是叫]|作为) ?"
_PROPER = r"[A-Z][\w.&-]*\w(?: (?:[A-Z][\w.&-]*\w|\d[\w.]*\w|\d))*"
# In a sentence about the writer itself, whoever fills these places is named, whether or not the list knows them.
_PLACES = (
    re.compile(rf"(\b(?:made|built|created|developed|trained|designed|provided) (?:by|at) (?:the )?){_PROPER}"),
    re.compile(rf"((?:\bI am|\bI['’]m|\b[Mm]y name is|^\W*As|\bcalled|\bnamed) )(?!AI\b){_PROPER}"),
    re.compile(r"(由)[^，。；、]{2,40}?(?=(?:[于在] ?\d+ ?年)?(?:共同|联合|自主)?(?:开发|研发|训练|打造|创建|推出))"),
    re.compile(r"(我叫|我的名字[是叫]|名[为叫])[^，。；、的]{1,20}"),
    re.compile(r"(我是)(?![一个由])[^，。；、的]{1,12}(?=，(?:一|由|是))"),
)


@cache
def _known(kind: str) -> str:
    names = sorted(read_yaml(BUNDLED / "review" / "model_names.yaml")[kind], key=len, reverse=True)
    return "|".join(re.escape(name) for name in names)


def unsigned(answer: str, models: Sequence[str]) -> str:
    """Models often introduce themselves. A name that may be an ordinary word, such as 'base' or the Claude of Claude
    Bernard, is hidden only where the writer speaks of itself."""
    names = sorted({re.split("[:/]", model)[-1] for model in models}, key=len, reverse=True)
    telling = [re.escape(name) for name in names if len(name) > 3 and not re.fullmatch(r"[A-Za-z][a-z]+|[\d.]+", name)]
    own = [re.escape(name.capitalize()) for name in names if len(name) > 3 and name.isalpha()]
    certain = rf"{_START}(?:(?i:{'|'.join([*telling, _known('always')])}){_VERSION}|GPT-?\d[a-z]?{_VERSION}){_END}"
    doubtful = rf"{_START}(?:{'|'.join([*own, _known('of_itself')])}){_VERSION}{_END}"

    def hidden(found: re.Match[str]) -> str:
        sentence = re.sub(certain, MASK, found[0])
        sentence = re.sub(rf"({_INTRODUCED}){doubtful}", rf"\1{MASK}", sentence)
        if MASK in sentence or _ABOUT_ITSELF.search(sentence):
            sentence = re.sub(doubtful, MASK, sentence)
            for place in _PLACES:
                sentence = place.sub(rf"\1{MASK}", sentence)
        return sentence

    return _SENTENCE.sub(hidden, answer)
