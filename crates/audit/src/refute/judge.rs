//! Turns what the search found into a counterexample, confirmed where it can be.

use rug::Rational;
use zonocert_certfmt::{self as certfmt, Bounds, v2::Claim};
use zonocert_checker::rules::initial_box;
use zonocert_geometry::{Vector, exact, float, to_f64};
use zonocert_plant::exact::walls;
use zonocert_plant::{Evaluation, Plant, Value};
use zonocert_watch::Monitor;
use zonocert_zonotope::Zonotope;

use super::counterexample::{Counterexample, Doubt, Signal, named, number, origin, rounded};
use super::enclose::Solution;
use super::goal::{Goal, stray};
use super::search::Attempt;
use super::states::{StateSet, lies_beyond};
use super::trial::{Moment, Trials, push_factors, random_factor};
use super::tuning::{
    CLEARANCE, FACTOR_UNITS, FINER, INITIAL_CLIMBS, INITIAL_STARTS, INSTANTS, JUDGED, LEAST_ERROR,
    LEVELS, WORK,
};

pub struct Judge<'a> {
    pub claim: &'a Claim,
    pub pieces: &'a [certfmt::Zonotope],
    pub trials: &'a Trials<'a>,
    pub states: &'a StateSet<'a>,
    pub monitor: &'a dyn Monitor,
}

impl Judge<'_> {
    /// The first counterexample that is confirmed, or else the first that is simulated.
    pub fn strongest(&self, mut attempts: Vec<Attempt>) -> Option<Counterexample> {
        // Every piece that touches an edge breaks it by the rounding of doubles.
        attempts.sort_by_key(|attempt| attempt.excess.size < LEAST_ERROR);
        let mut simulated = None;
        for attempt in attempts.iter().take(JUDGED) {
            let found = self.counterexample(attempt);
            if found.is_rigorous {
                return Some(found);
            }
            if simulated.is_none() && self.is_repeatable(attempt) {
                simulated = Some(found);
            }
        }
        simulated
    }

    fn counterexample(&self, attempt: &Attempt) -> Counterexample {
        let claim = self.claim;
        let Attempt { trial, motion, .. } = attempt;
        let start = point(&self.pieces[trial.piece], &trial.factors);
        let mut signal = self.signal(attempt);
        let first = [&start[..], &signal[0].1].concat();
        let undefined = (attempt.goal == Goal::Domain).then(|| undefined(claim, &first)).flatten();
        let moment = if undefined.is_some() { Moment::Instant(0) } else { attempt.moment };
        let time = claim.period.0.clone() * Rational::from((moment.instant(), INSTANTS));
        let (fault, doubt) = match undefined {
            Some(cause) => {
                signal.truncate(1);
                (format!("at t = 0, {cause}"), None)
            }
            None => {
                let Judge { monitor, trials: &Trials { stiffness, .. }, .. } = *self;
                let solution =
                    Solution { claim, start: &start, signal: &signal, stiffness, monitor };
                (self.fault(attempt, &time), self.doubt(attempt, &solution, &time))
            }
        };
        let mut lines = vec![fault, origin(claim, &start, trial.piece, self.pieces.len())];
        for (change, values) in signal.iter().filter(|(_, values)| !values.is_empty()) {
            let values = named(claim.names().skip(start.len()), values.iter().map(number));
            lines.push(format!("disturbance from t = {}: {values}", number(change)));
        }
        if let Some(state) = motion.at(moment).filter(|_| time > 0 && motion.end.is_some()) {
            let values = state[..claim.states.len()].iter().map(|&value| rounded(value, 9));
            lines.push(format!("state at t = {}: {}", number(&time), named(claim.names(), values)));
        }
        Counterexample { start, signal, time, is_rigorous: doubt.is_none(), doubt, lines }
    }

    /// What an attempt breaks, and by how much.
    fn fault(&self, Attempt { goal, motion, moment, .. }: &Attempt, time: &Rational) -> String {
        let (when, point) =
            (format!("t = {}", number(time)), motion.at(*moment).unwrap_or_default());
        let (rule, excess) = match goal {
            Goal::Wall(wall) => (wall.rule, -wall.halfspace.room(point)),
            Goal::Condition(rule, condition) => {
                let decisive = self.trials.plant.safe.decisive(condition, point);
                (*rule, decisive.map_or(f64::INFINITY, |comparison| comparison.excess(point)))
            }
            Goal::Return => {
                let outside = self.astray(&Vector::from_column_slice(point));
                return format!("after one period, at {when}, the state is {outside}");
            }
            Goal::Domain => return format!("soon after {when}, {}", self.breakdown(point)),
        };
        let size = match motion.end {
            None => " and runs away".into(),
            Some(_) if excess.is_finite() => format!(" by {}", rounded(excess, 3)),
            Some(_) => ", which is not defined there".into(),
        };
        format!("at {when} the state breaks {}{size}", rule.describe(self.claim))
    }

    /// Why the attempt's solution is not shown to break its goal at that time, unless it is.
    fn doubt(&self, attempt: &Attempt, solution: &Solution, time: &Rational) -> Option<Doubt> {
        let is_broken = match &attempt.goal {
            Goal::Wall(wall) => solution.at(time).map(|reach| {
                let exact = walls(self.claim).into_iter().find(|(rule, _)| *rule == wall.rule);
                exact.is_some_and(|(_, wall)| lies_beyond(&reach, &wall, &vec![]))
            }),
            Goal::Condition(_, condition) if time.is_zero() => {
                Ok(Evaluation::exactly(self.claim, solution.start).meets(condition) == Some(false))
            }
            Goal::Condition(_, condition) => {
                solution.at(time).map(|reach| self.on(&reach).meets(condition) == Some(false))
            }
            Goal::Return => solution.next().map(|reach| {
                attempt.motion.end.as_ref().is_some_and(|end| self.is_astray(&reach, end))
            }),
            Goal::Domain => Err(Doubt::Ceases),
        };
        is_broken.map_or_else(Some, |is_broken| (!is_broken).then_some(Doubt::TooWide))
    }

    /// Climbs from corners of the initial box and from points within it, each time away from the nearest piece.
    pub fn initial_state(&self) -> Option<Counterexample> {
        let initial = initial_box(self.claim.initial.as_ref()?);
        let mut random = fastrand::Rng::with_seed(0);
        let mut factors = vec![0; initial.rows.len()];
        for _ in 0..(WORK / self.states.cost()).clamp(2, INITIAL_STARTS) {
            factors.fill_with(|| random_factor(&mut random));
            for _ in 0..INITIAL_CLIMBS {
                let start = point(&initial, &factors);
                let state = Vector::from_vec(start.iter().map(to_f64).collect());
                let excess = stray(self.trials.plant, self.states, &state);
                if excess.size > 0.0
                    && self.is_astray(&Zonotope::enclose(&exact::point(&start)), &state)
                {
                    let lines = vec![
                        format!("a state of the initial box is {}", self.astray(&state)),
                        format!("state: {}", named(self.claim.names(), start.iter().map(number))),
                    ];
                    return Some(Counterexample::at_rest(start, lines));
                }
                push_factors(&mut factors, &excess.direction);
            }
        }
        None
    }

    /// Whether no state of `reach`, which lies about `state`, is in the envelope or has ended.
    fn is_astray(&self, reach: &Zonotope, state: &Vector) -> bool {
        let known = self.on(reach);
        let goes_on = known.meets(&self.claim.until) == Some(false);
        (goes_on || known.has_safe_states() == Some(false)) && self.states.excludes(reach, state)
    }

    /// Says how a sample lies outside the envelope, and why it has not ended.
    fn astray(&self, state: &Vector) -> String {
        let (safe, outside) = (&self.trials.plant.safe, self.states.describe(self.claim, state));
        match safe.broken(state.as_slice()).filter(|_| safe.has_ended(state.as_slice())) {
            Some(rule) => {
                format!("{outside}. It meets `until`, but not {}", rule.describe(self.claim))
            }
            None if safe.until.alternatives.is_empty() => outside,
            None => format!("{outside}. It does not meet `until`"),
        }
    }

    /// The claim's expressions on the box around `reach`.
    fn on(&self, reach: &Zonotope) -> Evaluation<'_> {
        Evaluation::new(self.claim, reach.ranges().map(Value::Within))
    }

    /// The disturbances up to the attempt's moment.
    fn signal(&self, attempt: &Attempt) -> Signal {
        let last = self.trials.segment(attempt.moment.instant().saturating_sub(1));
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
    fn is_repeatable(&self, Attempt { trial, motion, goal, moment, excess }: &Attempt) -> bool {
        let finer = Trials { steps: FINER * self.trials.steps, ..*self.trials }.run(trial);
        if *goal == Goal::Domain {
            // If only an update is lost, it read the start, and that is not undefined exactly.
            return finer.path.len() <= INSTANTS;
        }
        // Where a condition is undefined, no size tells a violation from rounding.
        if !excess.size.is_finite() {
            return false;
        }
        // A solution that the finer simulation loses has run away all the sooner.
        finer.at(*moment).zip(motion.at(*moment)).is_none_or(|(a, b)| {
            let unit = &self.trials.plant.space.scale.unit;
            let error = |i: usize| ((a[i] - b[i]).abs() + 1e-12 * a[i].abs()) / unit[i];
            let errors = (0..self.claim.states.len()).map(error);
            errors.fold(LEAST_ERROR, f64::max) * CLEARANCE < excess.size
        })
    }

    /// Why a simulation ends early: from its last point, a straight line is followed until the plant is undefined.
    fn breakdown(&self, last: &[f64]) -> String {
        let Plant { field, period, .. } = self.trials.plant;
        let step = field.at(last).resize_vertically(last.len(), 0.0) * (period / INSTANTS as f64);
        let cause = |ahead: f64| {
            let moved = |j: usize| if ahead > 0.0 { last[j] + ahead * step[j] } else { last[j] };
            let point: Option<Vec<_>> =
                (0..last.len()).map(moved).map(Rational::from_f64).collect();
            let flows = self.claim.equations.iter().filter_map(|equation| equation.flow());
            undefined_among(self.claim, flows, &point?)
        };
        let first = [0.0, 0.5, 1.0, 2.0, 4.0].into_iter().find_map(cause);
        first.unwrap_or("the solution ceases to exist".into())
    }
}

fn point(set: &certfmt::Zonotope, factors: &[i32]) -> Vec<Rational> {
    exact::at(set, |k| Rational::from((factors[k as usize - 1], FACTOR_UNITS)))
}

/// Names an operation of the equations whose argument at this point is certainly outside its domain.
fn undefined(claim: &Claim, point: &[Rational]) -> Option<String> {
    undefined_among(claim, claim.equations.iter().map(|equation| equation.node()), point)
}

fn undefined_among(
    claim: &Claim,
    mut roots: impl Iterator<Item = u32>,
    point: &[Rational],
) -> Option<String> {
    let evaluation = Evaluation::exactly(claim, point);
    roots.find_map(|root| {
        let &Value::Undefined { node, argument } = evaluation.node(root) else { return None };
        let written = zonocert_problem::expression(claim, node);
        let argument = rounded(float(argument.middle()), 6);
        Some(format!("{written} is not defined, as its argument is {argument}"))
    })
}
