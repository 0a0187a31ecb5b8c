//! One hop of many cost vectors at once. The lanes hold sources, so the cost of each hop from one
//! point to another is worked out once for all of them.
//!
//! A node is skipped when the rule of [`crate::bound::Level`] holds for every source. The steps are
//! those of [`crate::hop`], but they serve one leaf of targets at a time.

use crate::block::{
    BLOCK, Costs, Family, UNREACHED, ceiling_of, cheapest, floor_of, slack, undercuts,
};
use crate::kernel::Kernel;
use crate::memory::{resize, resize_in_steps};
use crate::metric::{Boxes, Metric};
use crate::tree::{BRANCHES, LEAVES, Tree};
use crate::vector::{Instructions, LANES, Oct, Shortlist, entry};
use crate::{Control, Result};

/// Hops count as long if the targets of a leaf open more leaves than this, besides their own.
const LONG_HOPS: usize = 64;

pub struct BlockHop<'a> {
    pub tree: &'a Tree,
    pub weight: f64,
    /// No cost ends higher than this, for a source that has reached any point.
    pub cap: f64,
    /// By trajectory. The hop reads them, and leaves its results in them.
    pub state: &'a mut [Costs],
    /// Whether only costs that fell in the previous hop, on the same tree, can improve anything.
    pub only_news: bool,
    /// The hop stops unfinished once its targets have opened more leaves than this.
    pub allowance: usize,
    pub scratch: &'a mut Scratch,
    pub control: &'a Control,
}

#[derive(Default)]
pub struct Scratch {
    /// The costs before the hop, by leaf.
    costs: Vec<Family>,
    /// `[level][parent]`
    floors: Vec<Vec<Family>>,
    /// Bounds on the cost of hops: by branch to its leaves, and then by leaf to eight targets.
    reach: Vec<Oct>,
    branches: [Shortlist; 2],
    lists: [Shortlist; 2],
}

impl Kernel for BlockHop<'_> {
    /// How many leaves the targets opened.
    type Output = Result<usize>;

    #[inline(always)]
    fn run<M: Metric>(mut self, metric: M) -> Result<usize> {
        self.gather(metric.simd())?;
        let caps = self.caps(metric.simd());
        let Self { tree, weight, state, allowance, control, .. } = self;
        let Scratch { costs, floors, reach, branches, lists: [wide, narrow] } = self.scratch;
        resize(reach, tree.leaves(), Oct::INFINITE)?;
        let hops = &mut [Oct::ZERO; LONG_HOPS];
        let mut targets =
            Targets { tree, weight, costs, floors, state, reach, hops, lead: None, opened: 0 };
        let mut ceilings = [UNREACHED; LANES];
        for branch in 0..tree.branches() {
            control.check()?;
            let leaves = branch * LANES..tree.leaves().min((branch + 1) * LANES);
            for leaf in leaves.clone() {
                ceilings[leaf % LANES] = targets.stay(metric, leaf, &caps);
            }
            ceilings[leaves.len()..].fill(Costs::default());
            targets.find_branches(metric, branch, &ceilings, branches);
            for leaf in leaves {
                let ceiling = &ceilings[leaf % LANES];
                targets.find_leaves(metric, leaf, ceiling, &branches[0], wide, narrow);
                targets.find_pairs(metric, leaf, ceiling, narrow, wide);
                targets.serve(metric, leaf, narrow);
            }
            if targets.opened > allowance {
                break;
            }
        }
        control.count_candidates(targets.opened * LANES * BLOCK);
        Ok(targets.opened)
    }
}

impl BlockHop<'_> {
    /// Copies the state into the order of the tree, and sets the floors.
    #[inline(always)]
    fn gather<S: Instructions>(&mut self, simd: S) -> Result<()> {
        let Scratch { costs, floors, .. } = self.scratch;
        resize_in_steps(costs, self.tree.leaves(), [UNREACHED; LANES], self.control)?;
        floors.resize(self.tree.height(), Vec::new());
        for (level, floors) in floors.iter_mut().enumerate() {
            resize(floors, self.tree.nodes(level + 1), [UNREACHED; LANES])?;
            floors.as_flattened_mut()[self.tree.nodes(level)..].fill(UNREACHED);
        }

        let leaves = costs.iter_mut().zip(&self.tree.members);
        for ((costs, members), floor) in leaves.zip(floors[LEAVES].as_flattened_mut()) {
            self.control.check()?;
            let mut least = UNREACHED;
            for (old, &member) in costs.iter_mut().zip(members) {
                let new = &self.state[member as usize];
                for ((least, old), new) in least.iter_mut().zip(old).zip(new) {
                    let new = simd.load(new);
                    let offer = if self.only_news { new.where_below(simd.load(old)) } else { new };
                    (*least, *old) = (simd.load(least).min(offer).oct, new.oct);
                }
            }
            *floor = least;
        }
        for level in BRANCHES..floors.len() {
            let (below, above) = floors.split_at_mut(level);
            for (children, floor) in below[level - 1].iter().zip(above[0].as_flattened_mut()) {
                *floor = floor_of(simd, children);
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn caps<S: Instructions>(&self, simd: S) -> Costs {
        let mut caps = floor_of(simd, &self.scratch.floors[self.tree.height() - 1][0]);
        for cap in caps.iter_mut().flat_map(|oct| &mut oct.0).filter(|least| least.is_finite()) {
            *cap = self.cap;
        }
        caps
    }
}

struct Targets<'a> {
    tree: &'a Tree,
    weight: f64,
    costs: &'a [Family],
    floors: &'a [Vec<Family>],
    state: &'a mut [Costs],
    reach: &'a mut [Oct],
    hops: &'a mut [Oct; LONG_HOPS],
    /// Where hops are long, the leaf that last improved a target.
    lead: Option<usize>,
    opened: usize,
}

impl Targets<'_> {
    /// Prices the hops within `leaf` and from the lead, and returns the leaf's ceiling.
    #[inline(always)]
    fn stay<M: Metric>(&mut self, metric: M, leaf: usize, caps: &Costs) -> Costs {
        let members = self.tree.members[leaf];
        for target in 0..LANES {
            self.hops[target] = self.price(metric, leaf, leaf, target);
        }
        for (member, hops) in members.into_iter().zip(&*self.hops) {
            self.state[member as usize] = cheapest(metric.simd(), caps, &self.costs[leaf], hops);
        }
        self.opened += LANES;
        if let Some(lead) = self.lead {
            for target in 0..LANES {
                self.open(metric, lead, leaf, target);
            }
        }
        let mut family = [caps; LANES];
        for (costs, member) in family.iter_mut().zip(members) {
            *costs = &self.state[member as usize];
        }
        ceiling_of(metric.simd(), family)
    }

    #[inline(always)]
    fn find_branches<M: Metric>(
        &self,
        metric: M,
        branch: usize,
        ceilings: &Family,
        branches: &mut [Shortlist; 2],
    ) {
        let simd = metric.simd();
        let ceiling = ceiling_of(simd, ceilings.each_ref());
        self.tree.search(
            metric,
            branch,
            branches,
            #[inline(always)]
            |level, parent, bounds| {
                let mut bits = 0;
                for (child, floor) in self.floors[level][parent].iter().enumerate() {
                    let hop = self.weight * bounds.0[child];
                    bits |= u8::from(undercuts(simd, floor, hop, &ceiling)) << child;
                }
                bits
            },
        );
    }

    /// Lists in `found` the leaves that may serve `leaf`: by their branch's floor, then their own.
    #[inline(always)]
    fn find_leaves<M: Metric>(
        &mut self,
        metric: M,
        leaf: usize,
        ceiling: &Costs,
        branches: &Shortlist,
        spare: &mut Shortlist,
        found: &mut Shortlist,
    ) {
        let (simd, own_boxes) = (metric.simd(), self.tree.boxes(metric, LEAVES, leaf / LANES));
        let branch_floors = self.floors[BRANCHES].as_flattened();
        spare.clear_for(branches.len() * LANES);
        for other in branches.iter() {
            let boxes = self.tree.boxes(metric, LEAVES, other);
            let hops = simd.splat(self.weight) * metric.bounds(own_boxes, leaf, boxes);
            let own = u8::from(other == leaf / LANES) << (leaf % LANES);
            let near = hops.below(slack(simd, &branch_floors[other], ceiling));
            spare.push_children(other, near & !own);
            self.reach[other] = hops.oct;
        }
        let floors = self.floors[LEAVES].as_flattened();
        found.clear_for(spare.len());
        for other in spare.iter() {
            found
                .push_if(other, undercuts(simd, &floors[other], entry(self.reach, other), ceiling));
        }
    }

    /// Puts in the place of each leaf in `found` its *pairs*, that leaf times eight plus a target
    /// that it may serve: by the ceiling, and then by the target's own costs.
    #[inline(always)]
    fn find_pairs<M: Metric>(
        &mut self,
        metric: M,
        leaf: usize,
        ceiling: &Costs,
        found: &mut Shortlist,
        spare: &mut Shortlist,
    ) {
        let (simd, floors) = (metric.simd(), self.floors[LEAVES].as_flattened());
        let (points, members) = (self.tree.points(metric, leaf), &self.tree.members[leaf]);
        spare.clear_for(found.len() * LANES);
        for other in found.iter() {
            let boxes = self.tree.boxes(metric, LEAVES, other / LANES);
            let ways = metric.bounds(boxes, other, Boxes::of_points(points));
            let hops = simd.splat(self.weight) * ways;
            spare.push_children(other, hops.below(slack(simd, &floors[other], ceiling)));
            self.reach[other] = hops.oct;
        }
        found.clear_for(spare.len());
        for pair in spare.iter() {
            let (best, hop) =
                (&self.state[members[pair % LANES] as usize], entry(self.reach, pair));
            found.push_if(pair, undercuts(simd, &floors[pair / LANES], hop, best));
        }
    }

    #[inline(always)]
    fn serve<M: Metric>(&mut self, metric: M, leaf: usize, pairs: &Shortlist) {
        if pairs.len() <= LONG_HOPS {
            self.lead = None;
            // All hops are priced first, so that no offer waits for its distances.
            for (slot, pair) in pairs.iter().enumerate() {
                self.hops[slot] = self.price(metric, pair / LANES, leaf, pair % LANES);
            }
            let members = &self.tree.members[leaf];
            for (pair, hops) in pairs.iter().zip(&*self.hops) {
                let best = &mut self.state[members[pair % LANES] as usize];
                *best = cheapest(metric.simd(), best, &self.costs[pair / LANES], hops);
            }
            self.opened += pairs.len();
            return;
        }
        for pair in pairs.iter() {
            let member = self.tree.members[leaf][pair % LANES] as usize;
            let before = self.state[member];
            self.open(metric, pair / LANES, leaf, pair % LANES);
            if undercuts(metric.simd(), &self.state[member], 0.0, &before) {
                self.lead = Some(pair / LANES);
            }
        }
    }

    /// Lets one target of `leaf` take the offers of the points of `other`.
    #[inline(always)]
    fn open<M: Metric>(&mut self, metric: M, other: usize, leaf: usize, target: usize) {
        let hops = self.price(metric, other, leaf, target);
        let best = &mut self.state[self.tree.members[leaf][target] as usize];
        *best = cheapest(metric.simd(), best, &self.costs[other], &hops);
        self.opened += 1;
    }

    /// The hops from the points of `other` to one target of `leaf`.
    #[inline(always)]
    fn price<M: Metric>(&self, metric: M, other: usize, leaf: usize, target: usize) -> Oct {
        let (points, others) = (self.tree.points(metric, leaf), self.tree.points(metric, other));
        (metric.simd().splat(self.weight) * metric.distances(points, target, others)).oct
    }
}
