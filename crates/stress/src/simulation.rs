//! Looks for a trajectory that refutes a certificate. It reads the claim and the envelope, and never the proof.

use fastrand::Rng;
use zonocert_certfmt::Certificate;
use zonocert_plant::{Halfspaces, Matrix, Plant, Vector, Zonotope};

use crate::facets::Facets;

/// A point counts as outside a set once it is this share of the envelope's extent away, in some coordinate.
const MARGIN: f64 = 1e-7;
/// The disturbance may switch, and the bounds are tested, this often in a period.
const SLICES: usize = 16;

/// Tries this many starts in each piece, each under its own disturbance. The error says what went wrong.
pub fn simulate(certificate: &Certificate, starts: usize, rng: &mut Rng) -> Result<(), String> {
    let pieces: Vec<_> = certificate.envelope.iter().map(Zonotope::from_exact).collect();
    let trial = Trial::new(Plant::new(&certificate.claim), &pieces);
    if let Some(sides) = &trial.plant.old_initial {
        for _ in 0..starts {
            let point = point_in(&Zonotope::from_box(sides), rng);
            if !trial.is_in_state_set(&point) {
                return Err(format!("initial: {point:?} is not in the state set"));
            }
        }
    }
    for piece in &pieces {
        for _ in 0..starts {
            let start = point_in(piece, rng);
            let signal = disturbance(&trial.plant, rng);
            // A fault must outlast finer steps, or it is the integrator's.
            let run = |steps| trial.run(&start, &signal, steps);
            run(1).or_else(|_| run(8)).or_else(|_| run(128))?;
        }
    }
    Ok(())
}

struct Trial {
    plant: Plant,
    /// For each state and input, its greatest size in the envelope.
    extent: Vec<f64>,
    /// The pieces' states, in units of the extent.
    state_set: Vec<Facets>,
}

impl Trial {
    fn new(plant: Plant, pieces: &[Zonotope]) -> Trial {
        let reaches = pieces.iter().map(|piece| piece.center.abs() + piece.radii());
        let extent = reaches.reduce(|a, b| a.sup(&b)).expect("an envelope has a piece");
        let extent = extent.map(|size| if size > 0.0 { size } else { 1.0 });
        let units = Matrix::from_diagonal(&extent.map(f64::recip));
        let facets = |Zonotope { center, generators }: &Zonotope| {
            let scaled = Zonotope { center: &units * center, generators: &units * generators };
            Facets::new(&scaled.top(plant.states.len()), MARGIN)
        };
        let state_set = pieces.iter().map(facets).collect();
        Trial { plant, extent: extent.as_slice().into(), state_set }
    }

    fn is_in_state_set(&self, states: &[f64]) -> bool {
        let scaled = Vector::from_fn(states.len(), |i, _| states[i] / self.extent[i]);
        self.state_set.iter().any(|piece| piece.contains(&scaled))
    }

    /// One period, with this many Runge-Kutta steps in each slice.
    fn run(&self, start: &[f64], signal: &[Vec<f64>], steps: usize) -> Result<(), String> {
        let (plant, n) = (&self.plant, self.plant.states.len());
        let fault = |what: &str, point: &[f64]| Err(format!("{what}: {start:?} gives {point:?}"));
        let is_safe = |point: &[f64]| is_within(&plant.old_safe, &point[..n], &self.extent[..n]);
        if !is_within(&plant.admissible, &start[n..], &self.extent[n..]) {
            return fault("admissible", &start[n..]);
        } else if !is_safe(start) {
            return fault("safe", &start[..n]);
        }
        let mut point = start.to_vec();
        for values in signal {
            point.splice(start.len().., values.iter().copied());
            plant.advance(&mut point, plant.period / SLICES as f64, steps);
            if !is_safe(&point) {
                return fault("safe", &point[..n]);
            }
        }
        if self.is_in_state_set(&point[..n]) { Ok(()) } else { fault("invariant", &point[..n]) }
    }
}

/// False for what is not a number, as outside the field's domain.
fn is_within(halfspaces: &Halfspaces, point: &[f64], extent: &[f64]) -> bool {
    halfspaces.normals.row_iter().zip(&halfspaces.limits).all(|(normal, limit)| {
        let terms = normal.iter().zip(point).zip(extent);
        terms.map(|((a, y), size)| a * y - MARGIN * a.abs() * size).sum::<f64>() <= *limit
    })
}

/// Mostly a vertex or a point of an edge, where a claim is nearest to failing.
fn point_in(zonotope: &Zonotope, rng: &mut Rng) -> Vec<f64> {
    let direction = zonotope.radii().map(|radius| (rng.f64() - 0.5) / radius.max(1e-300));
    let mut factors = zonotope.generators.tr_mul(&direction).map(f64::signum);
    let loose = [0, 0, 1, factors.len()][rng.usize(..4)];
    for k in rng.choose_multiple(0..factors.len(), loose) {
        factors[k] = 2.0 * rng.f64() - 1.0;
    }
    (&zonotope.center + &zonotope.generators * factors).as_slice().into()
}

/// The disturbances in each slice. Each stays at one of its bounds, or jumps between them.
fn disturbance(plant: &Plant, rng: &mut Rng) -> Vec<Vec<f64>> {
    let jumps = [0.0, 0.0, 0.1, 0.5][rng.usize(..4)];
    let mut is_high: Vec<bool> = plant.disturbances.iter().map(|_| rng.bool()).collect();
    let mut slice = || {
        is_high.iter_mut().for_each(|is_high| *is_high ^= rng.f64() < jumps);
        let sides = plant.disturbances.iter().zip(&is_high);
        sides.map(|(&(low, high), &is_high)| if is_high { high } else { low }).collect()
    };
    (0..SLICES).map(|_| slice()).collect()
}
