//! Parallelotopes in a few dimensions, for the inner loops of a tiling. They allocate nothing.

use crate::aabb::{Aabb, Side};
use crate::linear::{Point, Square};

/// A parallelotope that is thinner than this counts as flat.
const FLAT: f64 = 1e-8;

/// The points `center + generators · λ` with every `|λ| <= 1`: a zonotope with a generator for each coordinate.
#[derive(Clone, Debug)]
pub struct Parallelotope<const N: usize> {
    pub center: Point<N>,
    pub generators: Square<N>,
    inverse: Square<N>,
    /// The distance from the centre to each pair of faces.
    heights: Point<N>,
}

impl<const N: usize> Parallelotope<N> {
    /// `None` if it is flat.
    pub fn new(center: Point<N>, generators: Square<N>) -> Option<Self> {
        let inverse = generators.try_inverse()?;
        let heights = Point::<N>::from_fn(|i, _| 1.0 / inverse.row(i).norm());
        (heights.min() > FLAT).then_some(Parallelotope { center, generators, inverse, heights })
    }

    /// The distance from `x` to the nearest face; negative outside.
    pub fn depth(&self, x: &Point<N>) -> f64 {
        let factors = self.inverse * (x - self.center);
        factors.zip_map(&self.heights, |factor, height| (1.0 - factor.abs()) * height).min()
    }

    /// Whether no face keeps it apart from a box.
    pub fn may_meet(&self, sides: &[Side]) -> bool {
        let offsets = self.inverse * (Point::<N>::from_fn(|i, _| sides[i].middle()) - self.center);
        let spreads = self.inverse.abs() * Point::<N>::from_fn(|i, _| sides[i].radius());
        (0..N).all(|i| offsets[i].abs() <= 1.0 + spreads[i])
    }

    pub fn bounding_box(&self) -> Aabb {
        let radii = self.generators.abs().column_sum();
        self.center.iter().zip(&radii).map(|(c, r)| Side::around(*c, *r)).collect()
    }

    /// Scaled by `factor` about a point.
    pub fn shrunk(&self, about: &Point<N>, factor: f64) -> Option<Self> {
        Parallelotope::new(about + (self.center - about) * factor, self.generators * factor)
    }
}
