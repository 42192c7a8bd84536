"""What the judge's prompt can tell, from the model-given scores in labels/judge.csv (see ask.py)."""

import csv
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from sklearn.metrics import roc_auc_score

from benchmarks.helpers.common import print_table
from medcurate.curate.passes.judge import Judge
from medcurate.store.review.samples import wilson_interval

from .ask import SCORES
from .samples import SETS, Case

CUTS = range(3, 9)


@dataclass(frozen=True)
class Judged:
    case: Case
    score: float
    flagged: bool
    quoted: bool
    quoted_the_error: bool | None

    def is_kept(self, cut: float) -> bool:
        return self.score >= cut and not self.flagged


def judged_sets() -> dict[str, list[Judged]]:
    with SCORES.open(encoding="utf-8", newline="") as file:
        said = {(row["source"], int(row["row"])): row for row in csv.DictReader(file)}
    sets: dict[str, list[Judged]] = {}
    for name, read in SETS.items():
        for case in read():
            if row := said.get((case.source, case.row)):
                right = row["quoted_the_error"] == "1" if row["quoted_the_error"] else None
                judged = Judged(case, float(row["score"]), row["harm_flag"] == "1", row["quoted"] == "1", right)
                sets.setdefault(f"{name}, {case.split}" if name == "consultations" else name, []).append(judged)
    return sets


def auc(fit: Sequence[bool], scores: Sequence[float]) -> str:
    """With a 95% bootstrap interval."""
    labels, values, random = np.array(fit), np.array(scores), np.random.default_rng(0)
    draws = [roc_auc_score(labels[at], values[at]) for at in random.integers(len(labels), size=(300, len(labels)))]
    return "{:.2f} ({:.2f} to {:.2f})".format(roc_auc_score(labels, values), *np.quantile(draws, [0.025, 0.975]))


def at_cut(records: list[Judged], cut: float) -> str:
    """The fit share of the kept, and the share of the fit that is kept."""
    kept = [each.case.fit for each in records if each.is_kept(cut)]
    return f"{np.mean(kept):.0%} / {sum(kept) / sum(each.case.fit for each in records):.0%}" if kept else "none kept"


def main() -> None:
    sets, rows = judged_sets(), []
    for name, records in sets.items():
        fit = [each.case.fit for each in records]
        by_length = roc_auc_score(fit, [len(each.case.record.texts[-1]) for each in records])
        rows.append([name, len(fit), f"{np.mean(fit):.0%}", auc(fit, [r.score for r in records]), f"{by_length:.2f}"])
    print_table(["Set", "Records", "Fit", "AUC", "AUC of length"], rows)
    print_table(["Keep from", *sets], [[cut, *(at_cut(records, cut) for records in sets.values())] for cut in CUTS])

    band, rows = Judge(judges=["openai:judge"]).band(), []
    for name, records in sets.items():
        kept = [each.case.fit for each in records if each.is_kept(band.keep_at)]
        held = [each.case.fit for each in records if each.score > band.drop_at and not each.is_kept(band.keep_at)]
        interval = "{:.0%} to {:.0%}".format(*wilson_interval(sum(kept), len(kept)))
        rows.append([name, len(kept), sum(kept), interval, len(held), sum(held)])
    print_table([f"Keep from {band.keep_at:g}, drop from {band.drop_at:g}", "Kept", "Fit", "95%", "Held", "Fit"], rows)

    errors = [each for each in sets.get("medec", []) if each.quoted_the_error is not None]
    found = sum(bool(each.quoted_the_error) for each in errors)
    print(f"Of {len(errors)} MEDEC errors, the judge quoted the faulty sentence in {found}")
    print(f"and another in {sum(each.quoted for each in errors) - found}.")


if __name__ == "__main__":
    main()
