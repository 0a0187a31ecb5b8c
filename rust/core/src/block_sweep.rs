//! A block of sources through every hop: together where that pays, and else one by one.

use rayon::prelude::*;

use crate::block::{Costs, FAR, UNREACHED};
use crate::block_hop::{BlockHop, Scratch};
use crate::cap::Capped;
use crate::graph::Hops;
use crate::memory::{collected, resize_in_steps};
use crate::sweep::Sweep;
use crate::vector::{LANES, entry};
use crate::{Control, Graph, Result, Tree};

/// A block opens every leaf that any of its sources needs. Where hops are long and the sources lie
/// apart, each needs other leaves. At about this many offers for each source and target, the
/// sources make such a hop as quickly one by one.
const AFFORDABLE_OFFERS: usize = 24;
/// Hops shorten as a sweep goes on. A block tries again after this many times, then twice as many.
const FIRST_PAUSE: usize = 4;

pub struct BlockSweep<'a> {
    graph: &'a Graph,
    control: &'a Control,
    sources: usize,
    /// By trajectory.
    state: Vec<Costs>,
    scratch: Scratch,
    /// At how many times in a row the sources have hopped one by one.
    times_apart: usize,
}

impl<'a> BlockSweep<'a> {
    /// Takes at most [`crate::block::BLOCK`] sources.
    pub fn new(graph: &'a Graph, sources: &[usize], control: &'a Control) -> Result<Self> {
        let mut state = Vec::new();
        resize_in_steps(&mut state, graph.trajectories(), UNREACHED, control)?;
        for (lane, &source) in sources.iter().enumerate() {
            state[source][lane / LANES].0[lane % LANES] = 0.0;
        }
        let (sources, scratch) = (sources.len(), Scratch::default());
        Ok(Self { graph, control, sources, state, scratch, times_apart: 0 })
    }

    pub fn costs(&self, lane: usize) -> impl ExactSizeIterator<Item = f64> {
        let costs = self.state.iter().map(move |costs| entry(costs, lane));
        costs.map(|cost| if cost < FAR { cost } else { f64::INFINITY })
    }

    /// Returns the hops that are left, if one proves too dear.
    fn hop_together(&mut self, tree: &Tree, hops: Hops, cap: f64) -> Result<Option<Hops>> {
        let Self { graph, control, sources, state, scratch, .. } = self;
        let allowance = tree.leaves() * LANES * AFFORDABLE_OFFERS * *sources;
        let mut hop = |weight, only_news| {
            graph.run(BlockHop { tree, weight, cap, state, only_news, allowance, scratch, control })
        };
        if !hop(hops.first, false)? {
            return Ok(Some(hops));
        }
        let Some(second) = hops.second else { return Ok(None) };
        let is_done = hop(second, hops.second_needs_news())?;
        Ok((!is_done).then_some(Hops { first: second, second: None }))
    }

    fn hop_apart(&mut self, tree: &Tree, hops: Hops, cap: f64) -> Result<()> {
        // Eight at a time, as their costs share a line of the cache.
        for first in (0..self.sources).step_by(LANES) {
            let hop = |lane| {
                let mut sweep = Sweep::new(self.graph, self.costs(lane), self.control)?;
                sweep.hop_under(tree, hops, cap)?;
                collected(sweep.costs())
            };
            let lanes = first..self.sources.min(first + LANES);
            let hopped: Vec<Vec<f64>> = lanes.into_par_iter().map(hop).collect::<Result<_>>()?;
            for (trajectory, costs) in self.state.iter_mut().enumerate() {
                for (cost, lane) in costs[first / LANES].0.iter_mut().zip(&hopped) {
                    *cost = lane[trajectory].min(FAR);
                }
            }
        }
        Ok(())
    }
}

impl Capped for BlockSweep<'_> {
    fn hop_under(&mut self, tree: &Tree, hops: Hops, cap: f64) -> Result<()> {
        let apart = self.times_apart;
        let tries = apart == 0 || (apart >= FIRST_PAUSE && apart.is_power_of_two());
        let left = if tries { self.hop_together(tree, hops, cap)? } else { Some(hops) };
        self.times_apart = if left.is_some() { apart + 1 } else { 0 };
        left.map_or(Ok(()), |hops| self.hop_apart(tree, hops, cap))
    }

    fn sources(&self) -> usize {
        self.sources
    }

    fn highest(&self, trajectory: usize) -> f64 {
        let costs = self.state[trajectory].iter().flat_map(|oct| oct.0);
        costs.filter(|&cost| cost < FAR).fold(0.0, f64::max)
    }
}
