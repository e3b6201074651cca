//! The change of coordinates that takes a box to `[-1, 1]`, so that units do not matter.

use crate::aabb::{Aabb, Side};
use crate::affine::Affine;
use crate::halfspace::Halfspace;
use crate::linear::{Matrix, Vector};
use crate::zonotope::Zonotope;

/// The physical value of coordinate `j` is `center[j] + unit[j] · scaled`. Every method takes things with the first few
/// coordinates alone, too.
#[derive(Clone, Debug)]
pub struct Scale {
    pub center: Vector,
    /// The radius of each side, or 1 where it has none.
    pub unit: Vector,
}

impl Scale {
    pub fn new(sides: &Aabb) -> Scale {
        let unit = sides.radii().map(|radius| if radius > 0.0 { radius } else { 1.0 });
        Scale { center: sides.center(), unit }
    }

    pub fn physical(&self, j: usize, scaled: f64) -> f64 {
        self.center[j] + self.unit[j] * scaled
    }

    pub fn scaled(&self, j: usize, physical: f64) -> f64 {
        (physical - self.center[j]) / self.unit[j]
    }

    pub fn physical_point(&self, scaled: &[f64]) -> Vector {
        Vector::from_fn(scaled.len(), |j, _| self.physical(j, scaled[j]))
    }

    pub fn scaled_point(&self, physical: &[f64]) -> Vector {
        Vector::from_fn(physical.len(), |j, _| self.scaled(j, physical[j]))
    }

    pub fn physical_box(&self, scaled: &[Side]) -> Aabb {
        let side = |(j, side): (usize, &Side)| {
            Side::new(self.physical(j, side.low), self.physical(j, side.high))
        };
        scaled.iter().enumerate().map(side).collect()
    }

    pub fn scaled_box(&self, physical: &[Side]) -> Aabb {
        let side = |(j, side): (usize, &Side)| {
            Side::new(self.scaled(j, side.low), self.scaled(j, side.high))
        };
        physical.iter().enumerate().map(side).collect()
    }

    pub fn physical_zonotope(&self, scaled: &Zonotope) -> Zonotope {
        Zonotope {
            center: self.physical_point(scaled.center.as_slice()),
            generators: scaled.generators.map_with_location(|j, _, entry| entry * self.unit[j]),
        }
    }

    pub fn scaled_zonotope(&self, physical: &Zonotope) -> Zonotope {
        Zonotope {
            center: self.scaled_point(physical.center.as_slice()),
            generators: self.scaled_columns(&physical.generators),
        }
    }

    /// Each column is a difference of points.
    pub fn scaled_columns(&self, physical: &Matrix) -> Matrix {
        physical.map_with_location(|j, _, entry| entry / self.unit[j])
    }

    /// The slopes of the first coordinates by the first coordinates.
    pub fn scaled_slopes(&self, physical: &Matrix) -> Matrix {
        physical.map_with_location(|i, j, slope| slope * self.unit[j] / self.unit[i])
    }

    pub fn scaled_map(&self, physical: &Affine) -> Affine {
        let from = self.center.rows(0, physical.matrix.ncols());
        Affine {
            matrix: self.scaled_slopes(&physical.matrix),
            offset: self.scaled_point((&physical.offset + &physical.matrix * from).as_slice()),
            noise: self.scaled_columns(&physical.noise),
        }
    }

    /// The most that a halfspace's height changes if each coordinate moves by its unit.
    pub fn unit_of(&self, physical: &Halfspace) -> f64 {
        physical.normal.iter().map(|&(j, a)| a.abs() * self.unit[j]).sum()
    }

    pub fn scaled_halfspace(&self, physical: &Halfspace) -> Halfspace {
        Halfspace {
            normal: physical.normal.iter().map(|&(j, a)| (j, a * self.unit[j])).collect(),
            limit: physical.room(self.center.as_slice()),
        }
    }
}
