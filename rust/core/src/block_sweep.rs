//! A block of sources through every hop, on one thread.

use crate::block::{BLOCK, Costs, FAR, UNREACHED};
use crate::block_hop::{BlockHop, Scratch};
use crate::cap::Capped;
use crate::graph::Hops;
use crate::memory::resize_in_steps;
use crate::vector::{LANES, entry};
use crate::{Control, Error, Graph, Result, Tree};

/// A block opens every leaf that any of its sources needs. Where hops are long and the sources lie
/// apart, each needs other leaves. At about this many offers for each source, target and hop,
/// sweeping the sources one by one is as quick.
const AFFORDABLE_OFFERS: usize = 16;
/// The first hops are the longest, so a block may spend ahead on one in this many of all hops.
const SPENT_AHEAD: usize = 8;

pub struct BlockSweep<'a> {
    graph: &'a Graph,
    control: &'a Control,
    sources: usize,
    /// By trajectory.
    state: Vec<Costs>,
    scratch: Scratch,
    /// How many more offers it may take before it gives up.
    allowance: usize,
}

/// Why a block did not get to the end.
pub enum Stop {
    Failed(Error),
    /// Its sources are better swept one by one.
    Scattered,
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

impl<'a> BlockSweep<'a> {
    /// Takes at most [`BLOCK`] sources.
    pub fn new(graph: &'a Graph, sources: &[usize], control: &'a Control) -> Result<Self> {
        let mut state = Vec::new();
        resize_in_steps(&mut state, graph.trajectories(), UNREACHED, control)?;
        // Spare lanes repeat the sources, and so open no node of their own.
        for (lane, &source) in sources.iter().cycle().take(BLOCK).enumerate() {
            state[source][lane / LANES].0[lane % LANES] = 0.0;
        }
        let hops: usize = graph.stages.iter().map(|stage| 2 * stage.tree.leaves() * LANES).sum();
        let (sources, scratch) = (sources.len(), Scratch::default());
        let allowance = hops / SPENT_AHEAD * AFFORDABLE_OFFERS * sources;
        Ok(Self { graph, control, sources, state, scratch, allowance })
    }

    pub fn costs(&self, lane: usize) -> impl Iterator<Item = f64> {
        let costs = self.state.iter().map(move |costs| entry(costs, lane));
        costs.map(|cost| if cost < FAR { cost } else { f64::INFINITY })
    }
}

impl Capped for BlockSweep<'_> {
    type Stop = Stop;

    fn hop_under(&mut self, tree: &Tree, hops: Hops, cap: f64) -> Result<(), Stop> {
        let Self { graph, control, sources, state, scratch, .. } = self;
        let second = hops.second.map(|weight| (weight, hops.second_needs_news()));
        for (weight, only_news) in [(hops.first, false)].into_iter().chain(second) {
            let allowance = self.allowance + tree.leaves() * LANES * AFFORDABLE_OFFERS * *sources;
            let hop = BlockHop { tree, weight, cap, state, only_news, allowance, scratch, control };
            self.allowance = allowance.checked_sub(graph.run(hop)?).ok_or(Stop::Scattered)?;
        }
        Ok(())
    }

    fn sources(&self) -> usize {
        self.sources
    }

    fn highest(&self, trajectory: usize) -> f64 {
        let costs = self.state[trajectory].iter().flat_map(|oct| oct.0);
        costs.filter(|&cost| cost < FAR).fold(0.0, f64::max)
    }
}
