//! Trim points: states and inputs, well within the safe set, at which the plant rests.
//!
//! Each is found by the quadratic penalty method, with Gauss-Newton steps and a logarithmic barrier at the walls.

use fastrand::Rng;
use zonocert_geometry::{Halfspace, Matrix, Side, Vector};
use zonocert_plant::Plant;
use zonocert_watch::Monitor;

use crate::failure::Failure;
use crate::frame::walls_around;
use crate::settings::*;

/// Distinct equilibria in scaled coordinates, the likeliest first. `hint` gives wanted values of some variables.
pub fn find(
    plant: &Plant,
    hint: &[(usize, f64)],
    monitor: &dyn Monitor,
) -> Result<Vec<Vector>, Failure> {
    let (wanted, pull) = preference(plant, hint);
    let enough = match plant.space.states.len() {
        _ if !plant.safe.is_polyhedron() => MOST_STARTS,
        ..=MEDIUM_PLANT => ENOUGH_STARTS,
        _ => 1,
    };
    let mut random = Rng::with_seed(0);
    let mut found: Vec<(f64, Vector)> = Vec::new();
    let mut nearest: Option<Vector> = None;
    for attempt in 0..MOST_STARTS {
        if monitor.stopped() || attempt >= enough && !found.is_empty() {
            break;
        }
        let anywhere = wanted.map(|_| START_RANGE.at(random.f64()));
        let start = if attempt == 0 { wanted.clone() } else { anywhere };
        let Some(mut descent) = Descent::new(plant, &wanted, &pull, start) else { continue };
        for &stiffness in &STIFFNESSES[attempt.min(1)..] {
            descent.settle(stiffness);
        }
        let (point, residual) = (&descent.point, descent.residual(&descent.point));
        let is_inside = descent.walls.iter().all(|wall| wall.room(point.as_slice()) > AT_REST);
        let is_inside =
            is_inside && plant.safe.depth_in_conditions(descent.start().as_slice()) > 0.0;
        if residual.amax() < AT_REST && is_inside {
            if found.iter().all(|(_, other)| (other - point).amax() > APART) {
                found.push((descent.cost(point, 0.0), point.clone()));
            }
        } else if nearest.as_ref().is_none_or(|least| residual.amax() < least.amax()) {
            nearest = Some(residual);
        }
    }
    if found.is_empty() {
        let rates = nearest.ok_or(Failure::Undefined)?;
        let state = rates.iamax();
        return Err(Failure::NoEquilibrium { state, rises: rates[state] > 0.0 });
    }
    found.sort_by(|a, b| a.0.total_cmp(&b.0));
    Ok(found.into_iter().map(|(_, point)| point).collect())
}

/// The wanted value of each coordinate, and how strongly it is wanted.
fn preference(plant: &Plant, hint: &[(usize, f64)]) -> (Vector, Vector) {
    let scale = &plant.space.scale;
    let mut wanted = Vector::zeros(plant.space.starts().len());
    let mut pull = wanted.clone();
    for (k, side) in plant.initial.iter().flatten().enumerate() {
        wanted[k] = scale.scaled(k, side.middle());
        pull[k] = INITIAL_PULL;
    }
    for &(k, value) in hint {
        if k < wanted.len() {
            let scaled = scale.scaled(k, value);
            wanted[k] =
                if plant.space.angles.contains(&k) { scaled } else { Side::UNIT.clamp(scaled) };
            pull[k] = HINT_PULL;
        }
    }
    (wanted, pull)
}

/// Minimises the squared field, plus a barrier at the walls and a pull to the wanted point.
struct Descent<'a> {
    plant: &'a Plant,
    wanted: &'a Vector,
    pull: &'a Vector,
    walls: Vec<Halfspace>,
    /// How much each derivative varies over the bounds, which makes fast and slow states count alike.
    sizes: Vector,
    point: Vector,
}

impl<'a> Descent<'a> {
    /// `None` if the plant is undefined at the point.
    fn new(plant: &'a Plant, wanted: &'a Vector, pull: &'a Vector, point: Vector) -> Option<Self> {
        let n = plant.space.states.len();
        let walls = walls_around(plant, &point);
        let mut descent =
            Descent { plant, wanted, pull, walls, sizes: Vector::repeat(n, 1.0), point };
        let sizes = descent.jacobian().abs().column_sum() + descent.residual(&descent.point).abs();
        descent.sizes = sizes + plant.space.scale.unit.rows(0, n) * (AT_REST / plant.period);
        descent.sizes.iter().all(|size| size.is_finite()).then_some(descent)
    }

    /// The point, in the plant's units.
    fn start(&self) -> Vector {
        self.plant.space.scale.physical_point(self.point.as_slice())
    }

    fn physical(&self, point: &Vector) -> Vec<f64> {
        self.plant.space.calm(self.plant.space.scale.physical_point(point.as_slice()).as_slice())
    }

    fn residual(&self, point: &Vector) -> Vector {
        self.plant.field.drift(&self.physical(point)).component_div(&self.sizes)
    }

    fn jacobian(&self) -> Matrix {
        let physical = self.plant.field.drift_jacobian(&self.physical(&self.point));
        let entry = |i, j| physical[(i, j)] * self.plant.space.scale.unit[j] / self.sizes[i];
        Matrix::from_fn(self.sizes.len(), self.point.len(), entry)
    }

    fn cost(&self, point: &Vector, stiffness: f64) -> f64 {
        let walls = self.walls.iter().map(|wall| barrier(wall.room(point.as_slice()))[0]);
        let away = point - self.wanted;
        let squares = stiffness * self.residual(point).norm_squared();
        walls.sum::<f64>() + (squares + away.component_mul(self.pull).dot(&away)) / 2.0
    }

    fn settle(&mut self, stiffness: f64) {
        for _ in 0..DESCENT_STEPS {
            let Some(step) = self.direction(stiffness).filter(|step| step.amax() > 1e-9) else {
                return;
            };
            let cost = self.cost(&self.point, stiffness);
            let mut trials = (0..HALVINGS).map(|k| &self.point + &step * 0.5f64.powi(k));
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
        for wall in &self.walls {
            let [_, slope, curvature] = barrier(wall.room(self.point.as_slice()));
            for &(i, a) in &wall.normal {
                gradient[i] -= slope * a;
                wall.normal.iter().for_each(|&(j, b)| hessian[(i, j)] += curvature * a * b);
            }
        }
        Some(hessian.cholesky()?.solve(&-gradient))
    }
}

/// The barrier and its first two derivatives.
fn barrier(room: f64) -> [f64; 3] {
    let at = room.max(BARRIER_EDGE);
    let past = (at - room) / at;
    let steepness = if past > 0.0 { BARRIER_STEEPNESS } else { 1.0 };
    let value = -at.ln() + past + steepness * past * past / 2.0;
    [value, -(1.0 + steepness * past) / at, steepness / (at * at)]
}
