"""What one record says about amounts, apart from all others."""

import json

import polars as pl

from medcurate.curate.rules.turns import having
from medcurate.store.columns import text_of
from medcurate.store.text.chinese import plain_forms

from .doses import UNIT, doses_in
from .measurements import any_unit, impossible_measurements

RULE_FILES = ("quantities", "dosing")
# An exam's wrong options, and a rejected answer, are wrong on purpose.
READ = ("user", "reasoning", "assistant", "chosen", "explanation", "text")
_DOSE = {"drug": pl.String, "milligrams": pl.Float64, "dose": pl.String}
READING = pl.Struct(
    {"impossible": pl.List(pl.Struct({"code": pl.String, "details": pl.String})), "doses": pl.List(pl.Struct(_DOSE))}
)


def read_values(batch: pl.DataFrame) -> pl.Series:
    """For each record a READING as JSON, or an empty text."""
    has_amount = pl.col("text").str.contains(rf"(?i)[0-9０-９] ?(?:{UNIT}|µg|{any_unit()})".replace(r"\b", ""))
    readings = [""] * batch.height
    for place, written in having(batch.select(text=text_of(*READ)).with_row_index(), has_amount).iter_rows():
        text = (written if written.isascii() else written.translate(plain_forms())).lower()
        impossible = [{"code": code, "details": as_json(said)} for code, said in impossible_measurements(text)]
        doses = [dict(zip(_DOSE, dose, strict=True)) for dose in doses_in(text)]
        if impossible or doses:
            readings[place] = as_json({"impossible": impossible, "doses": doses})
    return pl.Series(readings, dtype=pl.String)


def as_json(values: object) -> str:
    return json.dumps(values, ensure_ascii=False)
