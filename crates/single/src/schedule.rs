//! Continuation: how the barrier, the Levenberg-Marquardt damping and the penalty weights change during an ascent.

use crate::candidate::Candidate;
use crate::constraints::Constraints;
use crate::iterate::{Iterate, Weights};
use crate::newton::Multipliers;
use crate::settings::*;

pub struct Schedule {
    pub weights: Weights,
    /// From 0 to 1 as the barrier falls. Past 1 the steps die down, so that the last mismatches vanish.
    pub progress: f64,
    /// The schedule rests while the steps are damped for the sake of an envelope.
    pub is_settling: bool,
    states: f64,
    has_initial: bool,
    /// Widens the barrier while steps are cut short.
    relief: f64,
    /// A running mean of the share by which a step raises the noise's share or the initial box's.
    rise: f64,
}

impl Schedule {
    /// Also sets the first prices of the iterate's budgets, which are centred for a barrier of 1.
    pub fn new(iterate: &mut Iterate, states: usize, has_initial: bool) -> Schedule {
        let n = states as f64;
        let inputs = (iterate.candidate.center.len() - states).max(1) as f64;
        let (noise, initial) = (NOISE_WEIGHT * n, n);
        let scale = 1.0 + (noise + initial * f64::from(has_initial)) / n;
        let weights = Weights {
            noise,
            initial,
            width: WIDTH_WEIGHT * n / inputs,
            barrier: 1.0,
            scale,
            damping: 1.0,
            caution: 1.0,
            spread: 0.0,
        };
        let mut schedule = Schedule {
            weights,
            progress: 0.0,
            is_settling: false,
            states: n,
            has_initial,
            relief: FIRST_RELIEF,
            rise: 0.0,
        };
        schedule.set_barrier(iterate);
        let budgets = iterate.blocks.iter_mut().flat_map(|own| &mut own.budgets);
        budgets.for_each(|budget| budget.scale_prices(schedule.weights.barrier));
        schedule
    }

    /// What the whole objective is worth.
    pub fn worth(&self) -> f64 {
        self.weights.scale * self.states
    }

    /// The share of the objective that the barrier may cost.
    fn gap(&self) -> f64 {
        let fall = (LAST_GAP / FIRST_GAP).powf(self.progress.min(1.0));
        (self.relief * FIRST_GAP * fall).min(MOST_GAP)
    }

    /// The most that the terms left out of a step should be worth.
    pub fn tolerance(&self) -> f64 {
        TOLERANCE * self.gap() * self.worth()
    }

    /// Takes note of a model whose noise was above its forecast by this worth. True if that is too much to go on from.
    pub fn note_surprise(&mut self, surprise: f64) -> bool {
        let strain = surprise / (self.gap().max(LEAST_SURPRISE) * self.worth());
        let caution = &mut self.weights.caution;
        *caution = CAUTION.turn(*caution, strain > SURPRISE.high, strain < SURPRISE.low);
        strain > LOST
    }

    fn set_barrier(&mut self, iterate: &Iterate) {
        let budgets = iterate.blocks.iter().flat_map(|own| &own.budgets);
        let slacks: usize = budgets.map(|budget| budget.slacks()).sum();
        self.weights.barrier = self.gap() * self.worth() / slacks as f64;
        self.weights.spread = SPREAD_WEIGHT * self.gap() * self.weights.scale;
    }

    /// Raises the weight of a share that is short of 1, and sets the barrier by what the objective is now worth.
    pub fn reweigh(&mut self, iterate: &Iterate, constraints: &[Constraints]) {
        let (n, candidate, weights) = (self.states, &iterate.candidate, &mut self.weights);
        // What a share's cap does not take of its weight presses on the piece.
        let pressure = |cap: usize, weight: f64, share: f64| {
            let price = |(own, constraints): (&Multipliers, &Constraints)| {
                own.budgets[own.budgets.len() - constraints.limits.len() + cap].price
            };
            (weight - share * iterate.blocks.iter().zip(constraints).map(price).sum::<f64>())
                .max(0.0)
        };
        let noise = pressure(0, weights.noise, candidate.noise);
        let initial = pressure(1, weights.initial, candidate.initial) * f64::from(self.has_initial);
        let is_far = candidate.noise.min(candidate.initial) < NEARLY_FULL;
        let waits = n > SMALL_PLANT as f64 && is_far && self.rise >= STILL_RISING;
        if self.progress > if waits { RAMP_WAITS_UNTIL } else { RAMP_FROM } {
            if candidate.noise < 1.0 || noise > weights.noise / 2.0 {
                weights.noise = (weights.noise * RAMP).min(MOST_NOISE_WEIGHT * n);
            }
            let is_short = candidate.initial < 1.0 || initial > weights.initial / 2.0;
            if self.has_initial && candidate.noise > NEARLY_FULL && is_short {
                weights.initial = (weights.initial * RAMP).min(MOST_INITIAL_WEIGHT * n);
                weights.noise = weights.noise.max(NOISE_WEIGHT * weights.initial);
            }
        }
        weights.scale = (weights.scale * (1.0 + (noise + initial) / n)).sqrt();
        self.set_barrier(iterate);
    }

    /// Moves on after a step of this length, which left out terms worth `neglected`.
    pub fn pace(&mut self, before: &Candidate, after: &Candidate, length: f64, neglected: f64) {
        if self.is_settling {
            return;
        }
        let strain = neglected / self.tolerance();
        let is_poor = length < STEP_LENGTH.low || strain > STRAIN.high;
        let is_good = length > STEP_LENGTH.high && strain < STRAIN.low;
        self.weights.damping = match self.progress < 1.0 {
            true => DAMPING.turn(self.weights.damping, is_poor, is_good),
            false => FINAL_DAMPING.turn(self.weights.damping, true, false),
        };
        let rising = (after.noise / before.noise).max(after.initial / before.initial) - 1.0;
        self.rise += LAST_RISE_WEIGHT * (rising - self.rise);
        let growth = after.radii.component_div(&before.radii).map(f64::ln).mean();
        let is_easy = length > RELIEF_LENGTH.high && rising < STEADY;
        self.relief = RELIEF.turn(self.relief, length < RELIEF_LENGTH.low, is_easy);
        let is_busy = growth.max(rising) > BUSY * length;
        self.progress += if is_busy { BUSY_PACE } else { length.max(LEAST_PACE) } / FULL_STEPS;
    }
}
