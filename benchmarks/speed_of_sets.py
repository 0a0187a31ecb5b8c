"""The main job, `coherent_sets`: beside a search for neighbours, and as the sea grows."""

from __future__ import annotations

import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
from scipy.spatial import KDTree

import semidist as sd
import waters
from timing import THREADS, Bench, Work, in_turns, measured, show, timed
from waters import Cloud, Score

# The tiles of `flows.turbulence` hold this many trajectories each, unless the density is varied.
PER_TILE = 20_000
# A user's whole program, with none of the libraries that only the benchmarks need.
_ANALYSE = """
import pathlib, sys
sys.path.insert(0, {folder!r})
import numpy as np, semidist as sd, timing
positions = timing.loaded(pathlib.Path({path!r}))
tracks = sd.Trajectories(positions, {times}, geometry=sd.Flat({periods}))
np.save({saved!r}, sd.coherent_sets(tracks, progress=False).labels)
"""


def labels_of(tracks: sd.Trajectories, threads: int | None = None) -> np.ndarray:
    return sd.coherent_sets(tracks, threads=threads, progress=False).labels


def neighbour_search(tracks: sd.Trajectories) -> Work:
    """Six neighbours of each point at every time. Threads take whole times, so that none idles."""
    geometry, periods = tracks.geometry, getattr(tracks.geometry, "periods", None)
    clouds = [
        geometry.embed(tracks.positions[tracks.seen[:, time], time])
        for time in range(len(tracks.times))
    ]
    # Twice, as a tiny negative number wraps to the period itself.
    clouds = [points % periods % periods if periods else points for points in clouds]

    def search(points: np.ndarray) -> int:
        return len(KDTree(points, boxsize=periods).query(points, 7)[1])

    def work() -> None:
        with ThreadPoolExecutor(THREADS) as pool:
            assert sum(pool.map(search, clouds)) == tracks.seen.sum()

    return work


def kd_tree(bench: Bench) -> None:
    count = bench.sized(20_000)
    for sea in waters.every():
        cloud = waters.cloud_in(sea, count)
        works = [partial(labels_of, cloud.tracks), neighbour_search(cloud.tracks)]
        seconds, (labels, _) = in_turns(works, 9)
        work = f"`coherent_sets` over `KDTree`: `{sea.name}`, {count:,}"
        show(work, *seconds, str(Score.of(cloud.vortex, labels)))


def compare_sizes(small: Cloud, larger: dict[str, Cloud]) -> None:
    clouds = [small, *larger.values()]
    seconds, labels = in_turns([partial(labels_of, cloud.tracks) for cloud in clouds], 3)
    each = [time / len(cloud.tracks) * 1e6 for time, cloud in zip(seconds, clouds, strict=True)]
    scores = [Score.of(cloud.vortex, found) for cloud, found in zip(clouds, labels, strict=True)]
    for index, name in enumerate(larger, start=1):
        work = f"Time for each trajectory: {name}, {len(clouds[index].tracks):,}"
        answers = f"{scores[index]}; {scores[0]}"
        show(f"{work} over {len(small.tracks):,}", each[index], each[0], answers, "µs")


def growth(bench: Bench) -> None:
    count = bench.sized(PER_TILE)
    compare_sizes(
        waters.tiled(bench, count),
        {
            "turbulence at ten times the density": waters.tiled(bench, 10 * count),
            "turbulence at ten times the area": waters.tiled(bench, 10 * count, (5, 2)),
        },
    )


def sea_growth(bench: Bench) -> None:
    sea = waters.quietest()
    small, large = (waters.cloud_in(sea, bench.sized(count)) for count in (20_000, 200_000))
    compare_sizes(small, {f"`{sea.name}` at ten times the density": large})


def memory(bench: Bench) -> None:
    count, tiles = bench.sized(50 * PER_TILE), (10, 5)
    cloud = waters.tiled(bench, count, tiles)
    path = waters.tiled_positions(bench, count, tiles)
    saved = bench.folder / "labels.npy"
    names = {
        "times": waters.TIMES.tolist(),
        "periods": list(map(float, cloud.tracks.geometry.periods)),
    }
    script = _ANALYSE.format(
        folder=str(Path(__file__).parent), path=str(path), saved=str(saved), **names
    )
    seconds, peak, _ = measured(sys.executable, "-W", "ignore", "-c", script)
    labels = np.load(saved)
    work = f"Peak memory of the process over the positions: turbulence, {count:,}"
    answers = f"{Score.of(cloud.vortex, labels)}, in {seconds:.1f} s"
    show(work, peak / 1e6, cloud.tracks.positions.nbytes / 1e6, answers, "MB")


def threads(bench: Bench) -> None:
    sea, count = waters.quietest(), bench.sized(PER_TILE)
    for name, cloud, repeats in (
        (f"`{sea.name}`", waters.cloud_in(sea, count), 15),
        ("turbulence", waters.tiled(bench, 10 * count, (5, 2)), 3),
    ):
        seconds, labels = in_turns([partial(labels_of, cloud.tracks, n) for n in (1, 2)], repeats)
        np.testing.assert_array_equal(*labels)
        work = f"One thread over two: `coherent_sets`, {name}, {len(cloud.tracks):,}"
        show(work, *seconds, "the same sets")


def kernel_cca(bench: Bench) -> None:
    from deeptime.decomposition import KernelCCA
    from deeptime.kernels import GaussianKernel

    from rivals import unrolled

    tracks = bench.bickley(3000)
    ours, labels = timed(lambda: labels_of(tracks), 5)
    ends = tuple(unrolled(tracks, tracks.positions[:, time]) for time in (0, -1))
    theirs = timed(lambda: KernelCCA(GaussianKernel(0.7), 9, epsilon=1e-3).fit(ends))[0]
    work = f"KernelCCA's fit over `coherent_sets`: Bickley jet, {len(tracks):,}"
    show(work, theirs, ours, f"{labels.max() + 1} sets, for 6 vortices")
