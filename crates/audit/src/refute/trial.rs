//! A period's start and disturbance signal, and how to change them to push the state in a direction: the adjoint method
//! of optimal control, with Pontryagin's choice of the disturbance.

use zonocert_geometry::{Vector, Zonotope};
use zonocert_plant::Plant;

use super::tuning::{FACTOR_UNITS, INSTANTS, LEVELS, MOST_STEPS, PROBES, SEGMENTS, SLOW, STEP};

#[derive(Clone, PartialEq)]
pub struct Trial {
    pub piece: usize,
    /// `λ`, from `-FACTOR_UNITS` to `FACTOR_UNITS`.
    pub factors: Vec<i32>,
    /// For each equal segment of the period, each disturbance's level: from `-LEVELS` at its low bound to `LEVELS`.
    pub signal: Vec<Vec<i32>>,
}

#[derive(Clone)]
pub struct Motion {
    /// The point at the start and at each instant, for as long as it is finite, with the disturbances that follow it.
    pub path: Vec<Vec<f64>>,
    /// The states at the next sample, if it is reached.
    pub end: Option<Vector>,
}

/// A time in a motion.
#[derive(Clone, Copy, PartialEq)]
pub enum Moment {
    /// Before any update.
    Instant(usize),
    /// The next sample, after the updates.
    Next,
}

impl Moment {
    pub fn instant(self) -> usize {
        match self {
            Moment::Instant(instant) => instant,
            Moment::Next => INSTANTS,
        }
    }
}

impl Motion {
    /// A point that starts with the states at a moment, if the motion gets so far.
    pub fn at(&self, moment: Moment) -> Option<&[f64]> {
        match moment {
            Moment::Instant(instant) => self.path.get(instant).map(Vec::as_slice),
            Moment::Next => self.end.as_ref().map(Vector::as_slice),
        }
    }
}

/// The trials from some pieces.
pub struct Trials<'a> {
    pub plant: &'a Plant,
    pub pieces: &'a [Zonotope],
    /// Each has equally many instants.
    pub segments: usize,
    /// Runge-Kutta steps from one instant to the next.
    pub steps: usize,
    /// The period, in time constants of the fastest mode.
    pub stiffness: f64,
    /// About the operations of a run, and of a push.
    pub run_cost: usize,
    pub push_cost: usize,
}

impl<'a> Trials<'a> {
    /// Resolves the fastest mode seen at the centres and some corners of a few pieces.
    pub fn new(plant: &'a Plant, pieces: &'a [Zonotope]) -> Trials<'a> {
        let mut stiffness: f64 = 0.0;
        for piece in pieces.iter().step_by(pieces.len().div_ceil(PROBES)) {
            for side in [0.0, -1.0, 1.0] {
                let start = &piece.center + piece.generators.column_sum() * side;
                let rate = plant.field.fastest_rate(&plant.space.calm(start.as_slice()));
                stiffness = stiffness.max(rate * plant.period);
            }
        }
        let segments = match plant.field.flows() {
            false => 1,
            true if stiffness <= SLOW => SEGMENTS,
            true => INSTANTS,
        };
        let steps = (stiffness / (STEP * INSTANTS as f64)).ceil().clamp(1.0, MOST_STEPS) as usize;

        let (n, variables) = (plant.space.states.len(), plant.space.sides().count());
        let evaluation = plant.field.cost() + variables + 20;
        let evaluations = 2 * variables + 6 * plant.space.disturbances.len();
        let run_cost = INSTANTS * (4 * steps * evaluation + n * n / 2);
        let push_cost = segments * evaluations * 3 * evaluation + INSTANTS * steps * n * (n + 50);
        Trials { plant, pieces, segments, steps, stiffness, run_cost, push_cost }
    }

    /// The piece's centre, with each disturbance at the middle of its bounds.
    pub fn calm(&self, piece: usize) -> Trial {
        let factors = vec![0; self.pieces[piece].generators.ncols()];
        let signal = vec![vec![0; self.plant.space.disturbances.len()]; self.segments];
        Trial { piece, factors, signal }
    }

    /// The segment that follows an instant.
    pub fn segment(&self, instant: usize) -> usize {
        (instant * self.segments / INSTANTS).min(self.segments - 1)
    }

    pub fn run(&self, trial: &Trial) -> Motion {
        let factors = trial.factors.iter().map(|&units| f64::from(units) / f64::from(FACTOR_UNITS));
        let start = self.pieces[trial.piece].at(&Vector::from_vec(factors.collect()));
        let mut point = self.plant.space.calm(start.as_slice());
        let is_finite = |point: &[f64]| point.iter().all(|value| value.is_finite());
        let mut path = Vec::new();
        let map = self.plant.period_map(INSTANTS * self.steps);
        map.advance_in_slices(&mut point, INSTANTS, |instant, point| {
            self.disturb(point, &trial.signal[self.segment(instant)]);
            if is_finite(point) {
                path.push(point.to_vec());
            }
        });
        let end = &point[..self.plant.space.states.len()];
        Motion { path, end: is_finite(end).then(|| Vector::from_column_slice(end)) }
    }

    /// The trial that, to first order about a path, has the most of `direction · (x, u)` at the moment. With it come
    /// the slopes of that by the start's factors.
    ///
    /// The costate is carried back along the path. Each segment takes the disturbance that pushes hardest along it, and
    /// the start is the piece's farthest point along what is left of it.
    pub fn push(
        &self,
        trial: &Trial,
        path: &[Vec<f64>],
        direction: &Vector,
        moment: Moment,
    ) -> (Trial, Vector) {
        let piece = &self.pieces[trial.piece];
        let each = INSTANTS / self.segments;
        let step = self.plant.period / (INSTANTS * self.steps) as f64;
        let mut pushed = trial.clone();
        let mut costate = direction.clone().resize_vertically(piece.dimension(), 0.0);
        // What is asked of an updated state at the next sample is asked of its update, and not of the flow.
        let (field, instant) = (&self.plant.field, moment.instant());
        let mut of_updates = Vector::zeros(self.plant.space.states.len());
        for &i in field.updated.iter().filter(|_| moment == Moment::Next) {
            of_updates[i] = std::mem::take(&mut costate[i]);
        }
        let has_updates = of_updates.amax() > 0.0;
        for segment in (0..instant.div_ceil(each)).rev() {
            let (first, last) = (segment * each, instant.min((segment + 1) * each));
            let middle = &path[(first + last) / 2];
            let steps = (last - first) * self.steps;
            let duration = step * steps as f64;
            let average = field.pull_back(&mut costate, middle, duration, steps);
            strongest(&mut pushed.signal[segment], |levels| {
                let push = average.dot(&field.at(&self.disturbed(middle, levels))) * duration;
                match segment == 0 && has_updates {
                    true => {
                        let drift = field.drift(&self.disturbed(&path[0], levels));
                        push + of_updates.dot(&drift) * self.plant.period
                    }
                    false => push,
                }
            });
        }
        if has_updates {
            let finite =
                |slope: f64| if slope.is_finite() { slope * self.plant.period } else { 0.0 };
            let jumps = field.drift_jacobian(&path[0]).columns(0, piece.dimension()).map(finite);
            costate +=
                jumps.tr_mul(&of_updates) + of_updates.resize_vertically(piece.dimension(), 0.0);
        }
        let slopes = piece.generators.tr_mul(&costate);
        push_factors(&mut pushed.factors, &slopes);
        (pushed, slopes)
    }

    fn disturbed(&self, point: &[f64], levels: &[i32]) -> Vec<f64> {
        let mut point = point.to_vec();
        self.disturb(&mut point, levels);
        point
    }

    /// Sets a point's disturbances. The outer levels give the bounds exactly, since the plant may be undefined beyond.
    fn disturb(&self, point: &mut [f64], levels: &[i32]) {
        let first = point.len() - levels.len();
        for (k, side) in self.plant.space.disturbances.iter().enumerate() {
            let share = f64::from(levels[k] + LEVELS) / f64::from(2 * LEVELS);
            point[first + k] = side.low * (1.0 - share) + side.high * share;
        }
    }
}

/// Sets the levels that push hardest. A disturbance need not enter linearly, so each is tried at every level.
fn strongest(levels: &mut [i32], push: impl Fn(&[i32]) -> f64) {
    for k in 0..levels.len() {
        let mut best = (f64::NEG_INFINITY, levels[k]);
        for level in [levels[k]].into_iter().chain(-LEVELS..=LEVELS) {
            levels[k] = level;
            // Where the plant is undefined is the worst place of all.
            let push = Some(push(levels)).filter(|push| !push.is_nan()).unwrap_or(f64::INFINITY);
            if push > best.0 {
                best = (push, level);
            }
        }
        levels[k] = best.1;
    }
}

/// Moves each factor to the end that its slope favours.
pub fn push_factors(factors: &mut [i32], slopes: &Vector) {
    for (factor, slope) in factors.iter_mut().zip(slopes).filter(|(_, slope)| **slope != 0.0) {
        *factor = if *slope > 0.0 { FACTOR_UNITS } else { -FACTOR_UNITS };
    }
}

/// A factor that is at one of its ends half of the time.
pub fn random_factor(random: &mut fastrand::Rng) -> i32 {
    (random.i32(-20..=20) * FACTOR_UNITS / 10).clamp(-FACTOR_UNITS, FACTOR_UNITS)
}
