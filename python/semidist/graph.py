"""The time-dependent graph of a set of trajectories, and the distances in it."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _core
from ._arrays import Floats, Ints, as_choice, as_index, as_indices, as_number
from ._inner import inner
from ._machine import backend, thread_count
from ._memory import require_memory
from ._progress import SILENT, Progress, Report, reporting
from .errors import InputError
from .geometry import Flat, Geometry
from .paths import Path, no_way
from .trajectories import Trajectories, as_trajectories

if TYPE_CHECKING:
    import dask.array

KINDS = ("cross", "meet", "l2")

# The core gets about this many points at a time, which bounds the memory for their embedding.
_POINTS_PER_BATCH = 2**20
# They are embedded in pieces that stay in the cache, and let Ctrl-C through.
_POINTS_PER_PIECE = 2**14
# The core sweeps this many sources together, once there are enough to keep the threads busy.
_BLOCK = 32
# Up to this many trajectories for each time, a min-plus product of the rates gives the meet
# matrix sooner than a second sweep from every source. Both cost the same at about 300.
_PRODUCT_TRAJECTORIES_PER_TIME = 200


class TransportGraph:
    """The graph in which a walker rides trajectories for free, and pays to hop between them.

    Trajectories are named by position, from 0. Rates and semidistances are exact, in length² /
    time, and infinite where there is no way. Memory grows with trajectories × times.

    Parameters
    ----------
    trajectories : Trajectories
    alpha : float
        From 0 to 1: the share of each step's noise that acts before the flow.
    threads : int, optional
        By default ``RAYON_NUM_THREADS``, then ``OMP_NUM_THREADS``, then every core.

    Examples
    --------
    >>> at_rest = Trajectories([[[0.0], [0.0]], [[1.0], [1.0]], [[2.0], [2.0]]])
    >>> TransportGraph(at_rest).rates(0)
    array([[0., 1., 2.]])
    """

    def __init__(
        self, trajectories: Trajectories, *, alpha: float = 0.5, threads: int | None = None
    ) -> None:
        self._trajectories = as_trajectories(trajectories)
        self._alpha = as_number(alpha, "alpha")
        if not 0 <= self._alpha <= 1:
            raise InputError(f"alpha must be from 0 to 1, not {alpha}.")
        if np.count_nonzero(self._trajectories.seen.any(axis=0)) < 2:
            raise InputError(
                "Rates need positions at two or more times, and these trajectories have one. "
                "Use a longer window or a shorter step."
            )
        thread_count(threads)
        self._threads = threads
        self._backend = backend()
        self._index: _core.Graph | None = None
        self._building = threading.Lock()

    @property
    def trajectories(self) -> Trajectories:
        """The trajectories that are the graph's nodes."""
        return self._trajectories

    @property
    def alpha(self) -> float:
        """The share of each step's noise that acts before the flow."""
        return self._alpha

    @property
    def threads(self) -> int:
        """The number of threads that a call uses."""
        return thread_count(self._threads)

    def __len__(self) -> int:
        return len(self._trajectories)

    def __repr__(self) -> str:
        steps = len(self._trajectories.times) - 1
        return f"<TransportGraph: {len(self):,} trajectories, {steps:,} steps, α = {self.alpha:g}>"

    def __getstate__(self) -> dict[str, Any]:
        return {"trajectories": self.trajectories, "alpha": self.alpha, "threads": self._threads}

    def __setstate__(self, state: dict[str, Any]) -> None:
        TransportGraph.__init__(self, **state)

    def rates(self, sources: Any = None, *, progress: Progress = None) -> Floats:
        """One-way rates, as ``[source, target]``. Each source costs one sweep.

        Parameters
        ----------
        sources : int, sequence of int, slice or mask, optional
            All trajectories by default. The result always has two dimensions.
        progress : bool or callable, optional
            True shows a bar, and a function is called with the share that is done, from 0 to 1.
            By default long work shows a bar on a terminal or in a notebook.
        """
        rows = self._sources(sources)
        with reporting(progress, "Rates") as report:
            return self._rows("rate", rows, report)

    def distances(
        self, kind: str = "cross", sources: Any = None, *, progress: Progress = None
    ) -> Floats:
        """Semidistances, as ``[source, trajectory]``. See :meth:`rates` for the arguments.

        Parameters
        ----------
        kind : {"cross", "meet", "l2"}
            The sum of the rates both ways; the least sum of two rates to a common end; or the
            squared distance summed over time.
        """
        as_choice(kind, KINDS, "kind")
        by_product = len(self) <= _PRODUCT_TRAJECTORIES_PER_TIME * len(self._trajectories.times)
        by_product &= kind == "meet" and sources is None
        rows = self._sources(sources, copies=2 if by_product else 1)
        with reporting(progress, "Distances") as report:
            if by_product:
                rates = self._rows("rate", rows, report.part(0, 0.9))
                return self.index().meet_from_rates(rates, self._runner(report.part(0.9, 1)))
            if sources is not None or kind == "l2":
                return self._rows(kind, rows, report)
            if kind == "cross":
                return _symmetrised(self._rows("rate", rows, report), np.add)
            return _symmetrised(self._rows("meet", rows, report), np.minimum)

    def distance_to_set(
        self, members: Any, kind: str = "cross", *, progress: Progress = None
    ) -> Floats:
        """The semidistance from a whole set to each trajectory, in two sweeps.

        For ``"cross"`` it is the rate from the set plus the rate to it, which may start and end
        on different members. For ``"meet"`` and ``"l2"`` it is that of the nearest member; the
        time for ``"l2"`` grows with the number of members.
        """
        as_choice(kind, KINDS, "kind")
        rows = self._members(members, "members")
        with reporting(progress, "Distance to the set") as report:
            return self._distance_to(rows, kind, report)

    def set_rate(self, a: Any, b: Any) -> float:
        """The least rate from any member of the set ``a`` to any member of ``b``."""
        start, end = self._members(a, "a"), self._members(b, "b")
        return float(self._sweep(self._start_on(start))[end].min())

    def path(self, i: int, j: int) -> Path:
        """A cheapest way from trajectory ``i`` to ``j``. If there is none, ``exists`` is False."""
        source, target = as_index(i, len(self), "i"), as_index(j, len(self), "j")
        require_memory(
            16 * self._trajectories.seen.size,
            "Tracing a path",
            "Use fewer trajectories or times.",
            threads=self._threads,
        )
        walk = self.index().walk(source, target, self._runner())
        if walk is None:
            return no_way()
        nodes, costs = walk
        return Path(nodes[::2].copy(), nodes[1::2].copy(), costs[::2] + costs[1::2])

    def meeting_paths(self, i: int, j: int) -> tuple[Path, Path]:
        """The ways from ``i`` and from ``j`` to the end where they meet most cheaply."""
        pair = [as_index(i, len(self), "i"), as_index(j, len(self), "j")]
        both = self._rows("rate", np.array(pair, dtype=np.int64)).sum(axis=0)
        end = int(both.argmin())
        if np.isinf(both[end]):
            return no_way(), no_way()
        return self.path(i, end), self.path(j, end)

    def lazy_rates(self, *, block_rows: int | None = None) -> dask.array.Array:
        """All rates as a Dask array, in blocks of ``block_rows`` rows. Needs the dask extra."""
        from .cluster.rows import lazy_rates

        return lazy_rates(self, block_rows=block_rows)

    def _sources(self, sources: Any, copies: int = 1) -> Ints:
        rows = as_indices(slice(None) if sources is None else sources, len(self), "sources")
        require_memory(
            8.0 * copies * len(rows) * len(self) + self._sweeping_bytes(len(rows)),
            f"A matrix of {len(rows):,} × {len(self):,}",
            "Ask for fewer rows with sources=, or write it to disk with `semidist rates`. "
            "coherent_sets needs no such matrix.",
            threads=self._threads,
        )
        return rows

    def _sweeping_bytes(self, n_sources: int) -> int:
        """The costs that the threads hold at once: for one source each, and for a block of many."""
        each = 40 * min(self.threads, 2 * n_sources)
        if n_sources >= max(_BLOCK, self.threads * _BLOCK // 4):
            each += 20 * _BLOCK * min(self.threads, -(-n_sources // _BLOCK))
        return each * len(self)

    def _members(self, members: Any, name: str) -> Ints:
        rows = as_indices(members, len(self), name)
        if not len(rows):
            raise InputError(f"{name} is an empty set. Name at least one trajectory.")
        return rows

    def _rows(self, quantity: str, sources: Ints, report: Report = SILENT) -> Floats:
        return self.index().rows(quantity, sources, self._runner(report))

    def _start_on(self, members: Ints) -> Floats:
        start = np.full(len(self), np.inf)
        start[members] = 0.0
        return start

    def _sweep(self, start: Floats, backward: bool = False, report: Report = SILENT) -> Floats:
        return self.index().sweeps(start, [backward], self._runner(report))[0]

    def _distance_to(self, members: Ints, kind: str, report: Report = SILENT) -> Floats:
        start = self._start_on(members)
        if kind == "cross":
            return np.add(*self.index().sweeps(start, [False, True], self._runner(report)))
        if kind == "meet":
            rates = self._sweep(start, report=report.part(0, 0.5))
            return self._sweep(rates, backward=True, report=report.part(0.5, 1))
        batches = np.array_split(members, -(-len(members) // (8 * self.threads)))
        for done, batch in enumerate(batches):
            part = report.part(done / len(batches), (done + 1) / len(batches))
            np.minimum(start, self._rows("l2", batch, part).min(axis=0), out=start)
        return start

    @inner
    def source_order(self) -> Ints:
        """An order in which runs of sources are solved fastest."""
        return self.index().source_order(self._runner())

    def _runner(self, report: Report = SILENT) -> _core.Runner:
        return _core.Runner(self.threads, report)

    @inner
    def index(self, report: Report = SILENT) -> _core.Graph:
        """The spatial index. It is built on first use, so a graph that is only sent has none."""
        with self._building:
            if self._index is None:
                tracks = self._trajectories
                periods = tracks.geometry.axis_periods(tracks.positions.shape[2])
                require_memory(
                    self.index_bytes(),
                    f"The graph of {len(self):,} trajectories at {len(tracks.times):,} times",
                    "Use fewer trajectories or times.",
                    threads=self._threads,
                )
                self._index = _core.Graph(
                    self._batches(report),
                    tracks.elapsed.tolist(),
                    periods.tolist(),
                    self.alpha,
                    self._backend,
                    self._runner(),
                )
            return self._index

    @inner
    def index_bytes(self) -> float:
        """The most memory that the index takes, while it is built."""
        tracks = self._trajectories
        n_times, n_axes = len(tracks.times), tracks.positions.shape[2]
        axes = len(tracks.geometry.axis_periods(n_axes))
        # Each point has its number, its coordinates, and a share of the boxes above it.
        points = (4 + 10.3 * axes) * np.count_nonzero(tracks.seen)
        # Even the smallest tree has whole vectors of points, two levels of boxes, and bookkeeping.
        trees = (560 + 320 * axes) * n_times
        sorting = 16 * (1 + axes) * len(self) * min(self.threads, n_times)
        batch = 8 * axes * len(self) * min(self._times_per_batch(), n_times)
        return float(points + trees + sorting + (0 if isinstance(tracks.geometry, Flat) else batch))

    def _times_per_batch(self) -> int:
        return max(_POINTS_PER_BATCH // len(self), self.threads)

    def _batches(self, report: Report) -> Iterator[Floats]:
        tracks, size = self._trajectories, self._times_per_batch()
        for first in range(0, len(tracks.times), size):
            report(first / len(tracks.times))
            yield _embedded(tracks.geometry, tracks.positions[:, first : first + size])


def _embedded(geometry: Geometry, positions: Floats) -> Floats:
    if isinstance(geometry, Flat):
        return positions
    count, n_times, n_axes = positions.shape
    points = np.empty((count, n_times, len(geometry.axis_periods(n_axes))))
    rows = max(_POINTS_PER_PIECE // n_times, 1)
    for first in range(0, count, rows):
        points[first : first + rows] = geometry.embed(positions[first : first + rows])
    return points


def _symmetrised(matrix: Floats, combine: np.ufunc) -> Floats:
    """Combine each entry with its mirror image, in place."""
    size = 256
    for first in range(0, len(matrix), size):
        rows = slice(first, first + size)
        strip = combine(matrix[rows, first:], matrix[first:, rows].T)
        matrix[rows, first:], matrix[first:, rows] = strip, strip.T
    return matrix
