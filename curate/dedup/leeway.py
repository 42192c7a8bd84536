"""Differences that are harmless in one place and not in another: a near-synonym, a light word, a pronoun.

What is excused here makes two texts close, not the same, so their similarity has to confirm it.
"""

from collections.abc import Sequence
from dataclasses import replace

from .lexicon import lexicon
from .terms import END, NO_LEAD, Term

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
)
"""Words that `excuse` lets go in some places, though no list calls them light."""
_INSTRUCTIONS = frozenset({"take", "check", "keep", "注意"})
"""They can go unsaid, but "take your tablets" is not "bring your tablets"."""
_ALSO_SAID_WITH_IN = ("within", "after", "while")
_CHOSEN_FREELY = frozenset({"take", "eat", "drink", "give", "exercise", "swim", "drive", "fly", "travel", "breastfeed"})
"""Of these, "can I" asks whether it is safe. "Can I get pregnant" asks whether it is possible."""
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
    ours: list[Term], theirs: list[Term], only_ours: list[Term], only_theirs: list[Term], subject: tuple[str, ...]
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
        gaps = [(_gap(others, term, other_spare), term) for term in other_spare]
        for term in spare:
            gap = _gap(terms, term, spare)
            rivals = {frozenset((term.key, rival.key)) for place, rival in gaps if place == gap}
            contested = bool(rivals) if term.key in _INSTRUCTIONS else not lexicon().opposites.isdisjoint(rivals)
            if not contested and _is_light(term, terms, others):
                lead = term.lead | {"in"} if term.key in _ALSO_SAID_WITH_IN else term.lead
                changed[id(term)] = replace(term, kind="soft", lead=lead)
        if not other_spare or all(term.key in lexicon().light for term in other_spare):
            changed |= {id(term): replace(term, kind="soft") for term in _restated(terms, spare, others, subject)}
    return [changed.get(id(term), term) for term in ours], [changed.get(id(term), term) for term in theirs]


def _place(terms: list[Term], term: Term) -> int:
    return next(place for place, each in enumerate(terms) if each is term)


def _gap(terms: list[Term], term: Term, spare: list[Term]) -> tuple[str, str]:
    """The shared terms on either side. Two words in one gap stand for each other, as "uses" and "makes" might."""
    place, skipped = _place(terms, term), set(map(id, spare))
    before, after = (
        next((each.key for each in side if id(each) not in skipped and each.kind != "soft"), "")
        for side in (terms[:place][::-1], terms[place:])
    )
    return before, after


def _is_light(term: Term, terms: list[Term], others: list[Term]) -> bool:
    place = _place(terms, term)
    before, following = terms[place - 1], terms[place + 1]
    leads = frozenset().union(*(other.lead for other in others if other.key == following.key))
    match term.key:
        case "1":  # "One tablet" is "a tablet".
            return "a" in leads or following.key == "种"
        case "种":  # 一种 is read as an article.
            return before.key == "1"
        case "within" | "after":
            return (following.kind == "number" or following.key == "a_few") and "in" in leads
        case "while":
            return "in" in leads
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
        case "cause":  # "What symptoms does it cause?"
            return any(each.key in ("why", "symptom", "side_effect") for each in terms) and any(
                each.kind == "question" for each in terms
            )
        case "who":
            return place > 0 and term.lead.isdisjoint((".", "is"))
        case "about":
            return following.kind not in ("number", "frequency", "unit")
        case "doctor":  # "Doctors diagnose it with…"
            return following.key in _WHAT_DOCTORS_DO and term.lead.isdisjoint(("with", "to", "for"))
        case "illness" | "condition" | "problem":  # "Heart disease" is not "heart".
            return bool(term.lead) or before.kind in ("disease", "question", "soft", END)
    # 吃什么 asks something else than 是什么.
    return term.key in lexicon().light and following.key != "what"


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
