"""Sets that one way of searching proposes, with the evidence for them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._arrays import Floats, Ints

FEWEST_MEMBERS = 3


@dataclass(frozen=True)
class Choice:
    """The outcome of a search.

    Attributes
    ----------
    labels : int array, shape (trajectory,)
    cores : int array, shape (set,)
        The trajectory at the heart of each set.
    scores : float array, shape (candidate,)
        In falling order. The first became the sets.
    threshold : float
    reason : str
    """

    labels: Ints
    cores: Ints
    scores: Floats
    threshold: float
    reason: str

    @property
    def clarity(self) -> float:
        """How far the worst score taken is from the best left out, and from the threshold."""
        count = len(self.cores)
        scores = np.concatenate([[self.threshold], self.scores, np.zeros(count + 1)])
        taken, left_out = scores[count], scores[count + 1]
        if taken <= 0:
            return 0.0
        # Half-way from the threshold to a perfect score is beyond doubt.
        margin = 2 * (taken - self.threshold) / (1 - self.threshold) if count else 1.0
        return float(np.clip(min(1 - left_out / taken, margin), 0, 1))


def smallest_set(trajectories: int) -> int:
    """Never a pair; and in a large cloud more, as chance makes larger clumps there."""
    return max(FEWEST_MEMBERS, round(trajectories**0.5 / 4))
