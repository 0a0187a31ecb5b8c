"""`coherent_sets` on flows whose sets are known. The accuracy benchmark has the statistics."""

import pickle
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cases
import hard_cases
import semidist as sd
from clouds import clouds
from semidist.analysis.choice import Choice

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
bickley = cache(cases.bickley)


def assert_same_sets(labels, others):
    assert len(set(zip(labels, others, strict=True))) == len(set(labels)) == len(set(others))
    np.testing.assert_array_equal(labels < 0, others < 0)


@pytest.fixture(scope="module")
def sets():
    return sd.coherent_sets(bickley(1080, 0).tracks)


@pytest.mark.parametrize(
    ("make", "least"),
    [
        (lambda: bickley(1080, 0), 0.9),
        (lambda: bickley(480, 0), 0.85),
        (lambda: cases.with_gaps(bickley(1080, 0), 0.8, 0), 0.8),
        (lambda: cases.with_noise(bickley(1080, 0), 0.05, 0), 0.85),
        (lambda: cases.with_lifetimes(bickley(2000, 0), 0), 0.8),
        (lambda: cases.double_gyre(1500, 0), 0.8),
        (lambda: cases.rigid_vortices(1500, 0), 0.9),
        (lambda: cases.rigid_vortices(600, 0, radii=(0.2,)), 0.9),
        (lambda: cases.sheared_vortices(1500, 0), 0.6),
        (lambda: cases.mixing_halves(100, 0), 1.0),
        pytest.param(
            lambda: cases.rigid_vortices(800, 6), 0.95, id="a rigid vortex with two peaks"
        ),
        pytest.param(lambda: hard_cases.meandering_jet(800, 0), 0.75, id="long oval orbits"),
        pytest.param(lambda: hard_cases.vortex_street(1500, 7), 0.85, id="a core of four"),
    ],
)
def test_the_true_sets_are_found_at_their_full_extent(make, least):
    case = make()
    sets = sd.coherent_sets(case.tracks)
    assert (sets.n_sets, sets.domain) == (len(case.truth), "closed")
    assert cases.score(sets.labels, case.truth) >= least


def test_quiet_water_does_not_swamp_an_eddy():
    case = hard_cases.ocean_eddies(2000, 3)
    overlaps = cases.overlaps(sd.coherent_sets(case.tracks).labels, case.truth)
    assert overlaps[:2].max(axis=1).min() > 0.6


@pytest.mark.parametrize(("flow", "count"), [("rotating_gyre", 2), ("abc_flow", 6)])
def test_the_number_of_vortices(flow, count):
    assert sd.coherent_sets(getattr(sd.flows, flow)()).n_sets == count


@pytest.mark.parametrize(
    "case", [cases.cat_map(600, 0), *(cases.random_walks(600, 0, s) for s in (0.001, 0.01, 0.1))]
)
def test_no_sets_is_an_answer(case):
    sets = sd.coherent_sets(case.tracks)
    assert (sets.n_sets, sets.labels.max(), sets.nearest.max()) == (0, -1, -1)
    assert sets.affiliations().shape == (0, 600)
    assert "No coherent sets" in repr(sets)


def test_a_clump_that_chance_keeps_together_is_no_set():
    assert sd.coherent_sets(hard_cases.random_waves(1000, 5).tracks).n_sets == 0


def test_the_result_holds_together(sets):
    graph = sd.TransportGraph(sets.trajectories)
    assert sets.labels[sets.cornerstones].tolist() == [0, 1, 2, 3, 4, 5, -1]
    np.testing.assert_array_equal(sets.distances, graph.distances("cross", sets.cornerstones))
    assert (np.diff(sets.objectives) <= 0).all()
    assert sets.scores[5] >= sets.threshold > sets.scores[6:].max(initial=0)
    assert ((sets.coherence > 0.7) & (sets.coherence < 1)).all()
    assert sets.centres.shape == (6, 81, 2)
    assert repr(pickle.loads(pickle.dumps(sets))) == repr(sets)


def test_the_demo_has_the_objectives_of_the_papers_search():
    objectives = sd.coherent_sets(sd.flows.bickley_jet()).objectives
    np.testing.assert_allclose(objectives[1:], [3.23, 2.43, 2.38, 2.28, 2.17, 1.42], rtol=0.1)


@pytest.mark.parametrize("start", [(30, 30), 700])
def test_units_rows_seed_and_threads_do_not_matter(start):
    tracks = sd.flows.rotating_gyre(start)
    order = np.random.default_rng(0).permutation(len(tracks))
    other = sd.Trajectories(tracks.positions[order] * 1852.0 + 7e3, tracks.times * 86400)
    again = sd.coherent_sets(other, seed=5, threads=1)
    assert_same_sets(sd.coherent_sets(tracks).labels[order], again.labels)


def test_strays_short_tracks_and_a_beached_pair_are_set_aside(sets):
    case = cases.with_strays(bickley(1080, 0), 0)
    extra = np.full((4, 81, 2), np.nan)
    extra[0], extra[1], extra[2, 40:43] = (5, 3.6), (5.001, 3.6), (8, 0)
    found = sd.coherent_sets(case.moved(np.concatenate([case.tracks.positions, extra])).tracks)
    reasons = ["stray"] * 3 + ["at rest"] * 2 + ["barely seen"] * 2
    assert found.set_aside[1080:].tolist() == reasons
    assert (found.n_sets, found.labels[1080:1085].max()) == (6, -1)
    assert found.cornerstones.max() < 1080
    assert {note.code: note.count for note in found.notes} == {
        "stray": 3,
        "at_rest": 2,
        "barely_seen": 2,
    }
    assert "Ids: 1080, 1081, 1082" in repr(found)


@pytest.mark.parametrize("count", [1, 4, 9, 30])
def test_the_number_of_sets_can_be_given(count):
    sets = sd.coherent_sets(bickley(480, 0).tracks, count)
    assert sets.labels[sets.cornerstones[:count]].tolist() == list(range(count))
    assert (sets.n_sets, sets.requested_sets) == (count, count)
    assert "the data suggest 6" in sets.reason


@pytest.mark.parametrize("kind", ["meet", "l2"])
def test_the_other_semidistances_find_the_vortices(kind):
    case = bickley(1080, 0)
    assert cases.score(sd.coherent_sets(case.tracks, kind=kind).labels, case.truth) > 0.8


@pytest.mark.parametrize("space", ["plane", "cylinder", "sphere", "3-D"])
def test_an_eddy_is_found_in_an_open_domain(space):
    case = cases.drifting_eddy(2500, 0)
    positions, geometry = case.tracks.positions, None
    if space == "cylinder":
        geometry = sd.Flat((60.0, None))
    elif space == "sphere":
        positions, geometry = positions * 0.3 + (179.5, 0), sd.Sphere()
    elif space == "3-D":
        height = np.random.default_rng(0).uniform(0, 2, (len(positions), 1, 1))
        positions = np.dstack([positions, height.repeat(positions.shape[1], axis=1)])
    sets = sd.coherent_sets(sd.Trajectories(positions, geometry=geometry))
    assert (sets.domain, sets.notes[0].code, sets.n_sets) == ("open", "open_domain", 1)
    assert sets.notes[0].count > 50
    assert cases.score(sets.labels, case.truth) > 0.5


def test_the_domain_can_be_given():
    assert sd.coherent_sets(cases.drifting_eddy(300, 0).tracks, domain="closed").domain == "closed"
    assert sd.coherent_sets(bickley(480, 0).tracks, domain="open").notes[0].count > 10


@settings(max_examples=150)
@given(
    clouds(most=60, most_times=9),
    st.sampled_from([None, 1, 3]),
    st.sampled_from(["cross", "meet", "l2"]),
    st.sampled_from(["auto", "open"]),
)
def test_any_cloud_gives_a_whole_result_without_nan(tracks, count, kind, domain):
    count = count and min(count, len(tracks))
    sets = sd.coherent_sets(tracks, count, kind=kind, domain=domain)
    assert sets.n_sets == (count or sets.n_sets) == len(set(sets.labels[sets.labels >= 0]))
    numbers = (sets.distances, sets.depth, sets.objectives, sets.coherence, sets.scores)
    for values in (*numbers, sets.affiliations(), sets.clarity):
        assert not np.isnan(values).any()
    assert count or sets.sizes.min(initial=3) >= 3
    assert repr(sets)


def test_names_stay_text_in_summaries():
    tracks = cases.mixing_halves(100, 0).tracks
    ids = [f"<b>$x$\x1b[2J{index}" for index in range(100)]
    sets = sd.coherent_sets(sd.Trajectories(tracks.positions, ids=ids, axis_names=["<i>"]))
    assert "\x1b" not in repr(sets)
    assert not any(text in sets._repr_html_() for text in ("<b>", "<i>", "$x$"))


def test_progress_rises_to_one():
    shares = []
    sd.coherent_sets(bickley(480, 0).tracks, progress=shares.append)
    assert shares == sorted(shares)
    assert shares[-1] == 1


@pytest.mark.parametrize(
    "options", [{"n_sets": 0}, {"n_sets": 481}, {"kind": "x"}, {"domain": "x"}, {"seed": -1}]
)
def test_bad_arguments_are_named(options):
    with pytest.raises(sd.InputError, match=next(iter(options))):
        sd.coherent_sets(bickley(480, 0).tracks, **options)


@pytest.mark.filterwarnings("ignore::semidist.DataWarning")
def test_the_agulhas_rings(real_data):
    case = cases.agulhas_rings(real_data)
    sets = sd.coherent_sets(case.tracks)
    assert (sets.domain, sets.n_sets, cases.eddies_found(sets.labels, case.truth)) == ("open", 4, 4)


@pytest.mark.filterwarnings("ignore::semidist.DataWarning")
def test_four_floats_in_a_vortex(real_data):
    case = cases.atlantic_floats(real_data)
    assert cases.score(sd.coherent_sets(case.tracks).labels, case.truth) == 1


@pytest.mark.filterwarnings("ignore::semidist.DataWarning")
def test_a_group_that_falls_apart_leaves_no_set_of_one(real_data):
    sets = sd.coherent_sets(sd.read(real_data / "drifters" / "atlantic_floats.csv"))
    assert sets.sizes.min(initial=3) >= 3


@pytest.mark.parametrize(
    ("scores", "count", "clarity"),
    [([1, 0.8, 0.2], 2, 0.75), ([1, 0.37], 2, 0.2), ([0.15], 0, 0.5), ([], 0, 1), ([0.2], 1, 0)],
)
def test_clarity_is_low_near_the_runner_up_or_the_threshold(scores, count, clarity):
    choice = Choice(np.empty(0), np.arange(count), np.array(scores), 0.3, "")
    assert choice.clarity == pytest.approx(clarity)


def test_a_handful_of_trajectories_gives_no_clear_answer():
    sets = sd.coherent_sets(cases.random_walks(5, 0).tracks)
    assert (sets.clarity, sets.notes[-1].code) == (0, "few_trajectories")
