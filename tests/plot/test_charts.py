import numpy as np
import pytest
from matplotlib.collections import LineCollection

import semidist as sd
from plot.made_up import result_with
from semidist import plot


@pytest.fixture(scope="module")
def result():
    tracks = sd.flows.rotating_gyre(90, times=np.linspace(0, 1, 11))
    return result_with(tracks, np.arange(90) % 4 - 1)


def legend(ax):
    ax.figure.draw_without_rendering()
    return [text.get_text() for text in ax.get_legend().get_texts()]


def test_objectives_stop_after_the_sets(result):
    ax = plot.objectives(result)
    assert [bar.get_height() for bar in ax.patches] == result.objectives.tolist()
    assert ax.lines[0].get_xdata()[0] == 2.5


@pytest.mark.parametrize(
    ("heights", "stop"), [([5, 4, 3, 1.5, 1], 3), ([1, 4, 3], 3), ([np.inf] * 3 + [1], 3), ([1], 1)]
)
def test_a_search_stops_where_the_objective_halves(heights, stop):
    found = sd.Cornerstones(np.arange(len(heights)), np.array(heights, float), np.eye(len(heights)))
    ax = plot.objectives(found)
    assert legend(ax) == [f"stop after {stop}"]
    assert len(ax.texts) == np.isinf(heights).sum()
    assert np.isfinite(ax.get_ylim()).all()


def test_scores_show_the_threshold(result):
    ax = plot.scores(result)
    assert [bar.get_height() for bar in ax.patches] == result.scores.tolist()
    assert ax.lines[0].get_ydata()[0] == result.threshold


@pytest.mark.parametrize("draw", [plot.objectives, plot.sorted_distances])
def test_an_empty_chart_says_why(result, draw):
    ax = draw(result_with(result.trajectories, np.full(90, -1)))
    assert ax.texts[0].get_text() == "no cornerstones"


@pytest.mark.parametrize("count", [0, 3])
def test_a_chart_of_zero_scores_says_so(result, count):
    ax = plot.scores(result_with(result.trajectories, np.full(90, -1), scores=np.zeros(count)))
    assert ax.texts[0].get_text() == "no candidate scores above 0"


def test_sorted_distances_give_the_slope_and_count_the_infinite():
    ax = plot.sorted_distances(np.r_[np.inf, np.sqrt(np.arange(100))[::-1]])
    assert legend(ax) == ["source 0: slope 0.50, 1 infinite"]
    np.testing.assert_allclose(ax.lines[0].get_ydata(), np.sqrt(np.arange(1, 100)))
    assert (ax.get_xscale(), ax.get_yscale()) == ("log", "log")


def test_distance_from_any_trajectory_uses_the_results_settings(result):
    result = result_with(result.trajectories, result.labels, kind="meet", alpha=0.2)
    expected = sd.TransportGraph(result.trajectories, alpha=0.2).distances("meet", [40])[0]
    np.testing.assert_array_equal(plot.distance(result, 40).collections[0].get_array(), expected)


@pytest.mark.parametrize("n_axes", [1, 2, 3])
def test_the_embedding_is_titled_with_its_stress(result, n_axes):
    points = sd.diagnostics.embedding(sd.TransportGraph(result.trajectories), n_axes)
    ax = plot.embedding(result, points)
    assert ax.get_title() == f"stress {points.stress:.2f}"
    assert sum(len(c.get_offsets()) for c in ax.collections[:4]) == 90
    assert legend(ax)[0] == "set 0 (23)"


def coloured(ax):
    return [
        c for c in ax.collections if isinstance(c, LineCollection) and c.get_array() is not None
    ]


def test_a_path_runs_from_source_to_target_in_the_colours_of_its_costs(result):
    tracks = result.trajectories
    way = sd.TransportGraph(tracks).path(3, 50)
    ax = plot.paths(tracks, way)
    assert set(coloured(ax)[0].get_array()) == set(way.costs)
    start, end = (c.get_offsets()[0] for c in ax.collections[-2:])
    np.testing.assert_array_equal([start, end], tracks.positions[[3, 50], [0, -1]])


def test_paths_on_a_cylinder_have_no_streaks():
    tracks = sd.flows.bickley_jet(200)
    ax = plot.paths(tracks, sd.TransportGraph(tracks).meeting_paths(0, 1))
    assert len(coloured(ax)) == 2
    assert max(np.ptp(s[:, 0]) for c in coloured(ax) for s in c.get_segments()) < 5


@pytest.mark.parametrize("n_axes", [1, 2, 3])
@pytest.mark.parametrize("target", [0, 1, 5])
def test_paths_cross_gaps_and_empty_times(n_axes, target):
    random = np.random.default_rng(1)
    positions = random.random((12, 9, n_axes))
    positions[random.random((12, 9)) < 0.4] = positions[:, 4] = np.nan
    tracks = sd.Trajectories(positions)
    way = sd.TransportGraph(tracks).path(0, target)
    ax = plot.paths(tracks, way)
    ax.figure.draw_without_rendering()
    assert ax.get_title() == f"rate {way.rate:.3g}"
    assert coloured(ax)[0].get_array().max() == way.costs.max()


def test_a_missing_path_is_said():
    positions = np.arange(16.0).reshape(2, 4, 2)
    positions[0, 2:] = positions[1, :2] = np.nan
    tracks = sd.Trajectories(positions)
    assert plot.paths(tracks, sd.TransportGraph(tracks).path(0, 1)).get_title() == "no path exists"


def test_bad_arguments_are_refused(result):
    way = sd.TransportGraph(result.trajectories).path(3, 50)
    for call, message in [
        (lambda: plot.paths(result.trajectories[:5], way), "other trajectories"),
        (lambda: plot.paths(result.trajectories, [3, 50]), "meeting_paths"),
        (lambda: plot.objectives([1, 2]), "Cornerstones"),
        (lambda: plot.sorted_distances(result, fit=3), "first and a last"),
        (lambda: plot.embedding(result, np.eye(90)), "diagnostics.embedding"),
    ]:
        with pytest.raises(sd.InputError, match=message):
            call()
