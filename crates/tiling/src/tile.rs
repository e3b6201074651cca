//! A tile: a parallelotope of states times a box of inputs.

use zonocert_geometry::{Aabb, Parallelotope, Point, Side};

#[derive(Clone, Debug)]
pub struct Tile<const N: usize> {
    pub states: Parallelotope<N>,
    pub inputs: Aabb,
}

impl<const N: usize> Tile<N> {
    pub fn holds(&self, x: &Point<N>, u: &[f64]) -> bool {
        self.inputs.contains(u) && self.states.depth(x) >= 0.0
    }

    /// The tile scaled by `factor` about one of its points.
    pub fn shrunk(&self, x: &Point<N>, u: &[f64], factor: f64) -> Option<Self> {
        let side = |(side, u): (&Side, &f64)| {
            Side::new(u + (side.low - u) * factor, u + (side.high - u) * factor)
        };
        let inputs = self.inputs.iter().zip(u).map(side).collect();
        Some(Tile { states: self.states.shrunk(x, factor)?, inputs })
    }
}
