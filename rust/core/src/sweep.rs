//! The per-source solver: one cost vector through every hop, threaded within each hop.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rayon::prelude::*;

use crate::bound::Level;
use crate::cap::Capped;
use crate::error::require_costs;
use crate::graph::Hops;
use crate::hop::Hop;
use crate::memory::{collected, resize};
use crate::planes::Planes;
use crate::sloped::Sloped;
use crate::tree::{BRANCHES, LEAVES};
use crate::vector::{LANES, Oct};
use crate::{Control, Direction, Graph, Result, Tree};

/// Fewer branches than this take less time than waking a thread for them.
const LEAST_BRANCHES_PER_TASK: usize = 32;
/// Hops are dearer in some places than in others, so threads need spare tasks to even out.
const TASKS_PER_THREAD: usize = 16;

impl Graph {
    /// The least cost of ending on each trajectory, given that of starting on each. One result
    /// for each of the `directions`, which run side by side.
    pub fn sweeps(
        &self,
        start: &[f64],
        directions: &[Direction],
        control: &Control,
    ) -> Result<Vec<Vec<f64>>> {
        require_costs(start, self.trajectories())?;
        control.plan(directions.len() * self.times());
        let sweep = |&direction| {
            let mut sweep = Sweep::new(self, start.iter().copied(), control)?;
            sweep.run(direction)?;
            collected(sweep.costs())
        };
        directions.par_iter().map(sweep).collect()
    }
}

pub(crate) struct Sweep<'a> {
    graph: &'a Graph,
    control: &'a Control,
    /// By trajectory. Atomic only so that threads may write to scattered places of their own.
    costs: Vec<AtomicU64>,
    /// The costs before a hop and after it, in the order of the current tree.
    buffers: [Buffer; 2],
    planes: Vec<Vec<Planes>>,
}

#[derive(Default)]
struct Buffer {
    costs: Vec<Oct>,
    floors: Vec<Vec<Oct>>,
}

impl<'a> Sweep<'a> {
    pub fn from_source(graph: &'a Graph, source: usize, control: &'a Control) -> Result<Self> {
        let cost = |trajectory| if trajectory == source { 0.0 } else { f64::INFINITY };
        Self::new(graph, (0..graph.trajectories()).map(cost), control)
    }

    pub fn new(
        graph: &'a Graph,
        start: impl ExactSizeIterator<Item = f64>,
        control: &'a Control,
    ) -> Result<Self> {
        let costs = collected(start.map(|cost| AtomicU64::new(cost.to_bits())))?;
        Ok(Self { graph, control, costs, buffers: Default::default(), planes: Vec::new() })
    }

    pub fn costs(&self) -> impl ExactSizeIterator<Item = f64> {
        self.costs.iter().map(|cost| f64::from_bits(cost.load(Relaxed)))
    }

    pub fn run(&mut self, direction: Direction) -> Result<()> {
        for stage in self.graph.stages_in(direction) {
            if let Some(hops) = stage.hops(direction) {
                self.hop(&stage.tree, hops)?;
            }
            self.control.advance(1)?;
        }
        Ok(())
    }

    pub fn hop(&mut self, tree: &Tree, hops: Hops) -> Result<()> {
        self.hop_under(tree, hops, f64::INFINITY)
    }
}

impl Capped for Sweep<'_> {
    fn hop_under(&mut self, tree: &Tree, hops: Hops, cap: f64) -> Result<()> {
        let Self { graph, control, costs, buffers: [before, after], planes } = self;
        before.fill(tree, |first_leaf, out, floors| {
            for (out, members) in out.iter_mut().zip(&tree.members[first_leaf..]) {
                out.0 = members.map(|member| f64::from_bits(costs[member as usize].load(Relaxed)));
            }
            set_floors(floors, out.iter().copied());
            Ok(())
        })?;
        if before.is_unreached() {
            return Ok(());
        }
        let store = |first_leaf: usize, out: &[Oct]| {
            for (out, members) in out.iter().zip(&tree.members[first_leaf..]) {
                for (cost, &member) in out.0.iter().zip(members) {
                    costs[member as usize].store(cost.to_bits(), Relaxed);
                }
            }
        };

        let first = Offers::new(graph, tree, hops.first, before, planes)?;
        after.fill(tree, |first_leaf, out, floors| {
            first.take(first_leaf, out, cap, control)?;
            if hops.second_needs_news() {
                set_floors(floors, out.iter().zip(&before.costs[first_leaf..]).map(news));
            } else if hops.second.is_some() {
                set_floors(floors, out.iter().copied());
            } else {
                store(first_leaf, out);
            }
            Ok(())
        })?;
        let Some(weight) = hops.second else { return Ok(()) };
        let second = Offers::new(graph, tree, weight, after, planes)?;
        before.fill(tree, |first_leaf, out, _| {
            second.take(first_leaf, out, cap, control)?;
            store(first_leaf, out);
            Ok(())
        })
    }

    fn sources(&self) -> usize {
        1
    }

    fn highest(&self, trajectory: usize) -> f64 {
        let cost = f64::from_bits(self.costs[trajectory].load(Relaxed));
        if cost.is_finite() { cost } else { 0.0 }
    }
}

/// The costs that one hop starts from, with the bound that suits them.
struct Offers<'a> {
    graph: &'a Graph,
    costs: &'a [Oct],
    level: Level<'a>,
    sloped: Option<Sloped<'a>>,
}

impl<'a> Offers<'a> {
    fn new(
        graph: &'a Graph,
        tree: &'a Tree,
        weight: f64,
        Buffer { costs, floors }: &'a Buffer,
        planes: &'a mut Vec<Vec<Planes>>,
    ) -> Result<Self> {
        let level = Level { tree, weight, floors };
        Ok(Self { graph, costs, level, sloped: Sloped::fit(graph, level, costs, planes)? })
    }

    /// Fills `out` with the costs of a run of branches after the hop.
    fn take(&self, first_leaf: usize, out: &mut [Oct], cap: f64, control: &Control) -> Result<()> {
        let Self { graph, costs, level: level @ Level { tree, weight, .. }, sloped } = *self;
        let first_branch = first_leaf / LANES;
        match sloped {
            Some(bound) => {
                graph.run(Hop { tree, weight, cap, costs, bound, first_branch, out, control })
            }
            None => {
                let bound = level;
                graph.run(Hop { tree, weight, cap, costs, bound, first_branch, out, control })
            }
        }
    }
}

impl Buffer {
    fn is_unreached(&self) -> bool {
        self.floors.last().is_none_or(|top| top.iter().all(|floors| *floors == Oct::INFINITE))
    }

    /// Has `task(first leaf, costs, floors of leaves)` write runs of branches, side by side.
    fn fill(
        &mut self,
        tree: &Tree,
        task: impl Fn(usize, &mut [Oct], &mut [Oct]) -> Result<()> + Sync,
    ) -> Result<()> {
        resize(&mut self.costs, tree.leaves(), Oct::INFINITE)?;
        self.floors.resize(tree.height(), Vec::new());
        resize(&mut self.floors[LEAVES], tree.branches(), Oct::INFINITE)?;
        let tasks = rayon::current_num_threads() * TASKS_PER_THREAD;
        let branches = tree.branches().div_ceil(tasks).max(LEAST_BRANCHES_PER_TASK);
        self.costs
            .par_chunks_mut(branches * LANES)
            .zip(self.floors[LEAVES].par_chunks_mut(branches))
            .enumerate()
            .try_for_each(|(run, (costs, floors))| task(run * branches * LANES, costs, floors))?;
        for level in BRANCHES..tree.height() {
            let (below, above) = self.floors.split_at_mut(level);
            resize(&mut above[0], tree.nodes(level + 1), Oct::INFINITE)?;
            set_floors(&mut above[0], below[level - 1].iter().copied());
        }
        Ok(())
    }
}

fn set_floors(floors: &mut [Oct], nodes: impl Iterator<Item = Oct>) {
    floors.fill(Oct::INFINITE);
    for (node, costs) in nodes.enumerate() {
        floors[node / LANES].0[node % LANES] = costs.least();
    }
}

/// The costs that fell, and infinity for the rest.
fn news((new, old): (&Oct, &Oct)) -> Oct {
    Oct(std::array::from_fn(|i| if new.0[i] < old.0[i] { new.0[i] } else { f64::INFINITY }))
}
