//! A tile: a parallelotope of states times a box of inputs.

use crate::space::{Point, Sides, Square};

/// The states `center + generators · λ` with every `|λ| <= 1`.
#[derive(Clone, Debug)]
pub struct Cell<const N: usize> {
    pub center: Point<N>,
    pub generators: Square<N>,
    pub inverse: Square<N>,
    /// The half-widths of the smallest box around it.
    pub radii: Point<N>,
    /// The distance from the centre to each pair of faces.
    heights: Point<N>,
}

impl<const N: usize> Cell<N> {
    /// `None` if it is flat.
    pub fn new(center: Point<N>, generators: Square<N>) -> Option<Self> {
        let inverse = generators.try_inverse()?;
        let heights = Point::<N>::from_fn(|i, _| 1.0 / inverse.row(i).norm());
        let radii = generators.abs().column_sum();
        (heights.min() > 1e-8).then_some(Cell { center, generators, inverse, radii, heights })
    }

    pub fn factors(&self, x: &Point<N>) -> Point<N> {
        self.inverse * (x - self.center)
    }

    /// The outward unit normal of that one of a pair of faces which is nearer to `x`.
    pub fn normal(&self, pair: usize, x: &Point<N>) -> Point<N> {
        self.inverse.row(pair).transpose() * self.heights[pair].copysign(self.factors(x)[pair])
    }

    /// The distance from `x` to the nearest face; negative outside.
    pub fn depth(&self, x: &Point<N>) -> f64 {
        self.factors(x).zip_map(&self.heights, |factor, height| (1.0 - factor.abs()) * height).min()
    }
}

#[derive(Clone, Debug)]
pub struct Tile<const N: usize> {
    pub states: Cell<N>,
    pub inputs: Sides,
}

impl<const N: usize> Tile<N> {
    pub fn holds(&self, x: &Point<N>, u: &[f64]) -> bool {
        self.inputs.iter().zip(u).all(|((low, high), u)| low <= u && u <= high)
            && self.states.factors(x).amax() <= 1.0
    }

    /// The smallest box around it, over the states and then the inputs.
    pub fn sides(&self) -> Sides {
        let Cell { center, radii, .. } = &self.states;
        let states =
            center.iter().zip(radii).map(|(center, radius)| (center - radius, center + radius));
        states.chain(self.inputs.iter().copied()).collect()
    }

    /// The low and the high half along a generator, counting from 0: those of the states, then one for each input.
    pub fn halves(&self, generator: usize) -> Option<[Self; 2]> {
        let half = |side: f64| {
            let mut half = self.clone();
            if let Some(j) = generator.checked_sub(N) {
                let (low, high) = self.inputs[j];
                let middle = (low + high) / 2.0;
                half.inputs[j] = if side < 0.0 { (low, middle) } else { (middle, high) };
            } else {
                let mut generators = self.states.generators;
                generators.column_mut(generator).scale_mut(0.5);
                half.states = Cell::new(
                    self.states.center + generators.column(generator) * side,
                    generators,
                )?;
            }
            Some(half)
        };
        Some([half(-1.0)?, half(1.0)?])
    }

    /// The tile scaled by `factor` about one of its points.
    pub fn shrunk(&self, x: &Point<N>, u: &[f64], factor: f64) -> Option<Self> {
        let states =
            Cell::new(x + (self.states.center - x) * factor, self.states.generators * factor)?;
        let side = |((low, high), u): (&(f64, f64), &f64)| {
            (u + (low - u) * factor, u + (high - u) * factor)
        };
        Some(Tile { states, inputs: self.inputs.iter().zip(u).map(side).collect() })
    }
}
