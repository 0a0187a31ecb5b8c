//! Who is near whom at a few *marked* times. A *link* joins a track to one of its nearest others.

use std::array::from_fn;

use glam::DVec3;
use rayon::prelude::*;

use super::cloud::shortest;
use super::stats::{evenly, median};
use super::tracks::{Track, Tracks};
use crate::memory::repeated;
use crate::metric::{AnyAxes, Boxes};
use crate::neighbours::{NEIGHBOURS, NOBODY, Neighbours, neighbours};
use crate::tree::LEAVES;
use crate::vector::LANES;
use crate::{Result, Tree};

/// A track is seen at about one marked time for this many times, within these bounds. The index
/// thus stays much smaller than the positions.
const TIMES_PER_MARK: usize = 8;
const SIGHTINGS: (usize, usize) = (4, 12);

pub(super) struct Index {
    pub marks: Vec<Mark>,
}

pub(super) struct Mark {
    pub time: usize,
    tree: Tree,
    /// By track, nearest first.
    pub links: Vec<Neighbours>,
    /// By track. The positions say the same, but are too many for the cache.
    pub is_seen: Vec<bool>,
}

impl Index {
    /// `seen_share` is the share of all positions that are seen.
    pub fn new(tracks: &Tracks, seen_share: f64) -> Result<Self> {
        let sightings = (tracks.times() / TIMES_PER_MARK).clamp(SIGHTINGS.0, SIGHTINGS.1);
        let times = evenly(tracks.times(), (sightings as f64 / seen_share).round() as usize);
        let mut marks = Vec::new();
        for times in times.chunks(2) {
            let built = times.par_iter().map(|&time| Mark::new(tracks, time));
            marks.extend(built.collect::<Result<Vec<_>>>()?);
        }
        Ok(Self { marks })
    }

    /// With repeats.
    pub fn links(&self, track: Track) -> impl Iterator<Item = Track> {
        let links = self.marks.iter().flat_map(move |mark| mark.links[track as usize]);
        links.filter(|&other| other != NOBODY)
    }

    /// The usual distance to the neighbour of this rank, from 0, or to the last that there is.
    pub fn room(&self, tracks: &Tracks, track: Track, rank: usize) -> f64 {
        let (mut own, mut other) = (vec![0.0; tracks.cloud.axes()], vec![0.0; tracks.cloud.axes()]);
        let squares = self.marks.iter().filter_map(|mark| {
            let near = mark.links[track as usize][..=rank].iter().rfind(|&&near| near != NOBODY)?;
            tracks.write_point(track, mark.time, &mut own);
            tracks.write_point(*near, mark.time, &mut other);
            Some(tracks.cloud.squared_distance(&own, &other))
        });
        median(squares).sqrt()
    }

    /// The tracks that are within `radius` of `centres[time]` at most of the marked times at which
    /// they are seen, in rising order.
    pub fn residents(&self, tracks: &Tracks, centres: &[DVec3], radius: f64) -> Vec<Track> {
        let marks = || self.marks.iter().filter(|mark| centres[mark.time].is_finite());
        let mut found: Vec<Track> =
            marks().flat_map(|mark| mark.ball(tracks, centres[mark.time], radius)).collect();
        found.sort_unstable();
        let sightings = |track: Track| marks().filter(|mark| mark.is_seen[track as usize]).count();
        let mostly = |hits: &&[Track]| {
            2 * hits.len() >= self.marks.len() || 2 * hits.len() >= sightings(hits[0])
        };
        found.chunk_by(|a, b| a == b).filter(mostly).map(|hits| hits[0]).collect()
    }
}

impl Mark {
    fn new(tracks: &Tracks, time: usize) -> Result<Self> {
        let tree = tracks.tree(&tracks.snapshot(time)?, tracks.len(), |_| true)?;
        let by_point = neighbours(tracks.backend, &tracks.cloud.space, &tree, tracks.control)?;
        let mut links = repeated([NOBODY; NEIGHBOURS], tracks.len())?;
        let mut is_seen = repeated(false, tracks.len())?;
        for (&track, near) in tree.order().iter().zip(by_point) {
            (links[track as usize], is_seen[track as usize]) = (near, true);
        }
        Ok(Self { time, tree, links, is_seen })
    }

    /// The tracks within `radius` of `centre`.
    pub fn ball(&self, tracks: &Tracks, centre: DVec3, radius: f64) -> Vec<Track> {
        let mut found = Vec::new();
        let (space, tree) = (&tracks.cloud.space, &self.tree);
        let metric = AnyAxes { simd: pulp::Scalar::new(), periods: &space.periods };
        // Whether each of eight boxes reaches into the ball.
        let are_near = |boxes: Boxes| {
            let mut squares = [0.0; LANES];
            for (axis, (&given, &period)) in space.given_axes.iter().zip(&space.periods).enumerate()
            {
                let (low, high) = (&boxes.low[axis].0, &boxes.high[axis].0);
                let mut offsets: [f64; LANES] =
                    from_fn(|lane| centre[given] - (low[lane] + high[lane]) / 2.0);
                if period.is_finite() {
                    offsets = offsets.map(|offset| shortest(offset, period));
                }
                for (lane, square) in squares.iter_mut().enumerate() {
                    let gap = offsets[lane].abs() - (high[lane] - low[lane]) / 2.0;
                    // An empty box gives NaN, which must stay so.
                    *square += if gap < 0.0 { 0.0 } else { gap * gap };
                }
            }
            (0..LANES).filter(move |&lane| squares[lane] <= radius * radius)
        };
        let mut waiting = if tree.seen > 0 { vec![(tree.height() - 1, 0)] } else { Vec::new() };
        while let Some((level, parent)) = waiting.pop() {
            for child in
                are_near(tree.boxes(metric, level, parent)).map(|lane| parent * LANES + lane)
            {
                if level > LEAVES {
                    waiting.push((level - 1, child));
                } else {
                    let lanes = are_near(Boxes::of_points(tree.points(metric, child)));
                    let real = lanes.filter(|lane| child * LANES + lane < tree.seen);
                    found.extend(real.map(|lane| tree.members[child][lane]));
                }
            }
        }
        found
    }
}
