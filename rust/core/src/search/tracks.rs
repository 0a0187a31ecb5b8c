//! The trajectories that take part, in an order that depends on neither their rows nor their units.
//!
//! A *track* is a place in that order. The order looks random, so the first tracks of any group are
//! a fair sample of it, and ties are settled by the lower track.

use std::cmp::Ordering;
use std::hint::black_box;

use glam::DVec3;
use rayon::prelude::*;

use super::cloud::{Cloud, padded};
use super::stats::evenly;
use crate::memory::{collected, repeated, room_for};
use crate::{Backend, Control, Graph, Result, Tree};

pub(super) type Track = u32;

#[derive(Clone)]
pub(super) struct Tracks<'a> {
    pub cloud: &'a Cloud<'a>,
    pub backend: Backend,
    pub control: &'a Control,
    /// The row of each track.
    pub rows: Vec<u32>,
    /// The cloud's index of each time that is used.
    times: Vec<usize>,
    /// Those times, from 0 to 1 over the window.
    pub clock: Vec<f64>,
    /// A length that is typical of the whole cloud.
    pub extent: f64,
}

/// A row that repeats another exactly, and so shares its lot.
pub(super) struct Twin {
    pub row: u32,
    pub original: u32,
}

impl<'a> Tracks<'a> {
    /// Leaves out the twins, and the rows and times in which nothing is seen.
    pub fn of(
        cloud: &'a Cloud,
        backend: Backend,
        control: &'a Control,
    ) -> Result<(Self, Vec<Twin>)> {
        let (mut rows, twins) = distinct_rows(cloud, control)?;
        let mut random = fastrand::Rng::with_seed(0);
        for last in 1..rows.len() {
            // Drawn as 64 bits, which is the same on every platform.
            rows.swap(last, random.u64(..=last as u64) as usize);
        }
        let is_seen = |&time: &usize| rows.iter().any(|&row| cloud.is_seen(row as usize, time));
        let times: Vec<usize> = (0..cloud.times.len()).into_par_iter().filter(is_seen).collect();
        let moment = |time: Option<&usize>| time.map_or(0.0, |&time| cloud.times[time]);
        let (start, span) = (moment(times.first()), moment(times.last()) - moment(times.first()));
        let clock = times.iter().map(|&time| (cloud.times[time] - start) / span).collect();
        let known = rows
            .iter()
            .take(64)
            .flat_map(|&row| times.iter().map(move |&time| cloud.point(row as usize, time)));
        let known = known.filter(|point| point.is_finite());
        let size = known
            .clone()
            .reduce(DVec3::max)
            .zip(known.reduce(DVec3::min))
            .map(|(high, low)| high.distance(low));
        let extent = size.filter(|size| size.is_normal()).unwrap_or(1.0);
        Ok((Self { cloud, backend, control, rows, times, clock, extent }, twins))
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn times(&self) -> usize {
        self.times.len()
    }

    /// Some of the tracks, numbered anew from 0.
    pub fn subset(&self, tracks: impl ExactSizeIterator<Item = Track>) -> Result<Self> {
        let rows = collected(tracks.map(|track| self.rows[track as usize]))?;
        Ok(Self { rows, times: self.times.clone(), clock: self.clock.clone(), ..*self })
    }

    /// The same tracks at no more than `most` times, evenly spread.
    pub fn at_most_times(mut self, most: usize) -> Self {
        let kept = evenly(self.times(), most);
        self.times = kept.iter().map(|&time| self.times[time]).collect();
        self.clock = kept.iter().map(|&time| self.clock[time]).collect();
        self
    }

    pub fn is_seen(&self, track: Track, time: usize) -> bool {
        self.cloud.is_seen(self.rows[track as usize] as usize, self.times[time])
    }

    #[inline(always)]
    pub fn point(&self, track: Track, time: usize) -> DVec3 {
        self.cloud.point(self.rows[track as usize] as usize, self.times[time])
    }

    #[inline(always)]
    pub fn write_point(&self, track: Track, time: usize, out: &mut [f64]) {
        self.cloud.write_point(self.rows[track as usize] as usize, self.times[time], out);
    }

    pub fn snapshot(&self, time: usize) -> Result<Snapshot> {
        let axes = self.cloud.axes();
        let mut values = repeated(0.0, self.len() * axes)?;
        let points = values.par_chunks_mut(axes).with_min_len(4096).enumerate();
        points.for_each(|(track, out)| self.write_point(track as Track, time, out));
        self.control.check().map(|()| Snapshot { axes, values })
    }

    /// The index of those of the first `count` tracks that are seen and `wanted`.
    pub fn tree(
        &self,
        at: &Snapshot,
        count: usize,
        wanted: impl Fn(Track) -> bool + Sync,
    ) -> Result<Tree> {
        let position = |track: usize, axis: usize| match wanted(track as Track) {
            true => at.of(track as Track)[axis],
            false => f64::NAN,
        };
        Tree::new(&self.cloud.space, count, position, self.control)
    }

    pub fn graph(&self, alpha: f64) -> Result<Graph> {
        let tree = |time| self.tree(&self.snapshot(time)?, self.len(), |_| true);
        let trees = (0..self.times()).map(tree).collect::<Result<_>>()?;
        Graph::new(self.cloud.space.clone(), trees, &self.clock, alpha, self.backend)
    }
}

/// The point of every track at one time.
pub(super) struct Snapshot {
    axes: usize,
    values: Vec<f64>,
}

impl Snapshot {
    #[inline(always)]
    pub fn of(&self, track: Track) -> &[f64] {
        &self.values[track as usize * self.axes..][..self.axes]
    }

    #[inline(always)]
    pub fn point(&self, track: Track) -> DVec3 {
        padded(self.of(track))
    }

    #[inline(always)]
    pub fn is_seen(&self, track: Track) -> bool {
        !self.values[track as usize * self.axes].is_nan()
    }

    /// Brings points into the cache. A loop that does nothing else has many misses under way at once.
    pub fn fetch(&self, tracks: &[Track]) {
        black_box(tracks.iter().filter(|&&track| self.is_seen(track)).count());
    }
}

/// The rows that are ever seen, sorted by their positions.
fn distinct_rows(cloud: &Cloud, control: &Control) -> Result<(Vec<u32>, Vec<Twin>)> {
    let mut keyed = room_for(cloud.rows())?;
    for row in 0..cloud.rows() {
        control.check()?;
        let first = cloud.path(row).iter().find(|value| !value.is_nan());
        keyed.extend(first.map(|&first| (first, row as u32)));
    }
    let by_path = |a: &(f64, u32), b: &(f64, u32)| {
        let pairs = || cloud.path(a.1 as usize).iter().zip(cloud.path(b.1 as usize));
        let differing = || pairs().map(|(&a, &b)| compare(a, b)).find(|order| order.is_ne());
        compare(a.0, b.0).then_with(|| differing().unwrap_or(Ordering::Equal))
    };
    keyed.par_sort_unstable_by(|a, b| by_path(a, b).then(a.1.cmp(&b.1)));
    let (mut rows, mut twins) = (room_for(keyed.len())?, Vec::new());
    for same in keyed.chunk_by(|a, b| by_path(a, b).is_eq()) {
        control.check()?;
        rows.push(same[0].1);
        twins.try_reserve(same.len() - 1)?;
        twins.extend(same[1..].iter().map(|&(_, row)| Twin { row, original: same[0].1 }));
    }
    Ok((rows, twins))
}

/// NaN comes last.
fn compare(a: f64, b: f64) -> Ordering {
    a.partial_cmp(&b).unwrap_or_else(|| a.is_nan().cmp(&b.is_nan()))
}
