"""The well-mixed trajectories, from which depth is measured."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from .._arrays import Floats, Ints, Mask
from .neighbours import Neighbours
from .separation import distance_change, net_separation

# The background is this share of the trajectories: enough to thread through every mixing region,
# and few enough to miss the vortices of the double gyre, which fill two thirds of it.
_SHARE = 0.3
# A group of n independent random walks, picked for its depth, seems to separate less than the
# background by a log ratio below (_BIAS + 1 / √n)(1 + 2 / steps). Chosen on 30 to 1,000 walks.
_BIAS = 0.35
# The net separation of a vortex's core is below 0.6, and that of a still region is 1. Over n
# times, offsets that point anywhere leave about 1.5 / √n.
_TURNING, _LEFT_OVER = 0.6, 1.5
# One trajectory's net separation is noisier than a group's, so it must exceed the limit by this.
_CLEARLY = 0.5
# Two trajectories must be seen together this often for their turns to cancel.
_FEWEST_FOR_TURNS = 10


@dataclass(frozen=True)
class Background:
    """The trajectories that part fastest from their neighbours, by one measure.

    Attributes
    ----------
    members : mask, shape (trajectory,)
    separation : float array, shape (trajectory,)
    limit : float
        The separation that no set may exceed, whatever the background's.
    steps : float
        The usual number of steps that a trajectory is seen for.
    """

    members: Mask
    separation: Floats
    limit: float
    steps: float

    @property
    def parting(self) -> Mask:
        """Who is known not to turn. Quiet water is deep, and would swamp the peak of an eddy."""
        return self.separation > self.limit + _CLEARLY

    def is_outlasted_by(self, group: Ints, is_turning: bool) -> bool:
        """Whether ``group`` keeps its neighbours better than the background, beyond chance.

        The limit is a test of turning. A group that is known to turn need only beat one at rest.
        """
        known = self.separation[group][~np.isnan(self.separation[group])]
        if not len(known) or not self.members.any():
            return False
        chance = (_BIAS + len(known) ** -0.5) * (1 + 2 / self.steps)
        level = self.separation[self.members].min() * np.exp(-chance)
        limit = max(self.limit, 1.0) if is_turning else self.limit
        return bool(np.median(known) < min(level, limit))


def backgrounds(eligible: Mask, neighbours: Neighbours) -> Iterator[Background]:
    """First the background against which vortices show, then that for sets that do not turn."""
    share = neighbours.seen_share
    steps = max(len(neighbours.times) * share - 1, 1)

    def above_the_rest(separation: Floats, limit: float) -> Background:
        known = separation[eligible & ~np.isnan(separation)]
        level = np.quantile(known, 1 - _SHARE, method="lower") if len(known) else np.inf
        # The margin keeps rounding from choosing between mirror images.
        return Background(separation > level * (1 + 1e-7), separation, limit, steps)

    together = np.count_nonzero(neighbours.tracks.seen.any(axis=0)) * share**2
    if together >= _FEWEST_FOR_TURNS:
        yield above_the_rest(net_separation(neighbours), _TURNING + _LEFT_OVER / together**0.5)
    yield above_the_rest(distance_change(neighbours), np.inf)
