"""Which examples make each step. They are the same on any number of devices."""

from dataclasses import dataclass
from math import ceil
from typing import Self

import numpy as np
from numpy.typing import NDArray

from medcurate.train.config.stages import Dpo, Training

# A CPU gains nothing from a larger batch, and pays for all of its padding.
TOKENS_AT_ONCE = {"cpu": 512, "gpu": 4096}
MOST_LOGITS = 2**27


@dataclass(frozen=True)
class Batches:
    """A step is `size` examples, in `micro` x `accumulation` x `devices` slots. Fillers take the slots left over."""

    examples: int
    size: int
    steps: int
    micro: int
    accumulation: int
    devices: int

    @classmethod
    def plan(cls, stage: Training, examples: int, longest: int, devices: int, *, on_cpu: bool) -> Self:
        size = min(stage.batch_size, examples)
        most = stage.micro_batch_size or max(TOKENS_AT_ONCE["cpu" if on_cpu else "gpu"] // longest, 1)
        share = ceil(size / devices)
        accumulation = ceil(share / most)
        steps = stage.max_steps or stage.epochs * ceil(examples / size)
        return cls(examples, size, steps, ceil(share / accumulation), accumulation, devices)

    @property
    def slots(self) -> int:
        return self.micro * self.accumulation * self.devices

    @property
    def steps_an_epoch(self) -> int:
        return ceil(self.examples / self.size)

    def logits_held(self, stage: Training, longest: int, vocabulary: int, *, on_cpu: bool) -> int:
        """How many logits a device holds at once. 0 where TRL works through them in tiles, as suits a GPU."""
        count = self.micro * longest * vocabulary
        return count if on_cpu and count <= MOST_LOGITS and not isinstance(stage, Dpo) else 0

    def examples_in(self, step: int) -> int:
        """How many real examples a step has. Steps count from 1."""
        return min(self.size, self.examples - (step - 1) % self.steps_an_epoch * self.size)

    def order(self, lengths: NDArray[np.int32], seed: int) -> NDArray[np.int64]:
        """The row for each slot of each step. `lengths` has one more row than there are examples: the filler's."""
        filler, epochs = self.examples, []
        for epoch in range(ceil(self.steps / self.steps_an_epoch)):
            shuffled = np.random.default_rng([seed, 2, epoch]).permutation(self.examples)
            whole_steps = np.pad(shuffled, (0, -self.examples % self.size), constant_values=filler)
            epochs.append(whole_steps.reshape(-1, self.size))
        steps = np.concatenate(epochs)[: self.steps]
        steps = np.pad(steps, ((0, 0), (0, self.slots - self.size)), constant_values=filler)
        # Like lengths side by side need the least padding.
        return np.take_along_axis(steps, np.argsort(-lengths[steps], axis=1, kind="stable"), axis=1).ravel()
