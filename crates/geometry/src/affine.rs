//! Affine maps with noise, in doubles.

use crate::linear::{Matrix, Vector, beside};
use crate::zonotope::Zonotope;

/// Takes `(x, u)` to the states `matrix · (x, u) + offset + noise · ν`, for any `ν` in a unit box.
#[derive(Clone, Debug)]
pub struct Affine {
    pub matrix: Matrix,
    pub offset: Vector,
    pub noise: Matrix,
}

impl Affine {
    /// Keeps the states of a point with this many coordinates.
    pub fn identity(states: usize, coordinates: usize) -> Affine {
        let matrix = Matrix::identity(states, coordinates);
        Affine { matrix, offset: Vector::zeros(states), noise: Matrix::zeros(states, 0) }
    }

    /// The image of a zonotope in `(x, u)`: its own generators, then the noise.
    pub fn apply(&self, start: &Zonotope) -> Zonotope {
        Zonotope {
            center: &self.matrix * &start.center + &self.offset,
            generators: beside(&self.matrix * &start.generators, &self.noise),
        }
    }

    /// This map after `earlier`, with the inputs held. The earlier noise comes first.
    pub fn after(&self, earlier: &Affine) -> Affine {
        let (n, m) = (self.matrix.nrows(), self.matrix.ncols() - self.matrix.nrows());
        let on_states = self.matrix.columns(0, n);
        let mut matrix = on_states * &earlier.matrix;
        let mut on_inputs = matrix.columns_mut(n, m);
        on_inputs += self.matrix.columns(n, m);
        Affine {
            matrix,
            offset: on_states * &earlier.offset + &self.offset,
            noise: beside(on_states * &earlier.noise, &self.noise),
        }
    }
}
