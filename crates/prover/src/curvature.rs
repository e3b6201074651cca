//! How far one period is from an affine map. That decides how large a model's box may be, and where to halve a part.
//!
//! Boxes and errors here are in the scaled coordinates of the plant's space.

use zonocert_geometry::{Aabb, Matrix, Scale, Side, Vector, Zonotope};
use zonocert_plant::Plant;

/// The number of places at which the whole space is measured, and the radius of the box at each.
const PLACES: usize = 40;
const PLACE_RADIUS: f64 = 0.2;
/// A place does not count if the state ends this far from the middle of the space.
const ASTRAY: f64 = 1.5;
/// The curvature where the plant is undefined.
const UNDEFINED: f64 = 1.0;

/// A bound on the Hessian of the period map: the size of each second derivative, from finite differences.
#[derive(Clone)]
pub struct Curvature(Matrix);

impl Curvature {
    /// Across a box in a point's first coordinates, simulated with this many Runge-Kutta steps.
    pub fn across(plant: &Plant, steps: usize, sides: &[Side]) -> Curvature {
        if plant.field.is_linear {
            return Curvature::zero(sides.len());
        }
        let (map, scale) = (plant.period_map(steps), &plant.space.scale);
        Curvature::of(
            scale,
            sides,
            |point| scale.scaled_point(map.end(point).as_slice()),
            Vector::norm,
        )
    }

    /// The same of the depths in the conditions' nonlinear comparisons.
    pub fn of_conditions(plant: &Plant, sides: &[Side]) -> Curvature {
        let conditions = plant.safe.conditions(usize::MAX);
        let all = conditions.flat_map(|(_, own)| own.alternatives.iter().flatten());
        let comparisons = all.map(|&k| &plant.safe.comparisons[k as usize]);
        let curved: Vec<_> = comparisons.filter(|own| own.halfspace().is_none()).collect();
        if curved.is_empty() {
            return Curvature::zero(sides.len());
        }
        let depths = |point: &[f64]| {
            Vector::from_iterator(curved.len(), curved.iter().map(|own| own.depth(point)))
        };
        Curvature::of(&plant.space.scale, sides, depths, Vector::amax)
    }

    fn zero(dimension: usize) -> Curvature {
        Curvature(Matrix::zeros(dimension, dimension))
    }

    /// Of a function of the physical coordinates, whose values have this `size`.
    fn of(
        scale: &Scale,
        sides: &[Side],
        function: impl Fn(&[f64]) -> Vector,
        size: fn(&Vector) -> f64,
    ) -> Curvature {
        let mut sizes = Matrix::zeros(sides.len(), sides.len());
        let physical = scale.physical_box(sides);
        let middle = physical.center();
        let center = function(middle.as_slice());
        let moved = |moves: &[usize], sign: f64| {
            let mut point = middle.clone();
            moves.iter().for_each(|&j| point[j] = physical[j].end(sign));
            function(point.as_slice())
        };
        let bulge = |moves: &[usize]| moved(moves, 1.0) + moved(moves, -1.0) - &center * 2.0;
        let straight: Vec<_> = (0..sides.len()).map(|j| bulge(&[j])).collect();
        for i in 0..sides.len() {
            for j in 0..=i {
                let own = match i == j {
                    true => size(&straight[i]),
                    false => size(&(bulge(&[i, j]) - &straight[i] - &straight[j])) / 2.0,
                };
                let own = own / (sides[i].radius() * sides[j].radius());
                sizes[(i, j)] = if own.is_finite() { own } else { UNDEFINED };
                sizes[(j, i)] = sizes[(i, j)];
            }
        }
        Curvature(sizes)
    }

    /// The greatest curvature at scattered starts.
    pub fn overall(plant: &Plant, steps: usize) -> Curvature {
        let (scale, dimension) = (&plant.space.scale, plant.space.starts().len());
        let stays = |start: &Vec<f64>| {
            let end = plant.period_map(steps).end(scale.physical_point(start).as_slice());
            scale.scaled_point(end.as_slice()).amax() < ASTRAY
        };
        let mut most = Matrix::zeros(dimension, dimension);
        for start in plant.space.scatter(dimension, PLACES).filter(stays) {
            let side = |(j, value): (usize, &f64)| {
                let radius = PLACE_RADIUS * plant.space.scaled_radius(j);
                Side::around((1.0 - PLACE_RADIUS) * value, radius)
            };
            let sides: Aabb = start.iter().enumerate().map(side).collect();
            most = most.sup(&Curvature::across(plant, steps, &sides).0);
        }
        Curvature(most)
    }

    pub(crate) fn times(self, factor: f64) -> Curvature {
        Curvature(self.0 * factor)
    }

    /// With a share of another added.
    pub(crate) fn plus(&self, share: f64, other: &Curvature) -> Curvature {
        Curvature(&self.0 + &other.0 * share)
    }

    /// About the error of the best affine map on a box.
    pub fn error(&self, sides: &[Side]) -> f64 {
        self.error_within(|j| sides[j].radius())
    }

    fn error_within(&self, radius: impl Fn(usize) -> f64) -> f64 {
        let mut error = 0.0;
        for i in 0..self.0.nrows() {
            // A square is replaced by its mean, which halves its error.
            let row: f64 = (0..i).map(|j| self.0[(i, j)] * radius(j)).sum();
            error += radius(i) * (row + self.0[(i, i)] * radius(i) / 4.0);
        }
        error
    }

    /// The generator of a part whose halving takes most off the error; where none does, the longest. Coordinates that
    /// the part lacks keep the whole of their bounds.
    pub(crate) fn best_split(&self, part: &Zonotope, scale: &Scale) -> Option<usize> {
        let generators = scale.scaled_columns(&part.generators).abs();
        let radii = generators.column_sum();
        let rating = |k: usize| {
            let halved = |j: usize| radii.get(j).map_or(1.0, |all| all - generators[(j, k)] / 2.0);
            self.error_within(halved) - 1e-12 * generators.column(k).norm()
        };
        let ratings = part.used_generators().into_iter().map(|k| (rating(k), k));
        ratings.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, k)| k)
    }
}
