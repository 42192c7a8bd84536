"""What the shipped scorer learns from. Nothing here is of the test split, or under terms that forbid commercial use."""

import hashlib
import random
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from xml.etree import ElementTree

from benchmarks.helpers.common import shared
from benchmarks.helpers.labelled import (
    CONSULTATIONS,
    LABELS,
    READERS,
    SPUN,
    Pair,
    json_file,
    json_lines,
    labelled,
    pairs_of,
)
from medcurate.store.text.chinese import HAN

MEDIQA_TRAINING = ("MEDIQA2019_train_liveqa.xml", "MEDIQA2019_train_alexa.xml")
MEDIQA_TEST = "MEDIQA2019-Task3-QA-ValidationSet.xml"
TEST_SOURCES = ("zh_qa/medical_sft_1K_format.jsonl", "en_qa/medicationqa.xlsx")
CHINESE = (CONSULTATIONS, SPUN, "dialogue/CMtMedQA_test.json")


@dataclass(frozen=True)
class Example:
    question: str
    answer: str
    origin: str
    grade: float
    faults: tuple[str, ...] = ()
    group: str = ""
    """Examples of one group stay in one fold."""


def is_test(source: str, row: int) -> bool:
    """The split of the labels, for any row of any file."""
    return source in TEST_SOURCES or int(hashlib.sha256(f"{source}:{row}".encode()).hexdigest(), 16) % 10 >= 8


def part(source: str, pairs: list[Pair], *, test: bool = False) -> list[Pair]:
    return [pair for row, pair in enumerate(pairs) if is_test(source, row) == test and all(pair)]


def mediqa(name: str = MEDIQA_TEST) -> list[tuple[Pair, int]]:
    """Each answer with its experts' rating, from 1 to 4. 3 and 4 are correct."""
    root = ElementTree.parse(shared(f"data/labels/quality/{name}")).getroot()
    return [
        ((asked.findtext("QuestionText"), said.findtext("AnswerText")), int(said.get("ReferenceScore")))
        for asked in root
        for said in asked.iter("Answer")
    ]


def experts(language: str, *, test: bool = False) -> dict[str, list[Pair]]:
    """Answers that experts wrote. An exam item stands for the short right answer, which consultations lack."""
    if language == "zh":
        cases = json_file("dialogue/CMB-Clin-qa.json")
        exams = [
            (row["question"], line[4:])
            for row in json_lines("mcq/apollo_cmb-single.jsonl")
            for line in row["option"].split("\n")
            if line.startswith(row["anwer"])
        ]
        clinical = [
            (f"{case['description']}\n{pair['question']}", pair["answer"])
            for row, case in enumerate(cases)
            if is_test("CMB-Clin", row) == test
            for pair in case["QA_pairs"]
        ]
        return {"CMB-Clin": clinical, "CMB-Exam keys": part("CMB-Exam", exams, test=test)}
    items = json_lines("mcq/medmcqa_dev.json")
    abstracts = json_file("mcq/pubmedqa/ori_pqal.json").values()
    sets = {
        "en_qa/medquad.jsonl": pairs_of("en_qa/medquad.jsonl"),
        "PubMedQA": [(row["QUESTION"], row["LONG_ANSWER"]) for row in abstracts],
        "MedMCQA explanations": [(row["question"], row["exp"] if len(row["exp"] or "") > 80 else "") for row in items],
        "MedMCQA keys": [(row["question"], row["op" + "abcd"[row["cop"] - 1]]) for row in items],
    }
    return {name: part(name, pairs, test=test) for name, pairs in sets.items()}


def unlabelled(language: str) -> dict[str, list[Pair]]:
    """Real pairs, for the statistics of words."""
    sources = [source for source in READERS if (source in CHINESE) == (language == "zh")]
    sets = {source: part(source, pairs_of(source)) for source in sources if source not in TEST_SOURCES}
    sets |= experts(language)
    if language == "zh":
        source = "dialogue/CMtMedQA_test.json"
        chats = [row for number, row in enumerate(json_file(source)) if not is_test(source, number)]
        sets["later turns"] = [tuple(pair) for row in chats for pair in (row.get("history") or [])[1:]]
    else:
        sets["en_qa/medquad.jsonl"] = random.Random(0).sample(sets["en_qa/medquad.jsonl"], 5000)
        sets["MEDIQA"] = [pair for name in MEDIQA_TRAINING for pair, rating in mediqa(name) if rating >= 3]
    return sets


def examples(language: str) -> list[Example]:
    random_ = random.Random(0)
    rows = [each for each in labelled("fit", "tune") if (each.source in CHINESE) == (language == "zh")]
    real = [
        Example(r.question, r.answer, r.source, (r.grade + (r.second or r).grade) / 2, r.faults, r.question)
        for r in rows
    ]
    found = [*real, *_stripped(real)]
    for name, pairs in experts(language).items():
        chosen = random_.sample(pairs, min(len(pairs), 600 if "medquad" in name else 200))
        found += [Example(*pair, "experts", 3, (), pair[0]) for pair in chosen]
    sound = [each for each in found if each.grade >= 2 and len(each.answer) > 60]
    found += _written(language, [each.question for each in found], random_)
    found += _corrupted(sound, random_)
    if language == "zh":
        known = {each.question for each in real}
        spun = [pair for pair in part(SPUN, pairs_of(SPUN)) if pair[0] not in known]
        found += [Example(*pair, "spun", 1, ("garbled",), pair[0]) for pair in random_.sample(spun, 1000)]
    else:
        found += _excerpts(random_)
        for name in MEDIQA_TRAINING:
            found += [
                Example(*pair, name, rating - 1, ("off_topic",) * (rating < 3), pair[0])
                for pair, rating in mediqa(name)
            ]
    return found


def _written(language: str, questions: list[str], random_: random.Random) -> Iterator[Example]:
    """Short right answers, and replies that answer nothing. The latter are put after real and written questions."""
    lines = LABELS.with_name("written.txt").read_text("utf-8").splitlines()
    lines = [line for line in lines if not line.startswith("#") and bool(HAN.search(line)) == (language == "zh")]
    small_talk = [line[2:] for line in lines if line.startswith("> ")]
    lines = [line for line in lines if not line.startswith("> ")]
    pairs = [line.split("\t") for line in lines if "\t" in line]
    short = [question for question in questions if len(question.encode()) < 70] + [each[0] for each in pairs] * 10
    for question, answer in pairs:
        yield from [Example(question, answer, "experts", 3, (), question)] * 3
        if (other := random_.choice(pairs)[1]) != answer and language == "zh":
            yield Example(question, other, "swapped", 0, ("off_topic",), question)
    for line in (line for line in lines if "\t" not in line):
        for number in range(8):
            question = random_.choice(short if "{}" in line or number % 2 else questions)
            subject = question.rstrip(" ?？")[:8] if language == "zh" else " ".join(question.rstrip(" ?").split()[-3:])
            yield Example(question, line.replace("{}", subject), "stock", 0, ("empty",), line)
        if len(line) < 30 and "{}" not in line:
            yield from (Example(said, line, "stock", 0, ("empty",), line) for said in small_talk[len(line) % 3 :: 3])
    if language == "zh":
        news = shared("data/general/thucnews_dev.txt").read_text("utf-8").splitlines()
        unrelated = [line.rsplit(maxsplit=1)[0] + "。" for line in random_.sample(news, 150)]
    else:
        unrelated = [row["instances"][0]["output"] for row in json_lines("general/seed_tasks.jsonl")]
    for text in unrelated:
        yield Example(random_.choice(random_.choice((short, questions))), text, "swapped", 0, ("off_topic",), text)


def _excerpts(random_: random.Random) -> Iterator[Example]:
    """A sentence or two from within an expert's answer: sound, though it may not name its subject."""
    for question, answer in random_.sample(experts("en")["en_qa/medquad.jsonl"], 700):
        sentences = re.findall(r"[A-Z][^.?\n]{30,300}\.(?= |$)", answer)[1:6]
        if sentences and "Human Phenotype" not in answer:
            start = random_.randrange(len(sentences))
            excerpt = " ".join(sentences[start : start + random_.choice((1, 1, 2))])
            yield Example(question, excerpt, "excerpts", 2, (), question)


def _stripped(real: list[Example]) -> Iterator[Example]:
    """Each answer again without the short clauses that recur, as the scorer meets it after `boilerplate`."""
    clauses = [re.findall(r"[^，。！？：,.!?:\n]*[，。！？：,.!?:\n]*\s*", each.answer) for each in real]
    bare = [[re.sub(r"\W", "", clause).lower() for clause in each] for each in clauses]
    counts = Counter(clause for each in bare for clause in set(each))
    for example, whole, keys in zip(real, clauses, bare, strict=True):
        answer = "".join(clause for clause, key in zip(whole, keys, strict=True) if counts[key] < 12)
        yield replace(example, answer=answer.strip() or example.answer, origin=f"{example.origin}, stripped")


def _corrupted(sound: list[Example], random_: random.Random) -> Iterator[Example]:
    for example in random_.sample(sound, 1200):
        other = random_.choice([each for each in random_.sample(sound, 200) if each.origin == example.origin] or sound)
        # A short English answer that does not name its subject is as likely to be right as swapped.
        if other.group != example.group and (HAN.search(example.answer) or len(example.answer) > 400):
            yield replace(example, question=other.question, origin="swapped", grade=0, faults=("off_topic",))
    endings = [
        sentences[-1].strip()
        for each in sound
        if each.origin in READERS and "medquad" not in each.origin
        if len(sentences := re.findall(r"[^。！!.\n]{4,}[。！!.]?", each.answer)) > 1
        and len(sentences[-1].encode()) < 70
    ]
    for example in random_.sample(sound, 250):
        stock = " ".join(random_.sample(endings, random_.choice((1, 1, 2))))
        answer = stock if random_.random() < 0.8 else example.question
        yield replace(example, answer=answer, origin="stock", grade=0, faults=("empty",))
    for example in random_.sample(sound, 200):
        cut = example.answer[: random_.randrange(15, len(example.answer) * 2 // 3)]
        if cut[-1].isalnum():
            yield replace(example, answer=cut, origin="cut", grade=1, faults=("truncated",))
