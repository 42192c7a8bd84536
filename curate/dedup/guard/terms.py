"""Reading a text as terms: what is left when all that is known to be harmless is taken out or given one form."""

import re
from dataclasses import dataclass, replace
from itertools import pairwise

from medcurate.curate.dedup.lexicon.numbers import NUMERALS, digits, spelled_numbers
from medcurate.curate.dedup.lexicon.tokens import Token, plain, tokens
from medcurate.curate.dedup.lexicon.word_lists import lexicon

from .courtesy import without_courtesy

NO_LEAD: frozenset[str] = frozenset()
MODALS = frozenset({"can", "may", "should"})
_ASKING = frozenset({"what", "how", "why", "how_long", "how_much", "how_often", "when", "where"})
PERIODS = frozenset({"hour", "day", "week", "month", "year"})
_SUBJECTS = frozenset({"i", "he", "she", "we", "they", "who", "patient"})
_LASTS_A_WHILE = frozenset({"within", "after", "about", "last", "wait", "half", "than", "<", ">", "≤", "≥"})
_FROM_DOING = re.compile(r"from [a-z]{2,}ing\b")
_OBEYED = re.compile(
    "(?i:diet|plan|instruct|advice|guid|regime|schedul|program|step|direction|routine|rule|protocol|recommend|order|up)"
)
_ONCE_IT_IS = re.compile(r"[Oo]nce (?:you|it|they|your|I|my|he|she|the(?! (?:day|night|morning|next|following)))\b")
_ASKS_AT_ONCE = re.compile(r"[啊呀呢]?\?")
_NO_ARTICLE = frozenset({"i", "you", "it", "is", "was", "and", "has"})
_MEASURED = re.compile(r"(?: \w+){0,3} (?:level|count|pressure|temperature|glucose|sugar|cholesterol|rate|enzyme)")
DONE_WITH = frozenset({"treat", "confirm", "prevent", "control", "measure", "cure", "ease"})
_PERSONS = {"i": "i", "me": "i", "我": "i", "you": "you", "你": "you", "您": "you"}
_PRONOUNS = dict.fromkeys(("it", "its", "they", "them", "their", "this", "these", "它", "它们", "这", "其"), "it")
_FILLERS = (
    {"a": "a", "an": "a", "了": "done", "将": "object"}
    | dict.fromkeys(("has", "have", "get", "gets", "有"), "has")
    | _PERSONS
    | _PRONOUNS
)
_FILLER_LEADS = {word: frozenset({lead}) for word, lead in _FILLERS.items()}
_ANY_FILLER = frozenset({""})


@dataclass(slots=True)
class Term:
    """`lead` holds the markers since the term before: prepositions, modals, "," and "."; "" is any other filler."""

    key: str
    kind: str
    start: int
    end: int
    lead: frozenset[str] = NO_LEAD


END = "end"
"""The kind of the last term of every text, which only carries the markers that trail."""


def read(text: str) -> list[Term]:
    text = without_courtesy(plain(text))
    terms = _look_up(tokens(text), text)
    keys = {term.key for term in terms}
    if not keys.isdisjoint(PERIODS) or "time" in keys:
        terms = _with_rates(terms)
    if not keys.isdisjoint(("half", "点", "point")):
        terms = _with_fractions(terms)
    if "百分之" in keys:
        terms = _with_percent_after(terms)
    if "stop" in keys or "keep" in keys:
        terms = _with_preventions(terms, text)
    if "follow" in keys:
        terms = _with_following_as_after(terms, text)
    if "1" in keys and "time" in keys:
        terms = _with_once_as_when(terms, text)
    if not keys.isdisjoint(("between", "last", "左右")):
        terms = _with_plain_amounts(terms)
    if "common" in keys or "usually" in keys:
        terms = _with_firm_verdicts(terms, text)
    if "increase" in keys:
        terms = _with_raised_as_high(terms, text)
    if "work" in keys:
        terms = _without_works_by(terms, text)
    if "not" in keys and not text.isascii():
        terms = _without_or_not(terms, text)
    if "why" in keys:
        terms = _with_stated_causes(terms)
    if "caused_by" in keys:
        terms = [term for sentence in split(terms, ".", ",") for term in _with_causes_first(sentence)]
    if not keys.isdisjoint(_ASKING):
        terms = [term for sentence in split(terms, ".") for term in _as_plain_question(sentence)]
    return terms


def split(terms: list[Term], *markers: str) -> list[list[Term]]:
    """Runs of terms, cut at these markers."""
    runs: list[list[Term]] = []
    for term in terms:
        if not runs or not term.lead.isdisjoint(markers):
            runs.append([])
        runs[-1].append(term)
    return runs


def _look_up(found: list[Token], text: str) -> list[Term]:
    phrases, terms, lead = lexicon().phrases, list[Term](), NO_LEAD
    place, count = 0, len(found)
    while place < count:
        form, sort, start, end = found[place]
        first, place = place, place + 1
        if sort == "marker":
            lead |= {form}
            continue
        meaning = None
        if sort == "word":
            node, ahead = phrases.get(form), place
            while node:
                if "" in node:
                    meaning, place = node[""], ahead
                node = node.get(found[ahead][0]) if ahead < count else None
                ahead += 1
            if meaning is None and form in NUMERALS:
                while place < count and _continues_a_number(found, place):
                    place += 1
                words = [each[0] for each in found[first:place] if each[0] != "and"]
                meaning = [(number, "number") for number in spelled_numbers(words)]
            end = found[place - 1][3]
            if first and found[first - 1][0] in _SUBJECTS and _is_past(text[start:end].lower()):
                lead |= {"was"}
        for key, kind in meaning or ((form, sort),):
            if kind == "filler":
                lead |= _FILLER_LEADS.get(key, _ANY_FILLER)
                if key == "which" and (not terms or "." in lead):
                    terms.append(Term("what", "question", start, end, lead))
                    lead = NO_LEAD
            elif kind == "marker":
                lead |= {key}
            else:
                if key == "not" and (place == count or found[place][0] in (",", ".")) and _opens_a_clause(terms, lead):
                    key = "no"  # "No, take it" is not "do not take it".
                terms.append(Term(key, kind, start, end, lead))
                lead = NO_LEAD
    return [*terms, Term("", END, len(text), len(text), lead)]


def _is_past(verb: str) -> bool:
    return (verb.endswith("ed") and not verb.endswith("eed")) or verb in ("took", "ate", "drank", "felt")


def _continues_a_number(found: list[Token], place: int) -> bool:
    form, following = found[place][0], found[place + 1][0] if place + 1 < len(found) else ""
    if form == "and":
        return NUMERALS.get(found[place - 1][0], 0) >= 100 and NUMERALS.get(following, 100) < 100
    return form in NUMERALS and not (form == "千" and following in ("克", "卡"))


def _opens_a_clause(terms: list[Term], lead: frozenset[str]) -> bool:
    return not terms or not lead.isdisjoint((",", "."))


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


def _with_plain_amounts(terms: list[Term]) -> list[Term]:
    """Read "between 2 and 4" as "2 to 4", and 两周左右 as 大约两周."""
    result: list[Term] = []
    for place, term in enumerate(terms):
        ahead = terms[place + 1 : place + 3]
        if term.key == "between" and [each.kind for each in ahead] == ["number"] * 2 and ahead[1].lead == {"and"}:
            ahead[0].lead, ahead[1].lead = ahead[0].lead | term.lead, frozenset({"to"})
        elif term.key == "last" and [each.kind for each in ahead] == ["number"] * 2 and "to" in ahead[1].lead:
            ahead[0].lead -= {"from"}
            result.append(term)
        elif term.key == "左右" and not term.lead and (start := _amount_from(result, terms[place + 1])) is not None:
            if not start or result[start - 1].key != "about":
                result.insert(
                    start, Term("about", "relation", result[start].start, result[start].start, result[start].lead)
                )
                result[start + 1].lead = NO_LEAD
        else:
            result.append(term)
    return result


def _amount_from(terms: list[Term], following: Term) -> int | None:
    """Where the amount starts that these terms end with. In 2次左右交替, 左右 is left and right."""
    start = len(terms)
    while start and terms[start - 1].kind == "unit":
        start -= 1
    units = start
    while start and terms[start - 1].kind == "number" and (start == units or terms[start].lead <= {"to"}):
        start -= 1
    has_sides = not following.lead and following.kind in ("site", "word", "side")
    return start if start < units and not has_sides else None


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


def _with_raised_as_high(terms: list[Term], text: str) -> list[Term]:
    """ "A raised count" is a high one, but "steroids raised it" tells of a change."""
    for term in terms:
        is_attribute = term.lead and term.lead.isdisjoint(_NO_ARTICLE) and _MEASURED.match(text, term.end)
        if is_attribute and text[term.start : term.end].lower() in ("raised", "elevated"):
            term.key = "high"
    return terms


def _without_works_by(terms: list[Term], text: str) -> list[Term]:
    """A drug that "works by blocking pain" blocks pain."""
    result: list[Term] = []
    for term in terms:
        acts = bool(result) and result[-1].key == "work" and result[-1].lead.isdisjoint(("i", "you", "can", "to"))
        if acts and term.lead == {"by"} and text[term.start : term.end].endswith("ing"):
            term.lead = result.pop().lead
        result.append(term)
    return result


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


def _with_preventions(terms: list[Term], text: str) -> list[Term]:
    """To "stop it from spreading" is to prevent, though to "stop bleeding" is not."""
    for place, term in enumerate(terms):
        if term.key in ("stop", "keep"):
            rest = next((each for each in terms[place + 1 : place + 5] if each.lead & {"from", ",", ".", "and"}), None)
            if rest and _FROM_DOING.match(text, max(0, rest.start - 5)):
                term.key, term.kind = "prevent", "topic"
    return terms


def _with_following_as_after(terms: list[Term], text: str) -> list[Term]:
    """ "Pain following surgery" comes after it. "Following a diet" and "the following signs" do not."""
    for place, term in enumerate(terms):
        if text[term.start : term.end].lower() == "following" and term.lead <= {",", "."}:
            ahead = " ".join(text[each.start : each.end] for each in terms[place + 1 : place + 6])
            if ahead and not _OBEYED.search(ahead):
                term.key = "after"
    return terms


def _with_once_as_when(terms: list[Term], text: str) -> list[Term]:
    """ "Go home once you can walk" counts nothing, though "I took it once I think" does."""
    result: list[Term] = []
    for term in terms:
        counts = len(result) > 1 and (result[-2].key in ("take", "give") or result[-2].kind == "relation")
        if term.key == "time" and _ONCE_IT_IS.match(text, term.start) and not counts:
            result[-1].key, result[-1].kind = "if", "relation"
        else:
            result.append(term)
    return result


def _with_fractions(terms: list[Term]) -> list[Term]:
    """Read "one and a half", "one point five" and 一点五 as 1.5."""
    result: list[Term] = []
    for term in terms:
        whole = [each for each in result[-2:] if each.kind == "number" and each.key.isdigit()]
        if term.key == "half" and term.lead == {"and", "a"} and whole[-1:] == result[-1:] != []:
            result[-1] = replace(result[-1], key=f"{result[-1].key}.5", end=term.end)
        elif (
            term.kind == "number"
            and len(term.key) == 1
            and not term.lead
            and whole
            and result[-1].key in ("点", "point")
        ):
            result[-2:] = [replace(whole[0], key=digits(f"{whole[0].key}.{term.key}"), end=term.end)]
        else:
            result.append(term)
    return result


def _with_percent_after(terms: list[Term]) -> list[Term]:
    for place in range(len(terms) - 2, -1, -1):
        sign, number = terms[place : place + 2]
        if sign.key == "百分之" and number.kind == "number":
            terms[place : place + 2] = replace(number, lead=sign.lead), Term("%", "sign", sign.start, sign.end)
    return terms


def _with_rates(terms: list[Term]) -> list[Term]:
    """Tell "4 g a day" and 一天两次, which mean per day, from "within a day", which means 1 day."""
    result: list[Term] = []
    for place, term in enumerate(terms):
        if term.key in PERIODS and "a" in term.lead:
            lasts = not term.lead.isdisjoint(("for", "after")) or (result and result[-1].key in _LASTS_A_WHILE)
            is_rate = not lasts and ("in" not in term.lead or _follows_a_dose(result, term))
            key, kind = ("per", "frequency") if is_rate else ("1", "number")
            result.append(Term(key, kind, term.start, term.end, term.lead - {"in"} if is_rate else term.lead))
            term.lead = NO_LEAD
        elif (term.key in PERIODS or term.key == "time") and result and result[-1].key == "1":
            ahead = [each for each in terms[place + 1 : place + 3] if each.kind != "action"]
            is_han = term.end - result[-1].start <= 3
            if is_han and ahead and ahead[0].kind == "number" and ahead[0].lead <= {"", "done", "should", "can"}:
                result[-1].key, result[-1].kind = "per", "frequency"
        result.append(term)
    return result


def _follows_a_dose(before: list[Term], period: Term) -> bool:
    units = (term for term in before[-4:] if term.kind == "unit" and term.key not in PERIODS)
    return any(units) and period.lead.isdisjoint((",", "."))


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
