//! One hop of many cost vectors at once. The lanes hold sources, so the cost of each hop from one
//! point to another is worked out once for all of them.
//!
//! A node is skipped when the rule of [`crate::bound::Level`] holds for every source. The steps are
//! those of [`crate::hop`], but they serve one leaf of targets at a time.

use crate::block::{
    BLOCK, Costs, FAR, Family, UNREACHED, ceiling_of, cheapest, floor_of, lesser, slack,
    take_offer, undercuts,
};
use crate::kernel::Kernel;
use crate::memory::{resize, resize_in_steps};
use crate::metric::{Boxes, Metric};
use crate::tree::{BRANCHES, LEAVES, Tree};
use crate::vector::{Instructions, LANES, Oct, Shortlist, entry};
use crate::{Control, Result};

/// Hops count as long if the targets of a leaf have more pairs than this.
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
    /// The hop is undone once its targets have taken more offers than this, each from one point.
    pub allowance: usize,
    pub scratch: &'a mut Scratch,
    pub control: &'a Control,
}

#[derive(Default)]
pub struct Scratch {
    /// The costs before the hop, by leaf.
    costs: Vec<Family>,
    /// By leaf, a bit for each point that may improve another.
    offering: Vec<u8>,
    /// `[level][parent]`
    floors: Vec<Vec<Family>>,
    /// By leaf, bounds on the cost of its hops to eight targets.
    reach: Vec<Oct>,
    branches: [Shortlist; 2],
    lists: [Shortlist; 2],
}

impl Kernel for BlockHop<'_> {
    /// Whether the hop kept within its allowance.
    type Output = Result<bool>;

    #[inline(always)]
    fn run<M: Metric>(mut self, metric: M) -> Result<bool> {
        self.gather(metric.simd())?;
        let caps = self.caps(metric.simd());
        let Self { tree, weight, state, allowance, control, .. } = self;
        let Scratch { costs, offering, floors, reach, branches, lists: [pairs, spare] } =
            self.scratch;
        resize(reach, tree.leaves(), Oct::INFINITE)?;
        let hops = &mut [Oct::ZERO; LONG_HOPS];
        let mut targets = Targets {
            tree,
            weight,
            costs,
            offering,
            floors,
            state,
            reach,
            hops,
            lead: None,
            offers: 0,
        };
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
                targets.find_leaves(metric, leaf, ceiling, &branches[0], spare);
                targets.find_pairs(metric, leaf, ceiling, spare, pairs);
                if pairs.len() <= LONG_HOPS {
                    targets.serve_by_points(metric, leaf, pairs, spare);
                } else {
                    targets.serve_by_leaves(metric, leaf, pairs, spare);
                }
            }
            if targets.offers > allowance {
                break;
            }
        }
        control.count_candidates(targets.offers * BLOCK);
        let is_affordable = targets.offers <= allowance;
        if !is_affordable {
            targets.undo(control)?;
        }
        Ok(is_affordable)
    }
}

impl BlockHop<'_> {
    /// Copies the state into the order of the tree, and sets the floors.
    #[inline(always)]
    fn gather<S: Instructions>(&mut self, simd: S) -> Result<()> {
        let Scratch { costs, offering, floors, .. } = self.scratch;
        resize(offering, self.tree.leaves(), 0)?;
        resize_in_steps(costs, self.tree.leaves(), [UNREACHED; LANES], self.control)?;
        floors.resize(self.tree.height(), Vec::new());
        for (level, floors) in floors.iter_mut().enumerate() {
            resize(floors, self.tree.nodes(level + 1), [UNREACHED; LANES])?;
            floors.as_flattened_mut()[self.tree.nodes(level)..].fill(UNREACHED);
        }

        let leaves = costs.iter_mut().zip(&self.tree.members).zip(offering);
        for (((costs, members), offering), floor) in leaves.zip(floors[LEAVES].as_flattened_mut()) {
            self.control.check()?;
            let (mut least, mut news) = (UNREACHED, 0);
            for (point, (old, &member)) in costs.iter_mut().zip(members).enumerate() {
                let new = &self.state[member as usize];
                news |= u8::from(!self.only_news || undercuts(simd, new, 0.0, old)) << point;
                for ((least, old), new) in least.iter_mut().zip(old).zip(new) {
                    let new = simd.load(new);
                    let offer = if self.only_news { new.where_below(simd.load(old)) } else { new };
                    (*least, *old) = (simd.load(least).min(offer).oct, new.oct);
                }
            }
            (*floor, *offering) = (least, news);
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
        for cap in caps.iter_mut().flat_map(|oct| &mut oct.0).filter(|least| **least < FAR) {
            *cap = self.cap.min(FAR);
        }
        caps
    }
}

struct Targets<'a> {
    tree: &'a Tree,
    weight: f64,
    costs: &'a [Family],
    offering: &'a [u8],
    floors: &'a [Vec<Family>],
    state: &'a mut [Costs],
    reach: &'a mut [Oct],
    hops: &'a mut [Oct; LONG_HOPS],
    /// Where hops are long, the leaf that last improved a target.
    lead: Option<usize>,
    offers: usize,
}

impl Targets<'_> {
    fn undo(&mut self, control: &Control) -> Result<()> {
        for (members, costs) in self.tree.members.iter().zip(self.costs) {
            control.check()?;
            for (&member, costs) in members.iter().zip(costs) {
                self.state[member as usize] = *costs;
            }
        }
        Ok(())
    }

    /// Prices the hops within `leaf` and from the lead, and returns the leaf's ceiling.
    #[inline(always)]
    fn stay<M: Metric>(&mut self, metric: M, leaf: usize, caps: &Costs) -> Costs {
        let (simd, members) = (metric.simd(), self.tree.members[leaf]);
        let (costs, offering) = (&self.costs[leaf], self.offering[leaf]);
        for target in 0..LANES {
            self.hops[target] = self.price(metric, leaf, leaf, target);
        }
        for ((member, own), hops) in members.into_iter().zip(costs).zip(&*self.hops) {
            self.state[member as usize] =
                cheapest(simd, lesser(simd, own, caps), costs, offering, hops);
        }
        self.offers += LANES * offering.count_ones() as usize;
        if let Some(lead) = self.lead {
            for target in 0..LANES {
                self.open(metric, lead, leaf, target);
            }
        }
        let mut family = [caps; LANES];
        for (costs, member) in family.iter_mut().zip(members) {
            *costs = &self.state[member as usize];
        }
        ceiling_of(simd, family)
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

    /// Lists the other leaves that may serve `leaf`, by their branch's floor and its ceiling.
    #[inline(always)]
    fn find_leaves<M: Metric>(
        &self,
        metric: M,
        leaf: usize,
        ceiling: &Costs,
        branches: &Shortlist,
        leaves: &mut Shortlist,
    ) {
        let (simd, own_boxes) = (metric.simd(), self.tree.boxes(metric, LEAVES, leaf / LANES));
        let floors = self.floors[BRANCHES].as_flattened();
        leaves.clear_for(branches.len() * LANES);
        for other in branches.iter() {
            let boxes = self.tree.boxes(metric, LEAVES, other);
            let hops = simd.splat(self.weight) * metric.bounds(own_boxes, leaf, boxes);
            let own = u8::from(other == leaf / LANES) << (leaf % LANES);
            leaves.push_children(other, hops.below(slack(simd, &floors[other], ceiling)) & !own);
        }
    }

    /// Lists *pairs*: one of `leaves` times eight, plus a target that it may serve, by its own floor
    /// and the ceiling.
    #[inline(always)]
    fn find_pairs<M: Metric>(
        &mut self,
        metric: M,
        leaf: usize,
        ceiling: &Costs,
        leaves: &Shortlist,
        pairs: &mut Shortlist,
    ) {
        let (simd, floors) = (metric.simd(), self.floors[LEAVES].as_flattened());
        let targets = Boxes::of_points(self.tree.points(metric, leaf));
        pairs.clear_for(leaves.len() * LANES);
        for other in leaves.iter() {
            let boxes = self.tree.boxes(metric, LEAVES, other / LANES);
            let hops = simd.splat(self.weight) * metric.bounds(boxes, other, targets);
            self.reach[other] = hops.oct;
            pairs.push_children(other, hops.below(slack(simd, &floors[other], ceiling)));
        }
    }

    /// Where hops are short, about one point of each pair's leaf is near enough to its target.
    #[inline(always)]
    fn serve_by_points<M: Metric>(
        &mut self,
        metric: M,
        leaf: usize,
        pairs: &Shortlist,
        offers: &mut Shortlist,
    ) {
        let (simd, floors) = (metric.simd(), self.floors[LEAVES].as_flattened());
        let members = &self.tree.members[leaf];
        let mut ends = [(0, 0); LONG_HOPS];
        offers.clear_for(pairs.len() * LANES);
        for (slot, pair) in pairs.iter().enumerate() {
            let (other, member) = (pair / LANES, members[pair % LANES]);
            let hops = self.price(metric, other, leaf, pair % LANES);
            let slack = slack(simd, &floors[other], &self.state[member as usize]);
            offers.push_children(slot, simd.load(&hops).below(slack) & self.offering[other]);
            (self.hops[slot], ends[slot]) = (hops, (other as u32, member));
        }
        for offer in offers.iter() {
            let (other, member) = ends[offer / LANES];
            let point = &self.costs[other as usize][offer % LANES];
            take_offer(simd, &mut self.state[member as usize], point, entry(self.hops, offer));
        }
        self.offers += offers.len();
        self.lead = None;
    }

    /// Where hops are long, the points of a leaf are about equally far, and all make their offers.
    #[inline(always)]
    fn serve_by_leaves<M: Metric>(
        &mut self,
        metric: M,
        leaf: usize,
        pairs: &Shortlist,
        useful: &mut Shortlist,
    ) {
        let (simd, floors) = (metric.simd(), self.floors[LEAVES].as_flattened());
        let members = self.tree.members[leaf];
        useful.clear_for(pairs.len());
        for pair in pairs.iter() {
            let (best, hop) =
                (&self.state[members[pair % LANES] as usize], entry(self.reach, pair));
            useful.push_if(pair, undercuts(simd, &floors[pair / LANES], hop, best));
        }
        for pair in useful.iter() {
            let member = members[pair % LANES] as usize;
            let before = self.state[member];
            self.open(metric, pair / LANES, leaf, pair % LANES);
            if undercuts(simd, &self.state[member], 0.0, &before) {
                self.lead = Some(pair / LANES);
            }
        }
    }

    /// Lets one target of `leaf` take the offers of the points of `other`.
    #[inline(always)]
    fn open<M: Metric>(&mut self, metric: M, other: usize, leaf: usize, target: usize) {
        let hops = self.price(metric, other, leaf, target);
        let best = &mut self.state[self.tree.members[leaf][target] as usize];
        *best = cheapest(metric.simd(), *best, &self.costs[other], self.offering[other], &hops);
        self.offers += self.offering[other].count_ones() as usize;
    }

    /// The hops from the points of `other` to one target of `leaf`.
    #[inline(always)]
    fn price<M: Metric>(&self, metric: M, other: usize, leaf: usize, target: usize) -> Oct {
        let (points, others) = (self.tree.points(metric, leaf), self.tree.points(metric, other));
        (metric.simd().splat(self.weight) * metric.distances(points, target, others)).oct
    }
}
