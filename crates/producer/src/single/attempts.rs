//! Which equilibria, blocks and starts to try, and in what order.

use std::sync::atomic::{AtomicU64, Ordering};

use rug::Rational;
use zonocert_plant::{Matrix, Vector, Zonotope, to_f64};
use zonocert_prover::{NoModel, Prover};

use super::Found;
use super::ascent::ascend;
use super::blocks::{self, Block, LARGEST};
use super::equilibrium::{self, Restless};
use super::frame::Frame;
use super::modes::unreachable;
use super::start::Recipe;
use super::survey::Setting;
use crate::Monitor;

const RECIPES: [Recipe; 3] = [
    Recipe { cost: 1.0, size: 0.3, is_fine: false, seed: 1 },
    Recipe { cost: 30.0, size: 0.1, is_fine: true, seed: 3 },
    Recipe { cost: 0.03, size: 0.1, is_fine: false, seed: 2 },
];

/// Up to this many states, a plant is always taken whole.
const SMALL: usize = 8;

#[derive(Clone, Copy, PartialEq)]
pub enum Aim {
    Largest,
    /// Any envelope will do, from one attempt.
    Any,
}

/// Why nothing was found, from the earliest stage to the latest.
pub enum Failure {
    Restless(Restless),
    NoModel(NoModel),
    /// A mode that no input reaches does not decay. `state` has the largest part in it.
    Unreachable {
        state: usize,
        grows: bool,
    },
    /// The largest share of the noise that some piece withstood.
    Noise(f64),
}

pub fn run(
    prover: &Prover,
    hint: &[(usize, Rational)],
    aim: Aim,
    monitor: &dyn Monitor,
) -> Result<Found, Failure> {
    let frame = Frame::new(prover.claim);
    let scaled = |(k, value): &(usize, Rational)| {
        (*k < frame.coordinates).then(|| (*k, (to_f64(value) - frame.middle[*k]) / frame.unit[*k]))
    };
    let hint: Vec<(usize, f64)> = hint.iter().filter_map(scaled).collect();
    let anchors = equilibrium::find(&frame, &hint, monitor).map_err(Failure::Restless)?;
    let mut trials = Trials {
        frame: &frame,
        prover,
        aim,
        monitor,
        best: None,
        failure: None,
        work: AtomicU64::new(0),
    };
    for anchor in anchors.iter().take(if frame.states <= SMALL { 3 } else { 2 }) {
        if monitor.stopped() || trials.is_satisfied() {
            break;
        }
        match linearise(&frame, prover, anchor) {
            Ok(map) => trials.around(anchor, &map),
            Err(failure) => _ = trials.failure.get_or_insert(failure),
        }
    }
    trials.best.ok_or(trials.failure.unwrap_or(Failure::Noise(0.0)))
}

struct Trials<'a> {
    frame: &'a Frame,
    prover: &'a Prover<'a>,
    aim: Aim,
    monitor: &'a dyn Monitor,
    best: Option<Found>,
    failure: Option<Failure>,
    work: AtomicU64,
}

impl Trials<'_> {
    /// The better the result so far, the less work another attempt is worth.
    fn is_satisfied(&self) -> bool {
        let enough = match &self.best {
            Some(_) if self.aim == Aim::Any => 0,
            // Ascents end far apart, except in the plane.
            Some(best) if best.initial_share >= 1.0 && self.frame.states <= 2 => 50_000,
            Some(best) if best.initial_share >= 1.0 => 2_500_000,
            Some(_) => 10_000_000,
            None => 60_000_000,
        };
        self.work.load(Ordering::Relaxed) >= enough
    }

    fn around(&mut self, anchor: &Vector, map: &Matrix) {
        self.ascents(anchor, map);
        // The test is costly on a large plant, and only explains a failure.
        if self.best.is_none()
            && matches!(self.failure, Some(Failure::Noise(0.0)))
            && !self.monitor.stopped()
            && let Some((state, grows)) = unreachable(map)
        {
            self.failure = Some(Failure::Unreachable { state, grows });
        }
    }

    fn ascents(&mut self, anchor: &Vector, map: &Matrix) {
        let layouts = layouts(self.frame, map);
        let count = if self.aim == Aim::Any {
            1
        } else if self.frame.states <= SMALL {
            3
        } else {
            2
        };
        for &recipe in &RECIPES[..count] {
            for blocks in &layouts {
                if self.monitor.stopped() || self.is_satisfied() {
                    return;
                }
                let setting = Setting {
                    frame: self.frame,
                    prover: self.prover,
                    blocks,
                    anchor,
                    work: &self.work,
                };
                let outcome = ascend(setting, map, recipe, self.monitor);
                let better =
                    |found: &Found| self.best.as_ref().is_none_or(|best| found.beats(best));
                if let Some(found) = outcome.found.filter(better) {
                    self.best = Some(found);
                }
                let earlier =
                    if let Some(Failure::Noise(share)) = self.failure { share } else { 0.0 };
                self.failure = Some(Failure::Noise(outcome.noise.max(earlier)));
            }
        }
    }
}

/// Ways to split the plant, the cheapest first.
fn layouts(frame: &Frame, map: &Matrix) -> Vec<Vec<Block>> {
    let mut layouts = Vec::new();
    if frame.states > LARGEST {
        let sizes = [(12, 0), (12, 8), (LARGEST, 16)];
        layouts.extend(sizes.map(|(driven, joined)| blocks::partition(frame, map, driven, joined)));
    } else {
        if frame.states > SMALL {
            layouts.push(blocks::partition(frame, map, LARGEST, 0));
        }
        layouts.push(blocks::whole(frame));
    }
    layouts.dedup();
    layouts
}

/// One period's linear map about an equilibrium.
fn linearise(frame: &Frame, prover: &Prover, anchor: &Vector) -> Result<Matrix, Failure> {
    let room = frame.halfspaces.iter().map(|side| side.room(anchor)).fold(1.0, f64::min);
    let generators =
        Matrix::from_diagonal_element(frame.coordinates, frame.coordinates, 1e-2 * room);
    let region = frame.physical(&Zonotope { center: anchor.clone(), generators });
    let effort = prover.effort(&region);
    let period = (prover.period(&region, effort))
        .or_else(|_| prover.period(&region, effort.finer()))
        .or_else(|_| prover.period(&region, effort.finer().finer()))
        .map_err(Failure::NoModel)?;
    Ok(frame.scale(&period.end).matrix)
}
