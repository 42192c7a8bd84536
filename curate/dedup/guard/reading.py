"""Reading a text as terms, with one form for each way to put a question, a cause or an amount."""

import re
from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise

from medcurate.curate.dedup.lexicon.tokens import plain, tokens

from .amounts import with_fractions, with_percent_after, with_plain_amounts, with_rates
from .courtesy import without_courtesy
from .terms import END, MODALS, NO_LEAD, PERIODS, Term, look_up, split

DONE_WITH = frozenset({"treat", "confirm", "prevent", "control", "measure", "cure", "ease"})
"""After these, "with" names the agent of a passive, as "by" does."""
_ASKING = frozenset({"what", "how", "why", "how_long", "how_much", "how_often", "when", "where"})
_ASKS_AT_ONCE = re.compile(r"[啊呀呢]?\?")


def read(text: str, respelled: Mapping[int, str] | None = None) -> list[Term]:
    """`respelled` gives the form in which to read the word at an offset."""
    text = without_courtesy(plain(text))
    found = tokens(text)
    if respelled:
        found = [(respelled.get(start, form), sort, start, end) for form, sort, start, end in found]
    terms = look_up(found, text)
    keys = {term.key for term in terms}
    if not keys.isdisjoint(("half", "点", "point")):
        terms = with_fractions(terms)
    if not keys.isdisjoint(PERIODS) or "time" in keys:
        terms = with_rates(terms)
    if "百分之" in keys:
        terms = with_percent_after(terms)
    if not keys.isdisjoint(("between", "last", "左右")):
        terms = with_plain_amounts(terms)
    if "common" in keys or "usually" in keys:
        terms = _with_firm_verdicts(terms, text)
    if "not" in keys and not text.isascii():
        terms = _without_or_not(terms, text)
    if "why" in keys:
        terms = _with_stated_causes(terms)
    if "caused_by" in keys:
        terms = [term for sentence in split(terms, ".", ",") for term in _with_causes_first(sentence)]
    if not keys.isdisjoint(_ASKING):
        terms = [term for sentence in split(terms, ".") for term in _as_plain_question(sentence)]
    return terms


def _with_firm_verdicts(terms: list[Term], text: str) -> list[Term]:
    """Where it ends a statement, a framing word is what is said: "it is common", 预后一般."""
    for term, following in pairwise(terms):
        ends = following.kind == END or not following.lead.isdisjoint((",", "."))
        if ends and (
            term.key == "common"
            or (text[term.start : term.end] == "一般" and term is not terms[0] and "." not in term.lead)
        ):
            term.kind = "frequency"
    return terms


def _without_or_not(terms: list[Term], text: str) -> list[Term]:
    """痛不痛 and 严不严重 ask what 痛吗 and 严重吗 do."""
    result: list[Term] = []
    for term in terms:
        if len(result) > 1 and result[-1].key == "not" and text[result[-1].start : term.start] == "不":
            said = text[result[-2].start : result[-1].start]
            is_whole = result[-2].key == term.key or result[-2].kind == "word"
            if text.startswith(said, term.start) and is_whole and _ASKS_AT_ONCE.match(text, term.end):
                term.lead = result[-2].lead
                del result[-2:]
        result.append(term)
    return result


def _with_stated_causes(terms: list[Term]) -> list[Term]:
    """In "stress is a common cause of headache", "cause of" asks nothing."""
    stated = False
    for before, term in pairwise(terms):
        if "is" in term.lead:
            stated = before.kind != "question" and "." not in term.lead
        if stated and term.key == "why" and term is not terms[-2] and term.end - term.start > 5:
            term.key, term.kind = "cause", "relation"
        stated = stated and term.kind == "soft"
    for *body, last in split(terms[:-1], ".", ","):  # 贫血是心衰的原因
        said = next((body[place:] for place in range(1, len(body)) if "is" in body[place].lead), [])
        says = any(term.kind != "soft" and term.key != "最" for term in said) and all(
            term.kind != "question" for term in body
        )
        if last.key == "why" and says and "de" in last.lead.union(body[-1].lead if body[-1].kind == "soft" else ()):
            last.key, last.kind = "cause_of", "relation"
    return terms


def in_active_voice(terms: list[Term]) -> list[Term]:
    """Turn "healing is slowed by smoking" into "smoking slows healing"."""
    return [term for clause in split(terms, ".", ",") for term in _turned(clause, _passive_verbs(clause))]


def _passive_verbs(clause: list[Term]) -> list[int]:
    agents = (
        place
        for place, (verb, agent) in enumerate(pairwise(clause))
        if "by" in agent.lead or ("with" in agent.lead and verb.key in DONE_WITH)
    )
    return [place for place in agents if "is" in clause[place].lead | clause[0].lead]


def _with_causes_first(clause: list[Term]) -> list[Term]:
    return _turned(clause, [place for place, term in enumerate(clause) if term.key == "caused_by"])


def _turned(clause: list[Term], verbs: list[int]) -> list[Term]:
    """The clause with what stands before its one verb and what stands after it exchanged."""
    body, end = (clause[:-1], clause[-1:]) if clause[-1].kind == END else (clause, [])
    if len(verbs) != 1 or not 0 < verbs[0] < len(body) - 1 or body[0].kind == "question":
        return clause
    effect, verb, cause = body[: verbs[0]], body[verbs[0]], body[verbs[0] + 1 :]
    if any(term.kind in ("negation", "relation") and term.key != "lack" for term in (*effect, *cause)):
        return clause
    verb = replace(verb, key="cause" if verb.key == "caused_by" else verb.key, lead=verb.lead - {"is"} | {"turned"})
    agent, patient = replace(cause[0], lead=effect[0].lead), replace(effect[0], lead=cause[0].lead - {"by", "with"})
    return [agent, *cause[1:], verb, patient, *effect[1:], *end]


def _as_plain_question(sentence: list[Term]) -> list[Term]:
    """ "What is the way to…" asks how, and "how should I…" asks the same as "how can I…"."""
    keys = {term.key for term in sentence}
    if keys.isdisjoint(_ASKING):
        return sentence
    if sentence[0].key == "what" and sentence[-1].key == "caused_by":
        sentence[0].key, sentence, keys = "why", sentence[:-1], keys - {"what"}
    if "why" in keys and "cause" in keys and sentence[-1].key == "cause":  # 是什么原因引起的
        sentence = sentence[:-1]
    asks_how = "what" in keys and "why" not in keys and _asks_for_a_way(sentence, keys)
    spare = {"way"} | ({"what"} if "why" in keys else set())
    result, carried = [], NO_LEAD
    for term in sentence:
        if not term.lead.isdisjoint(MODALS):
            term.lead = term.lead - MODALS | {""}
        if carried:
            term.lead |= carried
        carried = term.lead if term.key in spare else NO_LEAD
        if term.key == "what" and asks_how:
            term.key = "how"
        if term.key not in spare or term is sentence[-1]:
            result.append(term)
    if result[-1].key in spare:
        result[-1].kind, result[-1].key = "soft", "way"
    return result


def _asks_for_a_way(sentence: list[Term], keys: set[str]) -> bool:
    if "way" in keys:
        return True
    for place, term in enumerate(sentence[:-1]):
        if term.key == "what" and "is" in sentence[place + 1].lead:
            return next((each.key for each in sentence[place + 1 :] if each.kind != "soft"), "") == "treat"
    return False
