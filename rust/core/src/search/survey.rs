//! The neighbourhood of a centre: the tracks that stay near it, out to where they stop circling.

use super::barrier::{Bounds, FEWEST_BEHIND_BARRIER, HALF_TURN, MOST_PER_FAST, inside_barrier};
use super::candidate::{KEPT, confidence};
use super::centres::Centre;
use super::edge::{Crowd, held_water};
use super::evidence::Evidence;
use super::gap::horizon;
use super::index::Mark;
use super::patch::Patch;
use super::scene::Scene;
use super::stats::{are_much_the_same, mask, mean, quantile, sorted_by};
use super::tracks::Track;
use crate::Result;

/// A vortex with more fast tracks than this is judged on a sample, which bounds the memory.
const MOST_FAST: usize = 2048;
/// Resampling starts from a sample that holds about this many members.
const RESAMPLED_MEMBERS: usize = 64;
/// The first patch and the crowd reach this far, in radii of the fast water.
const FIRST_REACH: f64 = 1.6;
const CROWD_REACH: f64 = 3.0;

pub(super) struct Survey<'a> {
    scene: &'a Scene<'a>,
    pub patch: Patch,
    pub evidence: Evidence,
    /// Only the tracks below this take part.
    pub cutoff: Track,
    bounds: Bounds,
    crowd: Crowd,
}

impl<'a> Survey<'a> {
    /// The `given` tracks, in rising order, are the first rows.
    pub fn new(scene: &'a Scene, centre: &Centre, given: &[Track]) -> Result<Self> {
        let (tracks, frame, rules) = (&scene.tracks, centre.frame(scene), &scene.settings.rules);
        let fast = if given.is_empty() {
            &scene.index.residents(tracks, &frame.centres, centre.radius)
        } else {
            given
        };
        let cutoff = fast.get(MOST_FAST).copied().unwrap_or(tracks.len() as Track);
        let mut taken = given[..given.len().min(MOST_FAST)].to_vec();
        let mut patch = Patch::new(tracks, &frame, &taken)?;
        let is_new = |&track: &Track, taken: &[Track]| {
            track < cutoff && scene.is_usable(track) && taken.binary_search(&track).is_err()
        };
        let mut reach = FIRST_REACH * centre.radius;
        loop {
            let mut new = scene.index.residents(tracks, &frame.centres, reach);
            new.retain(|track| is_new(track, &taken));
            patch.extend(tracks, &frame, &new)?;
            taken.append(&mut new);
            taken.sort_unstable();
            let wanted = reach_for(&patch, rules.edge_speed * centre.circles);
            if wanted <= reach || wanted.is_nan() {
                break;
            }
            reach = (1.05 * wanted).min(2.0 * reach).max(wanted * f64::EPSILON);
        }
        let mark = first_full_mark(scene, centre);
        let near =
            mark.ball(tracks, frame.centres[mark.time], CROWD_REACH * centre.radius).into_iter();
        let placed = |track| (track, patch.offset_of(tracks, &frame, track, mark.time));
        let offsets = near.filter(|track| is_new(track, &taken)).map(placed).collect();
        let taking_part = scene.usable_count as f64 * f64::from(cutoff) / tracks.len() as f64;
        let most = (rules.largest_share * taking_part) as usize;
        let bounds = Bounds { fewest: FEWEST_BEHIND_BARRIER, most, horizon: reach };
        let evidence = scene.evidence(&patch.tracks, centre.turning);
        Ok(Self {
            scene,
            patch,
            evidence,
            cutoff,
            bounds,
            crowd: Crowd { time: mark.time, offsets },
        })
    }

    pub fn inside_barrier(&self) -> Option<Vec<usize>> {
        inside_barrier(&self.patch, &self.evidence, &self.scene.settings.rules, self.bounds)
    }

    /// Without those beyond the body of the vortex, which have few of the others for neighbours.
    pub fn without_sparse_orbits(&self, mut rows: Vec<usize>) -> Vec<usize> {
        let Self { scene, patch, cutoff, .. } = self;
        loop {
            let mut members = patch.tracks_of(&rows);
            members.sort_unstable();
            // In a small set, even the innermost have outsiders for neighbours.
            let least = scene.settings.rules.least_company * (1.0 - 3.0 / members.len() as f64);
            let is_lonely = |row: usize| {
                let links = scene.index.links(patch.tracks[row]);
                let links = links.filter(|&track| track < *cutoff && scene.is_usable(track));
                mean(links.map(|track| members.binary_search(&track).is_ok().into())) < least
            };
            let kept: Vec<usize> = rows.iter().copied().filter(|&row| !is_lonely(row)).collect();
            if kept.len() == rows.len() || kept.len() < FEWEST_BEHIND_BARRIER {
                return rows;
            }
            rows = kept;
        }
    }

    pub fn held_water(&self) -> Option<Vec<usize>> {
        let rows = held_water(&self.patch, &self.evidence, self.scene.settings, &self.crowd)?;
        (rows.len() <= self.bounds.most).then_some(rows)
    }

    /// The centre was placed with a sample, and all the tracks now place it better.
    pub fn centre_on_heart(&mut self) {
        let Self { scene, patch, evidence, crowd, .. } = self;
        if let Some(fast) = patch.fast(&scene.settings.rules) {
            let heart = evidence.heart(patch, &fast, scene.fewest_inner);
            let shift = patch.mean_offset(&heart, crowd.time);
            crowd.offsets.iter_mut().for_each(|(_, offset)| *offset -= shift);
            *patch = patch.recentred(&(0..patch.len()).collect::<Vec<_>>(), &heart);
        }
    }

    /// How often these `members`, innermost first, come back from a part of the tracks.
    pub fn confidence(&self, members: &[usize], has_barrier: bool) -> Result<f64> {
        let Self { scene, patch, .. } = self;
        let share = (RESAMPLED_MEMBERS as f64 / members.len() as f64).min(1.0);
        let last = quantile(patch.tracks.iter().map(|&track| track.into()), share);
        let edge = members.iter().map(|&row| patch.orbits[row].farthest).fold(0.0, f64::max);
        let sampled = (0..patch.len()).filter(|&row| f64::from(patch.tracks[row]) <= last);
        let order = sorted_by(sampled, |row| patch.orbits[row].farthest);
        let count = (3 * members.len().min(RESAMPLED_MEMBERS) / 2).min(order.len());
        let reach = horizon(&patch.farthest_of(&order), count).min(self.bounds.horizon);
        let is_near = |&row: &usize| {
            patch.offsets(row)[self.crowd.time].length() <= patch.in_units(edge)
                || patch.orbits[row].farthest <= reach
        };
        let sample: Vec<usize> = order.into_iter().filter(is_near).collect();
        let is_member = mask(patch.len(), members);
        let crowd: Vec<_> = self
            .crowd
            .offsets
            .iter()
            .copied()
            .filter(|&(track, _)| f64::from(track) <= last)
            .collect();
        confidence(scene, patch.tracks[members[0]], sample.len(), |kept, random| {
            let rows: Vec<usize> = kept.iter().map(|&place| sample[place]).collect();
            let size = rows.iter().filter(|&&row| is_member[row]).count();
            let is_same =
                |again: Vec<usize>| are_much_the_same(|place| is_member[rows[place]], size, &again);
            let fewest = (FEWEST_BEHIND_BARRIER as f64 * KEPT) as usize;
            let bounds = Bounds { fewest, most: 2 * size, horizon: reach };
            let (patch, evidence) = (patch.subset(&rows), self.evidence.of_rows(&rows));
            let offsets = crowd.iter().copied().filter(|_| random.f64() < KEPT).collect();
            let crowd = Crowd { offsets, ..self.crowd };
            let mut again = Self { patch, evidence, bounds, crowd, ..*self };
            if has_barrier && again.inside_barrier().is_some_and(is_same) {
                return Ok(true);
            }
            again.centre_on_heart();
            Ok(again.held_water().is_some_and(is_same))
        })
    }
}

/// The first marked time at which at least half as many of a centre's tracks are seen as ever are.
fn first_full_mark<'a>(scene: &'a Scene, centre: &Centre) -> &'a Mark {
    let crowd =
        |mark: &Mark| centre.inner.iter().filter(|&&track| mark.is_seen[track as usize]).count();
    let marks = &scene.index.marks;
    let most = marks.iter().map(crowd).max().unwrap_or(0);
    marks.iter().find(|mark| 2 * crowd(mark) >= most).unwrap_or(&marks[0])
}

/// How far a patch must reach to show whether those that circle lie behind a barrier.
fn reach_for(patch: &Patch, edge_circles: f64) -> f64 {
    let order = sorted_by(0..patch.len(), |row| patch.orbits[row].farthest);
    let fast = patch.circling(&order, edge_circles).len();
    let circling = patch
        .circling(&order[..order.len().min(MOST_PER_FAST * fast)], edge_circles.min(HALF_TURN));
    if circling.is_empty() {
        return 0.0;
    }
    let height = circling.iter().map(|&row| patch.orbits[row].height).fold(0.0, f64::max);
    // In space, those that circle may also reach along the axis.
    horizon(&patch.farthest_of(&order), circling.len()).hypot(1.3 * height)
}
