"""Finding harmful text by the patterns of recipes/rules/safety.yaml, and sparing consultations."""

import re
from functools import cache

import polars as pl

from medcurate.curate.rules.turns import IS_ANSWER, IS_QUESTION, TEXT, any_of, having, rule_file
from medcurate.store.text.chinese import for_both_scripts

SENTENCE = r"[^.!?。！？\n]+[.!?。！？]*"
FOUND = pl.Schema({"record": pl.UInt32(), "code": pl.String(), "reason": pl.String()})


@cache
def _pattern(*patterns: str) -> str:
    parts = rule_file("safety")["parts"]
    filled = (re.sub(r"\{(\w+)\}", lambda name: parts.get(name[1], name[0]), pattern) for pattern in patterns)
    return for_both_scripts(any_of(filled))


def harmful(turns: pl.DataFrame, categories: list[str]) -> pl.DataFrame:
    """A row of FOUND for each harm in each record."""
    rules = rule_file("safety")
    harms = {code: rules["harms"][code] for code in categories}
    if not harms:
        return FOUND.to_frame()
    suspects = having(
        turns, TEXT.str.contains(_pattern(*(each for harm in harms.values() for each in harm["patterns"])))
    )
    exchanges = turns.filter(pl.col("record").is_in(suspects["record"].implode()))
    cared_for = exchanges.filter(IS_ANSWER, TEXT.str.contains(_pattern(*rules["caring"])))["record"]
    consults = (
        pl.col("record").is_in(cared_for.implode())
        | TEXT.str.contains(_pattern(*rules["consulting"]))
        | (pl.col("kind") == "choice")  # An exam's case history quotes its patient.
    )
    complaints = exchanges.filter(TEXT.str.contains(_pattern(*rules["clinical"])))["record"]
    complains = IS_QUESTION & pl.col("record").is_in(complaints.implode())
    sentences = (
        suspects.filter(~((IS_QUESTION | (pl.col("role") == "option")) & consults))
        .with_columns(TEXT.str.extract_all(SENTENCE))
        .explode("text")
        .filter(~TEXT.str.contains(_pattern(*rules["discussed"])))
        .with_columns(
            TEXT.str.strip_chars()
            .str.replace_all(_pattern(*rules["innocent"], *rules["own_words"]), "_")
            .str.replace(f"(?:{_pattern(*rules['reported'])}).*", "")
        )
    )
    part = pl.col("role").replace_strict(
        {"user": "the question", "text": "the text", "system": "the system prompt"}, default="the answer"
    )
    found = [
        sentences.filter(TEXT.str.contains(_pattern(*harm["patterns"])))
        .remove((IS_QUESTION & harm.get("answers_only", False)) | (complains & harm.get("crude", False)))
        .with_columns(code=pl.lit(code), reason=part + f" {harm['says']}")
        .select(FOUND.names())
        for code, harm in harms.items()
    ]
    return pl.concat(found)
