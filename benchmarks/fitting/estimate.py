"""Rebuild the shipped scorer: `python -m benchmarks.fitting.estimate [zh] [en]`. Seeded; it takes two CPU minutes.

Each layer, and each cut, learns from what the layer below says of records that it did not learn from.
"""

import csv
import sys
import zlib
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from scipy.stats import spearmanr
from sklearn.ensemble import GradientBoostingClassifier
from sklearn.linear_model import LogisticRegression, Ridge
from sklearn.metrics import roc_auc_score
from sklearn.model_selection import cross_val_predict

from benchmarks.helpers.common import print_table
from benchmarks.helpers.labelled import CONSULTATIONS, LABELS, READERS, json_lines, pairs_of
from medcurate.curate.scoring.estimate.features import ReadPairs, ScorerLexicon
from medcurate.curate.scoring.estimate.files import LANGUAGES, weights_file
from medcurate.curate.scoring.estimate.model import FAULTS, HEADS, Model, Top, Trees, affine, inputs
from medcurate.curate.scoring.estimate.ridge import ridge
from medcurate.curate.scoring.estimate.units import Floats
from medcurate.store.text.chinese import HAN

from .estimate_data import Example, examples, unlabelled
from .estimate_lexicon import Texts

FOLDS, PENALTY, MEASURES_WEIGHT = 5, 4.0, 0.3
LABEL_OF = {"advertising": "ad", "cut_off": "truncated"}
MADE = ("swapped", "stock", "cut", "spun")
USUAL = {"zh": CONSULTATIONS, "en": "en_qa/icliniq.json"}
TREES_SHARE = 0.3
FIT_KEPT = {"zh": 0.785, "en": 0.98}
"""Of the fit consultations. English ones are mostly sound, and the model is poor at finding those that are not."""
REVIEWED, WIDEST_BAND = 0.10, 0.75
"""The share of consultations between the two cuts; and the lower cut's least share of the upper."""
FIT_HELD_AS_ADVERTISING = 0.01


def fold_of(group: str) -> int:
    return zlib.crc32(group.encode()) % FOLDS


class Fitting:
    def __init__(self, language: str, rows: Sequence[Example]) -> None:
        self.language, self.rows = language, rows
        self.folds = np.array([fold_of(each.group) for each in rows])
        self.origins = np.array([each.origin.removesuffix(", stripped") for each in rows])
        self.fit = np.array([each.grade > 1.5 for each in rows])
        self.made, self.expert = np.isin(self.origins, MADE), np.isin(self.origins, ("experts", "excerpts"))
        self.reference = self.expert | np.char.startswith(self.origins, "MEDIQA")
        self.faults = {name: np.array([LABEL_OF.get(name, name) in r.faults for r in rows]) for name in HEADS[1:-1]}
        self.lexicon, self.wording, measures = self._read()
        self.centre, self.spread = measures.mean(axis=0), measures.std(axis=0) + 1e-3
        self.spread *= np.sqrt(measures.shape[1] / MEASURES_WEIGHT)
        self.measures = ((measures - self.centre) / self.spread).astype(np.float32)

    def _read(self) -> tuple[ScorerLexicon, Any, Floats]:
        """A pair's measures come from a lexicon that has not seen it, as a user's will."""
        texts, pairs = Texts(unlabelled(self.language)), [(each.question, each.answer) for each in self.rows]
        seen_in = np.array([fold_of(question) for question, _ in texts.pairs])
        lexicon, places, parts = texts.lexicon(seen_in >= 0), [], []
        for fold in range(FOLDS):
            places.append(np.flatnonzero(self.folds == fold))
            blind = texts.lexicon(seen_in != fold)
            parts.append(ReadPairs([pairs[place] for place in places[-1]], self.language, blind).measures)
        measures = np.vstack(parts)[np.argsort(np.concatenate(places))]
        return lexicon, ReadPairs(pairs, self.language, lexicon).wording, measures

    def heads(self, rows: Any) -> tuple[Floats, Floats]:
        merit = (np.array([each.grade for each in self.rows]) + self.fit) / 4
        targets = np.column_stack([merit, *self.faults.values(), self.reference]).astype(np.float32)[rows]
        weights = np.tile(np.where(self.made, 0, np.where(self.expert, 0.2, 0.5))[:, None], len(HEADS))
        weights[self.origins == "spun", HEADS.index("garbled")] = 0.3
        weights[self.origins == "cut", HEADS.index("cut_off")] = 0.3
        weights[self.origins == "stock", HEADS.index("empty")] = 0.1
        weights[self.origins == "stock", HEADS.index("reference")] = 0.1
        weights, origins = weights[rows], self.origins[rows]
        # Merit is learnt within each source. Else the wording's weights are spent on telling sources apart.
        for origin in set(origins):
            targets[origins == origin, 0] -= targets[origins == origin, 0].mean()
        means = (weights * targets).sum(axis=0) / weights.sum(axis=0)
        fitted = ridge(self.wording[rows], self.measures[rows], targets - means, weights, PENALTY)
        return fitted.sparse, np.vstack([fitted.dense, means]).astype(np.float32)

    def held_out(self, predict: Callable[[Any, Any], Floats]) -> Floats:
        """`predict(rows to learn from, rows to answer)`, for every fold."""
        parts = [np.flatnonzero(self.folds == fold) for fold in range(FOLDS)]
        found = [predict(np.flatnonzero(self.folds != fold), part) for fold, part in enumerate(parts)]
        return np.concatenate(found)[np.argsort(np.concatenate(parts))]

    def top(self, above: Floats, rows: Any) -> Top:
        origins, above, fit, made, expert = (
            each[rows] for each in (self.origins, above, self.fit, self.made, self.expert)
        )
        real, no_answer = ~made & ~expert, np.isin(origins, ("swapped", "stock"))
        # The slope is learnt within sources, and the intercept is that of the language's consultations.
        others = [5.0 * (origins == name) for name in sorted(set(origins[real]) - {USUAL[self.language]})]
        merit = np.zeros(above.shape[1] + 1)
        merit[[0, -1]] = _logistic(np.column_stack([above[:, 0], *others])[real], fit[real], None, 5.0)[[0, -1]]
        weights = np.select([origins == "spun", made, expert], [0.02, 0.1, 0.4], 0.5)
        faults = [_logistic(above, self.faults[name][rows], weights, 3.0) for name in FAULTS]
        # Selling is in the wording. The measures would make an advertisement of any text unlike a consultation.
        only_heads = np.arange(above.shape[1]) < 2 * len(HEADS)
        faults[FAULTS.index("advertising")] = _logistic(
            above * only_heads, self.faults["advertising"][rows], weights, 10.0
        )
        clear, unaltered = no_answer | fit, ~made | (origins == "stock")
        return Top(
            np.column_stack([(1 - TREES_SHARE) * merit, *faults]).astype(np.float32),
            _trees(above[real], fit[real], None, 0.04, TREES_SHARE),
            _trees(above[unaltered], expert[unaltered], None, 0.12),
            _trees(above[clear], no_answer[clear], np.where(expert | (origins == "stock"), 2.0, 1.0)[clear], 0.12),
        )

    def above(self) -> Floats:
        def heads(learn: Any, asked: Any) -> Floats:
            by_wording, by_measures = self.heads(learn)
            return self.wording[asked] @ by_wording + affine(self.measures[asked], by_measures)

        return inputs(self.held_out(heads), self.measures)

    def model(self) -> Model:
        above = self.above()

        everything = np.arange(len(self.rows))
        found = self.held_out(lambda learn, asked: self.top(above, learn).chances(above[asked]))
        cuts = np.array(self.cuts(found), np.float32)
        self.report(found, cuts)
        layers = *self.heads(everything), complexity(self.language, self.lexicon)
        return Model(self.lexicon, self.top(above, everything), self.centre, self.spread, *layers, cuts)

    def cuts(self, found: Floats) -> tuple[float, float, float]:
        usual = self.origins == CONSULTATIONS if self.language == "zh" else ~self.made & ~self.reference
        fit, advertising = found[:, 0], found[:, 1 + FAULTS.index("advertising")]
        hold_at = max(np.quantile(advertising[usual & self.fit], 1 - FIT_HELD_AS_ADVERTISING), 0.15)
        keep_at = np.quantile(np.where(advertising < hold_at, fit, 0)[usual & self.fit], 1 - FIT_KEPT[self.language])
        if self.language == "en":
            keep_at = min(keep_at, np.quantile(fit[self.origins == "excerpts"], 1 - FIT_KEPT["en"]))
        below = max(np.mean(fit[usual] < keep_at) - REVIEWED, 0)
        return max(np.quantile(fit[usual], below), WIDEST_BAND * keep_at), keep_at, hold_at

    def report(self, found: Floats, cuts: Floats) -> None:
        kept = (found[:, 0] >= cuts[1]) & (found[:, 1] < cuts[2])
        table = []
        for origin in sorted(set(self.origins)):
            fit, its, chance = (each[self.origins == origin] for each in (self.fit, kept, found[:, 0]))
            auc = float(roc_auc_score(fit, chance)) if len(set(fit)) > 1 else ""
            table.append([origin, auc, its.mean(), fit[its].mean() if its.any() else "", (chance <= cuts[0]).mean()])
        print(f"{self.language}, cross-validated. Cuts: {cuts.round(3)}")
        print_table(["Examples", "AUC", "Kept", "Fit share of those", "Dropped"], table)


def _logistic(values: Floats, target: Any, weights: Any, strength: float) -> Floats:
    fitted = LogisticRegression(C=strength, max_iter=500).fit(values, target, sample_weight=weights)
    return np.append(fitted.coef_[0], fitted.intercept_)


def _trees(values: Floats, target: Any, weights: Any, rate: float, share: float = 1.0) -> Trees:
    boosted = GradientBoostingClassifier(
        init="zero", n_estimators=150, learning_rate=rate, max_depth=4, min_samples_leaf=30, max_features=0.12,
        subsample=0.5, random_state=0,
    ).fit(values, target, sample_weight=weights)  # fmt: skip
    size, columns = 2 ** (boosted.max_depth + 1) - 1, []
    for tree in (each.tree_ for each in boosted.estimators_[:, 0]):
        leaf, itself = tree.children_left < 0, np.arange(tree.node_count)
        ways = [np.where(leaf, itself, children) for children in (tree.children_left, tree.children_right)]
        parts = tree.feature.clip(0), tree.threshold, *ways, share * rate * tree.value.ravel()
        columns.append([np.pad(part, (0, size - tree.node_count)) for part in parts])
    kinds = np.int32, np.float32, np.int32, np.int32, np.float32
    return Trees(*(np.array(part, kind) for part, kind in zip(zip(*columns, strict=True), kinds, strict=True)))


def complexity(language: str, lexicon: ScorerLexicon) -> Floats:
    with LABELS.with_name("complexity.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    questions = {
        source: [q for q, _ in pairs_of(source)] if source in READERS else [r["question"] for r in json_lines(source)]
        for source in {row["source"] for row in rows}
    }
    rated = [(questions[row["source"]][int(row["row"])], int(row["complexity"])) for row in rows]
    rated = [each for each in rated if bool(HAN.search(each[0])) == (language == "zh")]
    demands = ReadPairs([(question, "") for question, _ in rated], language, lexicon).demands
    levels = [level for _, level in rated]
    agreement = spearmanr(cross_val_predict(Ridge(), demands, levels, cv=FOLDS), levels).statistic
    print(f"Complexity: Spearman's rho is {agreement:.2f} on {len(levels)} questions, cross-validated.\n")
    fitted = Ridge().fit(demands, levels)
    return np.append(fitted.coef_, fitted.intercept_).astype(np.float32)


if __name__ == "__main__":
    for name in sys.argv[1:] or LANGUAGES:
        Fitting(name, examples(name)).model().save(weights_file(name))
