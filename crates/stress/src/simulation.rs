//! Looks for a trajectory that refutes a certificate. It reads the claim and the envelope, and never the proof.
//!
//! It has its own period and its own test of safety, so that it shares no fault with the searches. It takes only the
//! differential equation and the boxes from the plant.

use fastrand::Rng;
use zonocert_certfmt::{Certificate, Claim};
use zonocert_geometry::{Aabb, Halfspace, Scale, Separator, Side, Vector, Zonotope};
use zonocert_plant::Plant;

/// A point counts as outside a set once it is this share of the envelope's extent away, in some coordinate.
const MARGIN: f64 = 1e-7;
/// The disturbance may switch, and the bounds are tested, this often in a period.
const SLICES: usize = 16;

/// Tries this many starts in each piece, each under its own disturbance. The error says what went wrong.
pub fn simulate(certificate: &Certificate, starts: usize, rng: &mut Rng) -> Result<(), String> {
    let pieces: Vec<_> = certificate.envelope.iter().map(Zonotope::from_exact).collect();
    let trial = Trial::new(&certificate.claim, &pieces);
    if let Some(sides) = &trial.plant.initial {
        for _ in 0..starts {
            let point = point_in(&Zonotope::from(sides), rng);
            if !trial.is_in_state_set(&point) {
                return Err(format!("initial: {point:?} is not in the state set"));
            }
        }
    }
    for piece in &pieces {
        for _ in 0..starts {
            let start = point_in(piece, rng);
            let signal = disturbance(&trial.plant.space.disturbances, rng);
            // A fault must outlast finer steps, or it is the integrator's.
            let run = |steps| trial.run(&start, &signal, steps);
            run(1).or_else(|_| run(8)).or_else(|_| run(128))?;
        }
    }
    Ok(())
}

struct Trial {
    plant: Plant,
    safe: Vec<Halfspace>,
    admissible: Vec<Halfspace>,
    /// Its unit for each state and input is the greatest size of that in the envelope.
    extent: Scale,
    /// It goes by the pieces' facets, and so has nothing in common with the checker's test.
    state_set: Separator,
}

impl Trial {
    fn new(claim: &Claim, pieces: &[Zonotope]) -> Trial {
        let reaches = pieces.iter().map(|piece| piece.center.abs() + piece.radii());
        let sizes = reaches.reduce(|a, b| a.sup(&b)).expect("an envelope has a piece");
        let extent = Scale::new(&sizes.iter().map(|size| Side::around(0.0, *size)).collect());
        let states: Vec<_> = pieces.iter().map(|piece| piece.top(claim.states.len())).collect();
        Trial {
            plant: Plant::new(claim),
            safe: claim.state_halfspaces().iter().map(Halfspace::from).collect(),
            admissible: claim.input_halfspaces().iter().map(Halfspace::from).collect(),
            state_set: Separator::new(&states, &extent),
            extent,
        }
    }

    fn is_in_state_set(&self, states: &[f64]) -> bool {
        self.state_set.nearest(&Vector::from_column_slice(states)).distance <= MARGIN
    }

    /// One period, with this many Runge-Kutta steps in each slice.
    fn run(&self, start: &[f64], signal: &[Vec<f64>], steps: usize) -> Result<(), String> {
        let n = self.plant.space.states.len();
        let extent = self.extent.unit.as_slice();
        let fault = |what: &str, point: &[f64]| Err(format!("{what}: {start:?} gives {point:?}"));
        let is_safe = |point: &[f64]| is_within(&self.safe, &point[..n], &extent[..n]);
        if !is_within(&self.admissible, &start[n..], &extent[n..]) {
            return fault("admissible", &start[n..]);
        } else if !is_safe(start) {
            return fault("safe", &start[..n]);
        }
        let mut point = start.to_vec();
        for values in signal {
            point.splice(start.len().., values.iter().copied());
            self.plant.field.flow(&mut point, self.plant.period / SLICES as f64, steps);
            if !is_safe(&point) {
                return fault("safe", &point[..n]);
            }
        }
        if self.is_in_state_set(&point[..n]) { Ok(()) } else { fault("invariant", &point[..n]) }
    }
}

/// False for what is not a number, as outside the field's domain.
fn is_within(halfspaces: &[Halfspace], point: &[f64], extent: &[f64]) -> bool {
    halfspaces.iter().all(|Halfspace { normal, limit }| {
        normal.iter().map(|&(j, a)| a * point[j] - MARGIN * a.abs() * extent[j]).sum::<f64>()
            <= *limit
    })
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
