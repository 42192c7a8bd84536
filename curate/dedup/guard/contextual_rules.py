"""Differences that are harmless in one place and not in another: a near-synonym, a light word, a pronoun.

What is excused here makes two texts close, not the same, so their similarity has to confirm it.
"""

from collections.abc import Sequence
from dataclasses import replace

from medcurate.curate.dedup.lexicon.word_lists import lexicon

from .terms import END, NO_LEAD, Term, split
from .word_order import HARMS, RESULTS

_FRAMES_A_SUBJECT = frozenset({"question", "topic", "action", "soft", "result", END})
LIGHT_IN_PLACES = (
    "within",
    "after",
    "while",
    "后",
    "中",
    "c",
    "about",
    "who",
    "doctor",
    "because",
    "safe",
    "intake",
    "种",
    "make",
    "if",
    "上",
    "常",
    "被",
    "变",
    "质",
    "where",
)
"""Words that `excuse` lets go in some places, though no list calls them light."""
_INSTRUCTIONS = frozenset({"take", "check", "keep", "注意"})
"""They can go unsaid, but "take your tablets" is not "bring your tablets"."""
_LEAVES = {
    **dict.fromkeys(("within", "after", "while"), frozenset({"in"})),
    **dict.fromkeys(("make", "使", "让", "令"), frozenset({"made"})),
    "include": frozenset({"is"}),
}
"""The marker that stays behind when a word is let go."""
_WHAT_IS_ASKED = frozenset(
    {"control", "regulate", "find", "identify", "check", "assess", "evaluate", "recogniz", "determin", "examine"}
    | {"判断", "发现", "确定", "确认", "调节", "评估", "观察"}
)
"""After "how", they are the question: "how do I control diabetes" is not "how do I get diabetes"."""
_WEIGHS = frozenset({"determin", "判断", "确定", "确认", "明确", "了解"})
"""Beside a treatment they leave it open: to decide on surgery is not to have it."""
_CHOSEN_FREELY = frozenset({"take", "eat", "drink", "give", "exercise", "swim", "drive", "fly", "travel", "breastfeed"})
"""Of these, "can I" asks whether it is safe. "Can I get pregnant" asks whether it is possible."""
_POINTS_TO = frozenset({"indicate", "mean", "signal", "suggest"})
_WHAT_DOCTORS_DO = frozenset({"diagnose", "treat", "prescribe", "take", "recommend", "perform", "find", "confirm"})


def without(terms: list[Term], spare: Sequence[Term]) -> list[Term]:
    """The other terms. Each takes over the markers of those dropped before it."""
    dropped, kept, carried = set(map(id, spare)), [], NO_LEAD
    for term in terms:
        if id(term) in dropped:
            carried |= term.lead | {"or" if term.key == "or" else "gap"}
        else:
            kept.append(Term(term.key, term.kind, term.start, term.end, term.lead | carried) if carried else term)
            carried = NO_LEAD
    return kept


def subject_of(question: list[Term]) -> tuple[str, ...]:
    """What a question is about, if that is one phrase: all that "it" can stand for in the answer."""
    places = [
        place
        for place, term in enumerate(question)
        if term.kind not in _FRAMES_A_SUBJECT
        and term.key not in lexicon().light
        and term.key not in ("cause", "see", "doctor")
    ]
    phrase = question[places[0] : places[-1] + 1] if places else []
    is_one = len(phrase) == len(places) and all(term.lead <= {"de"} for term in phrase[1:])
    return tuple(term.key for term in phrase) if is_one else ()


def excuse(
    ours: list[Term],
    theirs: list[Term],
    only_ours: list[Term],
    only_theirs: list[Term],
    subject: tuple[str, ...],
    *,
    asks: bool,
) -> tuple[list[Term], list[Term]]:
    """Both texts, with near-synonyms given one key and the terms that need no counterpart made soft."""
    near, changed = lexicon().near, dict[int, Term]()
    left_ours, left_theirs = [], list(only_theirs)
    for one in only_ours:
        other = next((other for other in left_theirs if frozenset((one.key, other.key)) in near), None)
        if other is None:
            left_ours.append(one)
        else:
            left_theirs.remove(other)
            key = min(one.key, other.key)
            changed |= {id(term): replace(term, key=key) for term in (one, other)}
    sides = (ours, left_ours, theirs, left_theirs), (theirs, left_theirs, ours, left_ours)
    for terms, spare, others, other_spare in sides:
        for term in spare:
            if not _is_light(term, terms, others, asks):
                continue
            rivals = (rival for rival in other_spare if _contests(term, rival))
            if all(_gap(others, rival, other_spare) != _gap(terms, term, spare) for rival in rivals):
                changed[id(term)] = replace(term, kind="soft", lead=term.lead | _LEAVES.get(term.key, NO_LEAD))
        if not other_spare or all(term.key in lexicon().light for term in other_spare):
            changed |= {id(term): replace(term, kind="soft") for term in _restated(terms, spare, others, subject)}
    if not changed:
        return ours, theirs
    return [changed.get(id(term), term) for term in ours], [changed.get(id(term), term) for term in theirs]


def _contests(term: Term, rival: Term) -> bool:
    """Either of "function" and "structure" can go unsaid, but one in the other's place is another question."""
    words, pair = lexicon(), frozenset((term.key, rival.key))
    if term.key in _INSTRUCTIONS or pair in words.opposites:
        return True
    return pair <= words.light and pair.isdisjoint(words.empty)


def _place(terms: list[Term], term: Term) -> int:
    return list(map(id, terms)).index(id(term))


def _gap(terms: list[Term], term: Term, spare: list[Term]) -> tuple[str, str]:
    """The shared terms on either side. Two words in one gap stand for each other, as "uses" and "makes" might."""
    place, skipped = _place(terms, term), set(map(id, spare))
    before, after = (
        next((each.key for each in side if id(each) not in skipped and each.kind != "soft"), "")
        for side in (terms[:place][::-1], terms[place:])
    )
    return before, after


def _is_light(term: Term, terms: list[Term], others: list[Term], asks: bool) -> bool:
    place = _place(terms, term)
    before, following = terms[place - 1], terms[place + 1]
    if following.key == "not" and terms[place + 2].key == term.key:  # 吃不吃 is not 不吃.
        return False
    leads = frozenset().union(*(other.lead for other in others if other.key == following.key))
    match term.key:
        case "1":  # "One tablet" is "a tablet".
            return "a" in leads or following.key == "种"
        case "种":  # 一种 is read as an article.
            return before.key == "1"
        case "within" | "after":
            return (following.kind == "number" or following.key == "a_few") and "in" in leads
        case "while" if following.key == "take":  # "While taking warfarin" is "with warfarin".
            return any(other.key == terms[place + 2].key and other.lead & {"with", "on"} for other in others)
        case "while":
            return "in" in leads
        case "食物":  # 哪些食物不能吃
            is_vague = before.key == "what" or any(other.key == "东西" for other in others)
            return is_vague and any(each.key == "take" for each in terms[max(place - 4, 0) : place + 4])
        case "where":  # "A condition where"
            return before.key in ("condition", "disorder", "illness", "procedure", "test", "surgery")
        case "c":  # 38度 is 38 °C.
            return before.key == "°"
        case "because":  # "Avoid it, as it causes bleeding."
            return "as" in leads and "as" not in following.lead
        case "intake":  # "Reduce your salt intake."
            return any(each.key in ("decrease", "increase", "limit") for each in terms[max(place - 3, 0) : place])
        case "safe":
            return "to" in following.lead and following.key in _CHOSEN_FREELY and "can" in leads
        case "eat" | "drink" if following.key in ("less", "fewer"):  # "Cut down on salt."
            return any(other.key in ("decrease", "limit") for other in others)
        case "eat" | "drink":  # "Have a meal."
            return "has" in leads and "and" not in term.lead | following.lead
        case "中":
            return bool(following.lead) and before.kind in ("word", "site", "drug")
        case key if key in _INSTRUCTIONS and "and" in following.lead:  # It is an item of a list.
            return False
        case "后":
            return "done" in leads
        case "常":  # 常表现为
            return following.key in ("symptom", "伴", "由", "because", "cause")
        case "cause" if any(each.key in HARMS for each in terms[place + 1 : place + 3]):  # 对肾脏造成损害
            return any("to" in each.lead for each in terms[max(place - 6, 0) : place + 5])
        case "cause":  # "What symptoms does it cause?"
            return any(
                each.key in ("why", "symptom", "side_effect", "complication", "并发症") for each in terms
            ) and any(each.kind == "question" for each in terms)
        case "who":
            return place > 0 and term.lead.isdisjoint((".", "is"))
        case "about":
            consults = before.key in ("doctor", "ask", "talk", "worry", "know")
            return following.kind not in ("number", "frequency", "unit") and (consults or following.kind != "site")
        case "symptom":  # "It is a sign of infection."
            return "a" in term.lead and "of" in following.lead and any(other.key in _POINTS_TO for other in others)
        case "make":  # "Makes the skin numb", but not "makes insulin".
            clause = split(terms[place + 1 : -1], ",", ".", "and")[:1]
            return bool(clause) and len(clause[0]) > 1 and clause[0][-1].key in RESULTS
        case "if":  # "When you have a cold" is "with a cold".
            defines = term.lead == {"is"} and before.kind == "disease"  # "Anemia is when"
            return defines or ("has" in following.lead and "with" in leads)
        case "<":  # "Under anesthesia" and "under running water".
            return following.key in ("anesthesia", "general", "local", "sedate", "running_water")
        case "上":  # 在饮食上
            return before.key in ("饮食", "treat", "生活", "护理")
        case "被":
            return following.key in ("烫", "烧", "diagnose", "污染")
        case "变":  # 变浑浊
            return following.key in RESULTS
        case "质":  # 钙质
            return before.key in ("钙", "铁")
        case "body":  # Not the body of the stomach, nor a body scan.
            return "of" not in following.lead and (not asks or "in" in term.lead)
        case key if key in _WHAT_IS_ASKED and any(each.key == "how" for each in terms[max(place - 3, 0) : place]):
            return False
        case key if key in _WEIGHS and not {before.kind, following.kind}.isdisjoint(("topic", "action", "drug")):
            return False
        case "look" | "easy" if "it" in term.lead:  # "Get it looked at" and "take it easy" are advice.
            return False
        case "doctor":  # "Doctors diagnose it with…"
            return following.key in _WHAT_DOCTORS_DO and term.lead.isdisjoint(("with", "to", "for"))
        case "illness" | "condition" | "problem":  # "Heart disease" is not "heart".
            return bool(term.lead) or before.kind in ("disease", "question", "soft", END)
        case "同时" | "又":  # Inside a clause they mean "together" and "again".
            return not term.lead.isdisjoint((",", ".", "and"))
        case "点" if before.kind == "number":
            return False
    if "a" in term.lead and not following.lead and following.kind in ("disease", "drug"):  # "A controlled drug"
        return False
    # A question has few words to spare: "what is life support". And 吃什么 asks something else than 是什么.
    return term.key in (lexicon().unasked if asks else lexicon().light) and following.key != "what"


def _restated(terms: list[Term], spare: list[Term], others: list[Term], subject: tuple[str, ...]) -> list[Term]:
    """The question's subject, where it opens a clause of an answer, or where the other answer says "it"."""
    found: list[Term] = []
    after_it = {other.key for other in others if "it" in other.lead}
    for start in range(len(spare)) if subject else ():
        run, place = spare[start : start + len(subject)], _place(terms, spare[start])
        if tuple(term.key for term in run) == subject and terms[place : place + len(run)] == run:
            opens = place == 0 or "." in run[0].lead or terms[place - 1].key in ("yes", "no", "if")
            found += run if opens or terms[place + len(run)].key in after_it else []
    return found
