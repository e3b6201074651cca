//! Looks for a trajectory that refutes a certificate. It reads the claim and the envelope, and never the proof.
//!
//! It has its own equations, period and tests, so that it shares no fault with the checker or the searches.

use std::f64::consts::{PI, TAU};

use fastrand::Rng;
use zonocert_certfmt::v2::Claim;
use zonocert_certfmt::{Bounds, Certificate};
use zonocert_geometry::{Aabb, Scale, Side, Vector, Zonotope, to_f64};

use crate::evaluation::Evaluator;
use crate::meaning::Meaning;
use crate::state_set::StateSet;

/// A point counts as outside a set once it is this share of the envelope's extent away, in some coordinate.
const MARGIN: f64 = 1e-7;
/// The disturbance may switch, and the bounds and conditions are tested, this often in a period.
const SLICES: usize = 16;
/// For each start, this many inner points are tested against the conditions, since an obstacle may lie within a piece.
const INNER_POINTS: usize = 32;

/// Tries this many starts in each piece, each under its own disturbance. The error says what went wrong.
pub fn simulate(certificate: &Certificate, starts: usize, rng: &mut Rng) -> Result<(), String> {
    let claim = &certificate.claim;
    let pieces: Vec<_> = certificate.envelope.iter().map(Zonotope::from_exact).collect();
    let trial = Trial::new(claim, &pieces);
    if let Some(sides) = &claim.initial {
        let initial = Zonotope::from(&sides.iter().map(side).collect::<Aabb>());
        for _ in 0..starts {
            let point = point_in(&initial, rng);
            if !trial.is_good(&point) {
                return Err(format!("initial: {point:?} is not in the state set"));
            }
        }
    }
    let bounds: Aabb = claim.disturbances.iter().map(|own| side(&own.bounds)).collect();
    let inner_points = if claim.conditions.is_empty() { 0 } else { starts * INNER_POINTS };
    for piece in &pieces {
        for _ in 0..inner_points {
            let factors = Vector::from_fn(piece.generators.ncols(), |_, _| 2.0 * rng.f64() - 1.0);
            let point = piece.at(&factors);
            if !trial.meaning.is_safe(point.as_slice()) {
                return Err(format!("safe: {:?} lies in a piece", point.as_slice()));
            }
        }
        for _ in 0..starts {
            let mut start = point_in(piece, rng);
            for &i in &trial.angles {
                start[i] += TAU * f64::from(rng.i8(-2..=2));
            }
            let signal = disturbance(&bounds, rng);
            // The updates' disturbances have nothing to do with those of the flow.
            let at_jump = point_in(&Zonotope::from(&bounds), rng);
            // A fault must outlast finer steps, or it is the integrator's.
            let run = |steps| trial.run(&start, &signal, &at_jump, steps);
            run(1).or_else(|_| run(8)).or_else(|_| run(128))?;
        }
    }
    Ok(())
}

struct Trial<'a> {
    meaning: Meaning<'a>,
    state_set: StateSet,
    angles: Vec<usize>,
}

impl<'a> Trial<'a> {
    fn new(claim: &'a Claim, pieces: &[Zonotope]) -> Trial<'a> {
        let n = claim.states.len();
        let angles: Vec<usize> = (0..n).filter(|&i| claim.states[i].is_angle()).collect();
        let reaches = pieces.iter().map(|piece| piece.center.abs() + piece.radii());
        let mut sizes = reaches.reduce(|a, b| a.sup(&b)).expect("an envelope has a piece");
        angles.iter().for_each(|&i| sizes[i] = sizes[i].max(PI));
        // Its unit for each state and input is the greatest size of that in the envelope.
        let extent = Scale::new(&sizes.iter().map(|size| Side::around(0.0, *size)).collect());
        let margins = extent.unit.iter().map(|unit| MARGIN * unit).collect();
        let states: Vec<_> = pieces.iter().map(|piece| piece.top(n)).collect();
        Trial {
            meaning: Meaning { claim, evaluator: Evaluator::new(claim), margins },
            state_set: StateSet::new(&states, &extent, MARGIN),
            angles,
        }
    }

    /// Whether a period may end at these states.
    fn is_good(&self, states: &[f64]) -> bool {
        self.state_set.contains(states, &self.angles) || self.meaning.has_ended(states)
    }

    /// One period, with this many Runge-Kutta steps in each slice.
    fn run(
        &self,
        start: &[f64],
        signal: &[Vec<f64>],
        at_jump: &[f64],
        steps: usize,
    ) -> Result<(), String> {
        let Meaning { claim, evaluator, .. } = &self.meaning;
        let n = claim.states.len();
        let fault = |what: &str, point: &[f64]| Err(format!("{what}: {start:?} gives {point:?}"));
        if !self.meaning.is_admissible(start) {
            return fault("admissible", &start[n..]);
        } else if !self.meaning.is_safe(start) {
            return fault("safe", &start[..n]);
        }
        let duration = to_f64(&claim.period) / (SLICES * steps) as f64;
        let mut point = start.to_vec();
        for values in if claim.has_flows() { signal } else { &[] } {
            point.splice(start.len().., values.iter().copied());
            (0..steps).for_each(|_| evaluator.step(&mut point, duration));
            if !self.meaning.is_safe(&point[..start.len()]) {
                return fault("safe", &point[..n]);
            }
        }
        let next = &mut point[..n];
        evaluator.jump(next, &[start, at_jump].concat());
        if self.is_good(next) { Ok(()) } else { fault("invariant", next) }
    }
}

fn side(bounds: &Bounds) -> Side {
    Side::new(to_f64(&bounds.low), to_f64(&bounds.high))
}

/// Mostly a vertex or a point of an edge, where a claim is nearest to failing.
fn point_in(zonotope: &Zonotope, rng: &mut Rng) -> Vec<f64> {
    let direction = zonotope.radii().map(|radius| (rng.f64() - 0.5) / radius.max(1e-300));
    let mut factors = zonotope.farthest(&direction);
    let loose = [0, 0, 1, factors.len()][rng.usize(..4)];
    for k in rng.choose_multiple(0..factors.len(), loose) {
        factors[k] = 2.0 * rng.f64() - 1.0;
    }
    zonotope.at(&factors).as_slice().into()
}

/// The disturbances in each slice. Each stays at one of its bounds, or jumps between them.
fn disturbance(bounds: &Aabb, rng: &mut Rng) -> Vec<Vec<f64>> {
    let jumps = [0.0, 0.0, 0.1, 0.5][rng.usize(..4)];
    let mut signs: Vec<f64> = bounds.iter().map(|_| if rng.bool() { 1.0 } else { -1.0 }).collect();
    let mut signal = Vec::new();
    for _ in 0..SLICES {
        signs.iter_mut().for_each(|sign| *sign *= if rng.f64() < jumps { -1.0 } else { 1.0 });
        signal.push(bounds.iter().zip(&signs).map(|(side, sign)| side.end(*sign)).collect());
    }
    signal
}
