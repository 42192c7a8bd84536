"""Does calibration keep its promise, and how many answers does it take?

    python -m benchmarks.accuracy.calibration [promise] [mediqa]

Both parts run the code that `review calibrate` runs, on arrays in place of a workspace.
"""

import sys
from collections.abc import Callable, Iterator
from statistics import median

import numpy as np

from benchmarks.helpers.common import print_table
from medcurate.curate.review.calibration.choice import Thresholds
from medcurate.curate.review.calibration.design import RIGHT, UNDRAWN, WAITING, WRONG, Side

TARGET, DROP_TARGET, CONFIDENCE = 0.95, 0.8, 0.95
RECORDS, ROUNDS, DRAW = 4000, 5, 200
REPLAYS, REPLAY_DRAW, COPIES = 11, 50, 40

Chance = Callable[[np.ndarray], np.ndarray]
# The chance that a record with a score from 0 to 1 is acceptable, that a reviewer skips one that is not, and the runs.
WORLDS: dict[str, tuple[Chance, float, int]] = {
    "a good scorer": (lambda score: 0.995 / (1 + np.exp(-20 * (score - 0.3))), 0, 1000),
    "quality that sinks slowly through the target": (lambda score: 0.87 + 0.13 * score, 0, 1000),
    "every threshold just short of the target": (lambda score: np.full(len(score), 0.945), 0, 100),
    "poor records at the top": (lambda score: np.where(score > 0.97, 0.85, np.minimum(0.99, 2 * score)), 0, 100),
    "reviewers who skip half of the poor records": (lambda score: 0.87 + 0.13 * score, 0.5, 100),
}


def looks(scores: np.ndarray, answers: np.ndarray, target: float, draw: int) -> Iterator[Thresholds]:
    """What a user sees who calibrates, has the sample answered, and calibrates again, for as long as it asks."""
    marks = np.full(len(scores), UNDRAWN, np.int8)
    while True:
        yield (choice := Thresholds(scores, marks, target, DROP_TARGET, CONFIDENCE))
        if not len(places := choice.next_records(draw)):
            return
        marks = marks.copy()
        marks[places] = answers[places]


def simulate(seed: int, chance: Chance, skipping: float) -> list[float]:
    random = np.random.default_rng(seed)
    scores = random.random(RECORDS)
    good = random.random(RECORDS) < chance(scores)
    answers = np.where(good, RIGHT, np.where(random.random(RECORDS) < skipping, WAITING, WRONG))
    held = held_unseen = drop_held = naive_held = True
    for _, choice in zip(range(ROUNDS + 1), looks(scores, answers, TARGET, DRAW), strict=False):
        if choice.keep:
            kept = scores >= choice.keep.threshold
            unseen = kept & (choice.marks < RIGHT)
            held &= good[kept].mean() >= TARGET
            held_unseen &= good[unseen].sum() >= TARGET * unseen.sum()
        if choice.drop:
            drop_held &= (~good[scores <= -choice.drop.threshold]).mean() >= DROP_TARGET
        seen = [
            each for each in choice.keeping.candidates if each.answered and each.errors <= (1 - TARGET) * each.answered
        ]
        naive_held &= not seen or good[scores >= seen[-1].threshold].mean() >= TARGET
    return [held, held_unseen, drop_held, naive_held, choice.keep is not None, np.sum(choice.marks != UNDRAWN)]


def promise() -> None:
    """A promise counts as held only if it was true at every look."""
    rows = []
    for name, (*world, runs) in WORLDS.items():
        *shares, answers = np.array([simulate(seed, *world) for seed in range(runs)], float).T
        rows.append([name, runs, *(f"{share.mean():.1%}" for share in shares), round(np.median(answers))])
    headers = ["keep promise held", "among the unjudged", "drop promise held", "plain sample share held"]
    print_table(["corpus", "runs", *headers, "certified", "median answers"], rows)


def replay(scores: np.ndarray, good: np.ndarray, target: float, seed: int) -> tuple[int, int, int, bool]:
    """Answers until calibration concludes, answers at random for as many kept, records kept, and whether it held."""
    order = np.random.default_rng(seed).permutation(len(scores))
    scores, answers = scores[order], np.where(good[order], RIGHT, WRONG).astype(np.int8)
    for choice in looks(scores, answers, target, REPLAY_DRAW):
        if choice.status != "needs_answers":
            break
    used = int(np.sum(choice.marks != UNDRAWN))
    if not choice.keep:
        return used, 0, 0, True
    at_random = 0
    while True:
        at_random += max(5, at_random // 20)
        marks = np.where(np.arange(len(scores)) < at_random, answers, UNDRAWN).astype(np.int8)
        found = Side(scores, marks, target, CONFIDENCE).widest_certified()
        if at_random >= len(scores) or (found and found.size >= choice.keep.size):
            held = (answers[scores >= choice.keep.threshold] == RIGHT).mean() >= target
            return used, min(at_random, len(scores)), choice.keep.size, held


def mediqa() -> None:
    """MEDIQA's ratings of 3 and 4 stand for Accept. The score is the deita pass's rating of quality."""
    from benchmarks.fitting import estimate_data
    from medcurate.curate.scoring.estimate.scorer import estimate

    rated = estimate_data.mediqa()
    scores = estimate([pair for pair, _ in rated]).quality
    good, rows = np.array([rating >= 3 for _, rating in rated]), []
    print(f"{len(good)} answers, {good.mean():.0%} of them acceptable\n")
    for copies in (1, COPIES):
        for target in (0.5, 0.6, 0.7, 0.95):
            runs = [replay(np.tile(scores, copies), np.tile(good, copies), target, seed) for seed in range(REPLAYS)]
            done = [run for run in runs if run[2]]
            used, at_random, kept = (round(median(run[n] for run in done or runs)) for n in range(3))
            shares = [f"{len(done) / REPLAYS:.0%}", f"{np.mean([run[3] for run in runs]):.0%}"]
            rows.append([copies * len(good), f"{target:.0%}", *shares, kept, used, at_random or ""])
    print_table(["records", "target", "certified", "promise held", "kept", "answers", "answers at random"], rows)


if __name__ == "__main__":
    for part in (promise, mediqa):
        if part.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            part()
