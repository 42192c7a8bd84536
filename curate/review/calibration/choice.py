"""Both thresholds together: what is certified, and what to ask for next."""

import math
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from .design import RIGHT, WAITING, WRONG, Side

Status = Literal["certified", "needs_answers", "unreachable"]

SMALLEST_ROUND = 20
DROP_SIDE_SHARE = 0.25


class Thresholds:
    """`marks` say whether a record is acceptable (RIGHT) or not (WRONG), or why that is not known."""

    def __init__(
        self, scores: NDArray[np.float64], marks: NDArray[np.int8], target: float, drop_target: float, confidence: float
    ) -> None:
        self.marks = marks
        self.keeping = Side(scores, marks, target, confidence)
        mirrored = np.select([marks == RIGHT, marks == WRONG], [WRONG, RIGHT], marks).astype(np.int8)
        self.dropping = Side(-scores, mirrored, drop_target, confidence)
        self.keep, self.keep_goal = self.keeping.widest_certified(), self.keeping.goal()
        below_keep = -self.keep.threshold if self.keep else -math.inf
        self.drop, drop_goal = self.dropping.widest_certified(below_keep), self.dropping.goal(below_keep)
        self.drop_goal = drop_goal if drop_goal and drop_goal.likely and drop_goal.candidate.answered else None

    @property
    def status(self) -> Status:
        return "certified" if self.keep else "needs_answers" if self.keep_goal else "unreachable"

    def next_records(self, most: int) -> NDArray[np.intp]:
        """The places of the records to draw, so that no more than `most` wait for an answer."""
        room, places = most - int(np.sum(self.marks == WAITING)), np.empty(0, np.intp)
        if self.keep_goal:
            places = self.keeping.next_records(self.keep_goal, max(self.keep_goal.need, SMALLEST_ROUND))
        if self.drop_goal and (self.keep or not self.drop):
            wanted = max(self.drop_goal.need, SMALLEST_ROUND)
            low = self.dropping.next_records(self.drop_goal, min(wanted, math.ceil(most * DROP_SIDE_SHARE)))
            places = np.union1d(places, low)
        return places[: max(0, room)]
