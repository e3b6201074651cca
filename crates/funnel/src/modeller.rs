//! The models of a section's period: the prover's own, and forecasts that are calibrated against those.

use std::sync::atomic::{AtomicU64, Ordering};

use zonocert_geometry::{Aabb, Affine, Halfspace, Matrix, Side, Vector, Zonotope, volume};
use zonocert_planner::{Slab, slabs};
use zonocert_plant::{Bend, Rule};
use zonocert_prover::{Effort, NoModel, Period, Prover, checking_cost};

use crate::fit::{Fitter, Term};
use crate::section::Section;
use crate::settings::*;

pub struct Modeller<'a> {
    pub prover: &'a Prover<'a>,
    pub fitter: Fitter<'a>,
    effort: Effort,
    /// That of the whole search so far.
    work: AtomicU64,
}

/// For each state, the prover's noise is about `factors` times the forecast's, plus `extras`.
#[derive(Clone)]
pub struct Calibration {
    factors: Vector,
    extras: Vector,
}

impl Calibration {
    pub fn none(states: usize) -> Calibration {
        Calibration { factors: Vector::repeat(states, FIRST_FACTOR), extras: Vector::zeros(states) }
    }

    pub fn toward(&self, other: &Calibration, share: f64) -> Calibration {
        let factors = self.factors.lerp(&other.factors, share);
        Calibration { factors, extras: self.extras.lerp(&other.extras, share) }
    }
}

impl<'a> Modeller<'a> {
    /// `near` is a typical piece, and `effort` suits it.
    pub fn new(prover: &'a Prover, near: &Zonotope, effort: Effort) -> Self {
        let fitter = Fitter::new(&prover.plant, near, prover.effort(near).steps);
        let effort = Effort { cutoff: effort.cutoff.max(LEAST_CUTOFF), ..effort };
        let effort = plainest(prover, near, effort);
        Modeller { prover, fitter, effort, work: AtomicU64::new(0) }
    }

    pub fn work(&self) -> f64 {
        self.work.load(Ordering::Relaxed) as f64
    }

    pub fn spend(&self, work: f64) {
        self.work.fetch_add(work as u64, Ordering::Relaxed);
    }

    /// That of one round of planning.
    pub fn round_work(&self, periods: usize, columns: usize) -> f64 {
        let claim = self.prover.claim;
        let operations = self.fitter.steps() * claim.nodes.len();
        round_work(periods, columns, claim.states.len(), claim.inputs.len(), operations)
    }

    /// How far a piece's states move in one period, as a share of its size.
    pub fn speed(&self, piece: &Zonotope) -> f64 {
        let states = piece.top(self.prover.plant.space.states.len());
        let slopes = self.fitter.map.end_with_slopes(piece.center.as_slice()).1;
        let moves = slopes * &piece.generators - &states.generators;
        let Some(whiten) = volume::whitening(&states) else { return 1.0 };
        let length =
            |columns: &Matrix| (&whiten * columns).column_iter().map(|own| own.norm()).sum::<f64>();
        length(&moves) / length(&states.generators)
    }

    /// The box of a section's model. Room costs nothing where the plant is linear and a proof of its constraints loses nothing.
    pub fn region(&self, section: &Section, units: &Vector) -> Aabb {
        let comparisons = &self.prover.plant.safe.comparisons;
        let is_bent =
            |j| comparisons.iter().any(|own| own.bend != Bend::Hollow && own.reads.contains(&j));
        let space = &self.prover.plant.space;
        let side = |(j, side): (usize, &Side)| {
            let input = j.checked_sub(space.states.len());
            if let Some(value) = input.and_then(|input| space.nearest_listed(input, side.middle()))
            {
                return Side::point(value);
            }
            let room = if self.fitter.is_curved(j) || is_bent(j) { ROOM } else { LINEAR_ROOM };
            let range = section.limits[j].range;
            let side = Side::new(range.clamp(side.low), range.clamp(side.high));
            side.widened(room * units[j]).within(range).widened(2.0 * INPUT_WIDTH * units[j])
        };
        section.zonotope().bounding_box().iter().enumerate().map(side).collect()
    }

    /// That of a section's box.
    pub fn period(&self, section: &Section, region: &Aabb) -> Result<Period, NoModel> {
        let period = self.prover.period_at_least(&region.into(), self.effort)?;
        self.spend(FINDING * checking_cost([&period], 1));
        Ok(self.prover.suit_snapshots(period, &section.zonotope(), self.effort))
    }

    /// The halfspace that stands for a nonlinear comparison on a box, if it is defined there.
    pub fn row(&self, comparison: u32, sides: &Aabb) -> Option<Halfspace> {
        let mut snapshot =
            self.prover.comparisons_on(sides.clone(), self.effort, &[comparison]).ok()?;
        self.spend(snapshot.work as f64 * SNAPSHOT_WORK);
        snapshot.outputs.remove(&comparison)
    }

    /// What keeps a section safe between the samples, in families of nearly parallel slabs. Of the conditions, only
    /// those count that `counts` names.
    pub fn slabs(
        &self,
        section: &Section,
        region: &Aabb,
        period: &Period,
        counts: impl Fn(Rule) -> bool,
    ) -> Vec<Vec<Slab>> {
        let plant = &self.prover.plant;
        let mut conditions = period.condition_walls(&plant.safe, &section.zonotope());
        conditions.retain(|wall| counts(wall.rule));
        slabs(plant, region, &Vec::from_iter(0..region.len()), period, conditions)
    }

    /// The tightest of each family. There are none without a model, nor for a condition whose proof depends on the box:
    /// that would be out of date at once.
    pub fn tightest_slabs(&self, section: &Section, units: &Vector) -> Vec<Slab> {
        let (region, set) = (self.region(section, units), section.zonotope());
        let Ok(period) = self.period(section, &region) else { return Vec::new() };
        let tightest = |family: Vec<Slab>| {
            family.into_iter().max_by(|a, b| a.overshoot(&set).total_cmp(&b.overshoot(&set)))
        };
        let safe = &self.prover.plant.safe;
        let is_hollow = |k: &u32| safe.comparisons[*k as usize].bend == Bend::Hollow;
        let lasts = |rule: Rule| {
            let mut own = safe.conditions(usize::MAX).filter(|own| own.0 == rule);
            own.all(|(_, condition)| condition.alternatives.iter().flatten().all(is_hollow))
        };
        self.slabs(section, &region, &period, lasts).into_iter().filter_map(tightest).collect()
    }

    /// The forecast on a box, with its errors as [`Fitter::fit`] gives them.
    pub fn forecast(
        &self,
        center: &Vector,
        radii: &Vector,
        calibration: &Calibration,
    ) -> Option<(Affine, Vec<Term>)> {
        let (mut map, mut errors) = self.fitter.fit(center, radii)?;
        errors.iter_mut().for_each(|term| term.sizes.component_mul_assign(&calibration.factors));
        calibration.extras.iter().enumerate().for_each(|(i, extra)| map.noise[(i, i)] += extra);
        Some((map, errors))
    }

    /// Compares the forecast for a section with the prover's model. `None` if it lacks either.
    pub fn calibrate(&self, section: &Section, units: &Vector) -> Option<Calibration> {
        let set = section.zonotope();
        let radii = set.radii().sup(&(units * TINIEST_UNIT));
        let (map, terms) = self.fitter.fit(&set.center, &radii)?;
        let real =
            self.period(section, &self.region(section, units)).ok()?.end.noise.abs().column_sum();
        let wanted = real * RESERVE - map.noise.abs().column_sum();
        let add = |sum: Vector, term: &Term| sum + &term.sizes * term.product(radii.as_slice());
        let errors = terms.iter().fold(Vector::zeros(wanted.len()), add);
        let factors =
            wanted.zip_map(&errors, |wanted, own| FACTORS.clamp(wanted / own.max(1e-300)));
        let extras = (wanted - errors.component_mul(&factors)).map(|extra| extra.max(0.0));
        Some(Calibration { factors, extras })
    }
}

/// The effort that is cheapest to check, of those whose noise on most of a piece is nearly as small as this one's. One
/// piece can afford a fine model, and a thousand cannot.
fn plainest(prover: &Prover, piece: &Zonotope, fine: Effort) -> Effort {
    let region = Zonotope { generators: &piece.generators * TYPICAL_SIZE, ..piece.clone() };
    let (plain, radii) = (prover.effort(&region), piece.radii());
    let rate = |effort: Effort| {
        let period = prover.period(&region, effort).ok()?;
        let noise = period.end.noise.abs().column_sum();
        let noise = noise.component_div(&radii.rows(0, noise.len())).sum();
        Some((effort, noise, checking_cost([&period], 1)))
    };
    let with = |steps: usize| {
        [(plain.order, LEAST_CUTOFF), (fine.order, fine.cutoff)].map(|(order, cutoff)| Effort {
            steps,
            order,
            cutoff,
        })
    };
    let efforts =
        [plain.steps, plain.steps.midpoint(fine.steps), fine.steps].into_iter().flat_map(with);
    let rated: Vec<_> = efforts.filter_map(rate).collect();
    let least = rated.iter().map(|own| own.1).fold(f64::INFINITY, f64::min);
    let fair = rated.iter().filter(|own| own.1 <= COARSER * least);
    fair.min_by(|a, b| a.2.total_cmp(&b.2)).map_or(fine, |own| own.0)
}
