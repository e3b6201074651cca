//! Finds the runs and covers that prove one tile.

use std::sync::Arc;

use zonocert_certfmt::{Branch, Cover, Tree};

use crate::bend::Bend;
use crate::cover::Coverer;
use crate::flow::{Care, Flow, Flows};
use crate::space::{Point, corners};
use crate::tile::Tile;

/// The most halvings from a tile to one run.
const DEPTH: usize = 14;
/// The most runs of one tile.
const RUNS: usize = 400;

pub type Runs<const N: usize> = Tree<(Arc<Flow<N>>, Cover)>;

pub enum Outcome<const N: usize> {
    Proved(Runs<N>),
    /// It lands in the shape, but the cells do not cover these points of it well enough.
    Gaps(Vec<Point<N>>),
    Failed,
}

pub struct Attempt<'a, const N: usize> {
    pub flows: &'a Flows<'a, N>,
    pub coverer: &'a Coverer<'a, N>,
    pub care: Care,
    /// The part of the models' error that halving does not reduce.
    pub floor: f64,
    pub margin: f64,
    pub stopped: &'a (dyn Fn() -> bool + Sync),
}

impl<const N: usize> Attempt<'_, N> {
    pub fn prove(&self, tile: &Tile<N>) -> Outcome<N> {
        let (mut runs, mut gaps) = (Vec::new(), Vec::new());
        match self.descend(tile, 0, &mut runs, &mut gaps) {
            None => Outcome::Failed,
            Some(()) if gaps.is_empty() => Outcome::Proved(runs),
            Some(()) => Outcome::Gaps(gaps),
        }
    }

    fn descend(
        &self,
        part: &Tile<N>,
        depth: usize,
        runs: &mut Runs<N>,
        gaps: &mut Vec<Point<N>>,
    ) -> Option<()> {
        if runs.len() > 2 * RUNS || (self.stopped)() || self.flows.is_spent() {
            return None;
        }
        let sides = part.sides();
        let bend = Bend::across(self.flows.dynamics, &sides);
        let error = |sides: &[(f64, f64)]| bend.error(sides) + 0.02 * self.flows.bend.error(sides);
        let last = depth == DEPTH || error(&sides) < 0.01 * self.margin;

        let (allowance, tolerance) =
            (self.allowance(part), if last { -0.3 * self.margin } else { 0.0 });
        let hopeful = last || bend.error(&sides) < 1.5 * allowance;
        for flow in hopeful
            .then(|| self.flows.candidates(&sides, allowance, self.care, last))
            .into_iter()
            .flatten()
        {
            if !flow.holds(part, &self.flows.dynamics.scale)
                || !flow.is_safe(part, &self.flows.dynamics.walls)
            {
                continue;
            }
            let reach = flow.reach(part);
            match self.coverer.cover(&reach) {
                Ok(cover) => runs.push(Branch::Leaf((flow, cover))),
                Err(gap) if self.coverer.shape.depth(&gap) >= tolerance => gaps.push(gap),
                Err(_) => continue,
            }
            return Some(());
        }
        if last {
            return None;
        }

        let options =
            (0..sides.len()).filter_map(|generator| Some((generator, part.halves(generator)?)));
        let rated =
            options.map(|(generator, halves)| (error(&halves[0].sides()), generator, halves));
        let (_, generator, halves) = rated.min_by(|a, b| a.0.total_cmp(&b.0))?;
        runs.push(Branch::Split(generator as u32 + 1));
        halves.iter().try_for_each(|half| self.descend(half, depth + 1, runs, gaps))
    }

    /// About the largest model error that a part can bear: the least clearance at its corners.
    fn allowance(&self, part: &Tile<N>) -> f64 {
        let dynamics = self.flows.dynamics;
        let probes = crate::inputs::probes(&part.inputs);
        let mut least = 0.2_f64;
        for x in corners().map(|corner| part.states.center + part.states.generators * corner) {
            for u in &probes {
                least = least.min(dynamics.clearance(
                    &dynamics.motion(&x, u),
                    self.coverer.shape,
                    (0.0, least),
                ));
            }
        }
        (least - self.floor).max(0.0) + 0.1 * self.margin
    }
}
