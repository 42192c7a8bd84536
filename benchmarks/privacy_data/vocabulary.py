"""The word lists behind the tagger's lexicon, and the word vectors that it starts from."""

import json
import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from benchmarks.helpers.common import shared
from medcurate.curate.privacy.engine.words import characters, sections_in, words
from medcurate.curate.privacy.tagger.lexicon import HanCharacter, HanWord, LatinWord, TaggerLexicon
from medcurate.curate.privacy.tagger.tokens import Array, keys_of
from medcurate.store.text.chinese import HAN_RANGE

from .marked import HERE, NAME_SETS, english_terms, names
from .medical import read, records, table

HAN_RUN = re.compile(f"[{HAN_RANGE}]+")
VECTOR_SIZE = 96
ENGLISH_VECTORS, CHINESE_VECTORS = "google-bert/bert-base-cased", "google-bert/bert-base-chinese"


@cache
def listed(*sections: str) -> list[str]:
    """From the lists that only fitting needs."""
    return sorted(word for name in sections for word in sections_in(HERE)[name])


@cache
def chinese_surnames() -> dict[str, int]:
    import openpyxl

    rows = list(openpyxl.load_workbook(shared("data/vocabulary/zh_surnames.xlsx")).active.values)[1:]
    return {row[0]: int(row[1]) for row in rows if row[0] and row[1]}


@cache
def english_surnames() -> list[str]:
    """The most common first."""
    return [line.split()[0].title() for line in read("vocabulary/census1990_dist.all.last").splitlines()]


@cache
def english_given_names() -> list[str]:
    return sorted(name.title() for name in json.loads(read("vocabulary/philter_firstnames.json")) if name.isalpha())


@cache
def chinese_places() -> list[str]:
    places = [row["name"] for kind in ("cities", "areas") for row in table(f"vocabulary/zh_{kind}.csv")]
    return [place for place in places if len(place) in (3, 4) and "辖" not in place]


@cache
def chinese_medicine() -> list[str]:
    terms = [line.split()[0] for line in read("vocabulary/THUOCL_medical.txt").splitlines()]
    for name in ("icd10_zh_3char.tsv", "imcs_symptom_synonyms.tsv"):
        terms += [line.split("\t")[-1] for line in read(f"vocabulary/{name}").splitlines()[1:]]
    return sorted(
        {term for term in (*terms, *listed("chinese_drugs")) if HAN_RUN.fullmatch(term) and "医院" not in term}
    )


@cache
def english_drugs(source: str) -> list[str]:
    cells = [row[key] for row in table(f"vocabulary/{source}.csv") for key in ("Common name", "Synonyms")]
    return sorted(
        {name for cell in cells for part in cell.split("|") if re.fullmatch("[A-Za-z ]{4,30}", name := part.strip())}
    )


@cache
def english_diseases() -> list[str]:
    return sorted(
        set(
            re.findall(
                r'(?m)^(?:name: |synonym: ")([A-Za-z\' -]{4,40})(?:"|$)', read("vocabulary/doid_NCIthesaurus.obo")
            )
        )
    )


def _parts(phrases: Iterable[str]) -> set[str]:
    return {part for phrase in phrases for part in re.findall("[A-Za-z]{2,}", phrase)}


def _latin_words() -> dict[LatinWord, Iterable[str]]:
    from english_words import get_english_words_set

    webster = [word for word in get_english_words_set(["web2"]) if len(word) < 11]
    prose = [text for _, _, text in records("fit") if text[:20].isascii()]
    prose += [each.text for name, (language, _) in NAME_SETS.items() if language == "en" for each in names(name, "fit")]
    prose += read("general/c4_demo.jsonl").splitlines()
    small = Counter(word for text in prose for word in set(re.findall(r"(?<![\w@#/.])(?<![@#] )[a-z]{2,}\b", text)))
    drugs = [*english_drugs("drugbank_vocabulary"), *english_drugs("drugs_medlineplus"), *words("drugs")]
    terms = [
        term
        for name in ("BC5CDR_train.tsv", "NCBI-disease_train.tsv")
        for each in english_terms(name)
        for term in each.values("term")
    ]
    eponyms = re.findall(
        r"\b[A-Z][a-z]{2,}(?='s|-[A-Z]| syndrome| disease)|(?<=-)[A-Z][a-z]{2,}", "\n".join(english_diseases())
    )
    return {
        LatinWord.GIVEN: [*english_given_names(), *words("given")],
        LatinWord.COMMON_GIVEN: words("given", "ambiguous"),
        LatinWord.SURNAME: [*english_surnames(), *words("surnames")],
        LatinWord.COMMON_SURNAME: [*english_surnames()[:5000], *words("surnames")],
        LatinWord.IN_DICTIONARY: [word for word in webster if word.islower()],
        LatinWord.PROPER: [word for word in webster if word.istitle()],
        LatinWord.EVERYDAY: [*words("common", "departments", "peoples"), *listed("forms_of_address")],
        LatinWord.SEEN_SMALL: [word for word, count in small.items() if count >= 4],
        LatinWord.DRUG: [drug for drug in drugs if " " not in drug],
        LatinWord.MEDICAL: _parts([*drugs, *terms, *english_diseases()]),
        LatinWord.EPONYM: [*words("eponyms"), *eponyms],
        LatinWord.PLACE: _parts(words("regions", "states", "state_codes")),
        LatinWord.CITY: _parts(words("cities")),
        LatinWord.ENDS_A_TERM: words("heads"),
        LatinWord.HOSPITAL: _parts(words("hospitals", "hospital_names")),
        LatinWord.PINYIN: listed("pinyin_surnames", "korean_surnames"),
    }


@cache
def chinese_dictionary() -> list[tuple[str, int, str]]:
    """Words of two to four characters, with their frequency and part of speech."""
    jieba = find_spec("jieba")
    if not jieba or not jieba.origin:
        raise SystemExit("Fitting reads jieba's dictionary: pip install jieba")
    entries = [line.split() for line in Path(jieba.origin).with_name("dict.txt").read_text("utf-8").splitlines()]
    return [(word, int(count), tag) for word, count, tag in entries if 1 < len(word) < 5 and HAN_RUN.fullmatch(word)]


def _han_words() -> tuple[dict[HanWord, Iterable[str]], dict[HanCharacter, Iterable[str]]]:
    entries = [entry for entry in chinese_dictionary() if entry[1] > 3 or len(entry[0]) == 2]
    plain = [(word, count) for word, count, tag in entries if tag[:2] not in ("nr", "ns", "nt", "nz")]
    terms = [*chinese_medicine(), *words("not_names")]
    given = Counter("".join(name[1:] for name in read("vocabulary/zh_historical_names.txt").split()[2:]))
    foreign = Counter("".join(word for word, _, tag in entries if tag == "nrt"))
    in_drugs = Counter("".join(term[:-2] for term in terms if re.search("(?:胶囊|片|注射液|颗粒)$", term)))
    return {
        HanWord.WORD: [*(word for word, _ in plain), *listed("words_like_names")],
        HanWord.FREQUENT: [word for word, count, tag in entries if count >= (1000 if tag[:2] == "nr" else 100)],
        HanWord.PERSON: [
            *(word for word, _, tag in entries if tag[:2] == "nr"),
            *listed("given_words", "minority_names"),
        ],
        HanWord.PLACE: [
            *(word for word, _, tag in entries if tag == "ns"),
            *(form for place in chinese_places() for form in (place, place[:-1])),
            *listed("chinese_places"),
        ],
        HanWord.PROPER: [
            *(word for word, _, tag in entries if tag in ("nt", "nz")),
            *listed("chinese_hospital_names", "chinese_hospitals"),
        ],
        HanWord.MEDICAL: [term for term in terms if 1 < len(term) < 5],
        HanWord.IN_A_TERM: {
            term[at : at + size] for term in terms for size in (2, 3) for at in range(len(term) - size + 1)
        },
        HanWord.BEFORE_A_NAME: [role for role in listed("roles") if len(role) > 1],
    }, {
        HanCharacter.SURNAME: [name for name in chinese_surnames() if len(name) == 1],
        HanCharacter.COMMON_SURNAME: [name for name in list(chinese_surnames())[:200] if len(name) == 1],
        HanCharacter.CLEAR_SURNAME: characters("clear_surnames"),
        HanCharacter.GIVEN: [character for character, count in given.items() if count > 20],
        HanCharacter.COMMON_GIVEN: "".join(listed("given_characters")),
        HanCharacter.NEVER_GIVEN: characters("never_given"),
        HanCharacter.FOREIGN: [character for character, count in foreign.items() if count > 15],
        HanCharacter.IN_DRUGS: [character for character, count in in_drugs.items() if count > 8],
    }


def _embeddings(model: str) -> dict[str, Array]:
    from huggingface_hub import hf_hub_download
    from safetensors import safe_open

    with safe_open(hf_hub_download(model, "model.safetensors"), "numpy") as file:
        vectors = file.get_tensor("bert.embeddings.word_embeddings.weight")
    return dict(zip(Path(hf_hub_download(model, "vocab.txt")).read_text("utf-8").split("\n"), vectors, strict=False))


def _reduced(vectors: list[Array], size: int) -> Array:
    """The first principal components, at about unit variance."""
    centred = np.array(vectors) - np.mean(vectors, axis=0)
    values, axes = np.linalg.eigh(centred.T @ centred / len(centred))
    return centred @ axes[:, -size:] / values[-size:] ** 0.25 / np.mean(values[-size:] ** 0.5) ** 0.5


def _word_vectors() -> tuple[list[str], Array]:
    """English words in small letters, English words with a capital and Han characters each have their own columns."""
    english, chinese = _embeddings(ENGLISH_VECTORS), _embeddings(CHINESE_VECTORS)
    groups = [
        {word: vector for word, vector in english.items() if re.fullmatch("[a-z]+", word)},
        {word.lower(): vector for word, vector in english.items() if re.fullmatch("[A-Z][a-z]+", word)},
        {word: vector for word, vector in chinese.items() if len(word) == 1 and HAN_RUN.match(word)},
    ]
    marks = [
        *"\n!\"#$%&'()*+,-./:;<=>?@[\\]^_`{|}~，。、：；？！（）《》“”‘【】·•—…",
        *("0" * size for size in range(1, 12)),
    ]
    vocabulary = ["", *marks, *sorted(set().union(*groups))]
    rows = {word: row for row, word in enumerate(vocabulary)}
    blocks = []
    for group, size in zip(groups, (32, 64, VECTOR_SIZE), strict=True):
        blocks.append(block := np.zeros((len(rows), size + 1), np.float32))
        block[[rows[word] for word in group]] = np.c_[_reduced(list(group.values()), size), np.ones(len(group))]
    return vocabulary, np.hstack(blocks)


def build_lexicon() -> tuple[TaggerLexicon, Array]:
    """The lexicon, and the pretrained vector of each of its rows."""
    flags: dict[int, int] = defaultdict(int)
    for lists in (_latin_words(), *_han_words()):
        for flag, members in lists.items():
            for key in keys_of(sorted(members)).tolist():
                flags[key] |= flag.value
    vocabulary, vectors = _word_vectors()
    rows = dict(zip(keys_of(vocabulary[1:]).tolist(), range(1, len(vocabulary)), strict=True))
    keys = [*sorted((flags.keys() | rows.keys()) - {2**32 - 1}), 2**32 - 1]
    columns = [np.array([column.get(key, 0) for key in keys], np.uint16) for column in (flags, rows)]
    return TaggerLexicon(np.array(keys, np.uint32), *columns), vectors
