//! The costs of one point for a whole block of sources.

#![allow(clippy::needless_range_loop, reason = "loops over fixed ranges are unrolled")]

use crate::vector::{Instructions, LANES, Oct, Vector};

/// Wider blocks share more work, but open more nodes and spill from the cache.
const OCTS: usize = 4;
/// The number of sources in a block.
pub const BLOCK: usize = OCTS * LANES;

/// One cost for each source of a block.
pub type Costs = [Oct; OCTS];
/// Stands for infinity, so that no difference of two costs is NaN.
pub const FAR: f64 = f64::MAX;
pub const UNREACHED: Costs = [Oct([FAR; LANES]); OCTS];
/// The costs of the eight points of a leaf, or the floors of the eight children of a node.
pub type Family = [Costs; LANES];

/// Lowers `best` to the cost of coming from one point.
#[inline(always)]
pub fn take_offer<S: Instructions>(simd: S, best: &mut Costs, point: &Costs, hop: f64) {
    for (best, cost) in best.iter_mut().zip(point) {
        *best = simd.load(best).min(simd.load(cost) + simd.splat(hop)).oct;
    }
}

/// The lesser of `best` and the cost of coming from any of eight points whose bit is in `chosen`.
#[inline(always)]
pub fn cheapest<S: Instructions>(
    simd: S,
    mut best: Costs,
    points: &Family,
    mut chosen: u8,
    hops: &Oct,
) -> Costs {
    while chosen != 0 {
        let point = chosen.trailing_zeros() as usize;
        take_offer(simd, &mut best, &points[point], hops.0[point]);
        chosen &= chosen - 1;
    }
    best
}

#[inline(always)]
pub fn lesser<S: Instructions>(simd: S, one: &Costs, other: &Costs) -> Costs {
    let mut least = *one;
    for (least, other) in least.iter_mut().zip(other) {
        *least = simd.load(least).min(simd.load(other)).oct;
    }
    least
}

/// The least of eight, for each source.
#[inline(always)]
pub fn floor_of<S: Instructions>(simd: S, family: &Family) -> Costs {
    let mut floor = UNREACHED;
    for (part, floor) in floor.iter_mut().enumerate() {
        let mut least = simd.load(&family[0][part]);
        for member in 1..LANES {
            least = least.min(simd.load(&family[member][part]));
        }
        *floor = least.oct;
    }
    floor
}

/// The greatest of eight, for each source.
#[inline(always)]
pub fn ceiling_of<S: Instructions>(simd: S, family: [&Costs; LANES]) -> Costs {
    let mut ceiling = UNREACHED;
    for (part, ceiling) in ceiling.iter_mut().enumerate() {
        let mut greatest = simd.load(&family[0][part]);
        for member in 1..LANES {
            greatest = greatest.max(simd.load(&family[member][part]));
        }
        *ceiling = greatest.oct;
    }
    ceiling
}

/// A hop that costs this much or more cannot bring `floor` below `ceiling`, for any source.
#[inline(always)]
pub fn slack<S: Instructions>(simd: S, floor: &Costs, ceiling: &Costs) -> Vector<S> {
    let mut slack = simd.splat(0.0);
    for (floor, ceiling) in floor.iter().zip(ceiling) {
        slack = slack.max(simd.load(ceiling) - simd.load(floor));
    }
    // The difference may have been rounded down, by less than this.
    simd.splat(slack.greatest() * (1.0 + 2.0 * f64::EPSILON))
}

/// Whether `floor` plus `hop` is below `ceiling` for any source.
#[inline(always)]
pub fn undercuts<S: Instructions>(simd: S, floor: &Costs, hop: f64, ceiling: &Costs) -> bool {
    let mut bits = 0;
    for (floor, ceiling) in floor.iter().zip(ceiling) {
        bits |= (simd.load(floor) + simd.splat(hop)).below(simd.load(ceiling));
    }
    bits != 0
}
