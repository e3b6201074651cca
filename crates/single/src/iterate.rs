//! A point of the interior-point method, and a damped Newton step from it.

use std::collections::BTreeMap;

use zonocert_geometry::{Matrix, Vector};

use crate::blocks::Block;
use crate::candidate::{Candidate, Shared};
use crate::constraints::Constraints;
use crate::failure::Halt;
use crate::front::Front;
use crate::newton::{Multipliers, Objective, Step, System};
use crate::settings::*;
use crate::slopes::Slopes;
use crate::surrogate::Surrogate;

#[derive(Clone)]
pub struct Iterate {
    pub candidate: Candidate,
    pub blocks: Vec<Multipliers>,
    /// One for each centre and radius that has moved.
    pub brakes: BTreeMap<Shared, Brake>,
}

/// Damps a side of the box that swings to and fro, as it does when the model's slopes are off.
#[derive(Clone, Copy)]
pub struct Brake {
    strength: f64,
    /// As a share of the radius.
    last_change: f64,
}

/// The search maximises the logarithm of the volume, plus these weights times the logarithms of the shares.
#[derive(Clone, Copy)]
pub struct Weights {
    pub noise: f64,
    pub initial: f64,
    pub width: f64,
    pub barrier: f64,
    /// The objective's worth for each state, of which the dampings are multiples.
    pub scale: f64,
    pub damping: f64,
    /// At least 1. It holds the box back where the prover's errors are hard to foresee.
    pub caution: f64,
    /// The weight of a pull that keeps every generator in use.
    pub spread: f64,
}

pub struct Direction {
    shared: Vec<(Shared, f64)>,
    blocks: Vec<Step>,
}

impl Iterate {
    /// Newton's direction, given each block's objective.
    pub fn direction(
        &self,
        constraints: &[Constraints],
        objectives: &[Objective],
        surrogate: &Surrogate,
        weights: Weights,
    ) -> Result<Direction, Halt> {
        let monitor = surrogate.context.frame.monitor;

        let mut unknowns: Vec<Shared> =
            constraints.iter().flat_map(|c| c.unknowns.clone()).collect();
        unknowns.sort();
        unknowns.dedup();
        let place = |unknown: &Shared| unknowns.partition_point(|other| other < unknown);
        let mut front = self.shared_objective(&unknowns, weights);
        let mut systems = Vec::new();
        for (b, (constraints, objective)) in constraints.iter().zip(objectives).enumerate() {
            let (generators, multipliers) = (&self.candidate.generators[b], &self.blocks[b]);
            let system = System::new(constraints, generators, multipliers, objective, monitor)?;
            let places: Vec<usize> = constraints.unknowns.iter().map(place).collect();
            system.front.pass_to(&mut front, &places);
            let curvatures = self.curvatures(b, constraints, &surrogate.slopes);
            for (&place, &curvature) in places.iter().zip(&curvatures) {
                front.add(place, place, curvature);
            }
            systems.push((system, places));
        }
        front.eliminate(unknowns.len(), monitor)?;
        let changes = front.solve(&[]);
        let step = |(system, places): (System, Vec<usize>)| {
            system.step(changes.select_rows(&places).as_slice())
        };
        let blocks: Vec<Step> = systems.into_iter().map(step).collect();
        let finite = blocks.iter().all(|step| step.gamma.iter().all(|entry| entry.is_finite()));
        let shared = unknowns.into_iter().zip(changes.iter().copied()).collect();
        finite.then_some(Direction { shared, blocks }).ok_or(Halt::Singular)
    }

    fn shared_objective(&self, unknowns: &[Shared], weights: Weights) -> Front {
        let mut front = Front::new(unknowns.len());
        for (place, &unknown) in unknowns.iter().enumerate() {
            let caution = weights.caution * weights.caution - 1.0;
            let brake = self.brakes.get(&unknown).map_or(FIRST_BRAKE, |brake| brake.strength);
            let damping = (BOX_DAMPING * weights.damping + caution + brake) * weights.scale;
            let (weight, damping) = match unknown {
                Shared::Center(_) | Shared::Radius(_) => (0.0, damping),
                Shared::Width(_) => (weights.width + weights.barrier, 0.0),
                Shared::Noise => (weights.noise, 0.0),
                Shared::Initial => (weights.initial, 0.0),
            };
            let size = self.candidate.size(unknown);
            front.add(place, place, (weight + damping) / (size * size));
            front.add_right(place, weight / size);
        }
        front
    }

    /// Estimates how the model's errors curve in each of the block's shared unknowns, at their present prices. An error
    /// of about the third degree in the radii has twice its slope over the radius.
    fn curvatures(&self, index: usize, constraints: &Constraints, slopes: &Slopes) -> Vector {
        let worth = |images: &Matrix| self.blocks[index].prices.component_mul(images).row_sum_tr();

        let noise = self.blocks[index].slot_worths(constraints);
        let mut curvatures = Vector::zeros(constraints.unknowns.len());
        for (k, slope) in slopes.blocks[index].iter().enumerate() {
            let (center, radius) = (constraints.at.center(k), constraints.at.radius(k));
            let size = self.candidate.size(constraints.unknowns[radius]);
            curvatures[radius] = 2.0 * worth(&constraints.slopes[radius]).lp_norm(1) / size;
            curvatures[center] = curvatures[radius] + noise.dot(&slope.curvature) / (size * size);
        }
        curvatures
    }

    /// The share of the step that keeps the box's move modest and the budgets nearly whole.
    pub fn step_length(&self, direction: &Direction, weights: Weights) -> f64 {
        let Weights { barrier, caution, .. } = weights;
        let allowed = |&(unknown, change): &(Shared, f64)| {
            let most = match unknown {
                Shared::Center(_) | Shared::Radius(_) => MOST_BOX_MOVE / caution,
                _ if change < 0.0 => MOST_FALL,
                _ => f64::INFINITY,
            };
            most * self.candidate.size(unknown) / change.abs()
        };
        let mut length = direction.shared.iter().map(allowed).fold(1.0, f64::min);
        for (own, step) in self.blocks.iter().zip(&direction.blocks) {
            for (budget, step) in own.budgets.iter().zip(&step.budgets) {
                while length > LEAST_LENGTH
                    && budget.overshoot(step, length, barrier) > MOST_OVERSHOOT
                {
                    length *= BACKTRACK;
                }
            }
        }
        length
    }

    /// The worth of the noise that a model found beyond its forecast.
    pub fn surprise(&self, forecast: &[Constraints], actual: &[Constraints]) -> f64 {
        let of_block = |((own, forecast), actual): ((&Multipliers, &Constraints), &Constraints)| {
            let amount = |of: &Constraints, slot: usize| of.images.column(slot).norm();
            let excess = |slot: usize| amount(actual, slot) / amount(forecast, slot) - 1.0;
            let worths = own.slot_worths(forecast);
            let each = worths.iter().zip(forecast.slots.clone());
            each.map(|(worth, slot)| worth * excess(slot)).sum::<f64>()
        };
        self.blocks.iter().zip(forecast).zip(actual).map(of_block).sum()
    }

    /// The worth of the product `ΔG ΔΓ` that the full step leaves out.
    pub fn neglected(&self, direction: &Direction) -> f64 {
        let worth = |step: &Step| {
            let product = step.generators.rows(0, step.prices.nrows()) * step.gamma.transpose();
            product.component_mul(&step.prices).row_sum().lp_norm(1)
        };
        direction.blocks.iter().map(worth).sum()
    }

    pub fn advanced(
        &self,
        direction: &Direction,
        length: f64,
        barrier: f64,
        blocks: &[Block],
    ) -> Iterate {
        let mut next = self.clone();
        for &(unknown, change) in &direction.shared {
            *next.candidate.value(unknown) += length * change;
            if let Shared::Center(k) | Shared::Radius(k) = unknown {
                let last_change = length * change / self.candidate.radii[k];
                let old = self.brakes.get(&unknown);
                let swings = old.is_some_and(|old| last_change * old.last_change < -SWING);
                let strength =
                    BRAKE.turn(old.map_or(FIRST_BRAKE, |old| old.strength), swings, !swings);
                next.brakes.insert(unknown, Brake { strength, last_change });
            }
        }
        let owns = next.blocks.iter_mut().zip(&mut next.candidate.generators);
        for ((own, generators), step) in owns.zip(&direction.blocks) {
            *generators += &step.generators * length;
            own.gamma += &step.gamma * length;
            own.prices += (&step.prices - &own.prices) * length;
            for (budget, step) in own.budgets.iter_mut().zip(&step.budgets) {
                budget.advance(step, length, barrier);
            }
        }
        next.candidate.radii = next.candidate.radii.sup(&next.candidate.piece(blocks).radii());
        next
    }
}
