//! How the barrier, the damping and the weights of the shares change during an ascent.

use super::candidate::Candidate;
use super::conditions::Conditions;
use super::iterate::{Iterate, Weights};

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
}

impl Schedule {
    /// Also sets the first prices of the iterate's budgets, which are centred for a barrier of 1.
    pub fn new(iterate: &mut Iterate, states: usize, has_initial: bool) -> Schedule {
        let n = states as f64;
        let inputs = (iterate.candidate.center.len() - states).max(1) as f64;
        let (noise, initial) = (2.0 * n, n);
        let scale = 1.0 + (noise + initial * f64::from(has_initial)) / n;
        let weights = Weights {
            noise,
            initial,
            width: 1e-3 * n / inputs,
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
            relief: 3.0,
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
        let (first, last) = (0.1, 0.004);
        (self.relief * first * (last / first).powf(self.progress.min(1.0))).min(0.5)
    }

    /// The most that the terms left out of a step should be worth.
    pub fn tolerance(&self) -> f64 {
        0.2 * self.gap() * self.worth()
    }

    /// Takes note of a survey whose noise was above its forecast by this worth. True if that is too much to go on from.
    pub fn note_surprise(&mut self, surprise: f64) -> bool {
        let strain = surprise / (self.gap() * self.worth()).max(0.02 * self.worth());
        let factor = if strain > 0.6 {
            2.0
        } else if strain < 0.18 {
            0.7
        } else {
            1.0
        };
        self.weights.caution = (self.weights.caution * factor).clamp(1.0, 30.0);
        strain > 5.0
    }

    fn set_barrier(&mut self, iterate: &Iterate) {
        let budgets = iterate.blocks.iter().flat_map(|own| &own.budgets);
        let slacks: usize = budgets.map(|budget| budget.slacks()).sum();
        self.weights.barrier = self.gap() * self.worth() / slacks as f64;
        self.weights.spread = 0.7 * self.gap() * self.weights.scale;
    }

    /// Raises the weight of a share that is short of 1, and sets the barrier by what the objective is now worth.
    pub fn reweigh(&mut self, iterate: &Iterate, conditions: &[Conditions]) {
        let (n, candidate, weights) = (self.states, &iterate.candidate, &mut self.weights);
        // What a share's cap does not take of its weight presses on the piece.
        let pressure = |cap: usize, weight: f64, share: f64| {
            let price = |(own, conditions): (&super::newton::Multipliers, &Conditions)| {
                own.budgets[own.budgets.len() - conditions.limits.len() + cap].price
            };
            (weight - share * iterate.blocks.iter().zip(conditions).map(price).sum::<f64>())
                .max(0.0)
        };
        let noise = pressure(0, weights.noise, candidate.noise);
        let initial = pressure(1, weights.initial, candidate.initial) * f64::from(self.has_initial);
        if self.progress > 0.05 {
            let ramp = 1.2;
            if candidate.noise < 1.0 || noise > weights.noise / 2.0 {
                weights.noise = (weights.noise * ramp).min(3000.0 * n);
            }
            let is_short = candidate.initial < 1.0 || initial > weights.initial / 2.0;
            if self.has_initial && candidate.noise > 0.99 && is_short {
                weights.initial = (weights.initial * ramp).min(200.0 * n);
                weights.noise = weights.noise.max(2.0 * weights.initial);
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
        let factor = if self.progress >= 1.0 {
            2.0
        } else if length < 0.4 || strain > 1.0 {
            1.5
        } else if length > 0.7 && strain < 0.5 {
            0.7
        } else {
            1.0
        };
        let most = if self.progress >= 1.0 { 1e3 } else { 10.0 };
        self.weights.damping = (self.weights.damping * factor).clamp(0.05, most);
        let rising = (after.noise / before.noise).max(after.initial / before.initial) - 1.0;
        let growth = after.radii.component_div(&before.radii).map(f64::ln).mean();
        let is_busy = growth.max(rising) > 0.04 * length;
        if length < 0.2 {
            self.relief = (self.relief * 1.3).min(10.0);
        } else if length > 0.5 && rising < 0.01 {
            self.relief = (self.relief * 0.7).max(1.0);
        }
        self.progress += if is_busy { 0.15 } else { length.max(0.3) } / 60.0;
    }
}
