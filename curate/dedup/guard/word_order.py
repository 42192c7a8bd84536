"""Whether two texts with the same terms arrange them to the same effect.

Only moves that are known to be harmless pass: a sentence, a clause, the items of a list, or one phrase past its
neighbour. Two terms that trade places around a third, as in "A before B", never do.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import combinations
from operator import attrgetter

from .terms import DONE_WITH, MODALS, PERIODS, Term, split

Aligned = list[tuple[Term, Term]]

PREPOSITIONS = frozenset({"of", "in", "on", "at", "for", "with", "to", "from", "by", "about", "as", "via"})
_MAY_STAND_FOR = {
    "of": "for in with to from about",
    "in": "on at with for",
    "on": "at with for to about",
    "for": "to about",
    "by": "with via",
    "via": "with",
}
_EXCHANGEABLE = {frozenset((one, other)) for one, others in _MAY_STAND_FOR.items() for other in others.split()}
_BINDS_THE_NEXT = frozenset({"negation", "relation", "side", "degree", "sign", "route"})
_BOUND = _BINDS_THE_NEXT | {"number", "unit", "time", "frequency", "suffix"}
_STANDS_ALONE = frozenset({"action", "topic", "number", "unit", "time", "frequency", "negation", "relation", "suffix"})
_NAMES = frozenset({"word", "name", "drug", "disease", "site", "topic"})
_QUANTIFIERS = frozenset({"all", "some", "most", "many", "per", "few"})
_ACTS_ON = frozenset({"cause", "caused_by", "inhibit", "block", "induce", "trigger", "replace", "抑制", "诱发"})
_VERBS = frozenset({"is", "was", "has", "gap"})
_COMPLAINTS = frozenset({"pain", "swell", "itch", "bleed", "stiff", "numb", "red", "weak", "sore", "dry", "inflame"})
RESULTS = _COMPLAINTS | {
    *("increase", "decrease", "worse", "slow", "fast", "narrow", "widen", "relax", "thin", "thick", "soften", "harden"),
    *(
        "contract",
        "dilate",
        "constrict",
        "enlarge",
        "shrink",
        "浑浊",
        "慢",
        "快",
        "狭窄",
        "扩张",
        "收缩",
        "肿",
        "硬",
        "软",
    ),
}
"""What a thing can be made, or be made to do."""
_DONE_TO = frozenset({"damage", "injure", "sprain", "fracture", "infection", "dislocate", "bruise", "pain", "block"})
_MANNERS = frozenset({"firmly", "slow", "gradual", "regular", "urgently", "asap", "deep", "sudden"})
HARMS = frozenset({"影响", "损害", "伤害", "损伤", "危害", "damage", "harm"})
_GOODS = frozenset({"medicine", "vaccine", "food", "疫苗", "食物"})
_ROLES = frozenset({"trigger", "source", "symptom", "side_effect", "complication", "并发症", "treat", "factor"})
_SINGLES_OUT = _ROLES | {"most", "first", "maximum", "minimum", "最"}
_ENDINGS = frozenset({"heal", "recover", "resolve", "get_better", "improve", "见效"})
_VAGUE = frozenset({"about", "a_few", "several", "几"})
_LIMITED_BY_ONLY = frozenset({"feel", "take", "eat", "drink", "give", "kill", "treat", "affect", "last", "work"})
_KEY = attrgetter("key")
_MOST_SENTENCES = 6
_LONGEST_MOVE = 60


def keys(terms: Iterable[Term]) -> tuple[str, ...]:
    return tuple(map(_KEY, terms))


def align(first: list[Term], second: list[Term], *, sentences_may_move: bool) -> Aligned | None:
    """The terms that keep their neighbours, paired; None if the order differs in a way that may matter."""
    if keys(first) == keys(second):
        return list(zip(first, second, strict=True))
    if len(first) != len(second) or any(
        "step" in term.lead or term.key == "respectively" for term in (*first, *second)
    ):
        return None
    ours, theirs = split(first, "."), split(second, ".")
    matched = _rearranged(ours, theirs, _MOST_SENTENCES if sentences_may_move else 0)
    if matched is not None and matched is not theirs and any(map(_leans_on_its_neighbour, ours)):
        return None
    if matched is None:
        return _align_sentence(first, second) if min(len(ours), len(theirs)) == 1 else None
    return _joined(_align_sentence(one, other) for one, other in zip(ours, matched, strict=True))


def _leans_on_its_neighbour(sentence: list[Term]) -> bool:
    """ "Stop it after a week" and "Take 75 mg" are about whatever the sentence before them names."""
    return any("it" in term.lead for term in sentence) or _NAMES.isdisjoint(term.kind for term in sentence)


def _joined(parts: Iterable[Aligned | None]) -> Aligned | None:
    aligned: Aligned = []
    for part in parts:
        if part is None:
            return None
        aligned += part
    return aligned


def _rearranged(ours: list[list[Term]], theirs: list[list[Term]], most: int) -> list[list[Term]] | None:
    """`theirs` in the order of `ours`, if each run has the same terms and no two traded places around a third."""
    wanted, offered = ([sorted(keys(run)) for run in runs] for runs in (ours, theirs))
    if wanted == offered:
        return theirs
    if len(ours) > most or sorted(wanted) != sorted(offered):
        return None
    places: list[int] = []
    for bag in wanted:
        places.append(next(place for place, other in enumerate(offered) if other == bag and place not in places))
    traded = any(a > b > c for a, b, c in combinations(places, 3))
    return None if traded else [theirs[place] for place in places]


def _align_sentence(first: list[Term], second: list[Term]) -> Aligned | None:
    if keys(first) == keys(second):
        return list(zip(first, second, strict=True))
    if (listed := _align_list(first, second)) is not None:
        return listed
    # "No fever, cough" is not "cough, no fever".
    most = 0 if any(term.kind == "negation" for term in first) else 3
    for breaks in ((",", "."), (",", ".", "and")):
        ours, theirs = split(first, *breaks), split(second, *breaks)
        if len(ours) > 1 and (matched := _rearranged(ours, theirs, most if min(map(len, ours)) > 2 else 0)):
            return _joined(_align_phrases(one, other) for one, other in zip(ours, matched, strict=True))
    aligned = _align_phrases(first, second)
    return _align_around_is(first, second) if aligned is None else aligned


def _align_around_is(first: list[Term], second: list[Term]) -> Aligned | None:
    """ "The commonest are A and B" and "A and B are the commonest". "Ulcers are sores" does not turn round."""
    ours, theirs = split(first, "is"), split(second, "is")
    if len(ours) != 2 or list(map(keys, ours)) != list(map(keys, theirs[::-1])):
        return None
    if not any(half[0].key in _SINGLES_OUT or half[-1].key in _ROLES for half in ours):
        return None
    return [
        pair for one, other in zip(ours, theirs[::-1], strict=True) for pair in zip(one[1:], other[1:], strict=True)
    ]


def _window(first: list[Term], second: list[Term]) -> tuple[int, int]:
    differing = [place for place, (one, other) in enumerate(zip(first, second, strict=True)) if one.key != other.key]
    return (differing[0], differing[-1] + 1) if differing else (0, 0)


def _widened(first: list[Term], second: list[Term]) -> list[tuple[int, int]]:
    """The stretch that differs, then wider ones: what moved may begin or end like what it passed."""
    start, stop = _window(first, second)
    if stop - start > _LONGEST_MOVE:
        return []
    return [(a, b) for a in range(start, max(start - 4, -1), -1) for b in range(stop, min(stop + 4, len(first) + 1))]


def _outside(first: list[Term], second: list[Term], start: int, stop: int) -> Aligned:
    return [pair for place, pair in enumerate(zip(first, second, strict=True)) if not start <= place < stop]


def _align_list(first: list[Term], second: list[Term]) -> Aligned | None:
    """The items of one list in another order."""
    for start, stop in _widened(first, second):
        ours, theirs = (split(terms[start:stop], ",", "and", "or") for terms in (first, second))
        joins = [[item[0].lead & {"and", "or"} for item in items[1:]] for items in (ours, theirs)]
        if len(ours) < 2 or Counter(map(keys, ours)) != Counter(map(keys, theirs)) or joins[0] != joins[1]:
            continue
        kinds = {term.kind for term in first[start:stop]}
        ends = stop == len(first) or not first[stop].lead.isdisjoint((",", ".", "is", *PREPOSITIONS))
        opens = start == 0 or "," in first[start].lead
        ends = ends or (bool(first[start].lead) and first[stop].kind in ("topic", "action"))
        beside = {term.kind for term in first[max(start - 1, 0) : start] + first[stop : stop + 1]}
        if (
            len(frozenset().union(*joins[0])) == 1
            and kinds.isdisjoint(("negation", "relation", "suffix"))
            and all(item[0].kind != "number" or len(item) > 2 for item in ours)
            and "number" not in beside
            and not (len(ours) == 2 and {",", "and"} <= ours[1][0].lead)  # Two clauses, and no list.
            and (ends or opens)
        ):
            return _outside(first, second, start, stop)
    return None


def _align_phrases(first: list[Term], second: list[Term]) -> Aligned | None:
    """One phrase past its neighbour: "pain in the left arm" and "left arm pain"."""
    if keys(first) == keys(second):
        return list(zip(first, second, strict=True))
    aligned = _rotated(first, second)
    if aligned is None and (cut := _after_one_move(first, second)):
        return _joined(_align_phrases(first[part], second[part]) for part in (slice(cut), slice(cut, None)))
    return aligned


def _after_one_move(first: list[Term], second: list[Term]) -> int:
    """Where a new phrase opens in both, between one move and the next; 0 if nowhere."""
    start, stop = _window(first, second)
    for cut in range(start + 2, min(stop - 1, start + _LONGEST_MOVE)):
        opens = all(terms[cut].lead - {"of"} and terms[cut - 1].kind not in _BOUND for terms in (first, second))
        if opens and sorted(keys(first[start:cut])) == sorted(keys(second[start:cut])):
            return cut
    return 0


def _rotated(first: list[Term], second: list[Term]) -> Aligned | None:
    for start, stop in _widened(first, second):
        ours, theirs = keys(first[start:stop]), keys(second[start:stop])
        for cut in range(1, len(ours)):
            if ours[cut:] + ours[:cut] == theirs and _may_rotate(first, second, start, start + cut, stop):
                moved = zip([*first[start + cut : stop], *first[start : start + cut]], second[start:stop], strict=True)
                inner = [pair for place, pair in enumerate(moved) if place not in (0, stop - start - cut)]
                return _outside(first, second, start, stop) + inner
    return None


def is_plain_move(first: list[Term], second: list[Term]) -> bool:
    """Whether one phrase of a clause has moved, with nothing near that binds to its neighbours. It may still matter."""
    if len(first) != len(second):
        return False
    start, stop = _window(first, second)
    ours, theirs = first[start:stop], second[start:stop]
    if len(ours) > _LONGEST_MOVE or any(term.kind in _BOUND for term in first[max(start - 1, 0) : stop + 1]):
        return False
    if any(term.lead & {",", ".", "and", "or"} for term in (*ours[1:], *theirs[1:])):
        return False
    cuts = (cut for cut in range(1, len(ours)) if keys(ours[cut:] + ours[:cut]) == keys(theirs))
    return any(not (ours[cut].lead & theirs[-cut].lead) - {""} for cut in cuts)


def _may_rotate(first: list[Term], second: list[Term], start: int, cut: int, stop: int) -> bool:
    """Whether first[start:cut] and first[cut:stop] may change places."""
    other_cut = start + stop - cut
    left, right = first[start:cut], first[cut:stop]
    if _are_adjectives(first, start, stop) and _are_adjectives(second, start, stop):
        return True
    broken = [any(term.lead & {",", "."} for term in terms[start + 1 : stop]) for terms in (first, second)]
    if all(broken) or any(term.lead & {"and", "or"} for term in (*first[start + 1 : stop], *second[start + 1 : stop])):
        return False
    if (start and first[start - 1].key in _QUANTIFIERS) or not _ACTS_ON.isdisjoint((left[0].key, right[0].key)):
        return False
    if first[cut].lead & _VERBS and second[other_cut].lead & _VERBS:  # "A suggests B" and "B suggests A"
        return False
    if _changes_roles(first, second, start, cut, stop) or _changes_roles(second, first, start, other_cut, stop):
        return False
    if _is_predicate(first, start, cut, stop) or _is_predicate(second, start, other_cut, stop):
        return True
    if any("made" in terms[start].lead and terms[stop - 1].key in RESULTS for terms in (first, second)):
        return 1 in (len(left), len(right))  # "Makes the skin numb" and "numbs the skin"
    if _is_only_a_verb(left, right) or _is_only_a_verb(right, left):
        return True
    if all(_is_time_taken(terms, start, seam, stop) for terms, seam in ((first, cut), (second, other_cut))):
        return True
    if _is_fronted(first, start, cut, stop) or _is_fronted(second, start, other_cut, stop):
        return True
    if _is_compound(first, second, start, cut, stop) or _is_compound(second, first, start, other_cut, stop):
        return True
    is_whole = 1 in (len(left), len(right)) and _is_phrase(first, start, stop) and _is_phrase(second, start, stop)
    if is_whole and any(_is_complaint(each, start, stop) or _is_manner(each, start, stop) for each in (first, second)):
        return True
    before_a_seam = [left[-1], right[-1], *first[max(start - 1, 0) : start]]
    if any(term.kind in _BINDS_THE_NEXT for term in before_a_seam):
        return False
    if any(term.kind in ("suffix", "unit", "sign") for term in (left[0], right[0], *first[stop : stop + 1])):
        return False
    whole_phrases = all(_is_seam(terms, place) for terms in (first, second) for place in (start, stop))
    if not (whole_phrases and (_is_seam(first, cut) or _is_seam(second, other_cut))):
        return False
    # Each phrase's preposition in the first text and in the second.
    linking = PREPOSITIONS | {"de"}
    of_left = [term.lead & linking for term in (left[0], second[other_cut])]
    of_right = [term.lead & linking for term in (right[0], second[start])]
    if of_right[0] and of_left[1] and (of_left[0] != of_left[1] or of_right[0] != of_right[1]):
        return False  # "A in B" and "B in A"
    for phrase, passed, links in ((left, right, of_right), (right, left, of_left)):
        # A dose that passes "with B" now belongs to B.
        is_dose = start and phrase[0].kind == "number" and not phrase[0].lead & linking
        if is_dose and (all(links) or any(term.kind in ("relation", "degree") for term in passed)):
            return False
    return not ({"to", "from"} <= frozenset().union(*of_left, *of_right) and of_left[0] != of_left[1])


def _changes_roles(terms: list[Term], others: list[Term], start: int, cut: int, stop: int) -> bool:
    """Whether the two phrases stand in another relation once they have changed places."""
    left, right, moved_left, moved_right = terms[start], terms[cut], others[start + stop - cut], others[start]
    if "de" in left.lead and "is" in right.lead & moved_right.lead:  # 贫血的表现是心衰, 贫血是心衰的表现
        return True
    if "via" in left.lead - moved_left.lead or "via" in right.lead - moved_right.lead:  # 通过蚊子传染, 传染蚊子
        return True
    if "to" in right.lead - moved_right.lead and terms[stop - 1].key in HARMS:  # 肾病对血压有影响, 血压影响肾病
        return stop - cut > 1
    # "A is treated with B" and "B A is treated", as written and once it is in the active voice
    if "turned" in left.lead and "is" in moved_left.lead:
        return True
    if "with" in right.lead - moved_right.lead and any("is" in term.lead for term in terms[start + 1 : cut]):
        return True
    if right.lead or moved_left.lead:
        return False
    if left.key in _GOODS and cut - start == 1 and right.kind in ("disease", "site", "drug"):  # 药物过敏, 过敏药物
        return True
    # "Is it a cough headache", "is it a headache cough"
    is_said = not RESULTS.isdisjoint((left.key, right.key)) or "action" in (left.kind, right.kind)
    return "is" in left.lead & moved_right.lead and (not is_said or left.key in _GOODS)


def _is_predicate(terms: list[Term], start: int, cut: int, stop: int) -> bool:
    """Whether one word is said of a whole phrase: "the cream is applied", "is the throat sore"."""
    subject, word = terms[start:cut], terms[cut]
    opens = start == 0 or not subject[0].lead.isdisjoint((",", ".", "is"))
    ends = stop == len(terms) or not terms[stop].lead.isdisjoint(PREPOSITIONS - {"of", "by"} | {",", "."})
    plain = all(term.kind not in ("negation", "relation", "number", "side") for term in (*subject, word))
    is_said = "is" in word.lead | subject[0].lead and not any(term.lead & _VERBS for term in subject[1:])
    is_said = is_said and word.lead.isdisjoint(PREPOSITIONS)
    follows = ends or terms[stop].key in ("after", "before", "if", "while")
    return stop - cut == 1 and opens and follows and plain and is_said and word.kind not in ("drug", "site")


def _is_time_taken(terms: list[Term], start: int, cut: int, stop: int) -> bool:
    """ "Heals in two weeks" and "takes two weeks to heal"."""
    verb, amount = sorted((terms[start:cut], terms[cut:stop]), key=len)
    is_amount = amount[-1].key in PERIODS and all(term.kind == "number" or term.key in _VAGUE for term in amount[:-1])
    return len(verb) == 1 and verb[0].key in _ENDINGS and len(amount) > 1 and is_amount and "for" not in amount[0].lead


def _is_only_a_verb(only: list[Term], verb: list[Term]) -> bool:
    """ "They only kill bacteria" and "they kill only bacteria"."""
    return keys(only) == ("only",) and len(verb) == 1 and verb[0].key in _LIMITED_BY_ONLY


def _is_fronted(terms: list[Term], start: int, cut: int, stop: int) -> bool:
    """把患肢抬高 is 抬高患肢."""
    ends = stop == len(terms) or not terms[stop].lead.isdisjoint((",", ".", "and"))
    is_verb = stop - cut <= 2 and all(term.kind in ("word", "action", "degree") for term in terms[cut:stop])
    return (
        "object" in terms[start].lead
        and ends
        and is_verb
        and all(term.lead <= {"de"} for term in terms[start + 1 : stop])
    )


def _are_adjectives(terms: list[Term], start: int, stop: int) -> bool:
    """ "A thin, flexible tube"."""
    if stop - start != 2 or stop == len(terms) or terms[stop].lead or terms[start + 1].lead != {","}:
        return False
    opens = start == 0 or not terms[start].lead.isdisjoint(("a", "."))
    return opens and {term.kind for term in terms[start:stop]} in ({"word"}, {"word", "degree"})


def _is_compound(terms: list[Term], others: list[Term], start: int, cut: int, stop: int) -> bool:
    """ "The flow of blood" in `terms`, and "blood flow" in the others."""
    ends = all(stop == len(each) or each[stop].lead for each in (terms, others))
    plain = all(term.kind in _NAMES for term in terms[cut:stop]) and not any(t.lead for t in terms[cut + 1 : stop])
    linked = "of" in terms[cut].lead or (terms[start].key in _DONE_TO and not terms[cut].lead.isdisjoint(("to", "in")))
    free = not start or terms[start - 1].kind != "side"
    return (
        cut - start == 1
        and terms[start].kind != "number"
        and linked
        and plain
        and ends
        and free
        and not others[stop - 1].lead
    )


def _is_complaint(terms: list[Term], start: int, stop: int) -> bool:
    """ "Swollen ankles", which are "ankle swelling"."""
    last = terms[stop - 1]
    return stop - start == 2 and terms[start].key in _COMPLAINTS | _DONE_TO and last.kind == "site" and not last.lead


def _is_manner(terms: list[Term], start: int, stop: int) -> bool:
    """ "Slowly sip the water", where one verb is all that the adverb can belong to."""
    rest = terms[start + 2 : stop]
    plain = all(term.kind in ("word", "site") and term.lead <= {"", "a", "you", "it"} for term in rest)
    is_verb = terms[start + 1].kind in ("word", "action") and (not rest or bool(rest[0].lead))
    return terms[start].key in _MANNERS and is_verb and plain


def _is_phrase(terms: list[Term], start: int, stop: int) -> bool:
    opens = start == 0 or bool(terms[start].lead) or terms[start - 1].key in ("cause", "include")
    return opens and (stop == len(terms) or bool(terms[stop].lead))


def _is_seam(terms: Sequence[Term], place: int) -> bool:
    """Whether a phrase may end before this place."""
    if place in (0, len(terms)) or terms[place].lead:
        return True
    return not _STANDS_ALONE.isdisjoint((terms[place - 1].kind, terms[place].kind))


def clash(aligned: Aligned) -> tuple[str, Term, Term] | None:
    """The first pair whose markers say different things, and what kind of difference that is."""
    last_break = (-9, False)
    for place, (one, other) in enumerate(aligned):
        if one.lead == other.lead:
            continue
        ours, theirs = one.lead - other.lead, other.lead - one.lead
        if ("or" in ours) != ("or" in theirs) and "," not in ours | theirs:
            return "relation", one, other
        if ours & MODALS and theirs & MODALS and "should" in ours | theirs:
            return "certainty", one, other
        if _only_one_asserts(one, other) or _only_one_asserts(other, one):
            return "certainty", one, other
        if "to" in ours | theirs and not one.key.isascii() and _causes_next(aligned, place):
            return "relation", one, other
        if place and "with" in ours | theirs and _only_one_is_passive(aligned[place - 1], (one, other)):
            return "relation", one, other
        sets_a_level = place and aligned[place - 1][0].key in ("increase", "decrease", "加", "减", "降", "增")
        if sets_a_level and one.kind == "number" and "is" in ours | theirs:
            return "relation", one, other
        if ("is" in ours and "of" in theirs) or ("is" in theirs and "of" in ours):  # "A is a sign of B"
            return "relation", one, other
        both_passive = place and all("is" in term.lead for term in aligned[place - 1])
        may_imply = one.kind != "number" and (ours | theirs) & PREPOSITIONS <= {"by", "with", "from"}
        implied = {"by"} if may_imply and (both_passive or "and" in one.lead & other.lead) else set()
        if _prepositions_clash(ours & PREPOSITIONS - implied, theirs & PREPOSITIONS - implied, one.kind == "number"):
            return "relation", one, other
        we_break, they_break = (not term.lead.isdisjoint((",", ".", "and", "or")) for term in (one, other))
        if we_break != they_break and place:
            if last_break[1] != we_break and place - last_break[0] <= 3:  # A comma moved, and a word with it.
                return "order", one, other
            last_break = (place, we_break)
    return None


def _only_one_is_passive(verbs: tuple[Term, Term], following: tuple[Term, Term]) -> bool:
    """ "A is treated with B" is not "A treats B"."""
    passive, active = (0, 1) if "with" in following[0].lead else (1, 0)
    is_turned = "is" in verbs[passive].lead - verbs[active].lead and following[active].lead <= {"", "a"}
    return verbs[0].key in DONE_WITH and is_turned


def _causes_next(aligned: Aligned, place: int) -> bool:
    """对肾脏造成损害 is not 肾脏造成损害."""
    return any(term.key == "cause" for term, _ in aligned[place + 1 : place + 4])


def _only_one_asserts(one: Term, other: Term) -> bool:
    """ "It is cancer" says more than "it can be cancer", but "is treated" no more than "can be treated"."""
    hedged = {"can", "is"} <= other.lead and "can" not in one.lead
    return hedged and "is" in one.lead and one.kind in ("disease", "result", "degree", "drug")


def _prepositions_clash(ours: frozenset[str], theirs: frozenset[str], before_a_number: bool) -> bool:
    if ours and theirs:
        return before_a_number or any(frozenset((a, b)) not in _EXCHANGEABLE for a in ours for b in theirs)
    # "Inhibits" is not "is inhibited by", nor "reduce 5 mg" "reduce to 5 mg".
    return not (ours | theirs).isdisjoint(("by", "from", "to", "in") if before_a_number else ("by", "from"))
