//! How each track turns among its neighbours.
//!
//! At each step a linear map is fitted to how the offsets to the six nearest others change, and the
//! map's rotations are added up. Neighbours are chosen afresh at each step, so shear does no harm.

use std::f64::consts::TAU;

use glam::{DMat3, DVec3, Vec2, Vec3};
use rayon::prelude::*;

use super::cloud::Cloud;
use super::orbit::angle;
use super::tracks::{Snapshot, Track, Tracks};
use crate::Result;
use crate::memory::{collected, repeated};
use crate::neighbours::{NOBODY, Neighbours, neighbours};

/// Steps are worked on side by side until they hold this many points.
const POINTS_AT_ONCE: usize = 1 << 19;
/// A run of this many points holds most of its own neighbours, and stays in the cache.
const FITTED_TOGETHER: usize = 1024;
/// Keeps the fit steady where the neighbours lie nearly on a line.
const RIDGE: f64 = 0.01;

/// Turns over the window, along their axis. On a surface that is z, and anticlockwise is positive.
pub(super) type Turning = Vec3;

/// The turning of the first `count` tracks among themselves, for each of the `counts`.
pub(super) fn turning(
    tracks: &Tracks,
    counts: &[usize],
    report: impl Fn(f64) -> Result<()>,
) -> Result<Vec<Vec<Turning>>> {
    let zeros = |&count| repeated(Sum::default(), count);
    let mut sums = counts.iter().map(zeros).collect::<Result<Vec<_>>>()?;
    let steps = if tracks.cloud.can_turn() { tracks.times().saturating_sub(1) } else { 0 };
    let at_once = (POINTS_AT_ONCE / tracks.len().max(1)).clamp(2, 32);
    let mut snapshots = Vec::new();
    for first in (0..steps).step_by(at_once) {
        snapshots.drain(..snapshots.len().saturating_sub(1));
        let times = (first + snapshots.len()..=steps.min(first + at_once)).into_par_iter();
        snapshots.extend(times.map(|time| tracks.snapshot(time)).collect::<Result<Vec<_>>>()?);
        for (sums, &count) in sums.iter_mut().zip(counts) {
            let step = |ends: &[Snapshot]| rotations(tracks, count, &ends[0], &ends[1]);
            let found = snapshots.par_windows(2).map(step).collect::<Result<Vec<_>>>()?;
            sums.par_iter_mut().enumerate().with_min_len(4096).for_each(|(track, sum)| {
                for (found, ends) in found.iter().zip(tracks.clock[first..].windows(2)) {
                    sum.add(found[track], (ends[1] - ends[0]) as f32);
                }
            });
        }
        report((first + at_once).min(steps) as f64 / steps as f64)?;
    }
    sums.iter().map(|sums| collected(sums.iter().map(Sum::turning))).collect()
}

/// The rotation of each track in one step, in radians; NaN unless it is seen at both ends.
fn rotations(
    tracks: &Tracks,
    count: usize,
    before: &Snapshot,
    after: &Snapshot,
) -> Result<Vec<Vec3>> {
    let tree = tracks.tree(before, count, |track| after.is_seen(track))?;
    let mut rotations = repeated(Vec3::NAN, count)?;
    let near = neighbours(tracks.backend, &tracks.cloud.space, &tree, tracks.control)?;
    let mut by_point = repeated(Vec3::NAN, near.len())?;
    let runs = tree.order().par_chunks(FITTED_TOGETHER).zip(near.par_chunks(FITTED_TOGETHER));
    by_point.par_chunks_mut(FITTED_TOGETHER).zip(runs).try_for_each(|(out, (run, near))| {
        before.fetch(run);
        after.fetch(run);
        for ((rotation, &track), near) in out.iter_mut().zip(run).zip(near) {
            *rotation = Fit::new(tracks.cloud, before, after, track, near).rotation();
        }
        tracks.control.check()
    })?;
    for (&track, rotation) in tree.order().iter().zip(by_point) {
        rotations[track as usize] = rotation;
    }
    Ok(rotations)
}

#[derive(Clone, Default)]
struct Sum {
    rotation: Vec3,
    squares: f32,
    steps: f32,
    duration: f32,
}

impl Sum {
    fn add(&mut self, rotation: Vec3, duration: f32) {
        if rotation.is_finite() {
            self.rotation += rotation;
            self.squares += rotation.length_squared();
            self.steps += 1.0;
            self.duration += duration;
        }
    }

    /// The steady part: random rotations add up too, but only as far as the sum of their squares.
    fn turning(&self) -> Turning {
        let steady =
            (self.rotation.length_squared() - self.squares) * self.steps / (self.steps - 1.0);
        let length =
            if steady > 0.0 && self.steps > 1.0 { steady.sqrt() } else { return Vec3::ZERO };
        self.rotation.normalize_or_zero()
            * (length.min(self.rotation.length()) / self.duration / TAU as f32)
    }
}

/// Weighted sums over the offsets from a track to its neighbours, before a step and after it.
pub(super) struct Fit {
    /// The covariance of the offsets before, and that of those after with them.
    spread: DMat3,
    carried: DMat3,
    /// The variance of the offsets after.
    variance: f64,
    /// On a surface, directions in it that are carried from the start of the step to its end.
    planes: Option<[Plane; 2]>,
}

impl Fit {
    /// The track counts as its own neighbour.
    #[inline(always)]
    pub fn new(
        cloud: &Cloud,
        before: &Snapshot,
        after: &Snapshot,
        track: Track,
        near: &Neighbours,
    ) -> Self {
        let (start, end) = (before.point(track), after.point(track));
        // Weights level off within the second nearest, so that one very near cannot rule.
        let unit = if near[1] == NOBODY {
            f64::NAN
        } else {
            cloud.offset(start, before.point(near[1])).length_squared()
        };
        let (mut total, mut means, mut squares) = (unit.recip(), [DVec3::ZERO; 2], 0.0);
        let (mut spread, mut carried) = (DMat3::ZERO, DMat3::ZERO);
        for &other in near.iter().filter(|&&other| other != NOBODY && after.is_seen(other)) {
            let (from, to) =
                (cloud.offset(start, before.point(other)), cloud.offset(end, after.point(other)));
            let weight = (unit + from.length_squared()).recip();
            total += weight;
            means = [means[0] + from * weight, means[1] + to * weight];
            squares += weight * to.length_squared();
            spread += outer(from, from * weight);
            carried += outer(to, from * weight);
        }
        let middle = means[0] * total.recip();
        let planes = cloud.is_surface().then(|| {
            let (first, second) =
                if cloud.is_sphere() { (start, end) } else { return [Plane::XY; 2] };
            let first = Plane::touching(first, DVec3::Z);
            [first, Plane::touching(second, first.north)]
        });
        Self {
            spread: spread - outer(means[0], middle),
            carried: carried - outer(means[1], middle),
            variance: squares - means[1].length_squared() / total,
            planes,
        }
    }

    /// The map, times a positive number, and that number.
    #[inline(always)]
    fn map(&self) -> (DMat3, f64) {
        let spread = self.spread + DMat3::IDENTITY * (RIDGE * trace(self.spread));
        let [a, b, c] = [spread.x_axis, spread.y_axis, spread.z_axis];
        let adjugate = DMat3::from_cols(b.cross(c), c.cross(a), a.cross(b));
        (self.carried * adjugate, a.dot(adjugate.x_axis))
    }

    /// The angle of the map's rotation, along its axis.
    #[inline(always)]
    fn rotation(&self) -> Vec3 {
        let (map, scale) = self.map();
        if let Some([before, after]) = self.planes {
            let (x, y) = (after.flatten(map * before.east), after.flatten(map * before.north));
            return Vec3::Z * angle(Vec2::new((x.x + y.y) as f32, (x.y - y.x) as f32));
        }
        let [x, y, z] = [map.x_axis, map.y_axis, map.z_axis];
        let axis = DVec3::new(y.z - z.y, z.x - x.z, x.y - y.x).as_vec3();
        axis.normalize_or_zero() * angle(Vec2::new((trace(map) - scale) as f32, axis.length()))
    }

    /// The share of the neighbours' motion about the track that a linear map explains.
    pub fn explained(&self) -> f64 {
        // Fitted to the motion itself, so that the ridge costs little where that is small.
        let moved = Self { carried: self.carried - self.spread, ..*self };
        let variance = self.variance - 2.0 * trace(self.carried) + trace(self.spread);
        let (map, scale) = moved.map();
        (trace(map * moved.carried.transpose()) / scale / variance).clamp(0.0, 1.0)
    }
}

#[inline(always)]
fn outer(a: DVec3, b: DVec3) -> DMat3 {
    DMat3::from_cols(a * b.x, a * b.y, a * b.z)
}

#[inline(always)]
fn trace(matrix: DMat3) -> f64 {
    matrix.x_axis.x + matrix.y_axis.y + matrix.z_axis.z
}

/// Two unit vectors at right angles, with `north` anticlockwise from `east`.
#[derive(Clone, Copy)]
pub(super) struct Plane {
    pub east: DVec3,
    pub north: DVec3,
}

impl Plane {
    const XY: Self = Self { east: DVec3::X, north: DVec3::Y };

    /// The plane at right angles to `up`, with its north as near to `towards` as can be.
    #[inline]
    pub fn touching(up: DVec3, towards: DVec3) -> Self {
        let up = up.try_normalize().unwrap_or(DVec3::Z);
        let east = towards.cross(up).try_normalize().unwrap_or_else(|| up.any_orthonormal_vector());
        Self { east, north: up.cross(east) }
    }

    #[inline]
    pub fn flatten(&self, offset: DVec3) -> DVec3 {
        DVec3::new(offset.dot(self.east), offset.dot(self.north), 0.0)
    }
}
