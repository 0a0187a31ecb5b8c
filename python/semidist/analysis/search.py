"""The search for sets: peaks of depth if any stands out, else sealed regions, else nothing."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from .._arrays import Floats, Ints, Mask
from .._progress import SILENT, Report
from ..graph import TransportGraph
from .background import backgrounds
from .choice import Choice
from .neighbours import Neighbours
from .peaks import Landscape
from .regions import find_regions
from .vortices import Peaks


@dataclass(frozen=True)
class Search:
    """What the search works with.

    Attributes
    ----------
    eligible : mask, shape (trajectory,)
        Who may found a set.
    joinable : mask, shape (trajectory,)
        Who may be in one.
    on_rim : mask, shape (trajectory,)
    """

    graph: TransportGraph
    kind: str
    neighbours: Neighbours
    eligible: Mask
    joinable: Mask
    on_rim: Mask
    is_open: bool

    def run(self, n_sets: int | None, report: Report) -> tuple[Choice, Floats]:
        """At most ``n_sets`` sets, and the depth."""
        for attempt, background in enumerate(backgrounds(self.eligible, self.neighbours)):
            sources = background.members | self.on_rim
            depth = self._depth(sources, report.part(attempt / 2, (attempt + 1) / 2))
            eligible = self.eligible & np.isfinite(depth)
            peaks = Peaks.of(
                Landscape.of(depth, eligible & ~background.parting, self.neighbours),
                background,
                self.joinable,
                self.joinable & ~sources,
                self.is_open,
                self.neighbours,
                n_sets or 0,
            )
            if len((found := peaks.passing()).cores):
                return self._as_asked(found, peaks, n_sets), depth
        regions = find_regions(
            lambda index: self.rows(np.array([index]))[0], eligible, self.joinable, self.neighbours
        )
        if len(regions.cores):
            return self._as_asked(regions, None, n_sets), depth
        return self._as_asked(found, peaks, n_sets), depth

    def rows(self, sources: Ints, report: Report = SILENT) -> Floats:
        """Semidistances, as ``[source, trajectory]``."""
        return self.graph._rows(self.kind, self.graph._sources(sources), report)

    def _depth(self, sources: Mask, report: Report) -> Floats:
        if not sources.any():
            return np.zeros(len(sources))
        # By l2, well-mixed trajectories are far from each other too, so it shows no peaks.
        kind = "cross" if self.kind == "l2" else self.kind
        return self.graph._distance_to(np.flatnonzero(sources), kind, report)

    @staticmethod
    def _as_asked(found: Choice, peaks: Peaks | None, n_sets: int | None) -> Choice:
        if n_sets is None:
            return found
        reason = f"{n_sets} asked for; the data suggest {len(found.cores)}. {found.reason}"
        if peaks is not None and n_sets > len(found.cores):
            return replace(peaks.best(n_sets), reason=reason)
        labels = np.where(found.labels < n_sets, found.labels, -1)
        return replace(found, labels=labels, cores=found.cores[:n_sets], reason=reason)
