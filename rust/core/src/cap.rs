//! A guess at the highest costs that a sweep will need, which makes its first hops cheap.
//!
//! If a hop leaves no cost above a cap, a sweep ends with the lesser of the cap and the true cost:
//! hops cost nothing negative, so a way that starts at the cap never ends below it. Costs that end
//! below the cap are therefore exact. The gain is that far from the source the costs are flat
//! instead of steep, and flat costs open no node.
//!
//! Each time has a cap of its own, no higher than those before it, because a track that ends early
//! is dear to reach, but has no bearing on later hops. A hop at which nobody has been reached
//! applies no cap. Thus a cost is infinite just where the true one is, and needs no cap above it.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::graph::Hops;
use crate::memory::{collected, repeated, room_for};
use crate::{Control, Direction, Graph, Result, Tree};

/// Room above the highest cost so far. Too little costs a second try; too much gains less.
const HEADROOM: f64 = 1.4;
/// One sweep says little about the next, so this much more is shared out over those recorded.
const DOUBT: f64 = 1.6;

/// What the sweeps of one kind have ended with. Times count in the order of their last direction.
#[derive(Debug, Default)]
pub struct Cap(OnceLock<Record>);

#[derive(Debug)]
struct Record {
    /// The trajectories that make any hop, by the time of their last, latest first.
    enders: Vec<u32>,
    /// Where those of each time lie in that list.
    ending: Vec<std::ops::Range<usize>>,
    /// The highest finite cost of a trajectory whose last hop is at each time.
    highest: Vec<AtomicU64>,
    sweeps: AtomicU64,
}

/// A sweep that can run under caps.
pub trait Capped {
    fn hop_under(&mut self, tree: &Tree, hops: Hops, cap: f64) -> Result<()>;

    fn sources(&self) -> usize;

    /// The highest finite cost of a trajectory, or else 0.
    fn highest(&self, trajectory: usize) -> f64;
}

impl Cap {
    /// Runs a sweep from `start` along `leg`; and again with no cap if need be.
    pub fn apply<S: Capped>(
        &self,
        graph: &Graph,
        leg: &[Direction],
        start: impl Fn() -> Result<S>,
        control: &Control,
    ) -> Result<S> {
        let record = match self.0.get() {
            Some(record) => record,
            None => {
                let record = Record::new(graph, leg[leg.len() - 1], control)?;
                self.0.get_or_init(|| record)
            }
        };
        let mut caps = record.caps()?;
        loop {
            let mut sweep = start()?;
            if record.run(graph, leg, &mut sweep, &caps, control)? {
                return Ok(sweep);
            }
            caps.fill(f64::INFINITY);
        }
    }
}

impl Record {
    fn new(graph: &Graph, direction: Direction, control: &Control) -> Result<Self> {
        let mut listed = repeated(false, graph.trajectories())?;
        let (mut enders, mut ending) = (room_for(listed.len())?, room_for(graph.times())?);
        for stage in graph.stages_in(direction).rev() {
            control.check()?;
            let first = enders.len();
            if stage.hops(direction).is_some() && first < listed.len() {
                let unlisted = |&&seen: &&u32| !std::mem::replace(&mut listed[seen as usize], true);
                enders.extend(stage.tree.order().iter().filter(unlisted));
            }
            ending.push(first..enders.len());
        }
        ending.reverse();
        let highest = collected((0..graph.times()).map(|_| AtomicU64::new(0)))?;
        Ok(Self { enders, ending, highest, sweeps: AtomicU64::new(0) })
    }

    /// Sweeps under `caps`, and records the costs. Stops with false once a track ends at its cap.
    fn run<S: Capped>(
        &self,
        graph: &Graph,
        leg: &[Direction],
        sweep: &mut S,
        caps: &[f64],
        control: &Control,
    ) -> Result<bool> {
        let mut highest = repeated(0.0, caps.len())?;
        for (index, &direction) in leg.iter().enumerate() {
            let is_last = index + 1 == leg.len();
            for (time, stage) in graph.stages_in(direction).enumerate() {
                let cap = caps[if is_last { time } else { 0 }];
                if let Some(hops) = stage.hops(direction) {
                    sweep.hop_under(&stage.tree, hops, cap)?;
                }
                control.advance(sweep.sources())?;
                if is_last {
                    let enders = self.enders[self.ending[time].clone()].iter();
                    let costs = enders.map(|&ender| sweep.highest(ender as usize));
                    highest[time] = costs.fold(0.0, f64::max);
                    if highest[time] >= cap {
                        return Ok(false);
                    }
                }
            }
        }
        // The bits of numbers that are not negative are in the same order as the numbers.
        for (known, cost) in self.highest.iter().zip(highest) {
            known.fetch_max(cost.to_bits(), Relaxed);
        }
        self.sweeps.fetch_add(1, Relaxed);
        Ok(true)
    }

    fn caps(&self) -> Result<Vec<f64>> {
        let mut caps =
            collected(self.highest.iter().map(|bits| f64::from_bits(bits.load(Relaxed))))?;
        // Times after the last that is known take its cap.
        let known = caps.iter().rev().copied().find(|&cost| cost > 0.0);
        let mut later = known.unwrap_or(f64::INFINITY);
        let headroom = HEADROOM + DOUBT / self.sweeps.load(Relaxed).max(1) as f64;
        for cap in caps.iter_mut().rev() {
            later = later.max(*cap);
            *cap = later * headroom;
        }
        Ok(caps)
    }
}
