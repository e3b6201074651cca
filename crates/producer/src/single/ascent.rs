//! One run of the interior-point method, from a small piece to a locally largest one.

use std::sync::atomic::Ordering;

use fastrand::Rng;
use zonocert_plant::Matrix;

use super::accept::{Accepted, accept, size};
use super::conditions::Conditions;
use super::iterate::{Growth, Iterate};
use super::model::Model;
use super::schedule::Schedule;
use super::start::{Recipe, start};
use super::survey::Setting;
use super::{Found, volume};
use crate::Monitor;

const MOST_ROUNDS: usize = 400;
/// The most times that an ascent goes back from a box that the prover refuses.
const MOST_RETREATS: usize = 12;
/// The most steps of one try to settle.
const SETTLING: i32 = 8;
/// The progress between tries to prove the iterate, which give a stopped search something to show.
const CHECKPOINT: f64 = 0.2;

pub struct Outcome {
    pub found: Option<Found>,
    /// The largest share of the noise, the model's errors included, that some piece withstood.
    pub noise: f64,
}

struct Ascent<'a> {
    monitor: &'a dyn Monitor,
    model: Model<'a>,
    iterate: Iterate,
    /// What the model says of the iterate.
    conditions: Vec<Conditions>,
    /// The iterate that was surveyed last.
    surveyed: Iterate,
    schedule: Schedule,
    random: Rng,
    retreats: usize,
    /// The progress at which to try next to prove the iterate, and to refine the model.
    prove_at: f64,
    refine_at: f64,
    outcome: Outcome,
}

/// `map` is one period's linear map at the anchor.
pub fn ascend(setting: Setting, map: &Matrix, recipe: Recipe, monitor: &dyn Monitor) -> Outcome {
    let outcome = Outcome { found: None, noise: 0.0 };
    let Some((mut iterate, model)) = start(setting, map, recipe, monitor) else { return outcome };
    let mut ascent = Ascent {
        schedule: Schedule::new(
            &mut iterate,
            setting.frame.states,
            setting.frame.initial.is_some(),
        ),
        random: Rng::with_seed(recipe.seed),
        conditions: model.conditions(&iterate.candidate),
        surveyed: iterate.clone(),
        retreats: 0,
        prove_at: 0.0,
        refine_at: 0.08,
        monitor,
        model,
        iterate,
        outcome,
    };
    ascent.run();
    ascent.outcome
}

impl Ascent<'_> {
    /// Ends early, with `None`, if the monitor stops it or the arithmetic breaks down.
    fn run(&mut self) -> Option<()> {
        for _ in 0..MOST_ROUNDS {
            let size = self.outcome.found.as_ref().map_or(0.0, |found| found.size);
            self.monitor.report("one piece", self.schedule.progress.min(1.0), size);
            self.step()?;
            let progress = self.schedule.progress;
            let is_due = progress >= self.prove_at
                && (self.iterate.candidate.noise >= 1.0 || progress >= 1.0);
            let mut is_proved = self.review(is_due)?;
            if is_due && !is_proved && self.is_worth_settling() {
                is_proved = self.settle()?;
                self.prove_at = (progress + CHECKPOINT).min(1.0);
            }
            if is_due && is_proved {
                self.prove_at = (progress + CHECKPOINT).min(1.0);
            }
            if progress >= if is_proved { 1.0 } else { 1.1 } {
                break;
            }
            self.schedule.reweigh(&self.iterate, &self.conditions);
        }
        Some(())
    }

    /// Surveys the iterate if it has moved far, or if it `is_due` and looks like an envelope. True if it is one.
    fn review(&mut self, is_due: bool) -> Option<bool> {
        let is_promising =
            is_due && accept(&self.iterate, &self.conditions).is_some_and(|a| a.initial > 0.0);
        if !is_promising && self.iterate.candidate.drift(&self.surveyed.candidate) <= self.trust() {
            return Some(false);
        }
        self.survey()?;
        let is_proved =
            accept(&self.iterate, &self.conditions).is_some_and(|accepted| self.record(accepted));
        if is_promising && !is_proved {
            self.prove_at = (self.schedule.progress + CHECKPOINT / 4.0).min(1.0);
        }
        if !self.schedule.is_settling {
            self.refresh()?;
        }
        Some(is_proved)
    }

    /// Whether the iterate has its full shares, and would be clearly better than the best envelope so far.
    fn is_worth_settling(&self) -> bool {
        let candidate = &self.iterate.candidate;
        let is_better = |best: &Found| {
            best.initial_share < 1.0 || size(self.model.setting, candidate, 50) > 1.015 * best.size
        };
        candidate.noise.min(candidate.initial) >= 1.0
            && self.outcome.found.as_ref().is_none_or(is_better)
    }

    /// Lets the steps die down until the mismatches vanish, and then goes on as before. True if that gave an envelope.
    fn settle(&mut self) -> Option<bool> {
        let (weights, mut is_proved) = (self.schedule.weights, false);
        self.schedule.is_settling = true;
        for round in 0..SETTLING {
            self.schedule.weights.damping = 2f64.powi(round + 1).min(30.0);
            if round >= 2 {
                self.model.reserve = (0.004 * 1.6f64.powi(round - 2)).max(self.model.reserve);
                self.forecast();
            }
            self.step()?;
            is_proved = self.review(true)?;
            if is_proved {
                break;
            }
        }
        self.model.reserve /= 2.0;
        self.forecast();
        (self.schedule.weights, self.schedule.is_settling) = (weights, false);
        Some(is_proved)
    }

    fn step(&mut self) -> Option<()> {
        let (blocks, weights) = (self.model.setting.blocks, self.schedule.weights);
        let mut growths = Vec::new();
        for (block, own) in blocks.iter().zip(&self.iterate.candidate.generators) {
            let states = own.rows(0, block.states).into_owned();
            let mut gradient = volume::gradient(&states, &mut self.random)?;
            let shape = volume::shape(&states)?;
            let share = weights.spread * block.states as f64 / states.ncols() as f64;
            for (j, pull) in (&shape.form * &states).column_iter().enumerate() {
                gradient.column_mut(j).axpy(share / shape.weights[j].powi(2), &pull, 1.0);
            }
            self.model
                .setting
                .work
                .fetch_add((own.len() as u64).pow(3) / 20_000 + 200, Ordering::Relaxed);
            growths.push(Growth { gradient, shape });
        }
        let stopped = || self.monitor.stopped();
        let direction = self.iterate.direction(
            &self.conditions,
            &growths,
            &self.model.slopes,
            weights,
            &stopped,
        )?;
        let neglected = self.iterate.neglected(&direction);
        let bearable = (2.0 * self.schedule.tolerance() / neglected).sqrt();
        let length = self.iterate.step_length(&direction, weights).min(bearable);
        let next = self.iterate.advanced(&direction, length, weights.barrier, blocks);
        self.schedule.pace(
            &self.iterate.candidate,
            &next.candidate,
            length,
            neglected * length * length,
        );
        self.iterate = next;
        self.forecast();
        Some(())
    }

    fn forecast(&mut self) {
        self.conditions = self.model.conditions(&self.iterate.candidate);
    }

    /// How far the box may move before the prover is asked again.
    fn trust(&self) -> f64 {
        let early = 0.3 * self.model.patience().sqrt() * 0.9f64.powi(self.retreats as i32);
        early * 0.1f64.powf(self.schedule.progress.min(1.0)) / self.schedule.weights.caution
    }

    /// Surveys the iterate, or goes back to the last one that could be.
    fn survey(&mut self) -> Option<()> {
        if self.model.resurvey(&self.iterate.candidate) {
            let actual = self.model.conditions(&self.iterate.candidate);
            let is_lost =
                self.schedule.note_surprise(self.iterate.surprise(&self.conditions, &actual));
            if is_lost
                && self.retreats < MOST_RETREATS / 2
                && self.model.resurvey(&self.surveyed.candidate)
            {
                self.retreats += 1;
                self.iterate = self.surveyed.clone();
            }
            self.surveyed = self.iterate.clone();
        } else {
            self.retreats += 1;
            self.model.wall_off(&self.iterate.candidate, self.monitor);
            self.iterate = self.surveyed.clone();
            self.schedule.weights.damping *= 2.0;
        }
        self.forecast();
        (self.retreats <= MOST_RETREATS).then_some(())
    }

    /// Keeps the surveyed iterate if it is the best envelope so far. True if it holds its share of the initial box.
    fn record(&mut self, accepted: Accepted) -> bool {
        let (candidate, share) = (&self.iterate.candidate, accepted.initial);
        self.outcome.noise = self.outcome.noise.max(candidate.noise);
        if candidate.noise >= 1.0 {
            let size = size(self.model.setting, candidate, 200);
            if self
                .outcome
                .found
                .as_ref()
                .is_none_or(|best| (share, size) > (best.initial_share, best.size))
            {
                self.outcome.found = Some(accepted.found(&self.model, size));
            }
        }
        share > 0.0
    }

    /// After a survey, brings the effort and the slopes up to date.
    fn refresh(&mut self) -> Option<()> {
        let (progress, candidate) = (self.schedule.progress, &self.iterate.candidate);
        let is_short = candidate.noise.min(candidate.initial) < 0.99;
        let is_due = progress >= self.refine_at && (is_short || progress >= 0.2);
        if is_due && progress < 0.8 && !self.monitor.stopped() {
            // A larger certificate is a small price for a share that is short.
            let most_terms = if is_short { 8000 } else { 2000 };
            let least = 0.01 * self.schedule.worth();
            let refined = self.model.refine(&self.iterate, &self.conditions, least, most_terms);
            if refined {
                // The piece needs time to grow into the room that this makes.
                self.schedule.progress = progress.min(0.45);
            }
            self.refine_at = self.schedule.progress + if refined { 0.0 } else { 0.25 };
        }
        if progress < 0.9 {
            self.model.remeasure(progress < 0.06, self.monitor)?;
        }
        self.forecast();
        Some(())
    }
}
