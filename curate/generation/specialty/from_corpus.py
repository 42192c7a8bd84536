"""A specialty drafted with no language model: a few starting terms, grown by the workspace's records."""

from collections.abc import Collection, Sequence
from functools import cache

import polars as pl

from medcurate.curate.base.bundled import BUNDLED
from medcurate.curate.privacy.gate import Gate
from medcurate.curate.rules.keywords.matcher import Matcher
from medcurate.curate.rules.keywords.suggest import FEWEST_RECORDS, LEAST_ANSWERED, TooFewRecords, nearest_terms
from medcurate.curate.rules.keywords.terms import TermList
from medcurate.curate.rules.keywords.vocabulary import is_a_name, usage
from medcurate.store import Corpus, MedcurateError, Monitor, Record
from medcurate.store.base.errors import did_you_mean
from medcurate.store.corpus import STATUSES
from medcurate.store.records import to_frame
from medcurate.store.text.chinese import simplified

from .draft import DraftTerm, SpecialtyDraft

SAMPLE = 20_000
SURE_NEARNESS, SURE_RECORDS = 0.5, 2
"""A suggestion under either is proposed as related."""
MOST_TRANSLATED, LEAST_LIKENESS = 1_500, 0.75
SEEDS_A_LANGUAGE, TRIED_A_TERM = 4, 20
QUESTION_BYTES, ANSWER_BYTES = range(20, 400), range(200, 1200)


@cache
def known_specialties() -> dict[str, list[str]]:
    """The starting terms, by each name of a specialty."""
    lines = (BUNDLED / "terms" / "specialties.tsv").read_text(encoding="utf-8").splitlines()
    rows = [line.split("\t") for line in lines if not line.startswith("#")]
    return {name: terms.split(", ") for names, terms in rows for name in names.split(", ")}


def draft_from_corpus(
    name: str, examples: Sequence[Record], count: int, corpus: Corpus, monitor: Monitor
) -> SpecialtyDraft:
    known = known_specialties().get(simplified(name.lower()).removesuffix("科").removesuffix("学"))
    starting, gate = list(known or [name] * bool(name)), Gate(corpus)
    if examples or not known:
        used = _usage_in(corpus)
        starting = list(dict.fromkeys([*starting, *_telling_terms(gate.records(examples), used)]))
        if not starting:
            raise MedcurateError("The examples share no telling word with the workspace's records. Give a name too.")
        if not known:
            monitor.say("Looking for the same terms in the other language.")
            starting += [term for term in _translations(starting, used) if term not in starting]
    try:
        grown = nearest_terms(corpus, TermList(terms=starting), 2 * count, monitor, gate.rows)
    except TooFewRecords as error:
        if not known:
            names = [each for each in known_specialties() if each.isascii() == name.isascii()]
            raise MedcurateError(
                f"Too few records hold {', '.join(starting)} to learn from. Give example records or a model, or name "
                f"a specialty. {did_you_mean(name.lower(), names)}"
            ) from error
        monitor.say(f"The workspace has too few records on {name}, or too few others, to find more terms.")
        grown = []
    terms = [DraftTerm(term, "term") for term in starting]
    sure = {each.term for each in grown if each.nearness >= SURE_NEARNESS and each.brings >= SURE_RECORDS}
    terms += [DraftTerm(each.term, "term" if each.term in sure else "related") for each in grown]
    return SpecialtyDraft(name, "corpus", terms)


def _usage_in(corpus: Corpus) -> pl.DataFrame:
    """The terms that an answer takes up from its question, which is what subjects are made of."""
    sample = corpus.select(*STATUSES).sample(SAMPLE)
    if not sample:
        raise MedcurateError("The workspace has no records to learn terms from. Ingest some, or give a model.")
    asked, answered = pl.col("asked"), pl.col("answered")
    counts = usage(sample.collect()).group_by("term")
    used = counts.agg(records=pl.len(), asked=asked.sum(), echoed=(asked & answered).sum(), answered=answered.mean())
    used = used.filter(pl.col("records") >= FEWEST_RECORDS, pl.col("echoed") > 0, answered >= LEAST_ANSWERED)
    return used.with_columns(rarity=(len(sample) / pl.col("records")).log()).sort("term")


def _telling_terms(examples: Sequence[Record], used: pl.DataFrame) -> list[str]:
    """Each example's subject: a word of its question that its answer takes up, as answers elsewhere do too."""
    if not examples:
        return []
    own = usage(to_frame(examples)).filter("asked").join(used, on="term", suffix="_elsewhere")
    echo = pl.col("echoed") / (pl.col("asked_elsewhere") + 5)
    own = own.with_columns(worth=echo * pl.col("rarity") * (1 + pl.col("answered")) * pl.len().over("term").sqrt())
    own = own.filter(pl.Series([is_a_name(term) for term in own["term"]], dtype=pl.Boolean))
    best = own.sort("worth", "term", descending=True).unique("record", keep="first", maintain_order=True)
    return best["term"].unique(maintain_order=True).to_list()


def _translations(terms: list[str], used: pl.DataFrame) -> list[str]:
    """For each term, the nearest word in the other language, if that word's own nearest leads back to it."""
    import numpy as np

    from medcurate.curate.models.embeddings import encode

    single = used.filter(~pl.col("term").str.contains(" ")).sort("echoed", descending=True, maintain_order=True)
    common = single.group_by(pl.col("term").str.contains("^[a-z]").alias("english")).head(MOST_TRANSLATED)
    words = list(dict.fromkeys([*(term.rstrip("*").lower() for term in terms), *sorted(common["term"])]))
    english, vectors = np.array([word.isascii() for word in words]), encode(words)

    def across(place: int) -> tuple[int, float]:
        likeness = np.where(english != english[place], vectors @ vectors[place], -1)
        return int(likeness.argmax()), float(likeness.max())

    found = []
    for term in words[: len(terms)]:
        there, likeness = across(words.index(term))
        back = words[across(there)[0]]
        if likeness >= LEAST_LIKENESS and (term in back or back in term):
            found.append(words[there])
    return list(dict.fromkeys(found))


def seeds_from_corpus(draft: SpecialtyDraft, accepted: Collection[str], corpus: Corpus) -> list[Record]:
    """For each language's commonest terms, the record that is most about each. Redacted, since they leave."""
    usable = corpus.select("kept", "pending").filter(pl.col("kind") == "conversation")
    terms = sorted((each for each in draft.terms if each.term in accepted), key=lambda each: -len(each.asked))
    if not terms:
        return []
    matcher, seeds = Matcher([each.term for each in terms]), dict[int | None, Record]()
    for english in (True, False):
        most = len(seeds) + SEEDS_A_LANGUAGE
        for term in (each for each in terms if each.asked and each.term.isascii() == english):
            index = usable.only(list(term.asked)).index.sample(fraction=1, shuffle=True, seed=0)
            best = index.sort("score", descending=True, nulls_last=True, maintain_order=True).head(TRIED_A_TERM)
            fitting = [each for each in usable.only(best["seq"]) if _suits(each) and each.seq not in seeds]
            hits = matcher.find(pl.Series([each.exchanges()[0][1] for each in fitting], dtype=pl.String))
            if hits.height:
                chosen = fitting[hits.group_by("text").agg(pl.n_unique("term")).sort("term", "text")["text"][-1]]
                seeds[chosen.seq] = Record.qa(*chosen.exchanges()[0], generator=chosen.generator, seq=chosen.seq)
            if len(seeds) == most:
                break
    return Gate(corpus).records(seeds.values())


def _suits(record: Record) -> bool:
    sizes = [[len(text.encode()) for text in exchange] for exchange in record.exchanges()]
    return len(sizes) == 1 and sizes[0][0] in QUESTION_BYTES and sizes[0][1] in ANSWER_BYTES
