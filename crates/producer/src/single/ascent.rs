//! One run of the interior-point method, from a small piece to a locally largest one.

use fastrand::Rng;
use zonocert_plant::Matrix;
use zonocert_prover::Effort;

use super::accept::{Accepted, accept, size};
use super::candidate::Candidate;
use super::conditions::Conditions;
use super::iterate::{Direction, Growth, Iterate, Weights};
use super::slopes::{Division, Slopes};
use super::start::{Recipe, Start, start};
use super::survey::{Setting, Survey};
use super::{Found, knob, volume};
use crate::Monitor;

pub struct Outcome {
    pub found: Option<Found>,
    /// The largest share of the noise, the model's errors included, that some piece withstood.
    pub noise: f64,
}

struct Best {
    accepted: Accepted,
    candidate: Candidate,
    survey: Survey,
    divisions: Vec<Division>,
    size: f64,
}

struct Ascent<'a> {
    setting: Setting<'a>,
    monitor: &'a dyn Monitor,
    iterate: Iterate,
    slopes: Slopes,
    divisions: Vec<Division>,
    effort: Effort,
    walls: Vec<(f64, f64)>,
    weights: Weights,
    random: Rng,
    /// From 0 to 1, as the barrier falls.
    progress: f64,
    best: Option<Best>,
    noise: f64,
}

/// `map` is one period's linear map at the anchor.
pub fn ascend(setting: Setting, map: &Matrix, recipe: Recipe, monitor: &dyn Monitor) -> Outcome {
    let walls = setting.frame.walls();
    let Some(Start { iterate, survey, slopes, divisions, effort }) =
        start(setting, map, recipe, &walls, monitor)
    else {
        return Outcome { found: None, noise: 0.0 };
    };
    let n = setting.frame.states as f64;
    let inputs = (setting.frame.coordinates - setting.frame.states).max(1) as f64;
    let weights = Weights {
        noise: knob("WN", 2.0) * n,
        initial: knob("WI", 1.0) * n,
        width: 1e-3 * n / inputs,
        barrier: 1.0,
        scale: 1.0,
        damping: 1.0,
    };
    let mut ascent = Ascent {
        random: Rng::with_seed(recipe.seed),
        progress: 0.0,
        best: None,
        noise: 0.0,
        setting,
        monitor,
        iterate,
        slopes,
        divisions,
        effort,
        walls,
        weights,
    };
    ascent.run(survey);
    let found =
        |best: Best| best.accepted.found(setting, &best.candidate, best.survey, &best.divisions);
    Outcome { found: ascent.best.map(found), noise: ascent.noise }
}

impl Ascent<'_> {
    /// Ends early, with `None`, if the monitor stops it or the arithmetic breaks down.
    fn run(&mut self, mut survey: Survey) -> Option<()> {
        for round in 0..knob("ROUNDS", 400.0) as usize {
            let conditions = self.conditions(&survey);
            let accepted = self.record(&conditions, survey);
            if self.progress >= 1.0 && accepted || self.progress >= 1.3 {
                break;
            }
            let size = self.best.as_ref().map_or(0.0, |best| best.size);
            self.monitor.report("one piece", self.progress.min(1.0), size);
            let growths = self.growths()?;
            self.reweigh(&conditions, round == 0);
            let stopped = || self.monitor.stopped();
            let direction = self.iterate.direction(
                &conditions,
                &growths,
                &self.slopes,
                self.weights,
                &stopped,
            )?;
            let before = self.iterate.candidate.clone();
            let length;
            (survey, length) = self.step(&direction)?;
            let neglected = self.iterate.neglected(&direction, length);
            self.pace(&before, length, neglected);
            if knob("TRACE", 0.0) > 0.0 {
                let (c, w) = (&self.iterate.candidate, self.weights);
                eprintln!(
                    "{round} p {:.2} len {length:.2} damp {:.3} neg {:.3} scale {:.1} th {:.4} sg {:.4} size {:.4} ok {accepted} drift {:.3} wn {:.0} wi {:.0} {:?}",
                    self.progress,
                    w.damping,
                    neglected / (self.gap() * w.scale * self.setting.frame.states as f64),
                    w.scale,
                    c.noise,
                    c.initial,
                    super::accept::size(self.setting, c, 50),
                    c.drift(&before),
                    w.noise,
                    w.initial,
                    self.effort
                );
            }
            survey = self.refresh(survey)?;
        }
        Some(())
    }

    fn conditions(&mut self, survey: &Survey) -> Vec<Conditions> {
        let candidate = &self.iterate.candidate;
        let each = |(b, division): (usize, &mut Division)| {
            let block = &self.setting.blocks[b];
            let radii = candidate.radii.select_rows(block.states());
            division.slots.follow(&survey.noise(block).0, radii.as_slice());
            Conditions::new(
                self.setting,
                b,
                candidate,
                (survey, &self.slopes),
                division,
                &self.walls,
            )
        };
        self.divisions.iter_mut().enumerate().map(each).collect()
    }

    /// Keeps the iterate if it is the best envelope so far. True if it is invariant and holds what it claims to.
    fn record(&mut self, conditions: &[Conditions], survey: Survey) -> bool {
        let Some(accepted) = accept(&self.iterate, conditions) else { return false };
        let (candidate, share) = (&self.iterate.candidate, accepted.initial);
        self.noise = self.noise.max(candidate.noise);
        if candidate.noise >= 1.0 {
            let size = size(self.setting, candidate, 20);
            // The size is a rough estimate, and later iterates tend to be larger.
            let beats = |best: &Best| (share, size) >= (best.accepted.initial, 0.97 * best.size);
            if self.best.as_ref().is_none_or(beats) {
                let (candidate, divisions) = (candidate.clone(), self.divisions.clone());
                self.best = Some(Best { accepted, candidate, survey, divisions, size });
            }
        }
        share > 0.0
    }

    fn growths(&mut self) -> Option<Vec<Growth>> {
        let mut growths = Vec::new();
        for (block, own) in self.setting.blocks.iter().zip(&self.iterate.candidate.generators) {
            let states = own.rows(0, block.states).into_owned();
            let gradient = volume::gradient(&states, &mut self.random)?;
            growths.push(Growth { gradient, shape: volume::shape(&states)? });
        }
        Some(growths)
    }

    /// The share of the objective that the barrier may cost.
    fn gap(&self) -> f64 {
        let (first, last) = (knob("GAP0", 0.5), knob("GAP1", 0.004));
        first * (last / first).powf(self.progress.min(1.0))
    }

    /// Raises the weight of a share that is stuck below 1, and sets the barrier by what the objective is now worth.
    fn reweigh(&mut self, conditions: &[Conditions], first: bool) {
        let n = self.setting.frame.states as f64;
        let candidate = &self.iterate.candidate;
        let has_initial = self.setting.frame.initial.is_some();
        // What a share's cap does not take of its weight presses on the piece.
        let pressure = |cap: usize, weight: f64, share: f64| {
            let prices = self.iterate.blocks.iter().zip(conditions).map(|(own, conditions)| {
                own.budgets[own.budgets.len() - conditions.limits.len() + cap].price
            });
            if first { weight } else { (weight - share * prices.sum::<f64>()).max(0.0) }
        };
        let noise = pressure(0, self.weights.noise, candidate.noise);
        let initial = pressure(1, self.weights.initial, candidate.initial) * f64::from(has_initial);
        let weights = &mut self.weights;
        let ramp = knob("RAMP", 1.2);
        if self.progress > 0.05 {
            if candidate.noise < 1.0 || noise > weights.noise / 2.0 {
                weights.noise = (weights.noise * ramp).min(3000.0 * n);
            }
            if has_initial
                && candidate.noise > 0.99
                && (candidate.initial < 1.0 || initial > weights.initial / 2.0)
            {
                weights.initial = (weights.initial * ramp).min(200.0 * n);
                weights.noise = weights.noise.max(2.0 * weights.initial);
            }
        }
        let scale = 1.0 + (noise + initial) / n;
        weights.scale = if first { scale } else { (weights.scale * scale).sqrt() };
        let slacks: usize =
            self.iterate.blocks.iter().flat_map(|own| &own.budgets).map(|b| b.slacks()).sum();
        let barrier = self.gap() * self.weights.scale * n / slacks as f64;
        if first {
            let budgets = self.iterate.blocks.iter_mut().flat_map(|own| &mut own.budgets);
            budgets.for_each(|budget| budget.scale_prices(barrier));
        }
        self.weights.barrier = barrier;
    }

    /// Takes as much of the step as the prover can follow.
    fn step(&mut self, direction: &Direction) -> Option<(Survey, f64)> {
        let mut length = self.iterate.step_length(direction, self.weights.barrier);
        for _ in 0..10 {
            let next =
                self.iterate.advanced(direction, length, self.weights.barrier, self.setting.blocks);
            if let Some(survey) = Survey::new(self.setting, &next.candidate, self.effort) {
                self.iterate = next;
                return Some((survey, length));
            }
            if self.monitor.stopped() {
                break;
            }
            length /= 2.0;
        }
        None
    }

    fn pace(&mut self, before: &Candidate, length: f64, neglected: f64) {
        let candidate = &self.iterate.candidate;
        let worth = self.gap() * self.weights.scale * self.setting.frame.states as f64;
        let strain = neglected / (worth * knob("STRAIN", 0.2));
        let factor = if self.progress >= 1.0 {
            2.0
        } else if length < knob("SHORT", 0.4) || strain > 1.0 {
            1.5
        } else if length > knob("LONG", 0.7) && strain < 0.5 {
            0.7
        } else {
            1.0
        };
        self.weights.damping = (self.weights.damping * factor).clamp(knob("DMIN", 0.02), 1e4);
        let rising = (candidate.noise / before.noise).max(candidate.initial / before.initial) - 1.0;
        let busy = candidate.drift(before).max(rising) > knob("BUSY", 0.05) * length;
        self.progress += if busy { 0.1 } else { length.max(0.3) } / knob("T", 60.0);
    }

    /// Measures the slopes again, at a fitting effort, once the box has moved.
    fn refresh(&mut self, mut survey: Survey) -> Option<Survey> {
        let (setting, candidate) = (self.setting, &self.iterate.candidate);
        if candidate.drift(&self.slopes.measured_at) > knob("DRIFT", 0.2) {
            let effort = setting.prover.effort(&setting.frame.physical(&survey.region));
            if effort != self.effort
                && let Some(better) = Survey::new(setting, candidate, effort)
            {
                (self.effort, survey) = (effort, better);
            }
            self.slopes = Slopes::measure(
                setting,
                candidate,
                &survey,
                &self.divisions,
                self.effort,
                self.monitor,
            )?;
        }
        Some(survey)
    }
}
