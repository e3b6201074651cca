//! Affine maps with noise, in doubles.

use crate::halfspace::Halfspace;
use crate::linear::{Matrix, Vector, beside};
use crate::zonotope::Zonotope;

/// Takes `(x, u)` to the states `matrix · (x, u) + offset + noise · ν`, for any `ν` in a unit box.
#[derive(Clone, Debug)]
pub struct Affine {
    pub matrix: Matrix,
    pub offset: Vector,
    pub noise: Matrix,
}

/// The starts `y` with `normal · y + noise <= room`, whose images all lie in some halfspace.
pub struct Pullback {
    pub normal: Vector,
    pub noise: f64,
    pub room: f64,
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

    /// [`Affine::apply`], with the inputs kept as they are.
    pub fn carry(&self, start: &Zonotope) -> Zonotope {
        let states = self.apply(start);
        let mut both = start.clone();
        both.generators.resize_horizontally_mut(states.generators.ncols(), 0.0);
        both.center.rows_mut(0, states.dimension()).copy_from(&states.center);
        both.generators.rows_mut(0, states.dimension()).copy_from(&states.generators);
        both
    }

    /// The starts whose images lie in a halfspace. Any inputs that it names are held.
    pub fn pull_back(&self, halfspace: &Halfspace) -> Pullback {
        let mut normal = Vector::zeros(self.matrix.ncols());
        let mut noise = Vector::zeros(self.noise.ncols());
        let mut height = 0.0;
        for &(i, a) in &halfspace.normal {
            if i < self.offset.len() {
                normal.iter_mut().zip(&self.matrix.row(i)).for_each(|(sum, x)| *sum += a * x);
                noise.iter_mut().zip(&self.noise.row(i)).for_each(|(sum, x)| *sum += a * x);
                height += a * self.offset[i];
            } else {
                normal[i] += a;
            }
        }
        Pullback { normal, noise: noise.lp_norm(1), room: halfspace.limit - height }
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

impl From<Pullback> for Halfspace {
    /// The starts whose images lie in it whatever the noise.
    fn from(Pullback { normal, noise, room }: Pullback) -> Halfspace {
        let normal = normal.iter().copied().enumerate().filter(|(_, a)| *a != 0.0).collect();
        Halfspace { normal, limit: room - noise }
    }
}
