"""Hospitals and addresses in Chinese text. Their ends are plain to see; the start is found by walking back."""

import re

from medcurate.curate.privacy.engine.rule import HAN, Bounds, Match, Rule, followed, preceded
from medcurate.curate.privacy.engine.words import characters, one_of, words

from .words import CLEAR_SURNAMES, GIVEN, is_word

_KINDS = words("hospital_kinds")
_PLACES = words("chinese_places")
_NAMES = words("chinese_hospital_names")
_PLACE_ENDS = {place[-2:] for place in _PLACES}
_LISTED = _PLACES | _NAMES
_BEFORE_A_NAME = words("before_a_place")
_NAME_CHARACTERS = set(GIVEN + CLEAR_SURNAMES + characters("place_characters"))
_AUSPICIOUS = (_NAME_CHARACTERS - set(characters("prose_characters"))) | set("康安和平心万利同生天")
_LONGEST_WORD, _LONGEST_NAME = 5, 30
_NUMERAL = r"[\d一二三四五六七八九十零〇百]"
_VAGUE = ("正规", "当地", "专科", "专业", "三甲", "公立", "附近", "上级")
_WAS_THERE = "[做看住查生治开拍打放验建切挂输换拔装配][了的过]|确诊|就诊|住院|查出|诊断|行|出院|住[着院]|工作|上班|买"
_ORDINAL = rf"第{_NUMERAL}{{1,4}}|附属?[一二三四五六]|\d{{3}}"


def _last_of(choices: frozenset[str], text: str, end: int) -> int:
    """The length of the longest choice that ends here, or 0."""
    size = min(_LONGEST_WORD, end)
    while size > 0 and text[end - size : end] not in choices:
        size -= 1
    return max(size, 0)


def _starts_a_word(text: str, start: int) -> bool:
    after_a_word = any(_last_of(choices, text, start) for choices in (_BEFORE_A_NAME, _KINDS, _PLACES))
    return start == 0 or after_a_word or not is_word(text[start - 1 : start + 1])


def _is_proper(text: str, end: int) -> int:
    """The length of an unlisted name that ends here, such as 青河 or 康宁, or 0."""
    import rjieba

    for size in (4, 3, 2):
        word = text[max(0, end - size) : end]
        if (
            len(word) < size
            or not re.fullmatch(f"{HAN}+", word)
            or word[0] in _BEFORE_A_NAME
            or word in words("not_names")
        ):
            continue
        tagged = rjieba.tag(word, False)
        is_place = len(tagged) == 1 and tagged[0][1] in ("ns", "nrt") and (size > 2 or word[-1] in _NAME_CHARACTERS)
        is_coined = size == 2 and _NAME_CHARACTERS.issuperset(word) and word[1] not in "来大时家" and not is_word(word)
        # 康泰 and 光华 are in the dictionary, as the names of firms.
        is_a_brand = (
            size < 4
            and _AUSPICIOUS.issuperset(word)
            and (word[-1] == "堂" or tagged[0][1].startswith(("nr", "nz")) or len(tagged) == size)
            and preceded("^|[^一-鿿]|[在去到于由是问了]", text, end - size, reach=1)
        )
        if (is_place or is_coined or is_a_brand) and _starts_a_word(text, end - size):
            return size
    return 0


def _hospital(match: Match) -> bool | Bounds:
    text, start = match.string, match.start()
    if text.endswith(_VAGUE, 0, start) or (start and text[start - 1] in "的在到去些个等，。"):
        return False
    named_from = None
    while match.start() - start < _LONGEST_NAME:
        kind, stop = _last_of(_KINDS, text, start), _last_of(_BEFORE_A_NAME, text, start)
        listed = max(_last_of(_PLACES, text, start), _last_of(_NAMES, text, start))
        if kind > 1 and text[start - 1] == "区" and _district(text, start - 1):  # 清新区 is no 新区.
            kind = 1
        if ordinal := preceded(_ORDINAL, text, start, reach=5):
            named_from = start = ordinal.start()
        elif (numbered := preceded("[一二三四五六九]", text, start, reach=1)) and (
            _last_of(_LISTED, text, start - 1) or preceded("[省市]|[医中]大|医科大学?", text, start - 1)
        ):
            named_from = start = numbered.start()
        elif listed and listed >= max(kind, stop):
            named_from = start = start - listed
        elif kind and kind >= stop:
            start -= kind
            if named_from is not None and named_from == start + kind and text[start] in "省市县区":
                named_from = start
        elif stop < 2 and (
            size := _district(text, start) or _is_proper(text, start) or _after_preposition(text, start)
        ):
            named_from = start = start - size
        else:
            break
    if named_from is None and re.fullmatch(
        "[省市](?:人民|中心?|肿瘤|妇幼|儿童)|县人民|[省市]立", text[start : match.start()]
    ):
        named_from = None if preceded("[当本]地的?", text, start) else start
    if (city := _city_before(text, start)) is not None and (named_from in (None, start)):
        named_from = city
    if named_from is None and followed(_WAS_THERE, text, match.end()):
        named_from = _unusual_name(text, start)
    branch = followed(f"(?:(?![的和与在去到]){HAN}){{1,4}}(?:分院|院区)", text, match.end())
    return named_from is not None and (named_from, (branch or match).end())


def _city_before(text: str, end: int) -> int | None:
    """Where a city starts that is parted from the rest of the name by a brand: 合肥京东方医院."""
    for size in (1, 2, 3, 4):
        brand = text[max(0, end - size) : end]
        if not re.fullmatch(f"{HAN}+", brand) or not _BEFORE_A_NAME.isdisjoint([*brand.removesuffix("和"), brand[:2]]):
            return None
        city = _last_of(_PLACES, text, end - size)
        if (
            city
            and (size == 1 or not _NAME_CHARACTERS.isdisjoint(brand))
            and not re.search("治|看|[病症院]|比较", brand)
        ):
            return end - size - city
    return None


def _unusual_name(text: str, end: int) -> int | None:
    """Where someone has been treated, the gap after 在 is a name unless everyday words fill it."""
    import rjieba

    gap = preceded(f"[在去到于至]了?(?P<it>(?:(?![在去到于至了的]){HAN}){{2,6}})", text, end, reach=8)
    if not gap or re.search("[级型甲等近地处所么个家们这那哪别其某各该本外我你他她多次过一两几]", gap["it"]):
        return None
    pieces = rjieba.tag(gap["it"], False)
    if any(len(word) > 1 and word in _BEFORE_A_NAME for word, _ in pieces):
        return None
    is_proper = any(
        tag.startswith(("nr", "ns", "nz", "nt"))
        or (len(word) == 1 and tag[0] in "na" and word not in words("before_a_place", "hospital_kinds"))
        for word, tag in pieces
    )
    return gap.start("it") if is_proper else None


def _after_preposition(text: str, end: int) -> int:
    """The length of a name that fills the gap after 在 or 去, and is made as names are: 德馨, 美年大健康."""
    gap = preceded(f"(?:[在去到于至往从]了?|[:：])(?P<it>(?:(?![在去到于至往从]){HAN}){{2,5}})", text, end, reach=7)
    if (
        not gap
        or gap["it"][:2] in words("not_names")
        or any(word in gap["it"] for word in _BEFORE_A_NAME - {"大", "和"})
    ):
        return 0
    name = gap["it"]
    if name[0] in "大和" or re.search("[级型甲病科等近地处所症治疗院省市县区村镇么一二三]", name):
        return 0
    usual = sum(character in _NAME_CHARACTERS for character in name)
    return (
        len(name)
        if 2 * usual >= len(name)
        and (usual == len(name) or name[-1] in characters("place_characters") or not is_word(name))
        else 0
    )


def _district(text: str, end: int) -> int:
    """Two characters between a preposition and 市, 镇 or 街道 name a place, whatever they are."""
    three = preceded(f"(?:^|[^一-鿿]|[在去到于省市县们])((?:(?![省市县区]){HAN}){{3}})", text, end, reach=4)
    name = three[1] if three and followed("[市县区镇乡]", text, end) else ""
    if name[-1:] in _NAME_CHARACTERS and _BEFORE_A_NAME.isdisjoint([*name, name[:2]]):
        return 3
    word = preceded(f"{HAN}{{2}}(?<![城地郊社小院病乡超大])", text, end, reach=2)
    if (
        not word
        or not followed("[市县区镇乡]|街道", text, end)
        or not (_BEFORE_A_NAME - {"大", "小"}).isdisjoint([word[0], *word[0]])
    ):
        return 0
    bounded = _last_of(_BEFORE_A_NAME, text, end - 2) or preceded("^|[^一-鿿]|[省市县区]", text, end - 2, reach=1)
    return 2 if bounded or not is_word(word[0]) else 0


def _private_practice(match: Match) -> bool:
    name = match["it"][:2]
    return name in _NAMES or (
        _NAME_CHARACTERS.issuperset(name) and _after_preposition(match.string, match.start("it") + 2) == 2
    )


def _by_its_short_name(match: Match) -> bool:
    """去华山看了 is a hospital, and 去华山玩 is a mountain."""
    text, (start, end) = match.string, match.span()
    if followed(
        f"(?:的{HAN}{{1,3}}|\\[NAME_\\d{{1,4}}\\])(?:主任|医生|大夫|教授"
        "|院长)|转[来入到]|的号|[确急门会]诊|出院|住院|规培|进修",
        text,
        end,
    ):
        return not is_word(text[max(0, start - 1) : start + 1]) or start == 0
    visit = f"[都也又]?(?:体检|[看做住挂查拍开打]|就[诊医]|[检复]查|治疗|手术|化疗|放疗|产检|建档|生的|{HAN}{{1,3}}科)"
    is_also_a_place = re.search(
        "^(?:华山|鼓楼|天坛|西南|南方|珠江|长征|龙华|曙光|市中心|玛丽)$|(?:儿童|人民|中心|肿瘤)$", match[0]
    )
    closes = followed(visit, text, end) or (not is_also_a_place and followed("[生治的和、，。]", text, end))
    return bool(closes and preceded("[在去到于至由从转和、]了?", text, start, reach=2))


def _rest_of_a_name(match: Match) -> bool:
    """What stands between "in" and a placeholder begins its name, unless it is a verb, a time or a vague word."""
    import rjieba

    if (len(match["it"]) < 2 and match["it"] not in _NAME_CHARACTERS) or re.search(f"{_FACILITY}|或", match["it"]):
        return False
    return not any(
        word in _BEFORE_A_NAME or (tag[0] in "vtrdp" and len(word) > 1 and word not in _KINDS)
        for word, tag in rjieba.tag(match["it"], False)
    )


def _unlisted_facility(match: Match) -> bool:
    """Something is left of the name when its kinds are taken out, and it is no everyday word."""
    import rjieba

    name = re.sub(_NOT_THE_NAME, "", match["it"])
    pieces = rjieba.tag(name, True)
    is_vague = re.search("[级型甲等近地处所么个家们这那哪别其某各该本外多次过一两几病症科院]", name)
    return (
        len(name) > 1
        and not is_vague
        and not any(word in _BEFORE_A_NAME or word in words("not_names") for word, _ in pieces)
        and any(tag.startswith(("nr", "ns", "nz", "nt")) or not is_word(word) for word, tag in pieces)
    )


def _holds_a_short_name(found: str) -> bool:
    return (
        found[:2] in _PLACE_ENDS
        or found[1:3] in _PLACE_ENDS
        or any(name in found for name in words("chinese_hospitals"))
    )


def _school(match: Match) -> bool:
    return not re.search("[家所个]|附近|当地|[公私]立|普通|重点|寄宿|农村|[县城镇村乡]里", match["it"])


def _home_town(match: Match) -> bool | Bounds:
    """After "I live in", the place runs on for as long as its pieces are proper nouns or kinds of place."""
    import rjieba

    start = end = match.start("it")
    for word, tag in rjieba.tag(match["it"], True):
        is_coined = _NAME_CHARACTERS.issuperset(word) and not is_word(word) and _BEFORE_A_NAME.isdisjoint(word)
        is_kind = end > start and re.fullmatch(f".?.?(?:{_AREA}|{_ESTATE})|[东西南北]", word)
        if not (tag.startswith(("ns", "nz")) or word in _PLACES or is_coined or is_kind):
            break
        end += len(word)
    place = match.string[start:end]
    is_wide = place.removesuffix("省") in words("provinces") or place.removesuffix("市") in _PLACES
    is_named = _last_of(_PLACES, place, 2) or _last_of(_PLACES, place, 3) or re.search(f"{_ESTATE}|[镇村]$", place)
    return len(place) > 2 and not is_wide and bool(is_named) and not place.endswith(("农村", "地区")) and (start, end)


_LEAD_IN = re.compile(
    ".*(?:地址|住址|家住|现住|居住|位于|来自|籍贯|户籍|患者|本人|[住在于到是为至往从的了我他她址寄送去])", re.DOTALL
)
_NUMBER = rf"(?:[A-Za-z]?{_NUMERAL}{{1,5}}|[A-Z])"
_DOOR = rf"(?:[ 附]?{_NUMBER} ?(?:号楼|号院|单元|[号弄栋幢座楼层室组队期区])|-\d{{1,4}})"
_ESTATE = "(?:小区|花园|家园|公寓|大厦|中心|新村|社区|广场|山庄|名苑|[苑园城府湾庭])"
_REST = (
    rf"(?:{_DOOR}|{HAN}{{2,6}}{_ESTATE}(?={_DOOR})|{HAN}{{2,6}}?(?={_NUMBER}(?:号楼"
    rf"|[栋幢座]))){{0,8}}(?:(?:{HAN}{{2,4}}{_ESTATE})?\d{{1,3}}"
    rf"(?:-\d{{1,4}}){{1,3}}|\d{{3,4}}(?![\d年岁]))?"
)
_ROAD = "(?:大道|胡同|[路街巷弄道村里屯])"
_AREA = "(?:街道|[省市县区镇乡旗州村路街巷]|大道|胡同|小区|花园|家园|公寓|大厦|社区)"


def _street_address(match: Match) -> bool | Bounds:
    text = match.string
    run = preceded(f"{HAN}{{1,{_LONGEST_NAME}}}", text, match.start(), reach=_LONGEST_NAME)
    if not run or followed("线|管|针|电池", text, match.end()):
        return False
    if re.fullmatch(
        "[尿通回思线气肠胃阴食心这那哪家院知管胆产腔][路道里]", text[match.start() - 1 : match.start() + 1]
    ):
        return False
    lead_in = _LEAD_IN.match(run[0][:-1])
    return (run.start() + (lead_in.end() if lead_in else 0), match.end())


def _names_a_district(match: Match) -> bool:
    return bool(
        _is_proper(match.string, match.end("district"))
        or (match["district"][0] in _NAME_CHARACTERS and is_word(match[0][-3:]))
    )


def _home(match: Match) -> bool:
    place = match["it"]
    vague = "医院|病[区房]|[山地郊灾疫牧城市林矿]区$|[农乡山]村$|[城超]市$|[家老]乡$|[的了在是和有没不很个]"
    if re.match(f"{HAN}{{2,8}}[省市]{HAN}{{2,8}}[市县区镇乡村路街]", place) and "医院" not in place:
        return True
    return place.removesuffix("省") not in words("provinces") and not re.search(vague, place.replace("和平", ""))


_FACILITY = one_of(words("facilities"))
_RESIDES = (
    "(?:家住在?|现[住居]址?|家在|住址|地址|居住[于在地]|住在|户籍地?|籍贯|出生地|老家在?|来自|寄到|寄往)[是为:： ]{0,2}"
)
_ENDINGS = "".join(sorted({word[-1] for word in _KINDS | _PLACES | _NAMES} | _NAME_CHARACTERS))
_CITY = one_of(_PLACES)
_SHORT_NAME_STARTS = "".join(sorted({name[0] for name in _PLACES | words("chinese_hospitals")}))
_SPECIALTY = (
    "(?:正骨|肿瘤|儿童|妇幼|妇保|儿保|中医|胸科|肺科|口腔|眼科|骨科|妇产|中山|中心|人民|康宁|[一二三]附|附[一二三])"
)
_NOT_THE_NAME = f"{_FACILITY}.*|{one_of(_KINDS)}"
_PLAIN_GAP = f"(?:(?![在去到于至往回的了是和与住我你他她]){HAN})"

RULES = [
    Rule(
        "hospital",
        _FACILITY,
        _hospital,
        hint=f"{HAN}?(?:[{_ENDINGS}街桥园路]|{_NUMERAL}){_FACILITY}|{_FACILITY}(?:{_WAS_THERE})",
        vet=lambda found: (
            not found.startswith(_VAGUE) and not re.match("[的到去些家等在][大小中]?医院|[一哪这那几]家", found)
        ),
    ),
    Rule(
        "hospital",
        f"(?P<it>{HAN}{{2}}(?:口腔|齿科|牙科|眼科|体检))(?=[做看种拔补查配的，。])",
        _private_practice,
        hint=f"{HAN}{{2}}(?:口腔|齿科|牙科|眼科|体检)[做看种拔补查配的，。]",
        vet=lambda found: found[:2] in _NAMES or _NAME_CHARACTERS.issuperset(found[:2]),
    ),
    Rule(
        "hospital",
        f"{one_of(_PLACES)}[省市](?:(?:(?![的有哪在去]){HAN}){{2,3}}[市县区镇]){{1,3}}"
        f"(?:{one_of(_KINDS)}){{0,3}}{_FACILITY}",
        hint=f"[市县区镇]{HAN}{{0,4}}{_FACILITY}",
    ),
    Rule(
        "address",
        f"(?:{_RESIDES}|[我他她]住)(?P<it>(?:(?![的了在是我他她院]){HAN}){{2,10}}{_NUMBER}(?:号楼|[栋幢]){_REST})",
        hint="号楼|[栋幢]",
    ),
    Rule(
        "address",
        f"(?:坐标|家住在?|[我他她]住在?|家在|老家[是在]|现居|我[是在]|来自)[:： ]?(?P<it>{HAN}{{3,14}})",
        _home_town,
        hint=f"坐标|家住|[我他她]住|家在|老家[是在]|现居|(?:我[是在]|来自){_CITY}",
    ),
    Rule("address", f"(?:我是|来自)(?P<it>{one_of(_PLACES - words('provinces'))}市?)[的人，]", supporting=True),
    Rule(
        "address",
        f"(?:单位|就职于|任职于|就读于)[是为:： ]{{0,2}}(?P<it>{HAN}{{2,20}}?(?:公司|集团|[厂局]|[小中大]学|学[校院]))",
        hint="工作单位|单位[是为:：]|[就任]职于|就读于",
    ),
    Rule(
        "hospital",
        f"(?:{one_of(_PLACES)}市?|[省市县]|[医北浙中]大|[北贵安重南]医|华西|湘雅"
        "|医科大学?)(?:附?[一二三四五六七八九十]|附)院"
        "|[青北南苏温安重川徐昆广河山大哈天西兰郑武吉][医大](?:附[一二三]?院|附[一二三]"
        "|[一二三六]院)|浙[一二](?![十百千次期级])|省人医"
        f"|(?![在去到于]){HAN}[医大][一二三四五]附院|{one_of(words('chinese_hospitals'))}[东西南北]院",
        hint="[一二三四五六七八九十附东西南北]院|[医大]附|浙[一二]|省人医",
    ),
    Rule(
        "hospital",
        f"(?=[{_SHORT_NAME_STARTS}])(?P<it>(?:{_CITY}市?)?"
        f"{one_of(words('chinese_hospitals'))}|{_CITY}[省市区县]?{_SPECIALTY})",
        _by_its_short_name,
        hint=f"{one_of(words('chinese_hospitals'))}|{HAN}{{2}}[省市区县]?{_SPECIALTY}",
        vet=_holds_a_short_name,
    ),
    Rule(
        "address",
        rf"{_ROAD}(?:[甲乙]|[东西南北中一二三四五]段)? ?{_NUMERAL}{{1,5}}(?:-\d{{1,3}})? ?[号弄]院?楼?{_REST}",
        _street_address,
    ),
    Rule("address", rf"(?:{_ESTATE}|村){_NUMBER}(?:号楼|单元|[栋幢座组]|[期区]{_DOOR}){_REST}", _street_address),
    Rule("address", rf"{_ESTATE}\d{{1,3}}-\d{{1,2}}-\d{{3,4}}\b", _street_address),
    Rule("address", rf"\b[A-Z]?\d{{1,3}}(?:号楼|单元|[栋幢]){_DOOR}{_REST}"),
    Rule(
        "address",
        f"{_RESIDES}(?P<it>(?:(?![的了在是我他她]){HAN}){{2,30}}{_AREA}(?:交叉口|路口)?{_REST})",
        _home,
        hint=_RESIDES,
    ),
    Rule(
        "address",
        f"{one_of(_PLACES)}[省市](?:{HAN}{{2,3}}[市县区]){{1,2}}(?:{HAN}{{2,4}}(?:街道|[镇乡村路街])){{1,3}}{_REST}",
        hint=f"[省市]{HAN}{{2,3}}[市县区]",
    ),
    Rule("hospital", rf"\[HOSPITAL_\d{{1,4}}\](?P<it>(?:(?![的和与在去到]){HAN}){{1,4}}(?:院区|分院)|[东西南北]院)"),
    Rule(
        "hospital",
        f"[在去到是]了?(?P<it>[{GIVEN}{characters('place_characters')}回]{{2,3}}堂)(?:的|[看抓开买配])",
        lambda match: match["it"] in _NAMES or not (is_word(match["it"]) or is_word(match["it"][-2:])),
        hint="堂[的看抓开买配]",
    ),
    Rule("address", f"(?P<it>{one_of(words('provinces'))}(?:省|[一-鿿]{{0,3}}自治区)?)\\[ADDRESS_", hint=r"\[ADDRESS_"),
    Rule(
        "address",
        rf"\[ADDRESS_\d{{1,4}}\](?P<it>(?:(?![的在是和到去上读]){HAN}){{1,8}}?"
        rf"(?:{_ESTATE}|[小中]学|幼儿园|公司|[镇乡村]|街道){_REST}(?:\d{{1,2}}F)?)",
        lambda match: not re.search("附近|旁边|这|那|[我你他她]", match["it"]),
        hint=r"\[ADDRESS_",
    ),
    Rule(
        "address",
        "(?:籍贯|出生地"
        f"|户[籍口](?:所在)?地?)[是为在:： ]{{0,3}}"
        f"(?P<it>{one_of(words('provinces'))}省?(?:(?![的人，]){HAN}){{2,3}})(?!{HAN})",
        hint="籍贯|出生地|户[籍口]",
    ),
    Rule(
        "address",
        f"[在是读上](?P<it>(?:(?![的在是和上读了]){HAN}){{2,10}}?(?:[小中]学|幼儿园"
        "|[一二三四五附][小中]))(?:上学|读|念|上[一二三四五六初高大中小])",
        _school,
        hint="[学园小中](?:上[学一二三四五六初高大中小]|读|念)",
    ),
    Rule(
        "address",
        f"{_RESIDES}(?P<it>(?:(?![的了在是我他她院]){HAN}){{2,16}}\\d{{1,3}}[街巷路区期]{_DOOR}{_REST})",
        hint=r"\d[街巷路区期]\d",
    ),
    Rule(
        "hospital",
        rf"(?:[在去到于至往回]了?|\][和、])(?P<it>{_PLAIN_GAP}{{1,10}})\[HOSPITAL_",
        _rest_of_a_name,
        hint=r"\[HOSPITAL_",
    ),
    Rule(
        "address",
        rf"(?:住[在址]?|地址|[寄送]到?)[是:： ]?(?P<it>{_PLAIN_GAP}{{2,12}})\[ADDRESS_",
        _rest_of_a_name,
        hint=r"\[ADDRESS_",
    ),
    Rule(
        "hospital",
        f"[在去到于至往回们]了?(?P<it>{_PLAIN_GAP}{{2,10}}?{_FACILITY}(?:[东西南北]院区?)?)",
        _unlisted_facility,
        hint=_FACILITY,
        supporting=True,
    ),
    Rule(
        "address",
        f"(?:[在回]|来自)(?P<it>{one_of(_PLACES - words('provinces'))}[市区县]?)(?![大中医人]|{HAN}{{0,4}}[院路])",
        supporting=True,
    ),
    Rule("address", f"(?:我是|系)(?P<it>(?:{HAN}{{2,3}}[省市]){{1,2}}{HAN}{{2,3}}[县区镇])人"),
    Rule("address", f"{one_of(_PLACES)}市{HAN}{{2,3}}[县区]", supporting=True),
    Rule(
        "address",
        f"[住在是]{_CITY}(?P<district>{_PLAIN_GAP}{{1,3}})[县区]",
        lambda match: (
            not re.search("[市城地郊社小院病山景校园老新]$", match["district"]) and (match.start() + 1, match.end())
        ),
        supporting=True,
    ),
    Rule("address", f"{one_of(_PLACES)}(?P<district>{HAN}{{2}})[县区]", _names_a_district, supporting=True),
]
