//! Proves pieces for a search that has simulated them, and so knows how much room each part has.
//!
//! A part is halved until a model's error fits in that room, so few models are built in vain, and parts share them.
//! Errors and depths here are in the scaled coordinates of the plant's space.

use zonocert_certfmt::Branch;
use zonocert_geometry::{Side, Vector, Zonotope};
use zonocert_watch::Monitor;

use crate::cover::{Landings, Tactics};
use crate::curvature::Curvature;
use crate::proof::{Cover, Runs};
use crate::shared::{Refinement, SharedPeriods};
use crate::shortfall::{Gap, Shortfall};

/// The most halvings from a piece to one run, and the most runs of one piece.
const DEPTH: usize = 14;
const RUNS: usize = 400;
/// The share of the overall curvature that is added to a part's own, which may vanish by chance.
const OVERALL_SHARE: f64 = 0.02;
/// A part whose error is below this share of the margin is not halved again.
const NEGLIGIBLE: f64 = 0.01;
/// A run is tried if the part's error is below this multiple of its allowance.
const HOPEFUL: f64 = 1.5;
/// The error of a box that parts share, as a share of the allowance, and of a snug one, as a multiple of the part's own.
const SHARED: f64 = 0.5;
const SNUG: f64 = 1.2;
/// A gap this far outside the forecast set, in margins, may still be filled if the part cannot be halved again.
const STRAY: f64 = 0.3;
/// The splits of a cover before it turns to targets, and after.
const PLAIN_SPLITS: usize = 24;
const SPLITS: usize = 5000;
/// A cover halves no generator shorter than this share of the margin, nor, up to a length, of the part's depth.
const GRAIN_OF_MARGIN: f64 = 0.03;
const GRAIN_OF_DEPTH: f64 = 0.06;
const LONGEST_GRAIN: f64 = 2e-3;

/// What a search knows from simulation.
pub trait Forecast: Sync {
    /// How deep a state lies in the set that the landings are meant to cover.
    fn depth(&self, state: &Vector) -> f64;

    /// The depth at which pieces are meant to land.
    fn margin(&self) -> f64;

    fn allowance(&self, part: &Zonotope) -> Allowance;
}

/// About the largest errors of a model that a part can bear.
pub struct Allowance {
    /// In the states that it reaches.
    pub motion: f64,
    /// In its depth in the conditions.
    pub conditions: f64,
}

/// Why a piece has no proof yet.
#[derive(Clone, Debug)]
pub enum Unfinished {
    /// It lands where it should, but the landings do not cover these states well enough.
    Gaps(Vec<Vector>),
    /// Even a small part of it falls short.
    Short(Shortfall),
    TooManyRuns,
    /// The search was stopped, or its models have used up their budget.
    Stopped,
}

pub struct Guided<'a> {
    pub periods: &'a SharedPeriods<'a>,
    pub refinement: Refinement,
    pub landings: &'a Landings<'a>,
    pub forecast: &'a dyn Forecast,
    pub monitor: &'a dyn Monitor,
}

/// The runs of a piece so far, and the gaps that stand for the others.
#[derive(Default)]
struct Progress {
    runs: Runs,
    gaps: Vec<Vector>,
}

impl Guided<'_> {
    pub fn prove(&self, piece: &Zonotope) -> Result<Runs, Unfinished> {
        let mut progress = Progress::default();
        self.descend(piece, 0, &mut progress)?;
        match progress.gaps.is_empty() {
            true => Ok(progress.runs),
            false => Err(Unfinished::Gaps(progress.gaps)),
        }
    }

    /// Covers a zonotope of states.
    pub fn cover(&self, states: &Zonotope) -> Result<Cover, Gap> {
        self.landings.cover(states, &tactics(&|state| self.grain(state)), &mut { usize::MAX })
    }

    fn descend(
        &self,
        part: &Zonotope,
        depth: usize,
        progress: &mut Progress,
    ) -> Result<(), Unfinished> {
        if progress.runs.len() > 2 * RUNS {
            return Err(Unfinished::TooManyRuns);
        }
        if self.monitor.stopped() || self.periods.is_spent() {
            return Err(Unfinished::Stopped);
        }
        let plant = &self.periods.prover.plant;
        let sides = plant.space.scale.scaled_box(&part.bounding_box());
        let Allowance { motion: allowance, conditions } = self.forecast.allowance(part);
        // Far from an obstacle, its curvature counts for little.
        let of_conditions = Curvature::of_conditions(plant, &sides);
        let weight = (allowance / conditions).min(1.0);
        let own = Curvature::across(plant, self.periods.steps, &sides).plus(weight, &of_conditions);
        let curvature = own.plus(OVERALL_SHARE, &self.periods.curvature);
        // Where the safe set is no polyhedron, halves may keep to different alternatives.
        let is_exact = curvature.error(&sides) < NEGLIGIBLE * self.forecast.margin();
        let is_last = depth == DEPTH || (is_exact && plant.safe.is_polyhedron());
        if is_last || own.error(&sides) < HOPEFUL * allowance {
            let overall = self.periods.curvature.plus(weight, &of_conditions);
            match self.attempt(part, &sides, &overall, allowance, is_last, progress) {
                Ok(()) => return Ok(()),
                Err(shortfall) if is_last => return Err(Unfinished::Short(shortfall)),
                Err(_) => {}
            }
        }
        let column =
            curvature.best_split(part, &plant.space.scale).ok_or(Unfinished::TooManyRuns)?;
        progress.runs.push(Branch::Split(column as u32 + 1));
        part.halves(column).iter().try_for_each(|half| self.descend(half, depth + 1, progress))
    }

    /// Adds a run or a gap, with a period that other parts may share or else with tighter ones.
    fn attempt(
        &self,
        part: &Zonotope,
        sides: &[Side],
        curvature: &Curvature,
        allowance: f64,
        is_last: bool,
        progress: &mut Progress,
    ) -> Result<(), Shortfall> {
        let (shared, snug) = (SHARED * allowance, SNUG * curvature.error(sides));
        let least_depth = if is_last { -STRAY * self.forecast.margin() } else { 0.0 };
        let mut try_with = |error: f64, refinement: Refinement| {
            let period = self
                .periods
                .around(sides, curvature, error, refinement)
                .map_err(Shortfall::Model)?;
            let (prover, grain) = (self.periods.prover, |state: &Vector| self.grain(state));
            match prover.run(part, period, self.landings, &tactics(&grain), &mut { usize::MAX }) {
                Ok(run) => progress.runs.push(Branch::Leaf(run)),
                Err(Shortfall::Cover(gap)) if self.forecast.depth(&gap.point) >= least_depth => {
                    progress.gaps.push(gap.point);
                }
                Err(shortfall) => return Err(shortfall),
            }
            Ok(())
        };
        if shared > snug && try_with(shared, self.refinement).is_ok() {
            return Ok(());
        }
        let step_factor = 2 * self.refinement.step_factor;
        match try_with(snug, self.refinement) {
            Err(_) if is_last => try_with(snug, Refinement { step_factor, order: 3, cutoff: 16 }),
            outcome => outcome,
        }
    }

    /// Where landings barely overlap, a new one is cheaper than many splits.
    fn grain(&self, state: &Vector) -> f64 {
        let least = GRAIN_OF_MARGIN * self.forecast.margin();
        (GRAIN_OF_DEPTH * self.forecast.depth(state)).clamp(least, least.max(LONGEST_GRAIN))
    }
}

fn tactics<'a>(grain: &'a dyn Fn(&Vector) -> f64) -> Tactics<'a> {
    Tactics { plain_splits: PLAIN_SPLITS, splits: SPLITS, may_add_targets: false, grain }
}
