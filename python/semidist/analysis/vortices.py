"""Sets as prominent peaks of depth."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from .._arrays import Floats, Ints, Mask
from .background import Background
from .choice import FEWEST_MEMBERS, Choice, smallest_set
from .extent import grow, inseparable, without_leavers
from .neighbours import Neighbours
from .peaks import Landscape
from .shape import circling, held, stretch, turns

# On the flows it was chosen on, vortices score above 0.33, and bumps and filaments below 0.28.
THRESHOLD = 0.3
# Shares of the way from a peak's base to its top. What lies above the first is its core. Its set
# grows from all above the second, since growth alone can stall at a gap between two orbits.
_CORE_LEVEL, _SURE_LEVEL = 0.35, 0.15
# A peak whose prominence is less than this share of its depth is a bump on a larger hill. If it
# is no set, that hill may take its members.
_BUMP = 0.6
# Below this share it is a ripple, and is not even scored.
_RIPPLE = 0.3
# A peak is judged by its core, or by enough members for this many to be seen at a time.
_FEWEST_JUDGED = 8
# Peaks that are scored although they cannot pass, to tell how clear the choice is.
_RUNNERS_UP = 3


@dataclass(frozen=True)
class Peak:
    """A candidate for a set.

    Attributes
    ----------
    score : float
        0 if it is too small, or holds together no better than chance.
    core : int array
        The members that it is judged by, deepest first.
    members : int array
        All that stay with it.
    is_bump : bool
    """

    score: float
    core: Ints
    members: Ints
    is_bump: bool


@dataclass(frozen=True)
class Peaks:
    """The candidates for sets.

    Attributes
    ----------
    candidates : list of Peak
        Best first.
    sure : mask, shape (trajectory,)
        Who is deep enough to belong to a candidate.
    joinable, free : mask, shape (trajectory,)
        Who may be in a set at all; and those of them that depth is not measured from.
    """

    candidates: list[Peak]
    sure: Mask
    joinable: Mask
    free: Mask
    neighbours: Neighbours

    @classmethod
    def of(
        cls,
        land: Landscape,
        background: Background,
        joinable: Mask,
        free: Mask,
        is_open: bool,
        neighbours: Neighbours,
        wanted: int,
    ) -> Peaks:
        hills, base, prominence = _prominent_hills(land, wanted + _RUNNERS_UP)
        owner, level = land.basins(hills)
        height = (level - np.append(base, np.inf)[owner]) / np.append(prominence, 1.0)[owner]
        sure = height > _SURE_LEVEL
        grown = grow(np.where(sure, owner, -1), free, neighbours)
        grown = without_leavers(grown, sure, neighbours)
        groups = _groups(grown, len(hills), np.where(sure, -height, 0.0), neighbours)
        groups = [g if len(g) else land.peaks[[h]] for g, h in zip(groups, hills, strict=True)]
        judged = round(_FEWEST_JUDGED / neighbours.seen_share)
        cores = [g[: max(np.count_nonzero(height[g] > _CORE_LEVEL), judged)] for g in groups]

        standing = prominence / (base + prominence)
        scores = np.zeros(len(hills))
        for index, (members, core) in enumerate(zip(groups, cores, strict=True)):
            # Its outer orbits may yet make it large enough, so the full size is checked later.
            founded = sure[core[0]] and len(members) >= FEWEST_MEMBERS
            if founded and background.is_outlasted_by(core, turns(core, neighbours)):
                # Only in an open domain can a filament be drawn out and yet stay deep.
                stretched = stretch(core, neighbours) if is_open else 1.0
                scores[index] = np.sqrt(standing[index]) / stretched**2
        # A deep filament or stray must not make the true sets look small.
        greatest = prominence[scores >= min(THRESHOLD, scores.max(initial=0))].max(initial=0)
        scores *= np.sqrt(np.minimum(prominence / greatest, 1.0))
        candidates = [
            Peak(float(scores[index]), cores[index], groups[index], standing[index] < _BUMP)
            for index in np.argsort(-scores, kind="stable")
        ]
        return cls(candidates, sure, joinable, free, neighbours)

    def passing(self) -> Choice:
        """The candidates that reach the threshold, and are still sets without their filaments."""
        labels = self._extents(self._passing)
        peaks = list(self.candidates)
        if dissolved := _too_small(labels, self._passing):
            for label in dissolved:
                peaks[label] = replace(peaks[label], score=0.0)
        elif pair := inseparable(labels, self.neighbours):
            better, worse = pair
            members = np.concatenate([peaks[better].members, peaks.pop(worse).members])
            peaks[better] = replace(peaks[better], members=members)
        else:
            return self._choice(labels, self._passing)
        return replace(self, candidates=sorted(peaks, key=lambda peak: -peak.score)).passing()

    def best(self, count: int) -> Choice:
        """The best ``count`` candidates whatever their scores, or all that there are."""
        count = min(count, len(self.candidates))
        labels = self._extents(count)
        for label in _too_small(labels, count):
            members = self.candidates[label].members
            labels[members[labels[members] < 0]] = label
        return self._choice(labels, count)

    @property
    def _passing(self) -> int:
        return sum(peak.score >= THRESHOLD for peak in self.candidates)

    def _choice(self, labels: Ints, count: int) -> Choice:
        scores = [peak.score for peak in self.candidates[: max(count, self._passing) + _RUNNERS_UP]]
        tops = np.array([peak.core[0] for peak in self.candidates[:count]], dtype=np.int64)
        labels[tops] = np.arange(count)
        return Choice(labels, tops, np.array(scores), THRESHOLD, self._reason())

    def _extents(self, count: int) -> Ints:
        """Labels for the first ``count`` candidates."""
        chosen = self.candidates[:count]
        labels, free = np.full(len(self.free), -1), self.free.copy()
        if not chosen:
            return labels
        points = self.neighbours.all_points(self.neighbours.times)
        # Where little mixes, the background takes in the sheared outer orbits of vortices.
        orbiting = np.zeros_like(free)
        for label, peak in enumerate(chosen):
            labels[peak.members] = label
            others = np.flatnonzero(self.joinable & ~orbiting)
            orbiting[others] = circling(others, peak.core, points, self.neighbours)
        free |= orbiting
        for peak in self.candidates[count:]:
            free[peak.members] &= peak.is_bump
        grown = grow(labels, free, self.neighbours, bound=orbiting)
        return self._without_filaments(grown, chosen, points)

    def _without_filaments(self, labels: Ints, chosen: list[Peak], points: Floats) -> Ints:
        kept = np.zeros(len(labels), dtype=bool)
        for label, peak in enumerate(chosen):
            kept |= held(labels == label, peak.core, points, self.neighbours)
        # Grown again, so that nothing stays that was joined only through a filament.
        return grow(np.where(self.sure & kept, labels, -1), kept, self.neighbours, bound=kept)

    def _reason(self) -> str:
        count = self._passing
        scores = [*(peak.score for peak in self.candidates), 0.0]
        needed = f"a set needs {THRESHOLD}"
        if count == 0 and scores[0] == 0:
            return "No group of trajectories keeps its neighbours better than chance."
        if count == 0:
            return f"The best peak of depth scores {scores[0]:.2f}, and {needed}."
        passed = f"{count} peaks of depth score {scores[count - 1]:.2f} or more"
        if count == 1:
            passed = f"One peak of depth scores {scores[0]:.2f}"
        rest = f"the next scores {scores[count]:.2f}" if scores[count] else "no other stands out"
        return f"{passed}, where {needed}; {rest}."


def _prominent_hills(land: Landscape, at_least: int) -> tuple[Ints, Floats, Floats]:
    """The hills worth scoring, most prominent first, with their bases and prominences."""
    tops, bases = land.depth[land.peaks], land.bases()
    prominence = tops - bases
    hills = np.argsort(-prominence, kind="stable")
    hills = hills[prominence[hills] > 0]
    worthy = prominence[hills] >= _RIPPLE * tops[hills]
    hills = hills[worthy | (np.arange(len(hills)) < at_least)]
    return hills, bases[hills], prominence[hills]


def _too_small(labels: Ints, count: int) -> list[int]:
    sizes = np.bincount(labels[labels >= 0], minlength=count)
    return np.flatnonzero(sizes < smallest_set(len(labels))).tolist()


def _groups(labels: Ints, count: int, key: Floats, neighbours: Neighbours) -> list[Ints]:
    """The trajectories with each label, by rising ``key``."""
    rows = neighbours.ranked(key, labels >= 0)
    rows = rows[np.argsort(labels[rows], kind="stable")]
    return np.split(rows, np.searchsorted(labels[rows], np.arange(1, count + 1)))[:-1]
