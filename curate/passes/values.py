from typing import Any

import polars as pl
from pydantic import Field

from medcurate.curate.base.context import Context
from medcurate.curate.base.passes import CorpusPass
from medcurate.curate.rules.turns import rule_file_digest
from medcurate.curate.rules.values.doses import outliers
from medcurate.curate.rules.values.reading import READING, RULE_FILES, as_json, read_values
from medcurate.store import Selection
from medcurate.store.base.engine import engine
from medcurate.store.db.cache import Cache


class Values(CorpusPass):
    """Send impossible values to review: a temperature of 385 ℃, or a dose far from the corpus's others of that drug."""

    name = "values"
    reason_for_the_rest = "no impossible value found"
    _uses_workers = True

    dose_factor: float = Field(40, gt=1)
    """A dose is doubted from this many times the drug's median dose in the corpus."""

    def fingerprint(self) -> dict[str, Any]:
        return {**super().fingerprint(), **{name: rule_file_digest(name) for name in RULE_FILES}}

    def measure_all(self, records: Selection, context: Context) -> pl.DataFrame:
        read = self._readings(records, context).filter(pl.col("value") != "")
        read = read.select("seq", pl.col("value").str.json_decode(READING).struct.unnest())
        impossible, doses = (
            read.select("seq", name).explode(name).drop_nulls().unnest(name) for name in READING.to_schema()
        )
        unusual = [
            (seq, "unusual_dose", as_json({"dose": dose, "usual": f"{usual:,g} mg"}))
            for seq, dose, usual in outliers(doses, self.dose_factor).select("seq", "dose", "usual").iter_rows()
        ]
        findings = pl.concat([impossible, pl.DataFrame(unusual, impossible.schema, orient="row")])
        return findings.unique("seq", keep="first", maintain_order=True).with_columns(verdict=pl.lit("review"))

    def _readings(self, records: Selection, context: Context) -> pl.DataFrame:
        """Each text is read once, so that a few more records cost little."""
        cache = Cache(context.corpus, ":".join([self.name, str(self.version), *map(rule_file_digest, RULE_FILES)]))
        new = records.filter(pl.lit(cache.get(records.index["digest"]).is_null()))
        done = len(records) - len(new)
        for batch, readings in engine().map(read_values, new.batches()):
            cache.put(batch["digest"], readings.cast(pl.Binary), batch["seq"])
            done += batch.height
            context.monitor.report(self.name, done, len(records))
        return records.index.select("seq", value=cache.get(records.index["digest"]).cast(pl.String))
