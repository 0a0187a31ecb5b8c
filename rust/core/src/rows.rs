//! The all-pairs driver: rows of rates and semidistances, for any number of sources.

use rayon::prelude::*;

use crate::Direction::{Backward, Forward};
use crate::block::BLOCK;
use crate::block_sweep::BlockSweep;
use crate::cap::Cap;
use crate::error::{require, require_indices};
use crate::memory::collected;
use crate::ordering::ranks;
use crate::sweep::Sweep;
use crate::{Control, Direction, Graph, Result};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Quantity {
    /// The one-way rate from the source.
    Rate,
    /// The sum of the rates both ways.
    Cross,
    /// The least sum of two rates to a common end.
    Meet,
}

/// A source, and the row that its costs are added to.
type Row<'a> = (usize, &'a mut [f64]);

impl Graph {
    /// Fills `out[source][trajectory]`.
    pub fn rows(
        &self,
        quantity: Quantity,
        sources: &[usize],
        out: &mut [f64],
        control: &Control,
    ) -> Result<()> {
        let mut rows = self.split_rows(sources, out)?;
        let legs: &[&[Direction]] = match quantity {
            Quantity::Rate => &[&[Forward]],
            Quantity::Cross => &[&[Forward], &[Backward]],
            Quantity::Meet => &[&[Forward, Backward]],
        };
        control.plan(legs.concat().len() * sources.len() * self.times());
        // With fewer sources, idle threads and lanes cost more than sharing saves.
        if sources.len() >= BLOCK.max(rayon::current_num_threads() * BLOCK / 4) {
            let mut legs = legs.iter().enumerate();
            legs.try_for_each(|(index, leg)| self.by_blocks(leg, index > 0, &mut rows, control))
        } else {
            rows.par_iter_mut().with_max_len(1).try_for_each(|row| self.alone(legs, row, control))
        }
    }

    pub(crate) fn split_rows<'a>(
        &self,
        sources: &[usize],
        out: &'a mut [f64],
    ) -> Result<Vec<Row<'a>>> {
        require_indices(sources, self.trajectories())?;
        require(
            sources.len().checked_mul(self.trajectories()) == Some(out.len()),
            "there must be one row for each source",
        )?;
        collected(sources.iter().copied().zip(out.chunks_mut(self.trajectories())))
    }

    fn cap(&self, leg: &[Direction]) -> &Cap {
        match leg {
            [Forward] => &self.caps[0],
            [Backward] => &self.caps[1],
            _ => &self.caps[2],
        }
    }

    fn alone(&self, legs: &[&[Direction]], row: &mut Row, control: &Control) -> Result<()> {
        let start = || Sweep::from_source(self, row.0, control);
        let sweep = |leg: &&[Direction]| self.cap(leg).apply(self, leg, start, control);
        let sweeps: Vec<Sweep> = legs.par_iter().map(sweep).collect::<Result<_>>()?;
        for (index, sweep) in sweeps.iter().enumerate() {
            write(row.1, index > 0, sweep.costs());
        }
        Ok(())
    }

    fn by_blocks(
        &self,
        leg: &[Direction],
        add: bool,
        rows: &mut [Row],
        control: &Control,
    ) -> Result<()> {
        // Sources that start together have like costs, so they need the same nodes.
        let rank = ranks(&self.source_order(leg[0], control)?)?;
        rows.sort_unstable_by_key(|row| rank[row.0]);
        rows.par_chunks_mut(BLOCK).with_max_len(1).try_for_each(|block| {
            let sources: Vec<usize> = block.iter().map(|row| row.0).collect();
            let start = || BlockSweep::new(self, &sources, control);
            let sweep = self.cap(leg).apply(self, leg, start, control)?;
            block.iter_mut().enumerate().try_for_each(|(lane, row)| {
                write(row.1, add, sweep.costs(lane));
                control.check()
            })
        })
    }
}

fn write(row: &mut [f64], add: bool, costs: impl Iterator<Item = f64>) {
    for (slot, cost) in row.iter_mut().zip(costs) {
        *slot = if add { *slot + cost } else { cost };
    }
}
