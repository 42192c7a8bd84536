"""What a model's prompt format leaves in a text: marks of turns, end tokens, and reasoning between tags."""

import re

from medcurate.store.readers.cells import tidy

from .transcripts import Turn, closes_with_speaker, opens_with_speaker, role_of, split_transcript

LONGEST_PREAMBLE = 300

_NAME = "(?:system|user|human|assistant|model|bot|gpt)"
_TOKENS = (
    rf"<\|im_start\|>{_NAME}|<\|start_header_id\|>{_NAME}<\|end_header_id\|>|<start_of_turn>{_NAME}"
    rf"|<[|｜]{_NAME}[|｜]>|\[/?INST\]|<</?SYS>>|<{_NAME}>[:：]"
)
_HEADINGS = rf"### ?(?:{_NAME}|instruction|input|response|question|answer)[:：]"
_ENDS = (
    r"<\|(?:im_end|im_start|eot_id|end|endoftext|end_of_text|begin_of_text|eom_id)\|>|<end_of_turn>|<[be]os>"
    r"|<｜(?:begin|end)▁of▁sentence｜>"
)
_THOUGHT_OPENS = r"<think(?:ing)?>|<\|begin_of_thought\|>"
_THOUGHT_CLOSES = r"</think(?:ing)?>|<\|end_of_thought\|>"
SIGN = r"<[|｜<]|</?think|</?s>|_of_turn>|<[be]os>|>[:：]|INST\]|## ?[A-Za-z]+[:：]|## Thinking"
"""Every text that this module would change matches it. Polars and Python read it alike."""

has_sign = re.compile(SIGN).search
_MARK = re.compile(f"({_TOKENS})", re.I)
_MARK_OR_HEADING = re.compile(f"({_TOKENS}|{_HEADINGS})", re.I)
_ROLES = {
    **dict.fromkeys(("[inst]", "<</sys>>", "instruction", "input"), "user"),
    **dict.fromkeys(("[/inst]", "response"), "assistant"),
    "<<sys>>": "system",
}
_THOUGHTS = (
    re.compile(rf"(?:{_THOUGHT_OPENS})(.*?)(?:(?:{_THOUGHT_CLOSES})(.*))?", re.S),
    re.compile(rf"((?:(?!{_THOUGHT_OPENS}).)*?)(?:{_THOUGHT_CLOSES})(.*)", re.S),  # The prompt held the opening tag.
    re.compile(r"## Thinking\n(.*?)\n## Final Response\n(.*)", re.S),
)
_WRAPPED = re.compile(r"<answer>(.*)</answer>|<\|begin_of_solution\|>(.*)<\|end_of_solution\|>", re.S)


def templated(text: str, role: str) -> list[Turn]:
    """The turns of a text that this role begins. Within an answer, a Markdown heading is no mark of a turn."""
    pieces = (_MARK if role == "assistant" else _MARK_OR_HEADING).split(text)
    roles = [role, *map(_role, pieces[1::2])]
    if "assistant" not in roles:
        pieces = _MARK.split(text)
        roles = [role, *map(_role, pieces[1::2])]
    turns: list[Turn] = []
    for speaker, piece in zip(roles, pieces[::2], strict=True):
        if not (said := without_ends(piece, parted=len(pieces) > 1)):
            continue
        if turns and turns[-1][0] == speaker == "user":  # An instruction and its input.
            said = f"{turns.pop()[1]}\n{said}"
        turns.append((speaker, said))
    return turns


def templated_chat(text: str) -> list[Turn]:
    """The turns of a text that is a whole chat in a prompt format; none for any other text."""
    if not has_sign(text) or not (first := _MARK_OR_HEADING.search(text)) or first.start() > LONGEST_PREAMBLE:
        return []
    turns = templated(text, "system")
    return turns if {"user", "assistant"} <= {role for role, _ in turns} else []


def prompt_turns(text: str) -> list[Turn]:
    """A question without its scaffolding, or the turns that it holds. A transcript to work on stays whole."""
    turns = templated(text, "user") if has_sign(text) else [("user", text)]
    if len(turns) == 1 and closes_with_speaker(bare := turns[0][1]) and opens_with_speaker(bare):
        turns = split_transcript(bare)[1]
    return turns if turns and turns[-1][0] == "user" else [("user", without_ends(text, parted=False))]


def with_thought_apart(role: str, text: str) -> list[Turn]:
    """An answer's reasoning and the answer, which is empty if the reasoning is cut off or all that there is."""
    if not has_sign(text) or not (found := next(filter(None, (each.fullmatch(text) for each in _THOUGHTS)), None)):
        return [(role, text)]
    thought, answer = tidy(found[1]), tidy(found[2] or "")
    if wrapped := _WRAPPED.fullmatch(answer):
        answer = tidy(wrapped[1] or wrapped[2] or "")
    return [("reasoning", thought), (role, answer)] if thought else [(role, answer)]


def _role(mark: str) -> str:
    words = (mark.lower(), *re.findall("[a-z]+", mark.lower()))
    return next(role for word in words if (role := _ROLES.get(word) or (word.isalpha() and role_of(word))))


def without_ends(text: str, *, parted: bool) -> str:
    """<s> also strikes text out in HTML, so a pair within a text stays."""
    text = tidy(re.sub(_ENDS, "", text))
    if parted:
        text = re.sub(r"</s>\s*<s>$|<s>$", "", text)
    if text.startswith("<s>") and "</s>" not in text.removesuffix("</s>"):
        text = text.removeprefix("<s>")
    return tidy(text.removesuffix("</s>") if text.count("</s>") > text.count("<s>") else text)
