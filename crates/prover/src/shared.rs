//! Models of one period on rounded boxes, so that many parts share each of them.
//!
//! Boxes and errors here are in the scaled coordinates of the plant's space.

use std::collections::HashMap;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use zonocert_geometry::{Aabb, Side, Zonotope};

use crate::cost::checking_cost;
use crate::curvature::Curvature;
use crate::effort::Effort;
use crate::period::Period;
use crate::prover::Prover;
use crate::shortfall::NoModel;

/// A box's sides are whole multiples of this.
const UNIT: f64 = 1.0 / (1 << 20) as f64;
/// The side that a box keeps within along an angle. A part may reach past the turn about 0.
const TURNS: Side = Side::new(-3.0, 3.0);
/// The checker's rounding may take a part this far past a side that it touches.
const HAIR: f64 = 1e-8;
/// Rounding starts from a grid of about this share of a side, and coarsens it.
const FINEST_GRAIN: f64 = 1.0 / 32.0;
/// An error that is never worth a smaller box.
const NEGLIGIBLE: f64 = 1e-6;
/// The most steps to a period. A box that needs more is halved instead.
const STEPS: usize = 256;
/// The cost that is counted for a box without a model.
const FAILURE_COST: f64 = 1000.0;

/// An [`Effort`] whose steps are a multiple of the prover's own choice for each box.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Refinement {
    pub step_factor: usize,
    pub order: u8,
    pub cutoff: u8,
}

/// A box in multiples of [`UNIT`].
type Key = (Vec<[i32; 2]>, Refinement);

type Outcome = Result<Arc<Period>, NoModel>;

pub struct SharedPeriods<'a> {
    pub prover: &'a Prover<'a>,
    /// The Runge-Kutta steps that simulate a period well.
    pub(crate) steps: usize,
    pub(crate) curvature: Curvature,
    /// A period depends on its key alone, so the order in which threads ask makes no difference.
    known: Mutex<HashMap<Key, Arc<OnceLock<Outcome>>>>,
    cost: AtomicU64,
    budget: u64,
}

impl<'a> SharedPeriods<'a> {
    /// `steps` of Runge-Kutta simulate a period well. The `budget` is in the units of [`checking_cost`].
    pub fn new(prover: &'a Prover<'a>, steps: usize, budget: u64) -> Self {
        let curvature = Curvature::overall(&prover.plant, steps);
        SharedPeriods { prover, steps, curvature, known: Mutex::default(), cost: 0.into(), budget }
    }

    /// Whether checking every period built so far would cost more than the budget.
    pub fn is_spent(&self) -> bool {
        self.cost.load(Ordering::Relaxed) > self.budget
    }

    /// The number of boxes asked for so far.
    pub fn count(&self) -> usize {
        self.known.lock().unwrap_or_else(PoisonError::into_inner).len()
    }

    /// The period from a box that is hardly larger than this one.
    pub fn tightly_around(&self, sides: &[Side], refinement: Refinement) -> Outcome {
        self.around(sides, &self.curvature, 0.0, refinement)
    }

    /// The period from a box around this one, which is as large as this error from this curvature allows.
    pub fn around(
        &self,
        sides: &[Side],
        curvature: &Curvature,
        error: f64,
        refinement: Refinement,
    ) -> Outcome {
        let key = (self.round(sides, curvature, error), refinement);
        let mut known = self.known.lock().unwrap_or_else(PoisonError::into_inner);
        let slot = Arc::clone(known.entry(key.clone()).or_default());
        drop(known);
        let build = || {
            let period = self.build(&key);
            let cost = period.as_ref().map_or(FAILURE_COST, |period| checking_cost([period], 0));
            self.cost.fetch_add(cost as u64, Ordering::Relaxed);
            period.map(Arc::new)
        };
        slot.get_or_init(build).clone()
    }

    /// Rounds a box outward, doubling one grain at a time: always the one that adds least to the error.
    fn round(&self, sides: &[Side], curvature: &Curvature, error: f64) -> Vec<[i32; 2]> {
        let space = &self.prover.plant.space;
        let is_listed = |j: usize| {
            j.checked_sub(space.states.len()).is_some_and(|k| !space.values[k].is_empty())
        };
        let snap = |j: usize, grain: f64| {
            let Side { low, high } = sides[j];
            let snapped = Side::new((low / grain).floor() * grain, (high / grain).ceil() * grain);
            let whole = if space.angles.contains(&j) { TURNS } else { Side::UNIT };
            if grain > 1.0 { whole } else { snapped.within(whole) }
        };
        let finest = |side: &Side| (side.width() * FINEST_GRAIN).max(UNIT).log2().floor().exp2();
        let mut grains: Vec<f64> = sides.iter().map(finest).collect();
        let mut rounded: Aabb = (0..sides.len()).map(|j| snap(j, grains[j])).collect();
        loop {
            let mut best: Option<(f64, usize)> = None;
            for j in (0..sides.len()).filter(|&j| grains[j] <= 1.0 && !is_listed(j)) {
                let own = std::mem::replace(&mut rounded[j], snap(j, 2.0 * grains[j]));
                let coarser = curvature.error(&rounded);
                rounded[j] = own;
                if best.is_none_or(|(least, _)| coarser < least) {
                    best = Some((coarser, j));
                }
            }
            let Some((_, j)) = best.filter(|(least, _)| *least <= error.max(NEGLIGIBLE)) else {
                let in_units = |side: &Side| [side.low, side.high].map(|end| (end / UNIT) as i32);
                return rounded.iter().map(in_units).collect();
            };
            grains[j] *= 2.0;
            rounded[j] = snap(j, grains[j]);
        }
    }

    fn build(&self, (sides, refinement): &Key) -> Result<Period, NoModel> {
        let plant = &self.prover.plant;
        let side = |(j, &[low, high]): (usize, &[i32; 2])| {
            let side = Side::new(f64::from(low) * UNIT, f64::from(high) * UNIT).widened(HAIR);
            // No part touches a state's bound, where a domain may end.
            let has_bounds = j < plant.space.states.len() && !plant.space.angles.contains(&j);
            if has_bounds { side.within(Side::UNIT.widened(-UNIT)) } else { side }
        };
        let sides: Aabb = sides.iter().enumerate().map(side).collect();
        let region = Zonotope::from(&plant.space.scale.physical_box(&sides));
        let usual = self.prover.effort(&region);
        // One model serves a whole linear plant, so it may as well be a good one.
        let cutoff = if plant.field.is_linear { usual.cutoff } else { refinement.cutoff };
        let steps = usual.steps * refinement.step_factor;
        if steps > STEPS {
            return Err(NoModel::TooLarge(format!("a period would need {steps} steps")));
        }
        self.prover.period(&region, Effort { steps, order: refinement.order, cutoff })
    }
}
