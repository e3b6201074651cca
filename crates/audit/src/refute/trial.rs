//! One simulated period, and how to change its start and disturbance to push the state in a direction.

use zonocert_plant::{Matrix, Plant, Vector, Zonotope};

/// A period's start and disturbance signal.
#[derive(Clone, PartialEq)]
pub struct Trial {
    pub piece: usize,
    /// `λ`, in hundredths of a percent so that the start is a short decimal.
    pub factors: Vec<i32>,
    /// For each equal segment of the period, each disturbance's level: from `-LEVELS` at its low bound to `LEVELS`.
    pub signal: Vec<Vec<i32>>,
}

pub const FACTOR_UNITS: i32 = 10_000;
pub const LEVELS: i32 = 2;

pub struct Simulator<'a> {
    pub plant: &'a Plant,
    pub pieces: &'a [Zonotope],
    pub segments: usize,
    /// The instants after the start at which the state is recorded. Each segment has equally many.
    pub instants: usize,
    /// Runge-Kutta steps from one instant to the next.
    pub steps: usize,
    /// The period, in time constants of the fastest motion.
    pub turns: f64,
}

impl<'a> Simulator<'a> {
    /// Resolves the fastest motion seen at the centres and some corners of a few pieces.
    pub fn new(plant: &'a Plant, pieces: &'a [Zonotope]) -> Simulator<'a> {
        let n = plant.states.len();
        let mut rate: f64 = 0.0;
        for piece in pieces.iter().step_by(pieces.len().div_ceil(8)) {
            for side in [0.0, -1.0, 1.0] {
                let start = &piece.center + piece.generators.column_sum() * side;
                let jacobian = plant.jacobian(&point(plant, start.as_slice(), &[]));
                rate = rate.max(spectral_bound(jacobian.columns(0, n).abs()));
            }
        }
        let turns = rate * plant.period;
        let segments = if turns <= 8.0 { 20 } else { 100 };
        let steps = (turns / 20.0).ceil().clamp(1.0, 500.0) as usize;
        Simulator { plant, pieces, segments, instants: 100, steps, turns }
    }

    /// The piece's centre, with each disturbance at the middle of its bounds.
    pub fn calm(&self, piece: usize) -> Trial {
        let factors = vec![0; self.pieces[piece].generators.ncols()];
        Trial {
            piece,
            factors,
            signal: vec![vec![0; self.plant.disturbances.len()]; self.segments],
        }
    }

    pub fn start(&self, trial: &Trial) -> Vector {
        let piece = &self.pieces[trial.piece];
        let factors = trial.factors.iter().map(|&units| f64::from(units) / f64::from(FACTOR_UNITS));
        &piece.center + &piece.generators * Vector::from_iterator(trial.factors.len(), factors)
    }

    pub fn segment(&self, instant: usize) -> usize {
        instant * self.segments / self.instants
    }

    /// The states and inputs at the start and at each instant, for as long as they are finite.
    pub fn run(&self, trial: &Trial) -> Vec<Vector> {
        let mut path = vec![self.start(trial)];
        let rows = path[0].len();
        for instant in 0..self.instants {
            let mut now =
                point(self.plant, path[instant].as_slice(), &trial.signal[self.segment(instant)]);
            self.plant.advance(&mut now, self.plant.period / self.instants as f64, self.steps);
            if !now.iter().all(|value| value.is_finite()) {
                break;
            }
            path.push(Vector::from_column_slice(&now[..rows]));
        }
        path
    }

    /// The trial that, to first order about `path`, has the most of `direction · x` at the instant.
    ///
    /// The costate is carried back along the path. Each segment takes the disturbance that pushes hardest along it, and
    /// the start is the piece's farthest point along what is left of it.
    pub fn push(
        &self,
        trial: &Trial,
        path: &[Vector],
        direction: &Vector,
        instant: usize,
    ) -> Trial {
        let (n, rows) = (direction.len(), path[0].len());
        let (mut pushed, each) = (trial.clone(), self.instants / self.segments);
        let mut costate = direction.clone().resize_vertically(rows, 0.0);
        for segment in (0..instant.div_ceil(each)).rev() {
            let (first, last) = (segment * each, instant.min((segment + 1) * each));
            let middle = path[(first + last) / 2].as_slice();
            let jacobian = self.plant.jacobian(&point(self.plant, middle, &trial.signal[segment]));
            let slopes =
                jacobian.columns(0, rows).map(|slope| if slope.is_finite() { slope } else { 0.0 });
            let steps = (last - first) * self.steps;
            let step = self.plant.period / (self.instants * self.steps) as f64;
            let mut average = Vector::zeros(n);
            for _ in 0..steps {
                let rate = slopes.tr_mul(&costate.rows(0, n));
                let halfway = &costate + rate * (step / 2.0);
                costate += slopes.tr_mul(&halfway.rows(0, n)) * step;
                average += halfway.rows(0, n);
            }
            self.strongest(&mut pushed.signal[segment], middle, &average);
        }
        let along = self.pieces[trial.piece].generators.tr_mul(&costate);
        for (factor, slope) in pushed.factors.iter_mut().zip(&along).filter(|(_, s)| **s != 0.0) {
            *factor = if *slope > 0.0 { FACTOR_UNITS } else { -FACTOR_UNITS };
        }
        pushed
    }

    /// A disturbance need not enter linearly, so each is tried at every level.
    fn strongest(&self, levels: &mut [i32], at: &[f64], costate: &Vector) {
        for k in 0..levels.len() {
            let mut best = (f64::NEG_INFINITY, levels[k]);
            for level in [levels[k]].into_iter().chain(-LEVELS..=LEVELS) {
                levels[k] = level;
                let push = costate.dot(&self.plant.field(&point(self.plant, at, levels)));
                // Where the plant is undefined is the worst place of all.
                let push = if push.is_nan() { f64::INFINITY } else { push };
                if push > best.0 {
                    best = (push, level);
                }
            }
            levels[k] = best.1;
        }
    }
}

/// The states and inputs, then the disturbances at these levels. A missing level is 0.
pub fn point(plant: &Plant, start: &[f64], levels: &[i32]) -> Vec<f64> {
    let disturbances = plant.disturbances.iter().enumerate().map(|(k, (low, high))| {
        let share = f64::from(levels.get(k).unwrap_or(&0) + LEVELS) / f64::from(2 * LEVELS);
        low * (1.0 - share) + high * share
    });
    start.iter().copied().chain(disturbances).collect()
}

/// About the spectral radius of a matrix with no negative entry, which does not depend on units. 0 if it is not finite.
fn spectral_bound(matrix: Matrix) -> f64 {
    const POWERS: i32 = 16;
    let (mut vector, mut growth) = (Vector::repeat(matrix.nrows(), 1.0), 1.0);
    for _ in 0..POWERS {
        vector = &matrix * vector;
        growth *= vector.amax().powf(1.0 / f64::from(POWERS));
        vector /= vector.amax();
    }
    if growth.is_finite() { growth } else { 0.0 }
}
