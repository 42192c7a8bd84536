"""Reading a generator's question and answer. Each must stand without the passage, which no trained model will see."""

import re

from medcurate.curate.llm import Unreadable
from medcurate.curate.llm.parse_reply import read_field

DECLINED = "NONE"
"""What the prompt asks for in place of a question, where a passage has nothing to teach."""

_OWN_ANSWER = re.compile(r"\n\W*(?:answer|a|答|答案|回答)\**[:：].*", re.IGNORECASE | re.DOTALL)
_SHOWN = r"(?:provided|given|above)"
_SOURCE = rf"(?:the|this) (?:{_SHOWN} )?(?:passage|text|excerpt|source material)(?: {_SHOWN})?"
_SOURCE_ZH = r"(?:(?:上述|以上|上面|所给|给定|提供|该|这段|本段)的?(?:段落|文本|文字|材料|资料|内容)|段落|上文|原文)"
_OPENING = re.compile(
    rf"(?:^|(?<=[.!?] ))(?:(?:according to|based on|as (?:stated|described) in) {_SOURCE}, *"
    rf"|{_SOURCE} (?:states|says|notes|explains|indicates) that )(.)"
    rf"|(?:^|(?<=[。！？]))(?:根据|依据|据){_SOURCE_ZH}(?:内容|所述|的描述)?[，,：:] *(.)",
    re.IGNORECASE | re.MULTILINE,
)
# "The passage of a stone" and "pain in the passage" are medicine.
_MENTION = re.compile(
    rf"\b(?:according to|based on|(?:stated|described|mentioned|discussed|listed) in) {_SOURCE}\b(?! of\b)"
    rf"|\b{_SOURCE} (?:does not |doesn't |also |only )?(?:state|say|mention|describe|note|list|specif)"
    rf"|(?:根据|依据){_SOURCE_ZH}|(?:{_SOURCE_ZH}中?|(?<![论英中])文中)(?:并?未|没有|所)?(?:提到|提及|指出|描述)",
    re.IGNORECASE,
)


def read_question(reply: str) -> str | None:
    """None where the model declined. Models that imitate the example add an answer of their own."""
    question = _OWN_ANSWER.sub("", read_field(reply, "question")).strip()
    if not question:
        raise Unreadable("it holds no question")
    return None if question.strip("*.。 ").upper() == DECLINED else _standing_alone(question)


def read_answer(reply: str) -> str | None:
    answer = read_field(reply, "answer")
    return None if answer.strip("*.。 ") == DECLINED else _standing_alone(answer)


def _standing_alone(text: str) -> str:
    def opening(found: re.Match[str]) -> str:
        first, following = found[1] or found[2], text[found.end() : found.end() + 1]
        return first if following.isupper() else first.upper()  # pH and mRNA keep their case.

    alone = _OPENING.sub(opening, text)
    if _MENTION.search(alone):
        raise Unreadable("it speaks of the passage, which its readers will not have")
    return alone
