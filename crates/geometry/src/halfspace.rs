//! Halfspaces with sparse normals.

use zonocert_certfmt as certfmt;

use crate::aabb::{Aabb, Side};
use crate::linear::Vector;
use crate::number::to_f64;
use crate::zonotope::Zonotope;

/// The points `y` with `Σ coefficient · y[coordinate] <= limit`.
#[derive(Clone, Debug, PartialEq)]
pub struct Halfspace {
    /// Pairs of a coordinate and its coefficient, by increasing coordinate.
    pub normal: Vec<(usize, f64)>,
    pub limit: f64,
}

impl From<&certfmt::Halfspace> for Halfspace {
    fn from(exact: &certfmt::Halfspace) -> Halfspace {
        let normal = exact.normal.iter().map(|(j, a)| (*j as usize, to_f64(a))).collect();
        Halfspace { normal, limit: to_f64(&exact.limit) }
    }
}

impl Aabb {
    /// The upper and the lower end of each side.
    pub fn halfspaces(&self) -> Vec<Halfspace> {
        let end = |j: usize, sign: f64| Halfspace {
            normal: vec![(j, sign)],
            limit: sign * self[j].end(sign),
        };
        (0..self.len()).flat_map(|j| [end(j, 1.0), end(j, -1.0)]).collect()
    }
}

impl Halfspace {
    /// The number of coordinates that a point needs for this halfspace to speak of it.
    pub fn dimension(&self) -> usize {
        self.normal.last().map_or(0, |&(j, _)| j + 1)
    }

    /// The normal, with this many coordinates.
    pub fn direction(&self, dimension: usize) -> Vector {
        let mut direction = Vector::zeros(dimension);
        self.normal.iter().for_each(|&(j, a)| direction[j] = a);
        direction
    }

    /// `normal · point`.
    pub fn height(&self, point: &[f64]) -> f64 {
        self.normal.iter().map(|&(j, a)| a * point[j]).sum()
    }

    /// How far the point's height is below the limit.
    pub fn room(&self, point: &[f64]) -> f64 {
        self.limit - self.height(point)
    }

    /// The least room of any point of a box.
    pub fn room_for_box(&self, sides: &[Side]) -> f64 {
        self.limit - self.normal.iter().map(|&(j, a)| a * sides[j].end(a)).sum::<f64>()
    }

    /// The height of each generator.
    pub fn heights<'a>(&'a self, set: &'a Zonotope) -> impl Iterator<Item = f64> {
        set.columns().map(|generator| self.height(generator))
    }

    /// The least room of any point of a zonotope.
    pub fn room_for(&self, set: &Zonotope) -> f64 {
        self.room(set.center.as_slice()) - self.heights(set).map(f64::abs).sum::<f64>()
    }

    /// The same set, with the sizes of its coefficients adding up to 1.
    pub fn with_unit_sum(&self) -> Halfspace {
        self.divided(self.normal.iter().map(|(_, a)| a.abs()).sum())
    }

    /// The same set with a normal of length 1, so that room is distance.
    pub fn with_unit_length(&self) -> Halfspace {
        self.divided(self.normal.iter().fold(0.0, |length: f64, (_, a)| length.hypot(*a)))
    }

    fn divided(&self, size: f64) -> Halfspace {
        let normal = self.normal.iter().map(|&(j, a)| (j, a / size)).collect();
        Halfspace { normal, limit: self.limit / size }
    }
}
