import json
from typing import Any

import polars as pl
from pydantic import Field

from medcurate.curate.base.context import Context
from medcurate.curate.base.passes import CorpusPass
from medcurate.curate.rules.turns import having, rule_file_digest
from medcurate.curate.rules.values.doses import DOSES, UNIT, doses_in, outliers
from medcurate.curate.rules.values.measurements import any_unit, impossible_measurements
from medcurate.store import Selection
from medcurate.store.columns import text_of
from medcurate.store.text.chinese import plain_forms

# An exam's wrong options, and a rejected answer, are wrong on purpose.
READ = ("user", "reasoning", "assistant", "chosen", "explanation", "text")
FINDINGS = {"seq": pl.Int64, "code": pl.String, "details": pl.String}


class Values(CorpusPass):
    """Send impossible values to review: a temperature of 385 ℃, or a dose far from the corpus's others of that drug."""

    name = "values"
    reason_for_the_rest = "no impossible value found"

    dose_factor: float = Field(40, gt=1)
    """A dose is doubted from this many times the drug's median dose in the corpus."""

    def fingerprint(self) -> dict[str, Any]:
        return {**super().fingerprint(), **{name: rule_file_digest(name) for name in ("quantities", "dosing")}}

    def measure_all(self, records: Selection, context: Context) -> pl.DataFrame:
        has_amount = pl.col("text").str.contains(rf"(?i)[0-9０-９] ?(?:{UNIT}|µg|{any_unit()})".replace(r"\b", ""))
        found, doses, done = [], [DOSES.to_frame()], 0
        for batch in records.batches():
            rows = []
            for seq, written in having(batch.select("seq", text=text_of(*READ)), has_amount).iter_rows():
                text = (written if written.isascii() else written.translate(plain_forms())).lower()
                found += [(seq, code, _json(said)) for code, said in impossible_measurements(text)]
                rows += [(seq, *dose) for dose in doses_in(text)]
            doses.append(pl.DataFrame(rows, DOSES, orient="row"))
            done += batch.height
            context.monitor.report(self.name, done, len(records))
        for seq, dose, usual in outliers(pl.concat(doses), self.dose_factor).select("seq", "dose", "usual").iter_rows():
            found.append((seq, "unusual_dose", _json({"dose": dose, "usual": f"{usual:,g} mg"})))
        findings = pl.DataFrame(found, FINDINGS, orient="row").unique("seq", keep="first", maintain_order=True)
        return findings.with_columns(verdict=pl.lit("review"))


def _json(values: dict[str, str]) -> str:
    return json.dumps(values, ensure_ascii=False)
