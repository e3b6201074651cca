//! Affine maps with noise, in doubles.

use zonocert_plant::{Matrix, Vector, Zonotope, float};
use zonocert_zonotope::AffineMap;

/// Takes `(x, u)` to the states `matrix · (x, u) + offset + noise · ν`, for any `ν` in a unit box.
#[derive(Clone, Debug)]
pub struct Affine {
    pub matrix: Matrix,
    pub offset: Vector,
    pub noise: Matrix,
}

impl Affine {
    /// Keeps the states of a point with this many coordinates.
    pub(crate) fn identity(states: usize, coordinates: usize) -> Affine {
        let matrix = Matrix::identity(states, coordinates);
        Affine { matrix, offset: Vector::zeros(states), noise: Matrix::zeros(states, 0) }
    }

    /// The noise has a column for each disturbance and then for each state's error.
    pub(crate) fn from_map(map: &AffineMap, inputs: usize) -> Affine {
        let n = map.linear.len();
        let mut affine = Affine {
            matrix: Matrix::zeros(n, n + inputs),
            offset: Vector::zeros(n),
            noise: Matrix::zeros(n, map.noise.generators as usize - inputs),
        };
        for (i, (linear, noise)) in map.linear.iter().zip(&map.noise.rows).enumerate() {
            for (j, value) in linear.iter() {
                affine.matrix[(i, j as usize)] = float(value.high());
            }
            for (column, value) in noise.iter() {
                match column as usize {
                    0 => affine.offset[i] = float(value.high()),
                    k => affine.noise[(i, k - 1)] = float(value.high()),
                }
            }
        }
        affine
    }

    /// The image of a zonotope in `(x, u)`: its own generators, then the noise.
    pub fn apply(&self, start: &Zonotope) -> Zonotope {
        Zonotope {
            center: &self.matrix * &start.center + &self.offset,
            generators: beside(&self.matrix * &start.generators, &self.noise),
        }
    }

    /// This map after `earlier`, with the inputs held. The earlier noise comes first.
    pub(crate) fn after(&self, earlier: &Affine) -> Affine {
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

fn beside(left: Matrix, right: &Matrix) -> Matrix {
    let count = left.ncols();
    let mut both = left.resize_horizontally(count + right.ncols(), 0.0);
    both.columns_mut(count, right.ncols()).copy_from(right);
    both
}
