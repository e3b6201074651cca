//! Multistart: which equilibria, blocks and regulators to try, and in what order.

use std::sync::atomic::Ordering;

use zonocert_geometry::{Gauge, Matrix, Vector, Zonotope};
use zonocert_planner::Seed;
use zonocert_prover::Prover;
use zonocert_watch::{Monitor, Stopwatch};

use crate::ascent::ascend;
use crate::blocks::layouts;
use crate::equilibrium;
use crate::failure::Failure;
use crate::frame::Frame;
use crate::model::Context;
use crate::modes::unstabilisable;
use crate::settings::*;

#[derive(Clone, Copy, PartialEq)]
pub enum Goal {
    Largest,
    /// The largest, and pieces about other equilibria too, which obstacles may part from it.
    Several,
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
) -> Result<Seed, Failure> {
    let stopwatch = Stopwatch::start(monitor, "one piece");
    let mut attempts = Attempts::new(goal);
    let equilibria = equilibrium::find(&prover.plant, hint, monitor).unwrap_or_else(|failure| {
        attempts.failure = Some(failure);
        Vec::new()
    });
    for equilibrium in equilibria.iter().take(tries(prover.plant.space.states.len())) {
        attempts.around(&Frame::new(prover, equilibrium.clone(), monitor));
    }
    if let (Goal::Several, Some(best)) = (goal, &mut attempts.best) {
        attempts.ascents += add_homes(best, prover, &equilibria, monitor);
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

/// Adds a piece about each equilibrium that no home holds yet, and returns the number of ascents.
fn add_homes(
    seed: &mut Seed,
    prover: &Prover,
    equilibria: &[Vector],
    monitor: &dyn Monitor,
) -> usize {
    let space = &prover.plant.space;
    let n = space.states.len();
    let (mut ascents, mut work) = (0, 0);
    for equilibrium in equilibria {
        let state = space.scale.physical_point(&equilibrium.as_slice()[..n]);
        let is_held =
            seed.homes.iter().any(|home| Gauge::new(&home.zonotope().top(n)).contains(&state));
        if is_held || work >= WORK_FOR_MORE_HOMES || seed.homes.len() == MOST_HOMES {
            continue;
        }
        let mut attempts = Attempts::new(Goal::Any);
        attempts
            .around(&Frame { initial: None, ..Frame::new(prover, equilibrium.clone(), monitor) });
        seed.homes.extend(attempts.best.into_iter().flat_map(|other| other.homes));
        ascents += attempts.ascents;
        work += attempts.work;
    }
    ascents
}

struct Attempts {
    goal: Goal,
    best: Option<Seed>,
    failure: Option<Failure>,
    ascents: usize,
    /// That of the ascents that have ended.
    work: u64,
}

impl Attempts {
    fn new(goal: Goal) -> Attempts {
        Attempts { goal, best: None, failure: None, ascents: 0, work: 0 }
    }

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
