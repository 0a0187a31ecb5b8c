"""The solver against the reference."""

import os
from unittest import mock

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import semidist as sd
from clouds import ALPHAS, SHAPES, assert_close, clouds, make_positions
from reference import Reference
from semidist import _core

KINDS = st.sampled_from(["cross", "meet", "l2"])


def graph_on(backend, tracks, **options):
    with mock.patch.dict(os.environ, SEMIDIST_BACKEND=backend):
        return sd.TransportGraph(tracks, **options)


@settings(max_examples=150)
@given(clouds(), ALPHAS)
def test_rates_are_those_of_the_papers_algorithm(tracks, alpha):
    expected = Reference.of(tracks, alpha).rates()
    for backend in _core.backends():
        assert_close(graph_on(backend, tracks, alpha=alpha).rates(), expected)


@given(clouds(most=4, most_times=3), ALPHAS)
def test_rates_are_the_least_over_every_path(tracks, alpha):
    expected = Reference.of(tracks, alpha).rates_by_enumeration(0)
    assert_close(sd.TransportGraph(tracks, alpha=alpha).rates(0)[0], expected)


@settings(max_examples=12)
@given(clouds(least=70, most=600, most_times=3), ALPHAS)
def test_deep_trees_give_the_reference_rates(tracks, alpha):
    expected = Reference.of(tracks, alpha).rates_by_hops(7)
    for backend in _core.backends():
        graph = graph_on(backend, tracks, alpha=alpha)
        assert_close(graph.rates(7)[0], expected)
        assert_close(graph.rates(range(40))[7], expected)


@given(clouds(least=33, most=700, most_times=6), ALPHAS)
def test_every_back_end_thread_count_and_driver_gives_the_same_bits(tracks, alpha):
    expected = sd.TransportGraph(tracks, alpha=alpha, threads=1).rates()
    for backend in _core.backends():
        for threads in (1, 2):
            graph = graph_on(backend, tracks, alpha=alpha, threads=threads)
            np.testing.assert_array_equal(graph.rates(range(33)), expected[:33])
            np.testing.assert_array_equal(graph.rates([5, 0, 5]), expected[[5, 0, 5]])


@pytest.mark.parametrize("shape", SHAPES)
def test_a_sweep_that_is_split_between_threads_is_exact(shape):
    positions = make_positions(shape, np.random.default_rng(1), 5000, 3, 2)
    costs = np.where(np.arange(5000) == 11, 0.0, np.inf)
    for time in (0, 1, 1, 2):
        x, y = positions[:, time].T
        costs = np.array(
            [(costs + ((x - a) ** 2 + (y - b) ** 2)).min() for a, b in zip(x, y, strict=True)]
        )
    for threads in (1, 2):
        np.testing.assert_array_equal(
            sd.TransportGraph(positions, threads=threads).rates(11)[0], costs
        )


@pytest.mark.parametrize("backend", _core.backends())
@pytest.mark.parametrize(("kind", "alpha"), [("cross", 0.5), ("cross", 0.0), ("meet", 0.3)])
def test_sources_that_part_and_join_again_have_the_bits_of_single_ones(backend, kind, alpha):
    # In quiet water the hops around a pause in the record are too long for a block.
    rng, times = np.random.default_rng(0), np.r_[0:12, 500:506]
    positions = rng.random((8000, 1, 2)) + 1e-4 * rng.normal(size=(8000, 18, 2)).cumsum(axis=1)
    positions[rng.random((8000, 18)) < 0.05] = np.nan
    positions[3, :2] = np.nan
    graph = graph_on(backend, sd.Trajectories(positions, times), alpha=alpha, threads=2)
    sources = np.arange(43)
    alone = [graph.distances(kind, [source])[0] for source in sources]
    np.testing.assert_array_equal(graph.distances(kind, sources), alone)


@settings(max_examples=100)
@given(clouds(), ALPHAS, KINDS)
def test_semidistances_follow_their_definitions(tracks, alpha, kind):
    expected = Reference.of(tracks, alpha).distances(kind)
    graph = sd.TransportGraph(tracks, alpha=alpha)
    assert_close(graph.distances(kind), expected)
    assert_close(graph.distances(kind, range(len(tracks))), expected)


@given(clouds(least=33, most=150), ALPHAS)
def test_rows_by_blocks_agree_with_the_whole_matrix(tracks, alpha):
    graph = sd.TransportGraph(tracks, alpha=alpha)
    backwards = np.arange(len(tracks))[::-1]
    for kind in ("cross", "meet"):
        assert_close(graph.distances(kind, backwards), graph.distances(kind)[::-1])


def test_the_meet_matrix_of_many_trajectories_in_few_steps_is_symmetric():
    graph = sd.TransportGraph(np.random.default_rng(0).random((450, 2, 2)))
    meet, rates = graph.distances("meet"), graph.rates()
    np.testing.assert_array_equal(meet, meet.T)
    assert_close(meet[3], (rates[3] + rates).min(axis=1))


@given(clouds(least=4), ALPHAS)
def test_a_set_is_as_near_as_its_nearest_member(tracks, alpha):
    reference, graph = Reference.of(tracks, alpha), sd.TransportGraph(tracks, alpha=alpha)
    rates, members = np.array(reference.rates()), [0, 2]
    assert_close(graph.set_rate(members, [1, 3]), rates[np.ix_(members, [1, 3])].min())
    assert_close(graph.distance_to_set(members), rates[members].min(0) + rates[:, members].min(1))
    for kind in ("meet", "l2"):
        expected = np.array(reference.distances(kind))[members].min(axis=0)
        assert_close(graph.distance_to_set(members, kind), expected)


def local_rates(graph, sources, backward, limit):
    return graph.index().local_rates(np.array(sources), backward, limit, _core.Runner(1))


@settings(max_examples=100)
@given(clouds(), ALPHAS, st.booleans(), st.floats(0, 1))
def test_a_local_sweep_gives_the_reference_rates_below_its_limit(tracks, alpha, backward, share):
    rates, sources = np.array(Reference.of(tracks, alpha).rates()), [0, len(tracks) - 1]
    expected = (rates.T if backward else rates)[sources].min(axis=0)
    limit = 1.0001 * np.quantile(expected[expected < np.inf], share) + 1e-300
    for backend in _core.backends():
        found = local_rates(graph_on(backend, tracks, alpha=alpha), sources, backward, limit)
        assert_close(found, np.where(expected < limit, expected, np.inf))


@given(clouds(least=70, most=900, most_times=5), ALPHAS, st.floats(0, 1))
def test_a_local_sweep_has_the_bits_of_a_full_one(tracks, alpha, share):
    full = sd.TransportGraph(tracks, alpha=alpha).rates(3)[0]
    limit = np.quantile(full[full < np.inf], share, method="higher")
    for backend in _core.backends():
        found = local_rates(graph_on(backend, tracks, alpha=alpha), [3], False, limit)
        np.testing.assert_array_equal(found, np.where(full < limit, full, np.inf))
