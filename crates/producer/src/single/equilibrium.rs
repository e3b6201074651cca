//! Points well within the bounds where the plant can rest.

use fastrand::Rng;
use zonocert_plant::{Matrix, Vector};

use super::frame::Frame;
use crate::Monitor;

/// Nearer to a bound than this, the barrier goes on as a parabola, so that a start outside the constraints is no harm.
const EDGE: f64 = 1e-4;
/// Equilibria nearer to each other than this count as one.
const APART: f64 = 0.15;

/// Where the plant came nearest to rest.
pub struct Restless {
    /// The state that moves most there, and whether it rises. `None` if the dynamics were undefined at every start.
    pub state: Option<(usize, bool)>,
}

/// Distinct equilibria, the likeliest first. `hint` gives wanted values of some coordinates.
pub fn find(
    frame: &Frame,
    hint: &[(usize, f64)],
    monitor: &dyn Monitor,
) -> Result<Vec<Vector>, Restless> {
    let mut random = Rng::with_seed(0);
    let mut wanted = Vector::zeros(frame.coordinates);
    let mut pull = wanted.clone();
    if let Some((center, _)) = &frame.initial {
        wanted.rows_mut(0, frame.states).copy_from(center);
        pull.rows_mut(0, frame.states).fill(100.0);
    }
    for &(coordinate, value) in hint {
        (wanted[coordinate], pull[coordinate]) = (value.clamp(-1.0, 1.0), 1000.0);
    }
    let mut found: Vec<(f64, Vector)> = Vec::new();
    let mut nearest: Option<Vector> = None;
    for attempt in 0..24 {
        let enough = attempt >= if frame.states <= 12 { 8 } else { 1 };
        if monitor.stopped() || enough && !found.is_empty() {
            break;
        }
        let anywhere = Vector::from_fn(frame.coordinates, |_, _| 1.8 * random.f64() - 0.9);
        let start = if attempt == 0 { wanted.clone() } else { anywhere };
        let Some(mut descent) = Descent::new(frame, &wanted, &pull, start) else { continue };
        // A soft start may slide along the equilibria to the best one. A hard one stays on the nearest branch.
        for stiffness in [1e2, 1e4, 1e6, 1e9, 1e12].into_iter().skip(attempt.min(1)) {
            descent.settle(stiffness);
        }
        let (point, residual) = (&descent.point, descent.residual(&descent.point));
        if residual.amax() < 1e-6 && frame.halfspaces.iter().all(|side| side.room(point) > 1e-6) {
            if found.iter().all(|(_, other)| (other - point).amax() > APART) {
                found.push((descent.cost(point, 0.0), point.clone()));
            }
        } else if nearest.as_ref().is_none_or(|least| residual.amax() < least.amax()) {
            nearest = Some(residual);
        }
    }
    if found.is_empty() {
        return Err(Restless {
            state: nearest.map(|rates| (rates.iamax(), rates[rates.iamax()] > 0.0)),
        });
    }
    found.sort_by(|a, b| a.0.total_cmp(&b.0));
    Ok(found.into_iter().map(|(_, point)| point).collect())
}

/// Gauss-Newton descent on the squared field, a barrier at the bounds, and a pull to the wanted point.
struct Descent<'a> {
    frame: &'a Frame,
    wanted: &'a Vector,
    pull: &'a Vector,
    /// How much each derivative varies over the bounds, which makes fast and slow states count alike.
    sizes: Vector,
    point: Vector,
}

impl<'a> Descent<'a> {
    fn new(frame: &'a Frame, wanted: &'a Vector, pull: &'a Vector, point: Vector) -> Option<Self> {
        let mut descent =
            Descent { frame, wanted, pull, sizes: Vector::repeat(frame.states, 1.0), point };
        let sizes = descent.jacobian().abs().column_sum() + descent.residual(&descent.point).abs();
        let floor = frame.unit.rows(0, frame.states) * (1e-6 / frame.plant.period);
        descent.sizes = sizes + floor;
        descent.sizes.iter().all(|size| size.is_finite()).then_some(descent)
    }

    fn residual(&self, point: &Vector) -> Vector {
        self.frame.plant.field(&self.frame.point(point)).component_div(&self.sizes)
    }

    fn jacobian(&self) -> Matrix {
        let frame = self.frame;
        let physical = frame.plant.jacobian(&frame.point(&self.point));
        let entry = |i, j| physical[(i, j)] * frame.unit[j] / self.sizes[i];
        Matrix::from_fn(frame.states, frame.coordinates, entry)
    }

    fn cost(&self, point: &Vector, stiffness: f64) -> f64 {
        let walls = self.frame.halfspaces.iter().map(|side| barrier(side.room(point))[0]);
        let away = point - self.wanted;
        let squares = stiffness * self.residual(point).norm_squared();
        walls.sum::<f64>() + (squares + away.component_mul(self.pull).dot(&away)) / 2.0
    }

    fn settle(&mut self, stiffness: f64) {
        for _ in 0..20 {
            let Some(step) = self.direction(stiffness).filter(|step| step.amax() > 1e-9) else {
                return;
            };
            let cost = self.cost(&self.point, stiffness);
            let mut trials = (0..20).map(|halvings| &self.point + &step * 0.5f64.powi(halvings));
            match trials.find(|trial| self.cost(trial, stiffness) < cost) {
                Some(better) => self.point = better,
                None => return,
            }
        }
    }

    fn direction(&self, stiffness: f64) -> Option<Vector> {
        let jacobian = self.jacobian();
        let mut gradient = jacobian.tr_mul(&self.residual(&self.point)) * stiffness
            + (&self.point - self.wanted).component_mul(self.pull);
        let mut hessian =
            jacobian.transpose() * &jacobian * stiffness + Matrix::from_diagonal(self.pull);
        for side in &self.frame.halfspaces {
            let [_, slope, curvature] = barrier(side.room(&self.point));
            for &(i, a) in &side.normal {
                gradient[i] -= slope * a;
                side.normal.iter().for_each(|&(j, b)| hessian[(i, j)] += curvature * a * b);
            }
        }
        Some(hessian.cholesky()?.solve(&-gradient))
    }
}

/// The barrier and its first two derivatives.
fn barrier(room: f64) -> [f64; 3] {
    let at = room.max(EDGE);
    let past = (at - room) / at;
    // Past the edge the wall must outlast the stiffest field, or a point outside would pass for the nearest to rest.
    let steepness = if past > 0.0 { 1e6 } else { 1.0 };
    let value = -at.ln() + past + steepness * past * past / 2.0;
    [value, -(1.0 + steepness * past) / at, steepness / (at * at)]
}
