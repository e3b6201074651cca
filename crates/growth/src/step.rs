//! One step backward, by constraint generation: few of a piece's limits bind, so they are added as they are broken.

use std::sync::Arc;

use fastrand::Rng;
use zonocert_planner::{Link, slabs};
use zonocert_prover::{Effort, Prover};
use zonocert_watch::Monitor;
use zonocert_witness::Unsolved;

use crate::aim::Aim;
use crate::piece::Piece;
use crate::program::Program;
use crate::settings::*;

/// Why a step gave no piece.
pub enum Miss {
    NoModel,
    Flat,
    Unsolved(Unsolved),
    OutOfLimits,
    Unproved,
}

impl Miss {
    /// What such steps are counted as.
    pub fn name(&self) -> &'static str {
        match self {
            Miss::NoModel => "without a model",
            Miss::Flat => "flat",
            Miss::Unsolved(Unsolved::Infeasible) => "infeasible",
            Miss::Unsolved(_) => "unsolved",
            Miss::OutOfLimits => "out of limits",
            Miss::Unproved => "unproved",
        }
    }
}

/// A piece that lands in `parent`, modelled with at least this effort.
pub fn step(
    prover: &Prover,
    effort: Effort,
    parent: &Piece,
    aim: &Aim,
    random: &mut Rng,
    monitor: &dyn Monitor,
) -> Result<Link, Miss> {
    let space = &prover.plant.space;
    let period =
        prover.period_at_least(&(&aim.region).into(), effort).map_err(|_| Miss::NoModel)?;
    let period = prover.suit_snapshots(period, &parent.whole.zonotope, effort);
    let mut program = Program::new(space, parent, &period.end, aim, random).ok_or(Miss::Flat)?;
    let mut trial = parent.whole.zonotope.clone();
    let conditions = period.condition_walls(&prover.plant.safe, &trial);
    let mut waiting = slabs(&prover.plant, &aim.region, &aim.fixed, &period, conditions);
    let mut imposed = Vec::new();
    for (round, trim) in TRIMS.into_iter().enumerate() {
        for family in &mut waiting {
            let near = match (round, family.len()) {
                (0, 1) => f64::INFINITY,
                (0, _) => NEAR_THE_PARENT,
                _ => NEAR_A_TRIAL,
            };
            let overshoots = family.iter().map(|slab| slab.overshoot(&trial)).enumerate();
            let worst = overshoots.max_by(|a, b| a.1.total_cmp(&b.1));
            if let Some((worst, _)) = worst.filter(|worst| worst.1 + near > 0.0) {
                program.limit(&family[worst]);
                imposed.push(family.swap_remove(worst));
            }
        }
        let mut gamma;
        (trial, gamma) = program.solve(monitor).map_err(Miss::Unsolved)?;
        // The solver is rough, so a piece may break even the limits that it was given.
        let overshoots =
            waiting.iter().flatten().chain(&imposed).map(|slab| slab.overshoot(&trial));
        let overshoot = overshoots.fold(0.0, f64::max);
        // Trimming would take an input off its bound.
        let is_at_bound = aim.fixed.iter().any(|&j| aim.region[j].width() > 0.0);
        if overshoot <= trim && (overshoot == 0.0 || !is_at_bound || round + 1 == TRIMS.len()) {
            gamma.columns_mut(1, trial.generators.ncols()).scale_mut(1.0 - overshoot);
            trial.generators *= 1.0 - overshoot;
            let link = Link::new(prover, &trial, Arc::new(period), gamma, &parent.states.zonotope);
            return link.map_err(|_| Miss::Unproved);
        }
    }
    Err(Miss::OutOfLimits)
}
