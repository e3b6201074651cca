//! Multistart: which equilibria, blocks and regulators to try, and in what order.

use std::sync::atomic::Ordering;

use zonocert_geometry::{Matrix, Zonotope};
use zonocert_prover::Prover;
use zonocert_watch::{Monitor, Stopwatch};

use crate::ascent::ascend;
use crate::blocks::layouts;
use crate::equilibrium;
use crate::failure::Failure;
use crate::frame::Frame;
use crate::invariant::Invariant;
use crate::model::Context;
use crate::modes::unstabilisable;
use crate::settings::*;

#[derive(Clone, Copy, PartialEq)]
pub enum Goal {
    Largest,
    /// Any envelope will do, from one regulator.
    Any,
}

/// Searches for one invariant piece. `hint` is the problem's operating point: indices of variables, with their values.
/// A piece that holds only a share of the initial box is still a result.
pub fn search(
    prover: &Prover,
    hint: &[(usize, f64)],
    goal: Goal,
    monitor: &dyn Monitor,
) -> Result<Invariant, Failure> {
    let stopwatch = Stopwatch::start(monitor, "one piece");
    let mut attempts = Attempts { goal, best: None, failure: None, ascents: 0, work: 0 };
    let equilibria = equilibrium::find(&prover.plant, hint, monitor).unwrap_or_else(|failure| {
        attempts.failure = Some(failure);
        Vec::new()
    });
    for equilibrium in equilibria.iter().take(tries(prover.plant.space.states.len())) {
        attempts.around(&Frame::new(prover, equilibrium.clone(), monitor));
    }
    let counts = [("equilibria", equilibria.len()), ("ascents", attempts.ascents)];
    let result = attempts.best.ok_or(attempts.failure.unwrap_or(Failure::Noise(0.0)));
    match &result {
        Ok(best) => stopwatch.finish(&counts, best),
        Err(_) if monitor.stopped() => stopwatch.finish(&counts, "the search was stopped"),
        Err(failure) => stopwatch.finish(&counts, failure),
    }
    result
}

struct Attempts {
    goal: Goal,
    best: Option<Invariant>,
    failure: Option<Failure>,
    ascents: usize,
    /// That of the ascents that have ended.
    work: u64,
}

impl Attempts {
    fn is_over(&self, frame: &Frame) -> bool {
        let enough = match &self.best {
            Some(_) if self.goal == Goal::Any => 0,
            Some(best) if best.initial_share < 1.0 => WORK_WHILE_SHORT,
            Some(_) if frame.states <= 2 => WORK_IN_A_PLANE,
            Some(_) => WORK_TO_IMPROVE,
            None => WORK_TO_FIND,
        };
        self.work >= enough || frame.monitor.stopped()
    }

    fn around(&mut self, frame: &Frame) {
        if self.is_over(frame) {
            return;
        }
        let map = match linearise(frame) {
            Ok(map) => map,
            Err(failure) => {
                self.failure.get_or_insert(failure);
                return;
            }
        };
        let layouts = layouts(frame, &map);
        let count = if self.goal == Goal::Any { 1 } else { tries(frame.states) };
        for &recipe in &RECIPES[..count] {
            for blocks in &layouts {
                if !self.is_over(frame) {
                    self.ascend(Context { frame, blocks }, &map, recipe);
                }
            }
        }
        // The test is costly on a large plant, and only explains a failure.
        if self.best.is_none()
            && self.failure == Some(Failure::Noise(0.0))
            && !frame.monitor.stopped()
            && let Some(failure) = unstabilisable(&map)
        {
            self.failure = Some(failure);
        }
    }

    fn ascend(&mut self, context: Context, map: &Matrix, recipe: Recipe) {
        let outcome = ascend(context, map, recipe);
        self.ascents += 1;
        self.work += context.frame.work.swap(0, Ordering::Relaxed);
        if let Some(piece) = outcome.best {
            piece.keep_if_best(&mut self.best);
        }
        let earlier = if let Some(Failure::Noise(share)) = self.failure { share } else { 0.0 };
        self.failure = Some(Failure::Noise(outcome.noise.max(earlier)));
    }
}

/// One period's linear map `[A, B]` about the equilibrium.
fn linearise(frame: &Frame) -> Result<Matrix, Failure> {
    let Frame { prover, equilibrium, coordinates, .. } = frame;
    let room = frame.walls.iter().map(|wall| wall.room(equilibrium.as_slice())).fold(1.0, f64::min);
    let generators = Matrix::from_diagonal_element(*coordinates, *coordinates, LINEAR_BOX * room);
    let region =
        frame.scale.physical_zonotope(&Zonotope { center: equilibrium.clone(), generators });
    let effort = prover.effort(&region);
    let period = (prover.period(&region, effort))
        .or_else(|_| prover.period(&region, effort.finer()))
        .or_else(|_| prover.period(&region, effort.finer().finer()))
        .map_err(Failure::NoModel)?;
    Ok(frame.scale.scaled_slopes(&period.end.matrix))
}
