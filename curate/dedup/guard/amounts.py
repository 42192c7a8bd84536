"""One form for an amount, however it is written."""

from dataclasses import replace

from medcurate.curate.dedup.lexicon.numbers import digits

from .terms import NO_LEAD, PERIODS, Term

_LASTS_A_WHILE = frozenset({"within", "after", "about", "last", "wait", "half", "than", "<", ">", "≤", "≥"})


def with_rates(terms: list[Term]) -> list[Term]:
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


def with_fractions(terms: list[Term]) -> list[Term]:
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


def with_percent_after(terms: list[Term]) -> list[Term]:
    for place in range(len(terms) - 2, -1, -1):
        sign, number = terms[place : place + 2]
        if sign.key == "百分之" and number.kind == "number":
            terms[place : place + 2] = replace(number, lead=sign.lead), Term("%", "sign", sign.start, sign.end)
    return terms


def with_plain_amounts(terms: list[Term]) -> list[Term]:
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
