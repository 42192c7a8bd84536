"""How much a record is about the subject of a term list."""

import polars as pl

from medcurate.curate.rules.turns import IS_QUESTION, TEXT, turns

from .matcher import Matcher
from .mentions import NOT_READ
from .terms import TermList

RELATED_WEIGHT, RELATED_MOST, RELATED_ALONE = 0.25, 2.0, 0.5
OTHER_SENSE_WEIGHT = 1 / 3
LONG_ANSWER_WORDS = 200
BYTES_PER_WORD = 6  # An English word with its space, or two Han characters.
OPENING_BYTES = 200
TERMS_SHOWN = 5
ASKING = ("question", "opening")


class Topic:
    """The terms to include and to exclude, in one automaton."""

    def __init__(self, include: TermList | None, exclude: TermList | None) -> None:
        senses = [(term, sign) for term, signs in (include.other_senses if include else {}).items() for sign in signs]
        self._senses = pl.DataFrame(senses, schema={"term": pl.String, "name": pl.String}, orient="row")
        tiers = {
            "excluded": exclude.terms if exclude else [],
            "term": include.terms if include else [],
            "related": include.related if include else [],
            "ignored": [phrase for each in (include, exclude) if each for phrase in each.ignore],
            "sign": [sign for _, sign in senses],
        }
        rows = [(term, tier) for tier, terms in tiers.items() for term in terms]
        self._terms = pl.DataFrame(rows, schema=["name", "tier"], orient="row")
        self._matcher = Matcher(self._terms["name"].to_list())
        self._long_question = include.long_question_words if include else None
        # The longest term wins, which must not let a wanted phrase hide an excluded word inside it.
        inside = Matcher(exclude.terms).find(self._terms["name"]) if exclude else pl.DataFrame({"text": [], "term": []})
        for phrase, word in inside.select("text", "term").iter_rows():
            if rows[phrase][1] != "ignored":
                self._terms[phrase, "name"], self._terms[phrase, "tier"] = rows[word]

    def hits(self, batch: pl.DataFrame) -> pl.DataFrame:
        """A row for each `record`, `field` and term (`name`, `tier`), with its `count`, its first `offset` and
        the field's `words`.
        """
        read = turns(batch).filter(~pl.col("role").is_in(NOT_READ))
        places = read.select(
            "record", "role", words=TEXT.str.len_bytes().sum().over("record", IS_QUESTION) / BYTES_PER_WORD
        )
        found = self._matcher.find(read["text"])
        hits = places[found["text"]].hstack(self._terms[found["term"]]).with_columns(found["offset"])
        field = (
            pl.when(IS_QUESTION)
            .then(pl.lit("question"))
            .when(pl.col("role") != "text")
            .then(pl.lit("answer"))
            .when(pl.col("offset") < OPENING_BYTES)
            .then(pl.lit("opening"))
            .otherwise(pl.lit("text"))
        )
        return (
            hits.filter(pl.col("tier") != "ignored")
            .group_by("record", field.alias("field"), "name", "tier", maintain_order=True)
            .agg(pl.first("words"), pl.min("offset"), count=pl.len())
        )

    def scores(self, batch: pl.DataFrame, question_weight: float, answer_weight: float) -> pl.DataFrame:
        """A row a record: `score`, the part of it that is `asked`, its `hits`, chief `terms` and first `excluded` term.

        `first` is where its answer first has a term that marks the subject.
        """
        field, tier, words = pl.col("field"), pl.col("tier"), pl.col("words")
        asked = pl.lit(1.0)
        if self._long_question:
            # What a patient mentions in a story, and the answer never takes up, is seldom the subject.
            taken_up = (field == "answer").any().over("record")
            long = pl.when(taken_up).then(self._long_question).otherwise(self._long_question / 3)
            asked = (long / words).sqrt().clip(upper_bound=1)
        weight = (
            pl.when(field == "question")
            .then(question_weight * asked)
            .when(field == "opening")
            .then(question_weight)
            .otherwise(answer_weight * (LONG_ANSWER_WORDS / words).sqrt().clip(upper_bound=1))
        )
        hits = self.hits(batch)
        doubted = hits.join(self._senses, on="name").select("record", name="term", sense=OTHER_SENSE_WEIGHT).unique()
        hits = hits.filter(tier != "sign").join(doubted, on=["record", "name"], how="left", maintain_order="left")
        # Saying one term again adds less than saying another.
        hits = hits.with_columns(points=weight * pl.col("sense").fill_null(1) * (1 + pl.col("count").log(2) / 2))
        is_asked, is_sure = field.is_in(ASKING), (tier == "term") & pl.col("sense").is_null()
        points = pl.col("points")
        most = pl.when((tier == "term").any()).then(RELATED_MOST).otherwise(RELATED_ALONE)
        related = (RELATED_WEIGHT * points.filter(tier == "related").sum()).clip(upper_bound=most)
        scored = (
            hits.sort(tier == "related", -points, maintain_order=True)
            .group_by("record")
            .agg(
                score=(points.filter(tier == "term").sum() + related).round(2),
                asked=points.filter((tier == "term") & is_asked).sum(),
                first=pl.col("offset").filter(is_sure & (field != "question")).min(),
                terms=pl.col("name").str.replace(r"\*$", "…").unique(maintain_order=True).head(TERMS_SHOWN),
                hits=pl.struct(term="name", field="field", count="count"),
                excluded=pl.col("name").filter(tier == "excluded").first(),
            )
        )
        records = batch.with_row_index("record").select("record")
        return records.join(scored, on="record", how="left", maintain_order="left").with_columns(
            pl.col("score", "asked").fill_null(0.0)
        )
