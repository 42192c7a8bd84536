"""Greetings, sign-offs and stock disclaimers: clauses that say nothing about medicine."""

import re
from functools import cache, lru_cache
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

from medcurate.curate.dedup.lexicon.tokens import plain
from medcurate.curate.dedup.lexicon.word_lists import lexicon
from medcurate.store.text.chinese import HAN_RANGE
from medcurate.store.text.stemming import stem

_CLAUSE = re.compile(r"(?:[^,.!?;:。、~\n—DM]++|\b(?:Dr|Mrs?|Ms)\.|[DM]|(?<=\d)[.,](?=\d))+")
_NAME = r"(?:\[(?:NAME|HOSPITAL)_\d+\]|(?:Dr|Doctor|Mrs?|Ms)\.?(?: [A-Z][a-z]+){1,2})"
_ADDRESS = re.compile(
    rf"\W*(?:(?i:dr\.?|doctor|doc|sir|madam|MD)|(?i:(?:i am|i'm|this is|my name is|dr\.?) |我是|我叫)?{_NAME}"
    r"(?:医生|大夫|先生|女士)?|(?:这位|我是.|.)?(?:医生|大夫|专家|患者|朋友|家长)|亲)\W*"
)
_ASSENT = re.compile(r"\W*(?:sure|absolutely|okay|ok|well|best|of course|好的|急)\W*", re.IGNORECASE)
_SIGNED = re.compile(
    rf"{_NAME}|</?[a-z]+ ?/?>|(?:(?<=hanks for your )|(?<=hank you for your ))(?:kind |recent )?[a-z]+"
    r"|(?:(?<=[Ww]elcome to )|(?<=choosing )|(?<=contacting )|(?<=writing to )|(?<=query on )|(?<=question on )"
    r"|(?<=for using )|(?<=visiting ))(?:[A-Z]\w++ ?){1,3}\W*$"
    r"|(?<=your )problems?|(?<=这位)(?:准妈妈|孕妈|妈妈|爸爸|家属)"
    r"|(?:(?<=Hi )|(?<=Hey )|(?<=Hello )|(?<=Dear ))[A-Z][a-z]+\W*$|^\s*.(?=医生|大夫|主任|教授|老师)"
)
_SIGNS_OFF = re.compile(r"(?i:regards|sincerely|wishes|cheers)\W*$")
_SIGNATURE = re.compile(r"\W*(?i:the |your )?(?:[A-Z][A-Za-z]++ ?){1,4}(?:care |health )?(?:team|staff)?\W*")
_THANKS_SOMEONE = re.compile(r"(?i:thanks?(?: you)? (?:for|so much)|question|welcome)")
_WISHES = re.compile(r"(?i:\b(?:hope|wish))|祝|希望|愿")
_WISHES_THE_READER = re.compile(
    r"(?i:(?!.*\b(?:my|me|our|us|help)\b).*\b(?:hop(?:e|ing)|wish(?:ing|es)?|luck)\b.*\byour?\b)"
    r"|(?!.*[帮问答]).*(?:祝|(?:希望|愿).*(?:早日|顺利|健康|平安))"
)
_NOUN = r"(?: (?:new|upcoming|next|little|blood|knee|hip|eye))? [a-z]+"
_TELLS_NOTHING = r"[^\W\d不别要请记勿后前每按多少戒吃喝服用停一二两三四五六七八九十半]"
# Whatever such a wish names, it tells the reader nothing.
_GOOD_WISH = re.compile(
    r"\W*(?:(?i:(?:and |i |we )?"
    rf"(?:(?:(?:good|best of) luck|all the best|best wishes) (?:with|for|on|in|at) (?:the|your){_NOUN}"
    r"|wish(?:ing)? you(?: and your [a-z]+)? an? "
    r"(?:(?:safe|smooth|speedy|quick|healthy|happy|easy|restful|successful|and) )*"
    r"(?:recovery|pregnancy|delivery|birth|operation|surgery|procedure|trip|journey|night)"
    rf"|(?:really |do |sincerely )?hop(?:e|ing) (?:that )?(?:the|your){_NOUN} (?:goes (?:well|smoothly)"
    r"|(?:settles?(?: down)?|improves?|heals?|eases?|pass(?:es)?|recovers?|clears? up|(?:gets?|feels?|is|are) better)"
    r" (?:soon|quickly|well))))"
    rf"|(?:最后|也|并|在此|衷心|真心)*(?:(?:[预顺]?祝|愿[您你]){_TELLS_NOTHING}{{0,10}}|希望{_TELLS_NOTHING}{{0,6}}早[日点])"
    r"(?:顺利|成功|康复|愉快|健康|快乐|平安|痊愈|好转|如意|幸福|开心|安康|好孕|好起来|成长|困扰)[哦啊呀]?)\W*"
)
_TO_WRITE = (
    r"(?:ask|reach|contact|write|message|let|get|follow|come|send|drop|share|reply|post|consult|email|comment|leave"
    r"|rate|tell|explain|discuss|chat|learn|say|help|assist|answer|clarify|be|do|hear|know|bother|trouble|have)\b"
)
# An order to do something is advice, unless it is one of the few that close a letter.
_ORDERS = (
    r"(?:^\W*|\b(?:but|please|do) |(?<!try )\band (?!get back))(?:(?:and|but|so|then|please|do|just|also|always) )*"
    r"(?:get(?! (?:well|better|back|in touch))|have (?:it|this|that|them|some|yourself)\b(?! (?:answer|clarif|help))"
    r"|come(?! back(?! to the))|go(?! ahead| well)|stay(?! (?:well|healthy|safe|strong|happy|in touch))"
    r"|keep(?! (?:well|healthy|safe|me|us|in touch|in mind|asking))|take(?! (?:good |great )?care| a (?:moment|look))"
    r"|wait(?! for your)|rest(?! assured)|cover|leave it|put it)\b"
)
# Polite words can be put together into advice, an answer or a question.
_SAYS_SOMETHING = re.compile(
    # Advice
    rf"{_ORDERS}|"
    r"(?:a|your) doctor.*\b(?:today|now|soon)\b|take care (?:to|when|with|if|on|in|around)\b|know your|easy for"
    rf"|\b(?:feel free to|hesitate to|you (?:should|must|need to)) (?!(?:just |please )?{_TO_WRITE})"
    r"|\b(?:in|for|after|next|every) (?:a |one |a few |the )?(?:day|week|year|morning|evening|night)s?\b(?! ahead)"
    r"|\bat night|\bdon't(?! hesitate| mind)|\bif you (?:feel|are|get)(?: \w+)? (?:unwell|better)"
    r"|尽快.*(?:医生|大夫)|(?<![替代为])(?<![替代]医生)(?<![替代]医生的)面诊"
    # An answer
    r"|\b(?:answer|question) is (?!(?:\w+ )?(?:help|use|clear|inform|for|not|intend|mean|gener|an? |\W*$))."
    r"|(?:certainly|sorry|hopefully) (?:you|it) (?:can|should|must|need|will|is)\b"
    r"|(?:in (?:short|summary|brief|conclusion|a nutshell)|to sum up|(?:short|simple|quick|brief) answer) "
    r"(?!to|for|is\W*$)\w"
    r"|(?:答案|回答|建议|意见)是(?!否).|(?:总之|综上所述)(?!祝|希望|愿|感?谢)\w"
    r"|(?:从|结合|按|据).*(?:描述|情况|叙述|所说).*(?:可以|需要|能|很|问题)"
    # A question
    rf"|\b(?:(?:can|should|could|may) i|if i (?:can|should|could|may)) (?!(?:just |please )?{_TO_WRITE})"
    r"|\b(?:help me|(?:advice|tips|thoughts|ideas|suggestions|input|help) (?:on|about|for)) "
    r"(?!(?:out|with|this|that|it|my|the|me|you|please|understand)\b)\w"
    r"|(?:问|请教|咨询|了解).*(?:心情|身体|生活|工作|学习|(?:可以|能|需要|会).*(?:使用|继续|恢复|康复|痊愈|什么))"
)
_MAY_NAME_A_TOPIC = re.compile("uestion|uery|uiry|asking|message|reaching|writing|concern|[问問询詢]")
_NAMED_TOPIC = re.compile(
    r"(?:(?<=question)|(?<=query)|(?<=quiry)|(?<=asking)|(?<=message)|(?<=reaching out)|(?<=writing)|(?<=concern))"
    r" (?:about|on|regarding) (?:your |the )?([\w' -]{2,60})(?=[.,!])"
    r"|(?:关于|针对|对于|有关)(?:[您你](?:所?(?:提出|咨询|问|说|提到|关心))?的?)?(\w{2,15}?)(?:方面)?的?(?:问题|提问|咨询|疑问)(?=[,:。!])"
)
_PIECES = re.compile(f"[{HAN_RANGE}]+|[^\\W_{HAN_RANGE}]+(?:'[a-z]+)?|[<>+=%]")
_LONGEST_CLAUSE, _LONGEST_WORD = 200, 8
_FIRST_CLAUSES, _LAST_CLAUSES = 6, 9


class _Patterns(NamedTuple):
    english_greeting: re.Pattern[str]
    chinese_greeting: re.Pattern[str]
    chinese_courtesy: frozenset[str]
    english_courtesy: frozenset[str]


@cache
def _patterns(*, in_a_wish: bool) -> _Patterns:
    lists = lexicon().lists
    greetings, courtesy = lists["greeting"], lists["courtesy"] + (lists["wished"] if in_a_wish else [])
    return _Patterns(
        re.compile(rf"\b(?:{_greetings(english=True)})\b"),
        re.compile(_greetings(english=False)),
        frozenset(phrase for phrase in greetings + courtesy if not phrase.isascii()),
        frozenset(stem(word) for phrase in courtesy for word in phrase.split()),
    )


@cache
def _greetings(*, english: bool) -> str:
    """The longest first. They are grouped by first character, or all the hundreds would be tried at each place."""
    phrases = sorted({each for each in lexicon().lists["greeting"] if each.isascii() == english})
    groups = ((first, [each[1:] for each in group]) for first, group in groupby(phrases, itemgetter(0)))
    return "|".join(f"{first}(?:{'|'.join(sorted(rests, key=len, reverse=True))})" for first, rests in groups)


def _is_courtesy(clause: str, asks: bool) -> bool:
    """In a text that `asks`, "I hope the baby is better soon" tells who the question is about."""
    english, _, chinese, words = _patterns(in_a_wish=not asks and bool(_WISHES_THE_READER.match(clause)))
    pieces = _PIECES.findall(english.sub(" ", _SIGNED.sub(" ", clause).lower()))
    polite = all(stem(piece) in words if piece.isascii() else _is_made_of(piece, chinese) for piece in pieces)
    return polite and not _SAYS_SOMETHING.search(clause.lower())


def _is_made_of(run: str, words: frozenset[str]) -> bool:
    """By any cut. The longest word first would read 好心情 as 好心 and a stray 情."""
    cuts = [0]
    for end in range(1, len(run) + 1):
        if any(run[cut:end] in words for cut in reversed(cuts[-_LONGEST_WORD:])):
            cuts.append(end)
        elif end - cuts[-1] >= _LONGEST_WORD:
            return False
    return cuts[-1] == len(run)


@lru_cache(maxsize=4096)
def _courtesy_from(clause: str, asks: bool) -> int | None:
    """Where a clause turns into courtesy. A sign-off is often glued to a sentence that lacks its full stop."""
    english, chinese, _, _ = _patterns(in_a_wish=False)
    tail = max(0, len(clause) - _LONGEST_CLAUSE)
    greetings = [*english.finditer(clause.lower(), tail), *(() if clause.isascii() else chinese.finditer(clause, tail))]
    if greetings and not tail and (_is_courtesy(clause, asks) or (not asks and _GOOD_WISH.fullmatch(clause))):
        return 0
    starts = (match.start() for match in greetings if not clause[match.start() : match.start() + 1].islower())
    return next((start for start in starts if _is_courtesy(clause[start:], asks)), None)


def without_courtesy(text: str) -> str:
    """The text with spaces in place of its greetings and sign-offs."""
    clauses = [clause for clause in _CLAUSE.finditer(text) if not clause[0].isspace()]
    # They open and close a text, which spares a search through all of a long one.
    ends = (n for n in range(len(clauses)) if n < _FIRST_CLAUSES or n >= len(clauses) - _LAST_CLAUSES)
    asks = "?" in text
    starts = {n: _courtesy_from(clauses[n][0], asks) for n in ends}
    polite = {n for n, start in starts.items() if start == 0}
    for n, start in starts.items():
        if start is None and _goes_with_courtesy(text, clauses, n, polite):
            start = 0
            polite.add(n)
        if start is not None:
            start += clauses[n].start()
            text = text[:start] + " " * (clauses[n].end() - start) + text[clauses[n].end() :]
    return text


def _goes_with_courtesy(text: str, clauses: list[re.Match[str]], n: int, polite: set[int]) -> bool:
    """Whether a clause that is no greeting itself is a form of address, a signature, or the rest of a greeting."""
    clause, beside = clauses[n][0], not polite.isdisjoint((n - 1, n + 1))
    opens = n == 0 and len(clauses) > 1 and text[clauses[n].end()] in ",!."
    if (beside or opens) and (_ADDRESS.fullmatch(clause) or _ASSENT.fullmatch(clause)):
        return True
    if not beside or len(clause) > _LONGEST_CLAUSE:
        return False
    before = clauses[n - 1][0] if n - 1 in polite else ""
    goes_on = bool(before) and text[clauses[n - 1].end()] in ",、"
    signs = n >= len(clauses) - 2 and _SIGNS_OFF.search(before)
    if signs and _SIGNATURE.fullmatch(clause):
        return True
    if goes_on and _THANKS_SOMEONE.search(before) and re.fullmatch(" [A-Z][a-z]+", clause):
        return text[clauses[n].end() : clauses[n].end() + 1] in (".", "!")
    goes_on = goes_on and bool(_WISHES.search(before))
    offers = clause.lstrip().lower().startswith(("if you", "should you", "如", "若"))
    return (goes_on or offers) and _is_courtesy(clause, "?" in text)


def without_named_topic(answer: str, question: str) -> str:
    """The answer with spaces for "about gout" in "thanks for asking about gout", if the question names gout."""
    match = _MAY_NAME_A_TOPIC.search(answer, 0, 160) and _NAMED_TOPIC.search(plain(answer[:160]))
    if not match or (match[1] or match[2]).lower() not in plain(question).lower():
        return answer
    return answer[: match.start()] + " " * len(match[0]) + answer[match.end() :]
