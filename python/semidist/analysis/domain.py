"""Whether the cloud leaves the place where it started."""

from __future__ import annotations

import numpy as np

from .._arrays import Floats
from ..geometry import Geometry
from ..notes import Note
from ..trajectories import Trajectories

# The domain is open if more than this share of the cloud is at one end of the window where none
# of it is at the other. It is below 0.06 for the model flows, and above 0.4 for ocean patches.
# It changes no set: only which trajectory stands for the background among the cornerstones.
_OPEN_SHARE = 0.15
# A point is outside a cloud if its distance to it is more than the local reach to this neighbour.
_OUTSIDE_RANK = 8
_COMPARED = 400


def domain_of(tracks: Trajectories, asked: str) -> tuple[str, list[Note]]:
    """``"closed"`` or ``"open"``, and what to tell the user."""
    if asked == "closed":
        return asked, []
    crowds = np.count_nonzero(tracks.seen, axis=0)
    first, last = (_sample(tracks, t) for t in np.flatnonzero(2 * crowds >= crowds.max())[[0, -1]])
    outside = max(_share_outside(*pair, tracks.geometry) for pair in ((first, last), (last, first)))
    if asked != "open" and outside <= _OPEN_SHARE:
        return "closed", []
    why = "as asked" if asked == "open" else f"as {outside:.0%} of the cloud changes place"
    return "open", [
        Note("open_domain", round(outside * crowds.max()), f"The domain is open, {why}.")
    ]


def _sample(tracks: Trajectories, time: int) -> Floats:
    rows = np.flatnonzero(tracks.seen[:, time])
    # At random, since every n-th point of a grid may all lie on a few lines.
    rows = np.random.default_rng(0).choice(rows, min(len(rows), _COMPARED), replace=False)
    # Axis by axis in memory, which makes the offsets of all pairs several times faster.
    return np.asfortranarray(tracks.geometry.embed(tracks.positions[rows, time]))


def _share_outside(points: Floats, cloud: Floats, geometry: Geometry) -> float:
    def squares(others: Floats) -> Floats:
        offsets = geometry.offset(others[:, None], cloud)
        return np.einsum("ijk,ijk->ij", offsets, offsets)

    rank = min(_OUTSIDE_RANK, len(cloud) - 1)
    reach, to_cloud = np.partition(squares(cloud), rank)[:, rank], squares(points)
    return float(np.mean(to_cloud.min(axis=1) > reach[to_cloud.argmin(axis=1)]))
