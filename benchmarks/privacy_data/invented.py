"""More to fit on: other names in the same sentences, names put into real consultations, and terms that must stay."""

import random
import re
from collections.abc import Sequence
from itertools import accumulate

import rjieba

from medcurate.curate.privacy.engine.rule import TYPES
from medcurate.curate.privacy.engine.words import characters, words

from . import vocabulary
from .marked import HERE, Marked, from_braces
from .vocabulary import HAN_RUN, listed

_KIN = "son|daughter|wife|husband|mother|father|mom|dad|brother|sister|friend|baby|boyfriend|girlfriend|aunt|uncle"
# Where a real sentence has room for a name, and what stands there then.
OPENINGS = [
    ("患者|患儿|病人|[我你](?:的)?(?:妈妈?|爸爸?|母亲|父亲|老公|老婆|儿子|女儿|朋友|同事)|孩子|宝宝", r"\g<0>{name}"),
    ("患者|病人|[他她](?!们)|孩子|宝宝", "{name}"),
    ("(?:^|(?<=[，。！？谢问找是给让]))(?=医生|大夫|主任)", "{surname}"),
    ("(?:^|(?<=[，。！？谢问找是给让]))(?=医生|大夫|主任)", "{name}"),
    ("^(?=[你您]好)", "{name}"),
    ("(?<=[在去到于])(?:当地|正规)?医院", "{hospital}"),
    (rf"(?i)\b(?:my|your|her|his) (?:{_KIN})\b(?!')", r"\g<0> {given}"),
    (rf"\b(?:[Mm]y (?:{_KIN})|[Tt]he patient|[Ss]he|[Hh]e|him)\b", "{anyone}"),
    (r"\b(?:[Mm]y|[Tt]he|your) (?:doctor|physician|dentist|GP)\b", "{doctor}"),
    (r"(?i)^(?:hi|hello|dear|thanks|thank you)(?=[,.!])", r"\g<0> {given}"),
    (r"(?i)(?<=[.?!]) ?(?:thanks|thank you|regards)[.!]?$", r"\g<0> {anyone}"),
    (r"(?<=[a-z] (?:to|at|in) )the (?:hospital|clinic|ER)\b", "{hospital}"),
]


class Inventor:
    """`seen` are labelled texts, which lend the given names of today and real hospitals."""

    def __init__(self, seed: int, seen: Sequence[Marked]) -> None:
        self.random = random.Random(seed)
        surnames = vocabulary.chinese_surnames()
        self._surnames, self._weights = list(surnames), list(accumulate(count**0.7 for count in surnames.values()))
        self._usual_surnames = set(self._surnames[:300])
        full = {name for each in seen for name in each.values("name") if self._is_chinese_name(name)}
        self._given = sorted(name[1:] for name in full)
        self._letters = "".join(listed("given_characters"))
        self._foreign = [word for word, _, tag in vocabulary.chinese_dictionary() if tag == "nrt" and len(word) > 2]
        self._often = "".join(self._given)
        self._usual_letters = {letter for letter in self._letters if letter in self._often}
        self._hospitals = sorted({name for each in seen for name in each.values("hospital") if HAN_RUN.fullmatch(name)})
        self._common = {
            name: sorted(words(name))
            for name in ("given", "surnames", "cities", "drugs", "eponyms", "heads", "not_names")
        }
        self._frames = [
            line for line in (HERE / "frames.tsv").read_text("utf-8").splitlines() if not line.startswith("#")
        ]
        self._drugs = [
            term
            for term in vocabulary.chinese_medicine()
            if re.search("(?:[片丸散膏素林星平定汀唑嗪酮胺]|胶囊|颗粒|液)$", term)
        ]
        self._everyday = [
            word
            for word, count, tag in vocabulary.chinese_dictionary()
            if word[0] in surnames and tag in ("n", "v", "a") and count > 3
        ]
        self._like_names = [term for term in vocabulary.chinese_medicine() if term[0] in surnames and len(term) < 6]

    def _is_chinese_name(self, name: str) -> bool:
        return (
            bool(HAN_RUN.fullmatch(name))
            and len(name) in (2, 3)
            and name[0] in characters("clear_surnames", "frequent_surnames")
        )

    def _one_of(self, *pools: Sequence[str]) -> str:
        return self.random.choice(self.random.choice(pools))

    def surname(self) -> str:
        return self.random.choices(self._surnames, cum_weights=self._weights)[0]

    def chinese_name(self) -> str:
        coined = "".join(
            self.random.choices(
                self._often if self.random.random() < 0.7 else self._letters, k=self.random.choice((1, 2, 2, 2))
            )
        )
        name = self.surname() + self._one_of(self._given, [coined])
        return self.chinese_name() if name in words("not_names") or name in listed("words_like_names") else name

    def _called(self) -> str:
        """A given name alone, as a family says it."""
        name = self.chinese_name()
        return (
            name[1:]
            if len(name) == 3
            else self._one_of([name[-1] * 2, f"小{name[-1]}", f"阿{name[-1]}"], listed("given_words"))
        )

    def given_name(self) -> str:
        return self._one_of(self._common["given"], self._common["given"], vocabulary.english_given_names())

    def last_name(self) -> str:
        census = vocabulary.english_surnames()
        unlisted = self.random.choice(census)[:5] + self.random.choice(census)[-5:].lower()
        return self._one_of(self._common["surnames"], census[:3000], census, [unlisted, self.random.choice(census)])

    def place(self) -> str:
        return (place := self.random.choice(vocabulary.chinese_places()))[: self.random.choice((len(place), -1))]

    def hospital(self, chinese: bool) -> str:
        if chinese:
            brand = self._one_of(
                listed("chinese_hospital_names"),
                ["".join(self.random.choices(self._letters, k=self.random.choice((2, 2, 3))))],
            )
            kind = self._one_of(
                [
                    "",
                    "人民",
                    "中心",
                    "中",
                    "第一",
                    "第三人民",
                    "儿童",
                    "肿瘤",
                    "口腔",
                    "眼科",
                    "妇产",
                    "骨科",
                    "肛肠",
                    "男科",
                    "整形",
                ]
            )
            made = [
                self.place() + kind + "医院",
                self.place() + brand + kind[:2] + "医院",
                brand + self._one_of(["医院", "诊所", "门诊部"]),
            ]
            return self._one_of(self._hospitals, made, made)
        name = self._one_of(self._common["cities"], [self.last_name(), f"St. {self.given_name()}'s"])
        kinds = ["Hospital", "Medical Center", "Clinic", "General", "Memorial Hospital", "hospital", "Health"]
        return f"{name} {self._one_of(kinds)}"

    def _another_name(self, name: str) -> str:
        if self._is_chinese_name(name):
            return self.chinese_name()
        if HAN_RUN.fullmatch(name) and (len(name) == 1 or name[:-1] in ("小", "老")):
            return name[:-1] + self.surname()
        if name in listed("given_words"):
            return self._called()
        parts = re.findall("[A-Za-z]{3,}", name)

        def other(found: re.Match[str]) -> str:
            is_given = (
                found.start() == 0
                if len(parts) > 1
                else found[0].title() not in words("surnames") and self.random.random() < 0.8
            )
            word = self.given_name() if is_given else self.last_name()
            return word.lower() if found[0].islower() else word.upper() if found[0].isupper() else word

        return re.sub(r"\b[A-Za-z]{3,}\b", other, name)

    def renamed(self, marked: Marked) -> Marked:
        text, spans, done = "", [], 0
        for start, end, label in marked.spans:
            if start < done:
                continue
            value = marked.text[start:end]
            if label == "name":
                value = self._another_name(value)
            elif label == "hospital" and value.endswith(("医院", "Hospital")):
                value = self.hospital(not value.isascii())
            text += marked.text[done:start]
            spans.append((len(text), len(text + value), label))
            text, done = text + value, end
        return Marked(text + marked.text[done:], spans)

    def _filled(self, frame: str, *, chinese: bool) -> Marked:
        def value(slot: re.Match[str]) -> str:
            full = f"{self.given_name()} {self.last_name()}" if not chinese else ""
            match slot[1]:
                case "name":
                    return f"{{name:{self.chinese_name() if chinese else full}}}"
                case "surname":
                    return f"{{name:{self.surname() if chinese else self.last_name()}}}"
                case "given":
                    return f"{{name:{self.given_name()}}}"
                case "called":
                    return f"{{name:{self._called()}}}"
                case "familiar":
                    return f"{{name:{self.random.choice('小老')}{self.random.choice(self._surnames[:150])}}}"
                case "titled":
                    return f"{{name:{self.surname()}}}{self._one_of(listed('forms_of_address_in_chinese'))}"
                case "town":
                    return self._one_of(listed("chinese_places"))
                case "coined":
                    return self._one_of(self._foreign)
                case "anyone":
                    return f"{{name:{self._one_of([full, self.given_name()])}}}"
                case "doctor":
                    return f"{self._one_of(['Dr.', 'Dr', 'Doctor'])} {{name:{self._one_of([full, self.last_name()])}}}"
                case "hospital":
                    return f"{{hospital:{self.hospital(chinese)}}}"
                case "home":
                    return f"{{address:{self.place() + self._one_of(vocabulary.chinese_places())}}}"
                case "eponym":
                    return self._one_of(self._common["eponyms"], [self.last_name()])
                case "listed":
                    return self._one_of(self._common["eponyms"])
                case "head":
                    return self._one_of(
                        self._common["heads"], ["disease", "syndrome", "test", "sign", "stand", "catheter"]
                    )
                case _:
                    return self._term(slot[1], chinese=chinese)

        return from_braces(re.sub(r"\{(\w+)\}", value, frame))

    def _term(self, kind: str, *, chinese: bool) -> str:
        if chinese and kind == "drug":
            # Brands are coined faster than any list grows, so the sentence around one must be enough.
            coined = "".join(self.random.choice(listed("chinese_drugs"))[place] for place in (0, 1, -1))
            return self._one_of(listed("chinese_drugs"), [coined], self._drugs)
        if chinese:
            return self._one_of(
                self._like_names, self._common["not_names"], self._everyday, vocabulary.chinese_medicine()
            )
        if kind != "drug":
            return self._one_of(vocabulary.english_diseases())
        drug = self._one_of(
            self._common["drugs"], *map(vocabulary.english_drugs, ("drugs_medlineplus", "drugbank_vocabulary"))
        )
        if self.random.random() < 0.25:
            drug = drug.split()[0][:4] + self.random.choice(self._common["drugs"])[-4:]
        return drug.title() if self.random.random() < 0.85 else drug

    def spliced(self, sentences: Sequence[str]) -> Marked:
        """Two real clauses that meet at a surname's character: words in an order that no list of negatives has."""
        first, second = self.random.choices(sentences, k=2)
        words_before = rjieba.cut(first)
        rest = rjieba.cut(second)
        starts = [place for place, word in enumerate(rest) if word[0] in self._usual_surnames] or [0]
        start, end = self.random.choice(starts), self.random.randrange(len(words_before))
        others = rjieba.cut(self.random.choice(sentences))
        going_on = rest[start + 1 :] if self.random.random() < 0.5 else others[self.random.randrange(len(others)) :]
        return Marked("".join([*words_before[max(0, end - 6) : end], rest[start], *going_on[:6]]), [])

    def garbled(self, sentence: str) -> Marked:
        """A real sentence with a word that no dictionary has, as a slip of the keyboard or a rare term makes."""
        if sentence.isascii():
            parts = re.split(r"\b([a-z]{5,})\b", sentence)
            if len(parts) > 1:
                word = parts[place := self.random.randrange(1, len(parts), 2)]
                cut = self.random.randrange(1, len(word))
                slip = word[:cut] + self._one_of([""], "aeiourstln") + word[cut + 1 :]
                parts[place] = self._one_of([slip, slip, slip.title(), word.title(), word[:4].upper()])
            return Marked("".join(parts), [])
        parts = rjieba.cut(sentence)
        places = [place for place, word in enumerate(parts) if HAN_RUN.fullmatch(word) and len(word) > 1]
        if places:
            word = parts[place := self.random.choice(places)]
            other = self.random.choice(self._surnames[:400])
            rest = self._one_of([word[1:]], [self.random.choice(self._everyday)[1]])
            coined = self._one_of([other + rest, other + rest, word[:-1] + other])
            before_a_title = re.match(
                "医|大夫|主任|教授|护士|先生|女士|老师", "".join([coined[1:], *parts[place + 1 :]]).lstrip(other)
            )
            if not before_a_title and not (
                coined[0] in characters("clear_surnames") and coined[1] in self._usual_letters
            ):
                parts[place] = coined
        return Marked("".join(parts), [])

    def half_redacted(self, marked: Marked) -> Marked:
        """As the next round of redaction sees it."""
        text, spans, done = "", [], 0
        for start, end, label in marked.spans:
            if start < done:
                continue
            text += marked.text[done:start]
            if label in TYPES and self.random.random() < 0.8:
                text += f"[{label.upper()}_1]"
            else:
                spans.append((len(text), len(text) + end - start, label))
                text += marked.text[start:end]
            done = end
        return Marked(text + marked.text[done:], spans)

    def framed(self) -> Marked:
        """One of the model-written sentences, with its slots filled."""
        frame = self.random.choice(self._frames)
        return self._filled(frame, chinese=not frame.isascii())

    def with_a_name(self, sentence: str) -> Marked | None:
        """A real sentence with an invented name in it, if it has room for one."""
        sentence = re.sub("[{}«»]", "", sentence)
        pattern, slot = self.random.choice(OPENINGS)
        frame, count = re.subn(pattern, slot, sentence, count=1)
        return self._filled(frame, chinese=not pattern.isascii()) if count else None
