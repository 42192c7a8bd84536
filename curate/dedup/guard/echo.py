"""The words in which an answer repeats its question. They add nothing, wherever they stand."""

import re
from dataclasses import replace

from medcurate.curate.dedup.lexicon.tokens import plain
from medcurate.curate.dedup.lexicon.word_lists import lexicon

from .terms import END, MODALS, Term, split

_ASPECTS = {
    **{key: {key} for key in ("treat", "diagnose", "prevent", "spread", "cure", "symptom", "side_effect")},
    "why": {"why", "cause"},
}
_LINKS = frozenset({"is", "by", "with", "from", "has"})
_IDLE = frozenset({"", "a", "it", "you", "de", "gap"})
_CARRIED = MODALS | {"was"}
_MAY_NAME_A_TOPIC = re.compile("uestion|uery|uiry|asking|message|reaching|writing|concern|[问問询詢]")
_NAMED_TOPIC = re.compile(
    r"(?:(?<=question)|(?<=query)|(?<=quiry)|(?<=asking)|(?<=message)|(?<=reaching out)|(?<=writing)|(?<=concern))"
    r" (?:about|on|regarding) (?:your |the )?([\w' -]{2,60})(?=[.,!])"
    r"|(?:关于|针对|对于|有关)(?:[您你](?:所?(?:提出|咨询|问|说|提到|关心))?的?)?(\w{2,15}?)(?:方面)?的?(?:问题|提问|咨询|疑问)(?=[,:。!])"
)


def without_named_topic(answer: str, question: str) -> str:
    """The answer with spaces for "about gout" in "thanks for asking about gout", if the question names gout."""
    match = _MAY_NAME_A_TOPIC.search(answer, 0, 160) and _NAMED_TOPIC.search(plain(answer[:160]))
    if not match or (match[1] or match[2]).lower() not in plain(question).lower():
        return answer
    return answer[: match.start()] + " " * len(match[0]) + answer[match.end() :]


def without_echo(answer: list[Term], question: list[Term]) -> list[Term]:
    """Of "Gout is treated with rest" and "Rest treats gout" only "rest", if the question is how gout is treated."""
    asked = [term.key for term in question if _counts(term) and term.key not in ("what", "how", "doctor")]
    aspect = next((key for key in _ASPECTS if key in asked), None)
    if aspect is None or all(term.kind != "question" for term in question):
        return answer
    subject = sorted(key for key in asked if key != aspect and key not in _ASPECTS["why"])
    sentence = [term for term in split(answer, ".")[0] if term.kind != END]
    rest = answer[len(sentence) :]
    places = [place for place, term in enumerate(sentence) if _counts(term) and term.key != "doctor"]
    for named in (subject, []):
        size = len(named) + 1
        if len(places) <= size:
            continue
        head, tail = ([sentence[place] for place in some] for some in (places[:size], places[-size:]))
        if _is_echo(head, aspect, named) and (said := _after(head, sentence[places[size - 1] + 1 :], aspect)):
            return said + rest
        if _is_echo(tail, aspect, named) and (named or "it" in rest[0].lead) and _closes(tail, sentence, aspect):
            return _opened(sentence[: places[-size]], tail) + rest
    return answer


def _counts(term: Term) -> bool:
    return term.kind not in ("soft", END) and term.key not in lexicon().light


def _is_echo(run: list[Term], aspect: str, subject: list[str]) -> bool:
    words = _ASPECTS[aspect] | ({"cause"} if aspect in ("symptom", "side_effect") else set())
    rest = sorted(term.key for term in run if term.key not in words)
    return rest == subject and all(term.lead.isdisjoint((",", "and", "or", "by", "with", "from")) for term in run[1:])


def _after(head: list[Term], said: list[Term], aspect: str) -> list[Term] | None:
    """What follows an opening echo. "Gout is treated with" is one, and "gout treats" is none."""
    first = next(place for place, term in enumerate(said) if _counts(term) or term.key == "doctor")
    lead = frozenset().union(*(term.lead for term in said[: first + 1]))
    if "cause" in (term.key for term in head):  # Only "gout causes", of its symptoms, has the subject in its place.
        linked = head[-1].key == "cause" and aspect in ("symptom", "side_effect")
    else:
        linked = bool(lead & _LINKS) or any(term.key in ("include", "take", "involve") for term in said[:first])
    if not linked or lead - _LINKS - _IDLE - _CARRIED:
        return None
    return _opened([*said[:first], replace(said[first], lead=lead - _LINKS), *said[first + 1 :]], head, _LINKS)


def _closes(tail: list[Term], sentence: list[Term], aspect: str) -> bool:
    """ "…treats gout" and "…is a symptom of gout"."""
    before = sentence[sentence.index(tail[0]) - 1]
    plain = tail[0].lead <= _IDLE | _CARRIED | {"is", "to"} and all(
        term.lead <= _IDLE | {"of", "for"} for term in tail[1:]
    )
    return plain and tail[0].key in _ASPECTS[aspect] and before.kind not in ("negation", "frequency", "degree")


def _opened(said: list[Term], echo: list[Term], spare: frozenset[str] = frozenset()) -> list[Term]:
    """The first term takes over the echo's modals: "may be treated with" still hedges."""
    carried = frozenset().union(*(term.lead for term in echo)) & _CARRIED
    return [replace(said[0], lead=said[0].lead - spare | carried), *said[1:]]
