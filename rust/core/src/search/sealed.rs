//! Sets of any shape that lie behind a barrier: regions that mix inside, tubes and rings.
//!
//! A *core* is a track with those that are nearest to it by the cross semidistance. Behind a
//! barrier, these spread through the set. A member is then never far from one of them, and every
//! other track is at some time.

use rayon::prelude::*;

use super::candidate::{Candidate, FromCore, confidence, membership, turning_within, turns};
use super::gap::sharpest;
use super::isolation::isolation;
use super::motion::Turning;
use super::patch::{Frame, Patch};
use super::scene::Scene;
use super::screening::{Standing, for_each_track};
use super::shadow::Shadow;
use super::stats::{are_much_the_same, mask, mean, median, quantile, sorted_by};
use super::tracks::{Snapshot, Track, Tracks};
use crate::{Direction, Graph, LocalSweeps, Result};

/// The search runs on a sample of the tracks, each seen about this many times.
const SAMPLE: usize = 1200;
const SIGHTINGS: f64 = 32.0;
/// It starts from so many tracks that turn most, keep a neighbour best, or are random, in rounds.
const TURNING_STARTS: usize = 4;
const TIGHT_STARTS: usize = 12;
const RANDOM_STARTS: usize = 16;
const STARTS_PER_ROUND: usize = 8;
/// The size of a first core, and of one that is drawn from the members that it found.
const FIRST_CORE: usize = 16;
const FULL_CORE: usize = 48;
/// Dozens of cores are tried, none with a centre to vouch for it, so a gap must be sharper.
const STRICTER: f64 = 2.0;
/// A gap may be ever so wide, but counts as no sharper than this.
const SHARPEST: f64 = 10.0;
/// So many outsiders must touch a group, or it is merely far from the others.
const FEWEST_TOUCHING: usize = 3;

pub(super) struct Sample<'a> {
    scene: &'a Scene<'a>,
    /// The scene's track for each of the sample's.
    originals: Vec<Track>,
    tracks: Tracks<'a>,
    snapshots: Vec<Snapshot>,
    graph: Graph,
}

/// Tracks of the sample, and how far each ever is from their core.
struct Group {
    members: Vec<usize>,
    core: Vec<usize>,
    /// A track that is never farther from the core belongs.
    reach: f64,
    sharpness: f64,
}

/// The sealed groups that start on no `taken` track, sharpest first.
pub(super) fn groups(scene: &Scene, taken: impl Fn(Track) -> bool) -> Result<Vec<Candidate>> {
    let sample = Sample::new(scene, &[])?;
    if sample.tracks.len() < scene.settings.rules.fewest_members + FEWEST_TOUCHING {
        return Ok(Vec::new());
    }
    let sweeps = LocalSweeps::new(&sample.graph, scene.tracks.control)?;
    let mut tried: Vec<bool> = sample.originals.iter().map(|&track| taken(track)).collect();
    let (mut found, mut starts) = (Vec::<Group>::new(), sample.starts(&tried).into_iter());
    loop {
        let round: Vec<usize> =
            starts.by_ref().filter(|&start| !tried[start]).take(STARTS_PER_ROUND).collect();
        if round.is_empty() {
            break;
        }
        let group = |&start: &usize| Ok(sample.group_around(&sample.core_of(&sweeps, start)?));
        for group in round.par_iter().map(group).collect::<Result<Vec<_>>>()?.into_iter().flatten()
        {
            let is_member = mask(tried.len(), &group.members);
            let repeats = |known: &Group| {
                are_much_the_same(|track| is_member[track], group.members.len(), &known.members)
            };
            group.members.iter().for_each(|&track| tried[track] = true);
            if !found.iter().any(repeats) {
                found.push(group);
            }
        }
    }
    found.sort_by(|a, b| b.sharpness.total_cmp(&a.sharpness));
    let judged: Vec<_> =
        found.par_iter().map(|group| sample.judge(group)).collect::<Result<_>>()?;
    Ok(judged.into_iter().flatten().collect())
}

/// The evidence for given `members`, in rising order.
pub(super) fn weigh(scene: &Scene, members: &[Track]) -> Result<Candidate> {
    let sample = Sample::new(scene, &members[..members.len().min(FULL_CORE)])?;
    let is_member = |track: &usize| members.binary_search(&sample.originals[*track]).is_ok();
    let inside: Vec<usize> = (0..sample.tracks.len()).filter(is_member).collect();
    let core = inside[..inside.len().min(FULL_CORE)].to_vec();
    sample.weigh(
        &Group { members: inside, core, reach: f64::INFINITY, sharpness: 0.0 },
        members.to_vec(),
    )
}

/// How far past a `distance` the sharpest gap that counts would reach.
fn beyond(distance: f64) -> f64 {
    distance * 1.1_f64.powf(SHARPEST)
}

impl<'a> Sample<'a> {
    fn new(scene: &'a Scene, given: &[Track]) -> Result<Self> {
        let mut originals: Vec<Track> =
            scene.usable().take(SAMPLE).chain(given.iter().copied()).collect();
        originals.sort_unstable();
        originals.dedup();
        let times = (SIGHTINGS / scene.seen_share) as usize;
        let tracks = scene.tracks.subset(originals.iter().copied())?.at_most_times(times);
        let snapshots = (0..tracks.times())
            .into_par_iter()
            .map(|time| tracks.snapshot(time))
            .collect::<Result<_>>()?;
        let graph = tracks.graph(scene.settings.alpha)?;
        Ok(Self { scene, originals, tracks, snapshots, graph })
    }

    /// The squared distance between two tracks at each time at which both are seen.
    fn gaps(&self, a: usize, b: usize) -> impl Iterator<Item = f64> {
        let gap = move |at: &Snapshot| {
            self.tracks.cloud.squared_distance(at.of(a as Track), at.of(b as Track))
        };
        self.snapshots.iter().map(gap).filter(|gap| !gap.is_nan())
    }

    /// The nearest of `others` to a track, at the first time at which it is seen, and how near.
    fn nearest(&self, track: usize, others: impl Iterator<Item = usize>) -> Option<(usize, f64)> {
        let at = self.snapshots.iter().find(|at| at.is_seen(track as Track))?;
        let gap = |other: usize| {
            (
                other,
                self.tracks.cloud.squared_distance(at.of(track as Track), at.of(other as Track)),
            )
        };
        others
            .filter(|&other| other != track)
            .map(gap)
            .filter(|gap| gap.1 > 0.0)
            .min_by(|a, b| a.1.total_cmp(&b.1))
    }

    fn starts(&self, taken: &[bool]) -> Vec<usize> {
        let free: Vec<usize> = (0..taken.len()).filter(|&track| !taken[track]).collect();
        let parting = |track| {
            self.nearest(track, 0..taken.len())
                .map_or(f64::NAN, |(other, _)| mean(self.gaps(track, other)))
        };
        let partings: Vec<f64> = free.par_iter().map(|&track| parting(track)).collect();
        let tight =
            sorted_by(0..free.len(), |place| partings[place]).into_iter().take(TIGHT_STARTS);
        let turns =
            |place: usize| self.scene.turning[0][self.originals[free[place]] as usize].length();
        let turning = sorted_by(0..free.len(), |place| (-turns(place)).into())
            .into_iter()
            .take(TURNING_STARTS);
        turning
            .chain(tight)
            .chain(0..free.len().min(RANDOM_STARTS))
            .map(|place| free[place])
            .collect()
    }

    /// Local sweeps, under a limit that rises until enough tracks lie within it.
    fn core_of(&self, sweeps: &LocalSweeps, start: usize) -> Result<Vec<usize>> {
        let (count, control) = (self.tracks.len(), self.tracks.control);
        let size = FIRST_CORE.min(count / 4);
        let to_nearest = self.nearest(start, 0..count).map_or(f64::INFINITY, |(_, gap)| gap);
        let mut limit = to_nearest * self.tracks.times() as f64 / 4.0;
        loop {
            let mut cross = sweeps.rates(&[start], Direction::Forward, limit, control)?;
            if cross.iter().filter(|rate| rate.is_finite()).count() >= size
                || limit == f64::INFINITY
            {
                let back = sweeps.rates(&[start], Direction::Backward, limit, control)?;
                cross.iter_mut().zip(back).for_each(|(there, back)| *there += back);
                let mut core =
                    sorted_by((0..count).filter(|&track| cross[track].is_finite()), |track| {
                        cross[track]
                    });
                if core.len() >= size || limit == f64::INFINITY {
                    core.truncate(size);
                    return Ok(core);
                }
            }
            limit = if limit < 1e6 * to_nearest * self.tracks.times() as f64 {
                3.0 * limit
            } else {
                f64::INFINITY
            };
        }
    }

    fn shadow(&self, core: &[usize]) -> Shadow<'_> {
        Shadow::new(&self.tracks, &self.snapshots, core)
    }

    /// Those of the tracks `among` that lie behind the sharpest barrier around a `core`.
    fn cut(&self, core: &[usize], among: &[usize]) -> Option<Group> {
        let (rules, shadow) = (&self.scene.settings.rules, self.shadow(core));
        let mut farthest = vec![f64::INFINITY; self.tracks.len()];
        for &track in
            among.iter().filter(|&&track| !self.scene.is_still_water(self.originals[track]))
        {
            let point = |time: usize, out: &mut [f64]| {
                out.copy_from_slice(self.snapshots[time].of(track as Track))
            };
            farthest[track] = shadow.farthest(point, f64::INFINITY);
        }
        let known = among.iter().copied().filter(|&track| !farthest[track].is_nan());
        let mut members = sorted_by(known, |track| farthest[track]);
        let horizon = beyond(
            members.iter().map(|&track| farthest[track]).rfind(|distance| distance.is_finite())?,
        );
        let distances: Vec<f64> =
            members.iter().map(|&track| farthest[track].min(horizon)).collect();
        let most = (rules.largest_share * distances.len() as f64) as usize;
        let gap = sharpest(&distances, rules.fewest_members.max(core.len())..=most, horizon)?;
        members.truncate(gap.count);
        members.sort_unstable();
        let reach = (distances[gap.count - 1] * distances[gap.count]).sqrt();
        Some(Group { members, core: core.to_vec(), reach, sharpness: gap.sharpness })
    }

    fn group_around(&self, core: &[usize]) -> Option<Group> {
        let (all, rules) = ((0..self.tracks.len()).collect::<Vec<_>>(), &self.scene.settings.rules);
        let first =
            self.cut(core, &all).filter(|group| group.sharpness >= rules.least_sharpness)?;
        self.redrawn(&first.members, &all)
    }

    /// The group around a core that is drawn from these `members`.
    fn redrawn(&self, members: &[usize], among: &[usize]) -> Option<Group> {
        let core = &members[..(members.len() / 2).clamp(FIRST_CORE, FULL_CORE).min(members.len())];
        self.cut(core, among)
            .filter(|group| group.sharpness >= STRICTER * self.scene.settings.rules.least_sharpness)
    }

    fn judge(&self, group: &Group) -> Result<Option<Candidate>> {
        let (scene, rules) = (self.scene, &self.scene.settings.rules);
        let sampled: Vec<Track> =
            group.members.iter().map(|&track| self.originals[track]).collect();
        let turns = self.turns(&sampled)?;
        // Water that is merely quiet, or merely apart, has gaps too. So a gap counts as far as the
        // group is alive inside.
        let life = (self.mixing(group) + if turns.abs() >= rules.least_turns { 0.5 } else { 0.0 })
            .min(1.0);
        let is_sealed =
            |sharpness: f64| life * sharpness.min(SHARPEST) >= STRICTER * rules.least_sharpness;
        let holds = self.growth(group) <= rules.most_growth && scene.lasts(&sampled);
        if !(is_sealed(group.sharpness) && holds && self.touching(group) >= FEWEST_TOUCHING) {
            return Ok(None);
        }

        // A gap that chance made in the sample closes among all tracks.
        let (shadow, all) =
            (self.shadow(&group.core), scene.tracks.clone().at_most_times(self.tracks.times()));
        let horizon = beyond(group.reach);
        let farthest = for_each_track(&all, |track| match scene.is_still_water(track) {
            true => f64::INFINITY,
            false => shadow.farthest(|time, out| all.write_point(track, time, out), horizon),
        })?;
        let mut distances: Vec<f64> = scene
            .usable()
            .map(|track| farthest[track as usize])
            .filter(|&distance| distance <= horizon)
            .collect();
        distances.par_sort_unstable_by(f64::total_cmp);
        let count = distances.partition_point(|&distance| distance <= group.reach);
        let Some(gap) = sharpest(&distances, count * 4 / 5..=count * 6 / 5, horizon)
            .filter(|gap| is_sealed(gap.sharpness))
        else {
            return Ok(None);
        };
        let belongs = |&track: &Track| {
            farthest[track as usize] <= distances[gap.count - 1]
                && scene.standings[track as usize] != Standing::Stray
        };
        self.weigh(group, (0..all.len() as Track).filter(belongs).collect()).map(Some)
    }

    /// Shear turns neighbours too. So on a surface, a group turns no more than it circles.
    fn turns(&self, members: &[Track]) -> Result<f64> {
        let scene = self.scene;
        let turns = turns(scene, &turning_within(scene, members)?, None);
        if !scene.tracks.cloud.is_surface() || turns == 0.0 {
            return Ok(turns);
        }
        let sample = &members[..members.len().min(FULL_CORE)];
        let frame = Frame::of(&scene.tracks, sample, Turning::Z * turns as f32);
        let circles = quantile(
            Patch::new(&scene.tracks, &frame, sample)?.orbits.iter().map(|orbit| orbit.circles),
            0.25,
        );
        Ok(turns.abs().min(2.0 * circles.max(0.0)).copysign(turns))
    }

    /// How far neighbours part, from 0 for not at all to 1 for as far as any two members are.
    fn mixing(&self, group: &Group) -> f64 {
        let members = &group.members;
        let apart = |a: usize, b: usize| mean(self.gaps(a, b).map(f64::sqrt));
        let usual = mean(members.windows(2).map(|pair| apart(pair[0], pair[1])));
        median(members.iter().take(FULL_CORE).filter_map(|&track| {
            let (other, gap) = self.nearest(track, members.iter().copied())?;
            Some((apart(track, other) - gap.sqrt()) / (usual - gap.sqrt()))
        }))
    }

    /// The greatest variance of the group in an eighth of the window, over the least.
    fn growth(&self, group: &Group) -> f64 {
        let variance = |snapshots: &[Snapshot]| {
            let gap = |at: &Snapshot, pair: &[usize]| {
                self.tracks.cloud.squared_distance(at.of(pair[0] as Track), at.of(pair[1] as Track))
            };
            mean(
                snapshots
                    .iter()
                    .flat_map(|at| group.members.windows(2).map(move |pair| gap(at, pair))),
            )
        };
        let parts = self.snapshots.chunks(self.snapshots.len().div_ceil(8)).map(variance);
        parts.clone().fold(0.0, f64::max) / parts.fold(f64::INFINITY, f64::min)
    }

    /// How many outsiders at some time come as near to the core as members usually are.
    fn touching(&self, group: &Group) -> usize {
        let (shadow, is_member) =
            (self.shadow(&group.core), mask(self.tracks.len(), &group.members));
        let touches = |&track: &usize| {
            (0..self.tracks.times()).any(|time| {
                shadow.squared_gap(time, self.snapshots[time].of(track as Track))
                    <= group.reach.powi(2)
            })
        };
        (0..self.tracks.len()).filter(|&track| !is_member[track]).filter(touches).count()
    }

    fn weigh(&self, group: &Group, members: Vec<Track>) -> Result<Candidate> {
        let scene = self.scene;
        let (shadow, all) =
            (self.shadow(&group.core), scene.tracks.clone().at_most_times(self.tracks.times()));
        let inside = all.subset(members.iter().copied())?;
        let farthest = for_each_track(&inside, |track| {
            shadow.farthest(|time, out| inside.write_point(track, time, out), f64::INFINITY)
        })?;
        let order = sorted_by(0..members.len(), |place| {
            if scene.is_usable(members[place]) { farthest[place] } else { f64::NAN }
        });
        let turns = self.turns(&members)?;

        let heart = self.originals.binary_search(&members[order[0]]).unwrap_or(group.members[0]);
        let from_heart = FromCore::new(scene, &self.graph, &[heart])?;
        let outwards = sorted_by(group.members.iter().copied(), |track| {
            from_heart.distances.as_ref().unwrap_or(&from_heart.rates)[track]
        });

        let is_member = mask(self.tracks.len(), &group.members);
        Ok(Candidate {
            members: order.iter().map(|&place| members[place]).collect(),
            membership: membership(&order.iter().map(|&place| farthest[place]).collect::<Vec<_>>()),
            turns,
            is_vortex: turns.abs() >= scene.settings.rules.least_turns,
            has_barrier: true,
            isolation: isolation(&self.tracks, &self.graph, &outwards, 1, &from_heart.rates)?,
            confidence: confidence(scene, members[0], self.tracks.len(), |kept, _| {
                let inside: Vec<usize> =
                    kept.iter().copied().filter(|&track| is_member[track]).collect();
                let again = self.redrawn(&inside, kept);
                Ok(again.is_some_and(|again| {
                    are_much_the_same(|track| is_member[track], inside.len(), &again.members)
                }))
            })?,
        })
    }
}
