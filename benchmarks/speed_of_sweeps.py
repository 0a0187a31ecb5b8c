"""The solver: full sweeps and all pairs, beside brute force and from one flow to another."""

from __future__ import annotations

from functools import partial

import numpy as np

import semidist as sd
import waters
from baselines import Baselines
from semidist import _core
from timing import THREADS, Bench, figure, in_turns, row, show, timed

BLOCK = 32
# Brute force takes seconds, so our turn must be long too, to meet the same changes in load.
RUNS_IN_A_TURN = 10
AS_BRUTE_FORCE = "as by brute force"


def runs_of_sources(graph: sd.TransportGraph, blocks: int) -> np.ndarray:
    """Blocks from all over the cloud, as a call for all pairs would form them."""
    order = graph.source_order()[: len(graph) // BLOCK * BLOCK].reshape(-1, BLOCK)
    return order[np.linspace(0, len(order) - 1, blocks).astype(int)].ravel()


def hops_in(tracks: sd.Trajectories) -> int:
    """The points that are seen, summed over the hops of a sweep."""
    return int(2 * tracks.seen.sum() - tracks.seen[:, [0, -1]].sum())


def check_sweep(graph: sd.TransportGraph, source: int, rates: np.ndarray) -> None:
    """The rates agree with a sweep the other way, and one more hop from them with brute force."""
    tracks, runner = graph.trajectories, _core.Runner(THREADS)
    seen = np.flatnonzero(tracks.seen[:, -1])
    targets = np.random.default_rng(0).choice(seen, 50)
    start = np.where(np.arange(len(graph)) == targets[0], 0.0, np.inf)
    (backward,) = graph.index().sweeps(start, [True], runner)
    np.testing.assert_allclose(backward[source], rates[targets[0]], rtol=1e-12)

    # With α = 1, one step has one hop. This one is as long as the flow's, at half the weight.
    step = tracks.elapsed[-1] - tracks.elapsed[-2]
    last = sd.Trajectories(tracks.positions[:, [-1, -1]], [0, step], geometry=tracks.geometry)
    (found,) = sd.TransportGraph(last, alpha=1).index().sweeps(rates, [False], runner)
    points = tracks.geometry.embed(tracks.positions[:, -1])
    for target in targets:
        squares = (tracks.geometry.offset(points[seen], points[target]) ** 2).sum(axis=1)
        expected = (rates[seen] + squares / (2 * step)).min()
        np.testing.assert_allclose(found[target], expected, rtol=1e-9)


def compare_sweeps(work: str, clouds: list[sd.Trajectories], n_sources: int) -> None:
    """Single sweeps on one thread, from random sources, after one that sets the cap."""
    graphs = [sd.TransportGraph(tracks, threads=1) for tracks in clouds]
    for graph in graphs:
        check_sweep(graph, 0, graph.rates(0)[0])
    seconds = np.zeros(2)
    for source in range(1, n_sources + 1):
        seconds += in_turns([partial(graph.rates, source) for graph in graphs], 1)[0]
    each = seconds / n_sources / [hops_in(tracks) for tracks in clouds] * 1e9
    show(f"One sweep, for each point and hop: {work}", *each, AS_BRUTE_FORCE, "ns")


def sea_sweep(bench: Bench) -> None:
    count = bench.sized(200_000)
    sea = waters.quietest()
    clouds = [waters.cloud_in(sea, count).tracks, bench.bickley(200_000)]
    compare_sweeps(f"`{sea.name}` over the Bickley jet, {count:,}", clouds, 4)


def three_dimensions(bench: Bench) -> None:
    plane = bench.bickley(13_500)
    work = f"the ABC flow in 3-D over the Bickley jet, {len(plane):,}"
    compare_sweeps(work, [sd.flows.abc_flow(len(plane)), plane], 16)


def all_pairs(bench: Bench) -> None:
    baselines, tracks = Baselines(bench.folder, THREADS), bench.bickley(1080)

    def ours() -> np.ndarray:
        return [sd.TransportGraph(tracks).rates() for _ in range(RUNS_IN_A_TURN)][-1]

    works = [partial(baselines.dense_rates, tracks, len(tracks)), ours]
    (theirs, seconds), (expected, rates) = in_turns(works, 5)
    np.testing.assert_allclose(rates, expected, rtol=1e-9)
    work = f"All pairs, {len(tracks):,}: `dense_rates` over ours"
    show(work, theirs, seconds / RUNS_IN_A_TURN, "the same")

    matrices = [lambda k=kind: sd.TransportGraph(tracks).distances(k) for kind in ("meet", "cross")]
    seconds, (meet, cross) = in_turns(matrices, 7)
    np.testing.assert_allclose(cross, expected + expected.T, rtol=1e-9)
    np.testing.assert_allclose(meet[0], (expected[0] + expected).min(axis=1), rtol=1e-9)
    show(f"Meet matrix over cross matrix, {len(tracks):,}", *seconds, AS_BRUTE_FORCE)


def many_pairs(bench: Bench) -> None:
    baselines, tracks = Baselines(bench.folder, THREADS), bench.bickley(9720)
    graph, steps, n_sources = sd.TransportGraph(tracks), 4, min(BLOCK * THREADS, len(tracks))
    sample = runs_of_sources(graph, 16 * THREADS)
    ours = timed(lambda: graph.rates(sample))[0] * len(tracks) / len(sample)
    short = tracks.window(end=steps)
    theirs, expected = timed(lambda: baselines.dense_rates(short, n_sources))
    found = sd.TransportGraph(short).rates(range(n_sources))
    np.testing.assert_allclose(found, expected, rtol=1e-9)
    theirs *= 80 / steps * len(tracks) / n_sources
    work = f"All pairs, {len(tracks):,}: `dense_rates` over ours, both scaled up"
    show(work, theirs, ours, "the same")


def one_sweep(bench: Bench) -> None:
    baselines, tracks = Baselines(bench.folder, THREADS), bench.bickley(200_000)
    ours = timed(lambda: sd.TransportGraph(tracks).rates(0))[0]
    costs, targets = np.random.default_rng(0).random(len(tracks)), len(tracks) // 20
    theirs, expected = timed(lambda: baselines.dense_hop(tracks, costs, targets))
    # With α = 1, a step of ½ has one hop, of weight 1.
    step = sd.Trajectories(tracks.positions[:, :2], [0, 0.5], geometry=tracks.geometry)
    (found,) = sd.TransportGraph(step, alpha=1).index().sweeps(costs, [False], _core.Runner(1))
    np.testing.assert_allclose(found[:targets], expected, rtol=1e-9)
    work = f"One sweep, {len(tracks):,}: dense hops, scaled up, over ours with its index"
    show(work, theirs * 160 * len(tracks) / targets, ours, "the same")


def solver_threads(bench: Bench) -> None:
    small, large = bench.bickley(1080), bench.bickley(200_000)
    graphs = [sd.TransportGraph(large, threads=n) for n in (1, 2)]
    for graph in graphs:
        graph.rates(0)
    for name, works in {
        f"all pairs, {len(small):,}": [
            lambda n=n: sd.TransportGraph(small, threads=n).rates() for n in (1, 2)
        ],
        f"one sweep, {len(large):,}": [partial(graph.rates, 0) for graph in graphs],
    }.items():
        seconds, results = in_turns(works, 3)
        np.testing.assert_array_equal(*results)
        show(f"One thread over two: {name}", *seconds, "the same bits")


def published(bench: Bench) -> None:
    baselines, tracks = Baselines(bench.folder, THREADS), bench.bickley(1080)
    ours, rates = timed(lambda: sd.TransportGraph(tracks).rates(), 5)
    theirs, expected = timed(lambda: baselines.published_rates(tracks))
    np.testing.assert_allclose(rates, expected, rtol=1e-9)
    show(f"All pairs, {len(tracks):,}: `published_rates` over ours", theirs, ours, "the same")


def shapes(bench: Bench) -> None:
    plane, rng = bench.bickley(13_500), np.random.default_rng(0)
    gappy = np.where(rng.random((len(plane), 81, 1)) < 0.5, np.nan, plane.positions)
    clumps = plane.positions[rng.integers(len(plane) // 100, size=len(plane))]
    sea = waters.quietest()
    clouds = {
        "Bickley jet": plane,
        "The same, half of the fixes missing": sd.Trajectories(gappy, geometry=plane.geometry),
        "The same, in clumps of 100 repeats": sd.Trajectories(clumps, geometry=plane.geometry),
        "ABC flow, 3-D": sd.flows.abc_flow(len(plane)),
        f"`{sea.name}`": waters.cloud_in(sea, bench.sized(20_000)).tracks[: len(plane)],
    }

    def cost(graph: sd.TransportGraph, sources: np.ndarray) -> tuple[np.ndarray, str]:
        runner, hops = _core.Runner(1), len(sources) * hops_in(graph.trajectories)
        seconds, rates = timed(lambda: graph.index().rows("rate", sources, runner))
        return rates, f"{figure(seconds / hops * 1e9)} ns ({runner.candidates / hops:.0f})"

    print()
    row(f"{len(plane):,} trajectories", "Single sources", "32 scattered", "Blocks of neighbours")
    print("|---" * 4 + "|")
    for name, tracks in clouds.items():
        graph = sd.TransportGraph(tracks, threads=1)
        graph.rates(range(BLOCK, BLOCK + 4))
        (alone, single), (together, scattered) = (cost(graph, np.arange(n)) for n in (8, BLOCK))
        np.testing.assert_array_equal(alone, together[:8])
        row(name, single, scattered, cost(graph, runs_of_sources(graph, 3))[1])
