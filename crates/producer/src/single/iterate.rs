//! A point of the interior-point method, and a damped Newton step from it.

use zonocert_plant::{Matrix, Vector};

use super::blocks::Block;
use super::candidate::{Candidate, Shared};
use super::conditions::Conditions;
use super::dense::Front;
use super::newton::{Multipliers, Objective, Step, System};
use super::slopes::Slopes;
use super::volume::Shape;

#[derive(Clone)]
pub struct Iterate {
    pub candidate: Candidate,
    pub blocks: Vec<Multipliers>,
    /// One for each centre and then each radius.
    brakes: Vec<Brake>,
}

/// Damps a side of the box that swings to and fro, as it does when the model's slopes are off.
#[derive(Clone, Copy)]
struct Brake {
    strength: f64,
    last_change: f64,
}

impl Brake {
    /// `change` is a share of the radius.
    fn note(&mut self, change: f64) {
        let swings = change * self.last_change < -1e-5;
        self.strength = (self.strength * if swings { 3.0 } else { 0.85 }).clamp(0.02, 100.0);
        self.last_change = change;
    }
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
    pub spread: f64,
}

/// A block's volume: the derivative of its logarithm, and its shape.
pub struct Growth {
    pub gradient: Matrix,
    pub shape: Shape,
}

pub struct Direction {
    shared: Vec<(Shared, f64)>,
    blocks: Vec<Step>,
}

impl Iterate {
    pub fn new(candidate: Candidate, blocks: Vec<Multipliers>) -> Iterate {
        let brakes = vec![Brake { strength: 0.1, last_change: 0.0 }; 2 * candidate.center.len()];
        Iterate { candidate, blocks, brakes }
    }

    /// `None` if the system is singular, or `stopped` says so.
    pub fn direction(
        &self,
        conditions: &[Conditions],
        growths: &[Growth],
        slopes: &Slopes,
        weights: Weights,
        stopped: &dyn Fn() -> bool,
    ) -> Option<Direction> {
        let coordinates = self.candidate.center.len();
        let mut unknowns: Vec<Shared> =
            conditions.iter().flat_map(|c| c.unknowns.clone()).collect();
        unknowns.sort_by_key(|unknown| unknown.index(coordinates));
        unknowns.dedup();
        let place = |unknown: &Shared| {
            unknowns.partition_point(|other| other.index(coordinates) < unknown.index(coordinates))
        };
        let mut front = self.shared_objective(&unknowns, weights);
        let mut systems = Vec::new();
        for (b, (conditions, growth)) in conditions.iter().zip(growths).enumerate() {
            let objective = Objective {
                gradient: &growth.gradient,
                shape: &growth.shape,
                generator_damping: weights.damping * weights.scale,
                gamma_damping: 0.03 * weights.damping / weights.scale,
                barrier: weights.barrier,
            };
            let (generators, multipliers) = (&self.candidate.generators[b], &self.blocks[b]);
            let system = System::new(conditions, generators, multipliers, &objective, stopped)?;
            let places: Vec<usize> = conditions.unknowns.iter().map(place).collect();
            system.front.pass_to(&mut front, &places);
            for (&place, &curvature) in places.iter().zip(&self.curvatures(b, conditions, slopes)) {
                front.add(place, place, curvature);
            }
            systems.push((system, places));
        }
        front.eliminate(unknowns.len(), stopped)?;
        let changes = front.solve(&[]);
        let step = |(system, places): (System, Vec<usize>)| {
            system.step(changes.select_rows(&places).as_slice())
        };
        let blocks: Vec<Step> = systems.into_iter().map(step).collect();
        let finite = blocks.iter().all(|step| step.gamma.iter().all(|entry| entry.is_finite()));
        let shared = unknowns.into_iter().zip(changes.iter().copied()).collect();
        finite.then_some(Direction { shared, blocks })
    }

    fn shared_objective(&self, unknowns: &[Shared], weights: Weights) -> Front {
        let mut front = Front::new(unknowns.len());
        for (place, &unknown) in unknowns.iter().enumerate() {
            let brake = self.brakes.get(unknown.index(self.candidate.center.len()));
            let caution = weights.caution * weights.caution - 1.0;
            let damping =
                (0.1 * weights.damping + caution + brake.map_or(0.0, |brake| brake.strength))
                    * weights.scale;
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
    fn curvatures(&self, index: usize, conditions: &Conditions, slopes: &Slopes) -> Vector {
        let worth = |images: &Matrix| self.blocks[index].prices.component_mul(images).row_sum_tr();
        let near = slopes.blocks[index].len();
        let noise = self.blocks[index].slot_worths(conditions);
        let mut curvatures = Vector::zeros(conditions.unknowns.len());
        for (k, slope) in slopes.blocks[index].iter().enumerate() {
            let (center, radius) = (2 + k, 2 + near + k);
            let size = self.candidate.size(conditions.unknowns[radius]);
            curvatures[radius] = 2.0 * worth(&conditions.slopes[radius]).lp_norm(1) / size;
            curvatures[center] = curvatures[radius] + noise.dot(&slope.bend) / (size * size);
        }
        curvatures
    }

    /// The share of the step that keeps the box's move modest and the budgets nearly whole.
    pub fn step_length(&self, direction: &Direction, weights: Weights) -> f64 {
        let Weights { barrier, caution, .. } = weights;
        let allowed = |&(unknown, change): &(Shared, f64)| {
            let most = match unknown {
                Shared::Center(_) | Shared::Radius(_) => 0.3 / caution,
                _ if change < 0.0 => 0.7,
                _ => f64::INFINITY,
            };
            most * self.candidate.size(unknown) / change.abs()
        };
        let mut length = direction.shared.iter().map(allowed).fold(1.0, f64::min);
        for (own, step) in self.blocks.iter().zip(&direction.blocks) {
            for (budget, step) in own.budgets.iter().zip(&step.budgets) {
                while length > 1e-4 && budget.overshoot(step, length, barrier) > 0.5 {
                    length *= 0.8;
                }
            }
        }
        length
    }

    /// The worth of the noise that a survey found beyond its forecast.
    pub fn surprise(&self, forecast: &[Conditions], actual: &[Conditions]) -> f64 {
        let of_block = |((own, forecast), actual): ((&Multipliers, &Conditions), &Conditions)| {
            let amount = |of: &Conditions, slot: usize| of.images.column(slot).norm();
            let excess = forecast
                .slots
                .clone()
                .map(|slot| amount(actual, slot) / amount(forecast, slot) - 1.0);
            own.slot_worths(forecast)
                .iter()
                .zip(excess)
                .map(|(worth, excess)| worth * excess)
                .sum::<f64>()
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
            if let Some(brake) = next.brakes.get_mut(unknown.index(self.candidate.center.len())) {
                brake.note(length * change / self.candidate.size(unknown));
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
        next.candidate.radii = next.candidate.radii.sup(&next.candidate.extents(blocks));
        next
    }
}
