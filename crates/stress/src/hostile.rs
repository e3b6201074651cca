//! A plant under a hostile controller and hostile disturbances, for testing filters. It shares no code with them.

use fastrand::Rng;
use zonocert_certfmt::v2::{Claim, InputRange};
use zonocert_certfmt::{Bounds, Exact};
use zonocert_geometry::to_f64;

use crate::evaluation::Evaluator;
use crate::meaning::Meaning;

/// The Runge-Kutta steps of a period. Safety is tested after each.
const STEPS: usize = 32;
/// A push lasts at most one of these numbers of periods.
const DURATIONS: [usize; 4] = [4, 20, 60, 200];
/// How far the controller pushes an input that has no bound.
const UNBOUNDED: f64 = 1e3;

pub struct HostileRun<'a> {
    meaning: Meaning<'a>,
    random: Rng,
    pub state: Vec<f64>,
    /// The ends of the inputs and of the disturbances that are pushed for, and the periods for which they are kept.
    wanted: Vec<f64>,
    disturbances: Vec<f64>,
    periods_left: usize,
}

impl<'a> HostileRun<'a> {
    pub fn new(claim: &'a Claim, state: &[f64], seed: u64) -> Self {
        let margins = vec![0.0; claim.states.len() + claim.inputs.len()];
        HostileRun {
            meaning: Meaning { claim, evaluator: Evaluator::new(claim), margins },
            random: Rng::with_seed(seed),
            state: state.into(),
            wanted: vec![],
            disturbances: vec![],
            periods_left: 0,
        }
    }

    pub fn has_ended(&self) -> bool {
        self.meaning.has_ended(&self.state)
    }

    /// What the controller asks for in this period: a corner of the inputs' bounds, which it keeps to for a while.
    pub fn wanted(&mut self) -> Vec<f64> {
        if self.periods_left == 0 {
            let longest = DURATIONS[self.random.usize(..DURATIONS.len())];
            self.periods_left = self.random.usize(1..=longest);
            let (claim, random) = (self.meaning.claim, &mut self.random);
            self.wanted = claim.inputs.iter().map(|own| end(&own.range, random.bool())).collect();
            let mut push =
                |Bounds { low, high }: &Bounds| to_f64(if random.bool() { high } else { low });
            self.disturbances = claim.disturbances.iter().map(|own| push(&own.bounds)).collect();
        }
        self.periods_left -= 1;
        self.wanted.clone()
    }

    /// Applies these inputs for one period. The error says what went wrong, with no margin for rounding.
    pub fn apply(&mut self, inputs: &[f64]) -> Result<(), String> {
        let Meaning { claim, evaluator, .. } = &self.meaning;
        let start = [&self.state[..], inputs, &self.disturbances].concat();
        let (n, size) = (self.state.len(), self.state.len() + inputs.len());
        if !self.meaning.is_admissible(&start) {
            return Err(format!("the inputs {inputs:?} are not admissible"));
        }
        let mut point = start.clone();
        for step in 0..=STEPS {
            if !self.meaning.is_safe(&point[..size]) {
                return Err(format!("{start:?} leads to {:?}, which is not safe", &point[..n]));
            }
            if step < STEPS && claim.has_flows() {
                evaluator.step(&mut point, to_f64(&claim.period) / STEPS as f64);
            }
        }
        evaluator.jump(&mut point[..n], &start);
        self.state = point[..n].into();
        Ok(())
    }
}

fn end(range: &InputRange, is_high: bool) -> f64 {
    let sign = if is_high { 1.0 } else { -1.0 };
    match range {
        InputRange::Values(values) => to_f64(&values[if is_high { values.len() - 1 } else { 0 }]),
        InputRange::Between(sides) => {
            let bound = if is_high { &sides.high } else { &sides.low };
            bound.as_ref().map_or(sign * UNBOUNDED, |bound| inward(bound, sign))
        }
    }
}

/// The double nearest to a bound, or the next one if that is beyond it on the side with this sign.
fn inward(bound: &Exact, sign: f64) -> f64 {
    match to_f64(bound) {
        value if sign > 0.0 && value > bound.0 => value.next_down(),
        value if sign < 0.0 && value < bound.0 => value.next_up(),
        value => value,
    }
}
