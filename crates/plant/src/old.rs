//! OLD: the interface that is being left.

use zonocert_certfmt::Halfspace;
use zonocert_geometry::{Aabb, Matrix, Vector, to_f64};

use crate::Plant;

pub fn pairs(sides: &Aabb) -> Vec<(f64, f64)> {
    sides.iter().map(|side| (side.low, side.high)).collect()
}

#[derive(Clone, Debug)]
pub struct Halfspaces {
    pub normals: Matrix,
    pub limits: Vector,
}

impl Halfspaces {
    pub(crate) fn new(exact: &[Halfspace], dimension: usize) -> Halfspaces {
        let mut normals = Matrix::zeros(exact.len(), dimension);
        for (i, halfspace) in exact.iter().enumerate() {
            for (j, value) in &halfspace.normal {
                normals[(i, *j as usize)] = to_f64(value);
            }
        }
        let limits = Vector::from_iterator(exact.len(), exact.iter().map(|h| to_f64(&h.limit)));
        Halfspaces { normals, limits }
    }

    pub fn contains(&self, point: &[f64]) -> bool {
        self.normals.row_iter().zip(&self.limits).all(|(normal, limit)| {
            normal.iter().zip(point).map(|(a, y)| a * y).sum::<f64>() <= *limit
        })
    }
}

impl Plant {
    pub fn sides(&self) -> impl Iterator<Item = (f64, f64)> {
        self.states.iter().chain(&self.inputs).chain(&self.disturbances).copied()
    }

    pub fn field(&self, point: &[f64]) -> Vector {
        self.field.at(point)
    }

    pub fn jacobian(&self, point: &[f64]) -> Matrix {
        self.field.jacobian(point)
    }

    pub fn advance(&self, point: &mut [f64], duration: f64, steps: usize) {
        self.field.flow(point, duration, steps);
    }
}
