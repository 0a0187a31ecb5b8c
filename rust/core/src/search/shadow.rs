//! How far a track ever is from the nearest of a few others.

use super::cloud::shortest;
use super::tracks::{Snapshot, Track, Tracks};
use crate::vector::{LANES, Oct};

pub(super) struct Shadow<'a> {
    periods: &'a [f64],
    /// The points of those that are seen, as `[time][eight of them][axis]`, within half a period of 0.
    points: Vec<Vec<Oct>>,
}

impl<'a> Shadow<'a> {
    pub fn new(tracks: &'a Tracks, snapshots: &[Snapshot], core: &[usize]) -> Self {
        let periods = &tracks.cloud.periods;
        let at = |at: &Snapshot| {
            let seen: Vec<&[f64]> = core
                .iter()
                .filter(|&&track| at.is_seen(track as Track))
                .map(|&track| at.of(track as Track))
                .collect();
            let axis_of = |eight: &[&[f64]], axis: usize| {
                Oct(std::array::from_fn(|lane| {
                    shortest(eight[lane.min(eight.len() - 1)][axis], periods[axis])
                }))
            };
            seen.chunks(LANES)
                .flat_map(|eight| (0..periods.len()).map(move |axis| axis_of(eight, axis)))
                .collect()
        };
        Self { periods, points: snapshots.iter().map(at).collect() }
    }

    /// To the nearest but the point itself; infinite if there is none, or the point is unseen.
    #[inline]
    pub fn squared_gap(&self, time: usize, point: &[f64]) -> f64 {
        let mut least = [f64::INFINITY; LANES];
        for axes in self.points[time].chunks_exact(point.len()) {
            let mut squares = [0.0; LANES];
            for ((others, &own), &period) in axes.iter().zip(point).zip(self.periods) {
                let gaps = if period.is_finite() {
                    let own = shortest(own, period);
                    let gaps = others.0.map(|other| (other - own).abs());
                    gaps.map(|gap| if period - gap < gap { period - gap } else { gap })
                } else {
                    others.0.map(|other| other - own)
                };
                for (square, gap) in squares.iter_mut().zip(gaps) {
                    *square += gap * gap;
                }
            }
            for (least, square) in least.iter_mut().zip(squares) {
                *least = if square > 0.0 && square < *least { square } else { *least };
            }
        }
        Oct(least).least()
    }

    /// Nearly the greatest distance, but less swayed by one time: the norm of order eight. NaN if
    /// it is never known, and infinite once it is sure to exceed `most`.
    pub fn farthest(&self, write_point: impl Fn(usize, &mut [f64]), most: f64) -> f64 {
        let mut point = vec![0.0; self.periods.len()];
        let (mut unit, mut sum, mut count) = (f64::NAN, 0.0, 0.0);
        for time in 0..self.points.len() {
            write_point(time, &mut point);
            let square = self.squared_gap(time, &point);
            if square.is_finite() {
                // Powers are taken in a unit of the track's own, to stay within range.
                unit = if count == 0.0 { square } else { unit };
                (sum, count) = (sum + (square / unit).powi(4), count + 1.0);
                if sum > (most * most / unit).powi(4) * self.points.len() as f64 {
                    return f64::INFINITY;
                }
            }
        }
        (unit * (sum / count).sqrt().sqrt()).sqrt()
    }
}
