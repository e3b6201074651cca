//! Models of one period on rounded boxes, so that many parts share each of them.
//!
//! Boxes and errors here are in the scaled coordinates of the plant's space.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, OnceLock, PoisonError, RwLock};

use zonocert_geometry::{Aabb, Index, Side, Zonotope};

use crate::conditions::Tube;
use crate::cost::checking_cost;
use crate::curvature::Curvature;
use crate::effort::Effort;
use crate::period::{Period, Snapshots};
use crate::prover::Prover;
use crate::shortfall::{NoModel, Shortfall};
use crate::snapshots::SharedSnapshots;

/// A box's sides are whole multiples of this.
const UNIT: f64 = 1.0 / (1 << 20) as f64;
/// The side that a box keeps within along an angle. A part may reach past the turn about 0.
const TURNS: Side = Side::new(-3.0, 3.0);
/// The checker's rounding may take a part this far past a side that it touches.
const HAIR: f64 = 1e-8;
/// Rounding starts from a grid of about this share of a side, and coarsens it.
const FINEST_GRAIN: f64 = 1.0 / 32.0;
/// An error that is never worth a smaller box.
const NEGLIGIBLE: f64 = 1e-8;
/// The most steps to a period. A box that needs more is halved instead.
const STEPS: usize = 256;
/// The cost that is counted for a box without a model.
const FAILURE_COST: f64 = 1000.0;

/// An [`Effort`] whose steps are a multiple of the prover's own choice for each box.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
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
    known: Mutex<BTreeMap<Key, Arc<OnceLock<Outcome>>>>,
    shelf: RwLock<Shelf>,
    /// For the conditions in each step.
    snapshots: SharedSnapshots<'a>,
    cost: AtomicU64,
    budget: u64,
}

/// The periods that any part may use, each with its box.
struct Shelf {
    periods: Vec<(Aabb, Refinement, Arc<Period>)>,
    index: Index,
}

impl<'a> SharedPeriods<'a> {
    /// `steps` of Runge-Kutta simulate a period well. The `budget` is in the units of [`checking_cost`].
    pub fn new(prover: &'a Prover<'a>, steps: usize, budget: u64) -> Self {
        let curvature = Curvature::overall(&prover.plant, steps);
        SharedPeriods {
            prover,
            steps,
            curvature,
            known: Mutex::default(),
            snapshots: SharedSnapshots::new(prover, prover.curved(&prover.claim.conditions)),
            shelf: RwLock::new(Shelf { periods: vec![], index: Index::new([]) }),
            cost: 0.into(),
            budget,
        }
    }

    /// Whether checking every period built so far would cost more than the budget.
    pub fn is_spent(&self) -> bool {
        self.cost.load(Ordering::Relaxed) > self.budget
    }

    /// The number of boxes asked for so far.
    pub fn count(&self) -> usize {
        self.known.lock().unwrap_or_else(PoisonError::into_inner).len()
    }

    /// Offers every period built so far to [`SharedPeriods::shelved`]. It must not run beside a search, whose result would
    /// then depend on timing.
    pub(crate) fn shelve(&self) {
        let known = self.known.lock().unwrap_or_else(PoisonError::into_inner);
        let built = known.iter().filter_map(|((sides, refinement), slot)| {
            Some((unrounded(sides), *refinement, Arc::clone(slot.get()?.as_ref().ok()?)))
        });
        let periods: Vec<_> = built.collect();
        let mut shelf = self.shelf.write().unwrap_or_else(PoisonError::into_inner);
        if periods.len() > shelf.periods.len() {
            *shelf = Shelf { index: Index::new(periods.iter().map(|own| own.0.clone())), periods };
        }
    }

    /// The period on the shelf with the least error among those whose boxes hold this one, if that is within a limit.
    pub(crate) fn shelved(
        &self,
        sides: &Aabb,
        error: f64,
        refinement: Refinement,
    ) -> Option<Arc<Period>> {
        let shelf = self.shelf.read().unwrap_or_else(PoisonError::into_inner);
        let holds = |own: &Aabb| {
            own.iter().zip(sides).all(|(own, side)| {
                own.low - HAIR / 2.0 <= side.low && side.high <= own.high + HAIR / 2.0
            })
        };
        let near =
            shelf.index.holding(sides.center().as_slice()).into_iter().map(|k| &shelf.periods[k]);
        let usable = near.filter(|(own, kind, _)| *kind == refinement && holds(own));
        let rated = usable.map(|(own, _, period)| (self.curvature.error(own), period));
        let best = rated.min_by(|a, b| a.0.total_cmp(&b.0)).filter(|(least, _)| *least <= error);
        best.map(|(_, period)| Arc::clone(period))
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

    /// The snapshots with which a period keeps a part safe: for each step, the coarsest that does.
    pub(crate) fn keep_safe(
        &self,
        part: &Zonotope,
        period: &Period,
    ) -> Result<Snapshots, Shortfall> {
        let safe = &self.prover.plant.safe;
        if period.stages.is_empty() {
            return self.prover.check_tube(part, period).map(|()| period.snapshots.clone());
        }
        if !period.holds(part) {
            return Err(Shortfall::Model(NoModel::OutsideBox));
        }
        if let Some(breach) = period.wall_breach(safe, part) {
            return Err(Shortfall::Bound(breach));
        }
        let choose = |tube: &Tube| {
            let mut tightest = None;
            for snapshot in self.snapshots.around(&tube.sides) {
                if tube.rows(safe, snapshot.as_deref()).room() >= 0.0 {
                    return Ok(snapshot);
                }
                tightest = snapshot;
            }
            let keeps = |own: &Arc<_>| tube.rows(safe, Some(own)).room() >= 0.0;
            if let Some(snapshot) = self.snapshots.touching(tube).find(keeps) {
                return Ok(Some(snapshot));
            }
            let breach = tube.rows(safe, tightest.as_deref()).breach();
            Err(breach.map_or(Shortfall::Model(NoModel::OutsideBox), Shortfall::Bound))
        };
        period.tubes(safe, part).iter().map(choose).collect()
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
            let own = Side::around(0.0, space.scaled_radius(j));
            let whole = if space.angles.contains(&j) { TURNS } else { own };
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
        let side = |(j, side): (usize, &Side)| {
            let side = side.widened(HAIR);
            // No part touches a state's bound, where a domain may end.
            let has_bounds = j < plant.space.states.len() && !plant.space.angles.contains(&j);
            let inner = Side::around(0.0, plant.space.scaled_radius(j) - UNIT);
            if has_bounds { side.within(inner) } else { side }
        };
        let sides: Aabb = unrounded(sides).iter().enumerate().map(side).collect();
        let region = Zonotope::from(&plant.space.scale.physical_box(&sides));
        let usual = self.prover.effort(&region);
        // One model serves a whole linear plant, so it may as well be a good one.
        let cutoff = refinement.cutoff.max(if plant.field.is_linear { usual.cutoff } else { 0 });
        let steps = usual.steps * refinement.step_factor;
        if steps > STEPS {
            return Err(NoModel::TooLarge(format!("a period would need {steps} steps")));
        }
        self.prover.motion(&region, Effort { steps, order: refinement.order, cutoff })
    }
}

fn unrounded(sides: &[[i32; 2]]) -> Aabb {
    sides
        .iter()
        .map(|&[low, high]| Side::new(f64::from(low) * UNIT, f64::from(high) * UNIT))
        .collect()
}
