//! One run of the interior-point method, from a small piece to a locally largest one.

use std::sync::atomic::Ordering;

use fastrand::Rng;
use zonocert_geometry::{Matrix, volume};
use zonocert_planner::Seed;
use zonocert_watch::Stopwatch;

use crate::accept::{accept, size};
use crate::constraints::Constraints;
use crate::failure::Halt;
use crate::iterate::Iterate;
use crate::model::Context;
use crate::newton::Objective;
use crate::schedule::Schedule;
use crate::settings::*;
use crate::start::start;
use crate::surrogate::Surrogate;

#[derive(Default)]
pub struct Outcome {
    pub best: Option<Seed>,
    /// The largest share of the noise, the model's errors included, that some piece withstood.
    pub noise: f64,
    steps: usize,
    retreats: usize,
}

struct Ascent<'a> {
    context: Context<'a>,
    surrogate: Surrogate<'a>,
    iterate: Iterate,
    /// What the surrogate says of the iterate.
    constraints: Vec<Constraints>,
    /// The iterate that the prover modelled last.
    modelled: Iterate,
    schedule: Schedule,
    random: Rng,
    /// The progress at which to try next to prove the iterate, and to refine the model.
    prove_at: f64,
    refine_at: f64,
    outcome: &'a mut Outcome,
}

/// `map` is one period's linear map at the equilibrium.
pub fn ascend(context: Context, map: &Matrix, recipe: Recipe) -> Outcome {
    let Context { frame, blocks } = context;
    let stopwatch = Stopwatch::start(frame.monitor, "ascent");
    let mut outcome = Outcome::default();
    let ending = start(context, map, recipe).and_then(|(mut iterate, surrogate)| {
        let mut ascent = Ascent {
            schedule: Schedule::new(&mut iterate, frame.states, frame.initial.is_some()),
            random: Rng::with_seed(recipe.seed),
            constraints: Constraints::all(&surrogate, &iterate.candidate),
            modelled: iterate.clone(),
            prove_at: 0.0,
            refine_at: FIRST_REFINEMENT,
            outcome: &mut outcome,
            context,
            surrogate,
            iterate,
        };
        ascent.run()
    });
    let ending = ending.map_or_else(|halt| halt.to_string(), String::from);
    let result = outcome.best.as_ref().map_or("no piece was found".into(), Seed::to_string);
    let counts =
        [("blocks", blocks.len()), ("steps", outcome.steps), ("retreats", outcome.retreats)];
    stopwatch.finish(&counts, format!("{ending}, and {result}"));
    outcome
}

impl Ascent<'_> {
    /// The result says why it ended.
    fn run(&mut self) -> Result<&'static str, Halt> {
        for _ in 0..MOST_ROUNDS {
            let size = self.outcome.best.as_ref().map_or(0.0, |best| best.size);
            self.context.frame.monitor.report("one piece", self.schedule.progress.min(1.0), size);
            self.step()?;
            let progress = self.schedule.progress;
            let is_due = progress >= self.prove_at
                && (self.iterate.candidate.noise >= 1.0 || progress >= 1.0);
            let mut is_proved = self.review(is_due)?;
            let settles = is_due && !is_proved && self.is_worth_settling();
            if settles {
                is_proved = self.settle()?;
            }
            if settles || is_due && is_proved {
                self.prove_at = (progress + CHECKPOINT).min(1.0);
            }
            if progress >= if is_proved { 1.0 } else { OVERTIME } {
                return Ok("the barrier has run down");
            }
            self.schedule.reweigh(&self.iterate, &self.constraints);
        }
        Ok("the steps are used up")
    }

    /// Models the iterate if it has left the trust region, or if it `is_due` and looks like an envelope. True if it is one.
    fn review(&mut self, is_due: bool) -> Result<bool, Halt> {
        let is_promising =
            is_due && accept(&self.iterate, &self.constraints).is_some_and(|a| a.initial > 0.0);
        if !is_promising && self.iterate.candidate.drift(&self.modelled.candidate) <= self.trust() {
            return Ok(false);
        }
        self.remodel()?;
        let is_proved = self.record();
        if is_promising && !is_proved {
            self.prove_at = (self.schedule.progress + RETRY).min(1.0);
        }
        if !self.schedule.is_settling {
            self.refresh()?;
        }
        Ok(is_proved)
    }

    /// Whether the iterate withstands all noise, and would be clearly better than the best envelope so far. While it
    /// holds only a share of the initial box, that waits for the end of the ascent.
    fn is_worth_settling(&self) -> bool {
        let (candidate, best) = (&self.iterate.candidate, self.outcome.best.as_ref());
        if candidate.noise < 1.0 {
            return false;
        }
        if candidate.initial < 1.0 {
            let held = best.map_or(0.0, |best| best.initial_share);
            return self.schedule.progress >= 1.0 && candidate.initial > WORTH_SETTLING * held;
        }
        best.is_none_or(|best| {
            best.initial_share < 1.0
                || size(self.context, candidate, ROUGH_SAMPLES) > WORTH_SETTLING * best.size
        })
    }

    /// Lets the steps die down until the mismatches vanish, and then goes on as before. True if that gave an envelope.
    fn settle(&mut self) -> Result<bool, Halt> {
        let weights = self.schedule.weights;
        let mut is_proved = false;
        self.schedule.is_settling = true;
        for (round, damping) in (0..).zip(SETTLING) {
            self.schedule.weights.damping = damping;
            if round >= RESERVE_FROM {
                let reserve = FIRST_RESERVE * RESERVE_GROWTH.powi(round - RESERVE_FROM);
                self.surrogate.reserve = reserve.max(self.surrogate.reserve);
                self.forecast();
            }
            self.step()?;
            is_proved = self.review(true)?;
            if is_proved {
                break;
            }
        }
        self.surrogate.reserve /= 2.0;
        self.forecast();
        self.schedule.weights = weights;
        self.schedule.is_settling = false;
        Ok(is_proved)
    }

    fn objective(&mut self, block: usize) -> Option<Objective> {
        let weights = self.schedule.weights;
        let own = &self.iterate.candidate.generators[block];
        self.context.frame.work.fetch_add(step_work(own.len()), Ordering::Relaxed);
        let states = own.rows(0, self.context.blocks[block].states).into_owned();
        let mut gradient = volume::gradient(&states, &mut self.random)?;
        let shape = volume::shape(&states)?;
        let share = weights.spread * states.nrows() as f64 / states.ncols() as f64;
        for (j, pull) in (&shape.form * &states).column_iter().enumerate() {
            gradient.column_mut(j).axpy(share / shape.weights[j].powi(2), &pull, 1.0);
        }
        Some(Objective {
            gradient,
            shape,
            generator_damping: weights.damping * weights.scale,
            gamma_damping: GAMMA_DAMPING * weights.damping / weights.scale,
            barrier: weights.barrier,
        })
    }

    fn step(&mut self) -> Result<(), Halt> {
        let mut objectives = Vec::new();
        for block in 0..self.context.blocks.len() {
            objectives.push(self.objective(block).ok_or(Halt::Flat)?);
        }
        let (iterate, weights) = (&self.iterate, self.schedule.weights);
        let direction =
            iterate.direction(&self.constraints, &objectives, &self.surrogate, weights)?;
        let neglected = iterate.neglected(&direction);
        let bearable = (2.0 * self.schedule.tolerance() / neglected).sqrt();
        let length = iterate.step_length(&direction, weights).min(bearable);
        let next = iterate.advanced(&direction, length, weights.barrier, self.context.blocks);
        self.schedule.pace(
            &iterate.candidate,
            &next.candidate,
            length,
            neglected * length * length,
        );
        self.iterate = next;
        self.outcome.steps += 1;
        self.forecast();
        Ok(())
    }

    fn forecast(&mut self) {
        self.constraints = Constraints::all(&self.surrogate, &self.iterate.candidate);
    }

    /// The trust region's radius: how far the box may move before the prover is asked again.
    fn trust(&self) -> f64 {
        let wary = TRUST_AFTER_RETREAT.powi(self.outcome.retreats as i32);
        let early = FIRST_TRUST * self.surrogate.patience().sqrt() * wary;
        early * TRUST_FALL.powf(self.schedule.progress.min(1.0)) / self.schedule.weights.caution
    }

    /// Has the prover model the iterate, or goes back to the last one that it could model.
    fn remodel(&mut self) -> Result<(), Halt> {
        let retreats = if self.surrogate.remodel(&self.iterate.candidate).is_ok() {
            let actual = Constraints::all(&self.surrogate, &self.iterate.candidate);
            self.schedule.note_surprise(self.iterate.surprise(&self.constraints, &actual))
                && self.outcome.retreats < MOST_RETREATS / 2
                && self.surrogate.remodel(&self.modelled.candidate).is_ok()
        } else {
            self.surrogate.wall_off(&self.iterate.candidate);
            self.schedule.weights.damping *= 2.0;
            true
        };
        if retreats {
            self.outcome.retreats += 1;
            self.iterate = self.modelled.clone();
        } else {
            self.modelled = self.iterate.clone();
        }
        self.forecast();
        if self.outcome.retreats > MOST_RETREATS { Err(Halt::Retreats) } else { Ok(()) }
    }

    /// Keeps the modelled iterate if it is the best envelope so far. True if it is an envelope for its shares.
    fn record(&mut self) -> bool {
        let Some(accepted) = accept(&self.iterate, &self.constraints) else { return false };
        let candidate = &self.iterate.candidate;
        let holds_its_share = accepted.initial > 0.0;
        self.outcome.noise = self.outcome.noise.max(candidate.noise);
        if candidate.noise >= 1.0 {
            let size = size(self.context, candidate, FINE_SAMPLES);
            accepted.seed(&self.surrogate, size).keep_if_best(&mut self.outcome.best);
        }
        holds_its_share
    }

    /// After a new model, brings the effort and the slopes up to date.
    fn refresh(&mut self) -> Result<(), Halt> {
        let (progress, candidate) = (self.schedule.progress, &self.iterate.candidate);
        let is_short = candidate.noise.min(candidate.initial) < NEARLY_FULL;
        let is_due = progress >= self.refine_at && (is_short || progress >= REFINING.low);
        if is_due && progress < REFINING.high && !self.context.frame.monitor.stopped() {
            let most_terms = if is_short { MOST_TERMS_WHILE_SHORT } else { MOST_TERMS };
            let blocks = self.iterate.blocks.iter().zip(&self.constraints);
            let worths: Vec<_> = blocks.map(|(own, of)| own.slot_worths(of)).collect();
            if self.surrogate.refine(&worths, WORTH_REFINING * self.schedule.worth(), most_terms) {
                self.schedule.progress = progress.min(AFTER_REFINING);
                self.refine_at = self.schedule.progress;
            } else {
                self.refine_at = progress + REFINING_PAUSE;
            }
        }
        if progress < MEASURING.high {
            self.surrogate.remeasure(progress < MEASURING.low)?;
        }
        self.forecast();
        Ok(())
    }
}
