//! Turns what the search found into a counterexample, confirmed where it can be.

use rug::Rational;
use zonocert_certfmt::{self as certfmt, Bounds, Claim, Exact, Halfspace, Row};
use zonocert_interval::{Interval, Work};
use zonocert_plant::{Vector, binary, decimal, to_f64};
use zonocert_prover::inequality;
use zonocert_zonotope::{Zonotope, enclose_row};

use super::counterexample::{Counterexample, named, number, rounded};
use super::search::{Attempt, Goal};
use super::state_set::StateSet;
use super::trial::{self, FACTOR_UNITS, LEVELS, Simulator};
use super::{domain, enclose, origin};
use crate::exact;

pub struct Judge<'a> {
    pub claim: &'a Claim,
    pub pieces: &'a [certfmt::Zonotope],
    pub simulator: &'a Simulator<'a>,
    pub states: &'a StateSet,
}

impl Judge<'_> {
    /// `None` if the violation is not confirmed and may be the simulation's own error.
    pub fn counterexample(&self, attempt: &Attempt) -> Option<Counterexample> {
        let (claim, Attempt { trial, instant, path, .. }) = (self.claim, attempt);
        let factor = |k: u32| Rational::from((trial.factors[k as usize - 1], FACTOR_UNITS));
        let start = exact::point(&self.pieces[trial.piece], factor);
        let time = claim.period.0.clone() * Rational::from((*instant, self.simulator.instants));
        let signal = self.signal(attempt);
        let state: Vector = path[*instant].rows(0, claim.states.len()).into();
        let is_whole = path.len() > self.simulator.instants;
        let pace = (2.0 * self.simulator.turns).ceil().clamp(2.0, 1e4) as usize;
        let reach = || enclose::solution(claim, &start, &signal, &time, pace);

        let (fault, is_rigorous) = match attempt.goal {
            Goal::Bound(bound) => {
                let halfspace = &claim.state_halfspaces()[bound];
                let value: f64 =
                    halfspace.normal.iter().map(|(i, a)| to_f64(a) * state[*i as usize]).sum();
                let (bound, excess) =
                    (inequality(&claim.states, halfspace), value - to_f64(&halfspace.limit));
                let size = if is_whole {
                    format!("by {}", rounded(excess, 3))
                } else {
                    "and runs away".into()
                };
                let fault = format!("at t = {} the state breaks {bound} {size}", number(&time));
                (fault, reach().is_some_and(|reach| lies_beyond(&reach, halfspace)))
            }
            Goal::Return => {
                let fault = format!(
                    "after one period, at t = {}, the state is {}",
                    number(&time),
                    self.outside(&state)
                );
                (fault, reach().is_some_and(|reach| self.lies_outside(&reach, &state)))
            }
            Goal::Domain => {
                let exactly = start.iter().chain(&signal[0].1).map(Interval::from);
                match domain::undefined(claim, &exactly.collect::<Vec<_>>())
                    .filter(|_| *instant == 0)
                {
                    Some(cause) => (format!("at t = 0, {cause}"), true),
                    None => (
                        format!("soon after t = {}, {}", number(&time), self.breakdown(attempt)),
                        false,
                    ),
                }
            }
        };
        if !is_rigorous && !self.is_repeatable(attempt) {
            return None;
        }
        let mut lines = vec![fault, origin(claim, &start, trial.piece, self.pieces.len())];
        for (change, values) in signal.iter().filter(|(_, values)| !values.is_empty()) {
            let values = named(&claim.disturbances, values.iter().map(number));
            lines.push(format!("disturbance from t = {}: {values}", number(change)));
        }
        if *instant > 0 && is_whole {
            let values = named(&claim.states, state.iter().map(|&value| rounded(value, 9)));
            lines.push(format!("state at t = {}: {values}", number(&time)));
        }
        Some(Counterexample { start, signal, time, is_rigorous, lines })
    }

    /// The disturbances up to the attempt's instant.
    fn signal(&self, attempt: &Attempt) -> Vec<(Rational, Vec<Rational>)> {
        let last = self.simulator.segment(attempt.instant.saturating_sub(1));
        let mut changes: Vec<_> = attempt.trial.signal[..=last].iter().enumerate().collect();
        changes.dedup_by_key(|(_, levels)| *levels);
        let value = |(Bounds { low, high }, level): (&Bounds, &i32)| {
            (high.0.clone() - &low.0) * Rational::from((level + LEVELS, 2 * LEVELS)) + &low.0
        };
        let change = |(segment, levels): (usize, &Vec<i32>)| {
            let values = self.claim.disturbances.iter().map(|w| &w.bounds).zip(levels).map(value);
            (
                Rational::from((segment, self.simulator.segments)) * &self.claim.period.0,
                values.collect(),
            )
        };
        changes.into_iter().map(change).collect()
    }

    /// Whether a simulation with shorter steps differs by far less than the violation.
    fn is_repeatable(&self, attempt: &Attempt) -> bool {
        let finer =
            Simulator { steps: 8 * self.simulator.steps, ..*self.simulator }.run(&attempt.trial);
        if attempt.goal == Goal::Domain {
            return finer.len() <= self.simulator.instants;
        }
        // A solution that the finer simulation loses has run away all the sooner.
        finer.get(attempt.instant).is_none_or(|state| {
            let sides = self
                .simulator
                .plant
                .states
                .iter()
                .zip(state.iter().zip(&attempt.path[attempt.instant]));
            let errors =
                sides.map(|((low, high), (a, b))| ((a - b).abs() + 1e-12 * a.abs()) / (high - low));
            errors.fold(1e-10, f64::max) * 10.0 < attempt.excess
        })
    }

    /// Why a simulation ends early: the motion is followed on in a straight line until the plant is undefined.
    fn breakdown(&self, attempt: &Attempt) -> String {
        let Simulator { plant, instants, .. } = *self.simulator;
        let levels = &attempt.trial.signal[self.simulator.segment(attempt.instant)];
        let last = trial::point(plant, attempt.path[attempt.instant].as_slice(), levels);
        let rate = plant.field(&last).resize_vertically(last.len(), 0.0)
            * (plant.period / instants as f64);
        let at = |ahead: f64| {
            let point = last
                .iter()
                .zip(&rate)
                .map(|(y, rate)| if ahead > 0.0 { y + ahead * rate } else { *y });
            domain::undefined(
                self.claim,
                &point.map(|y| Interval::point(binary(y, 53).0)).collect::<Vec<_>>(),
            )
        };
        [0.0, 0.5, 1.0, 2.0, 4.0]
            .into_iter()
            .find_map(at)
            .unwrap_or("the solution ceases to exist".into())
    }

    /// Says how a state lies outside the envelope.
    pub fn outside(&self, state: &Vector) -> String {
        let gap = self.states.nearest(state);
        let direction = &gap.direction / gap.direction.amax();
        let beyond = |halfspace: &Halfspace| {
            let terms = halfspace.normal.iter().map(|(i, a)| to_f64(a) * state[*i as usize]);
            terms.sum::<f64>() - to_f64(&halfspace.limit)
        };
        // The fewest digits that keep most of the gap.
        let sharp = self.supporting(gap.piece, &direction, 15);
        let mut planes =
            [2, 4, 8].into_iter().map(|places| self.supporting(gap.piece, &direction, places));
        let mut plane = planes.find(|plane| beyond(plane) > 0.9 * beyond(&sharp)).unwrap_or(sharp);
        let excess = beyond(&plane);
        if excess > 0.0 {
            plane.limit = rounded_up(&plane.limit, excess / 1000.0);
        }
        let holder = match self.pieces.len() {
            1 => "the envelope, all of which has".into(),
            _ => format!("every piece. All of the nearest, piece {}, has", gap.piece + 1),
        };
        let plane = inequality(&self.claim.states, &plane);
        format!("outside {holder} {plane}; it breaks that by {}", rounded(excess, 3))
    }

    /// The halfspace that touches a piece's states, with about this normal.
    fn supporting(&self, piece: usize, direction: &Vector, places: i32) -> Halfspace {
        let entries = (0..).zip(direction).map(|(i, &value)| (i, decimal(value, -places)));
        let normal: Row<Exact> = entries.filter(|(_, value)| !value.is_zero()).collect();
        Halfspace { limit: Exact(exact::support(&self.pieces[piece].rows, &normal)), normal }
    }

    /// Whether a plane parts `reach`, which lies about `state`, from each piece.
    pub fn lies_outside(&self, reach: &Zonotope, state: &Vector) -> bool {
        (0..self.pieces.len()).all(|piece| {
            let direction = self.states.gap(piece, state).direction;
            lies_beyond(reach, &self.supporting(piece, &(&direction / direction.amax()), 24))
        })
    }
}

/// A short decimal that is above `value` by at most `step`.
fn rounded_up(value: &Rational, step: f64) -> Exact {
    let unit = decimal(10f64.powf(step.log10().floor()), step.log10().floor() as i32).0;
    Exact(if unit.is_zero() { value.clone() } else { (value.clone() / &unit).ceil() * unit })
}

fn lies_beyond(reach: &Zonotope, Halfspace { normal, limit }: &Halfspace) -> bool {
    let range = reach.range_along(&enclose_row(normal), &Work::new(u64::MAX));
    range.is_ok_and(|range| range.low() > Interval::from(&limit.0).high())
}
