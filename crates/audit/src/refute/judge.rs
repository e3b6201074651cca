//! Turns what the search found into a counterexample, confirmed where it can be.

use rug::Rational;
use zonocert_certfmt::{self as certfmt, Bounds, Exact, Halfspace, Row, v2::Claim};
use zonocert_checker::rules::initial_box;
use zonocert_geometry::{self as geometry, Separator, Vector, binary, decimal, exact, to_f64};
use zonocert_interval::{Interval, Work};
use zonocert_plant::exact::walls;
use zonocert_plant::{Plant, Rule, inequality};
use zonocert_zonotope::{Zonotope, enclose_row};

use super::counterexample::{
    Counterexample, Doubt, Signal, named, number, origin, rounded, undefined,
};
use super::enclose;
use super::search::{Attempt, Goal};
use super::trial::{Motion, Trials, push_factors, random_factor};
use super::tuning::{
    CLEARANCE, FACTOR_UNITS, FINER, INITIAL_CLIMBS, INITIAL_STARTS, INSTANTS, LEAST_ERROR, LEVELS,
    WORK,
};

pub struct Judge<'a> {
    pub claim: &'a Claim,
    pub pieces: &'a [certfmt::Zonotope],
    pub trials: &'a Trials<'a>,
    pub states: &'a Separator,
}

impl Judge<'_> {
    /// The first counterexample that is confirmed, or else the first that is simulated.
    pub fn strongest(&self, attempts: &[Attempt]) -> Option<Counterexample> {
        let mut simulated = None;
        for attempt in attempts {
            let found = self.counterexample(attempt);
            if found.is_rigorous {
                return Some(found);
            }
            if simulated.is_none() && self.is_repeatable(attempt) {
                simulated = Some(found);
            }
        }
        self.initial_state().or(simulated)
    }

    fn counterexample(&self, attempt: &Attempt) -> Counterexample {
        let claim = self.claim;
        let Attempt { trial, instant, motion, .. } = attempt;
        let start = point(&self.pieces[trial.piece], &trial.factors);
        let time = claim.period.0.clone() * Rational::from((*instant, INSTANTS));
        let signal = self.signal(attempt);
        let state = self.state(attempt, motion).unwrap_or_default();
        let reach = || enclose::solution(claim, &start, &signal, &time, self.trials.stiffness);
        let when = format!("t = {}", number(&time));
        let (fault, is_clear) = match &attempt.goal {
            Goal::Wall(wall) => {
                let excess = rounded(-wall.halfspace.room(&motion.path[*instant]), 3);
                let size =
                    motion.end.as_ref().map_or("and runs away".into(), |_| format!("by {excess}"));
                let fault =
                    format!("at {when} the state breaks {} {size}", wall.rule.describe(claim));
                (fault, reach().map(|reach| self.breaks(&reach, wall.rule)))
            }
            Goal::Return => {
                let state = Vector::from_column_slice(state);
                let fault =
                    format!("after one period, at {when}, the state is {}", self.outside(&state));
                (fault, reach().map(|reach| self.lies_outside(&reach, &state)))
            }
            Goal::Domain => {
                let first: Vec<_> = start.iter().chain(&signal[0].1).map(Interval::from).collect();
                match undefined(claim, &first).filter(|_| *instant == 0) {
                    Some(cause) => (format!("at t = 0, {cause}"), Ok(true)),
                    None => {
                        let cause = self.breakdown(&motion.path[*instant]);
                        (format!("soon after {when}, {cause}"), Err(Doubt::Ceases))
                    }
                }
            }
        };
        let doubt = is_clear.map_or_else(Some, |is_clear| (!is_clear).then_some(Doubt::TooWide));
        let mut lines = vec![fault, origin(claim, &start, trial.piece, self.pieces.len())];
        for (change, values) in signal.iter().filter(|(_, values)| !values.is_empty()) {
            let values = named(claim.names().skip(start.len()), values.iter().map(number));
            lines.push(format!("disturbance from t = {}: {values}", number(change)));
        }
        if *instant > 0 && motion.end.is_some() {
            let values = named(claim.names(), state.iter().map(|&value| rounded(value, 9)));
            lines.push(format!("state at {when}: {values}"));
        }
        Counterexample { start, signal, time, is_rigorous: doubt.is_none(), doubt, lines }
    }

    /// Climbs from corners of the initial box and from points within it, each time away from the nearest piece.
    fn initial_state(&self) -> Option<Counterexample> {
        let initial = initial_box(self.claim.initial.as_ref()?);
        let mut random = fastrand::Rng::with_seed(0);
        let mut factors = vec![0; initial.rows.len()];
        for _ in 0..(WORK / self.states.cost()).clamp(2, INITIAL_STARTS) {
            factors.fill_with(|| random_factor(&mut random));
            for _ in 0..INITIAL_CLIMBS {
                let start = point(&initial, &factors);
                let state = Vector::from_vec(start.iter().map(to_f64).collect());
                let gap = self.states.nearest(&state);
                if gap.distance > 0.0
                    && self.lies_outside(&Zonotope::enclose(&exact::point(&start)), &state)
                {
                    let lines = vec![
                        format!("a state of the initial box is {}", self.outside(&state)),
                        format!("state: {}", named(self.claim.names(), start.iter().map(number))),
                    ];
                    return Some(Counterexample::at_rest(start, lines));
                }
                push_factors(&mut factors, &gap.direction);
            }
        }
        None
    }

    /// The state of a motion that the attempt is about, if the motion gets so far.
    fn state<'m>(&self, attempt: &Attempt, motion: &'m Motion) -> Option<&'m [f64]> {
        match attempt.goal {
            Goal::Return => Some(motion.end.as_ref()?.as_slice()),
            _ => Some(&motion.path.get(attempt.instant)?[..self.claim.states.len()]),
        }
    }

    /// The disturbances up to the attempt's instant.
    fn signal(&self, attempt: &Attempt) -> Signal {
        let last = self.trials.segment(attempt.instant.saturating_sub(1));
        let mut changes: Vec<_> = attempt.trial.signal[..=last].iter().enumerate().collect();
        changes.dedup_by_key(|(_, levels)| *levels);
        let value = |(Bounds { low, high }, level): (&Bounds, &i32)| {
            (high.0.clone() - &low.0) * Rational::from((level + LEVELS, 2 * LEVELS)) + &low.0
        };
        let change = |(segment, levels): (usize, &Vec<i32>)| {
            let values = self.claim.disturbances.iter().map(|w| &w.bounds).zip(levels).map(value);
            let time = Rational::from((segment, self.trials.segments)) * &self.claim.period.0;
            (time, values.collect())
        };
        changes.into_iter().map(change).collect()
    }

    /// Whether a simulation with shorter steps differs by far less than the violation.
    fn is_repeatable(&self, attempt: &Attempt) -> bool {
        let finer = Trials { steps: FINER * self.trials.steps, ..*self.trials }.run(&attempt.trial);
        if attempt.goal == Goal::Domain {
            return finer.end.is_none();
        }
        // A solution that the finer simulation loses has run away all the sooner.
        let states = self.state(attempt, &finer).zip(self.state(attempt, &attempt.motion));
        let Some((a, b)) = states else { return true };
        let unit = &self.trials.plant.space.scale.unit;
        let errors = (0..a.len()).map(|i| ((a[i] - b[i]).abs() + 1e-12 * a[i].abs()) / unit[i]);
        errors.fold(LEAST_ERROR, f64::max) * CLEARANCE < attempt.excess
    }

    /// Why a simulation ends early: from its last point, a straight line is followed until the plant is undefined.
    fn breakdown(&self, last: &[f64]) -> String {
        let Plant { field, period, .. } = self.trials.plant;
        let step = field.at(last).resize_vertically(last.len(), 0.0) * (period / INSTANTS as f64);
        let cause = |ahead: f64| {
            let moved = |j: usize| if ahead > 0.0 { last[j] + ahead * step[j] } else { last[j] };
            let point: Vec<_> =
                (0..last.len()).map(|j| Interval::point(binary(moved(j), 53).0)).collect();
            undefined(self.claim, &point)
        };
        let first = [0.0, 0.5, 1.0, 2.0, 4.0].into_iter().find_map(cause);
        first.unwrap_or("the solution ceases to exist".into())
    }

    /// Says how a state lies outside the envelope.
    fn outside(&self, state: &Vector) -> String {
        let gap = self.states.nearest(state);
        let beyond = |plane: &Halfspace| -geometry::Halfspace::from(plane).room(state.as_slice());
        // The fewest digits that keep most of the gap.
        let [sharp, rough @ ..] = [15, 2, 4, 8].map(|places| self.supporting(&gap, places));
        let mut plane =
            rough.into_iter().find(|plane| beyond(plane) > 0.9 * beyond(&sharp)).unwrap_or(sharp);
        let excess = beyond(&plane);
        if excess > 0.0 {
            plane.limit = rounded_up(&plane.limit, excess / 1000.0);
        }
        let holder = match self.pieces.len() {
            1 => "the envelope, all of which has".into(),
            _ => format!("every piece. All of the nearest, piece {}, has", gap.piece + 1),
        };
        let plane = inequality(&Vec::from_iter(self.claim.names()), &plane);
        format!("outside {holder} {plane}; it breaks that by {}", rounded(excess, 3))
    }

    /// The halfspace that touches a piece's states, with the gap's normal to so many decimal places.
    fn supporting(&self, gap: &geometry::Gap, places: i32) -> Halfspace {
        let direction = &gap.direction / gap.direction.amax();
        let entries = (0..).zip(&direction).map(|(i, &value)| (i, decimal(value, -places)));
        let normal: Row<Exact> = entries.filter(|(_, value)| !value.is_zero()).collect();
        Halfspace { limit: Exact(exact::support(&self.pieces[gap.piece].rows, &normal)), normal }
    }

    /// Whether every point of `reach` breaks the rule.
    fn breaks(&self, reach: &Zonotope, rule: Rule) -> bool {
        walls(self.claim).iter().any(|(own, wall)| *own == rule && lies_beyond(reach, wall))
    }

    /// Whether a plane parts `reach`, which lies about `state`, from each piece.
    fn lies_outside(&self, reach: &Zonotope, state: &Vector) -> bool {
        (0..self.pieces.len())
            .all(|piece| lies_beyond(reach, &self.supporting(&self.states.gap(piece, state), 24)))
    }
}

fn point(set: &certfmt::Zonotope, factors: &[i32]) -> Vec<Rational> {
    exact::at(set, |k| Rational::from((factors[k as usize - 1], FACTOR_UNITS)))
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
