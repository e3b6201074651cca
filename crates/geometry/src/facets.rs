//! The facets and the volume of a zonotope, where the choices of its generators are few enough to list.

use crate::linear::{Matrix, Vector};
use crate::points::choices;
use crate::zonotope::Zonotope;

/// The most choices of generators that are tried as facets.
const CHOICES: usize = 2000;
/// The most matrix entries that are added up to a volume.
const ENTRIES: usize = 2_000_000;

impl Zonotope {
    /// The sum of the volumes of the parallelotopes that its generators span. `None` if they are too many.
    pub fn exact_volume(&self) -> Option<f64> {
        let (n, count) = self.generators.shape();
        let part = |choice: &Vec<usize>| {
            (self.generators.select_columns(choice) * 2.0).determinant().abs()
        };
        Some(choices(count, n, ENTRIES / n.pow(2))?.iter().map(part).sum())
    }

    /// Normals `a`, as columns, such that the zonotope is the set of `x` with every `|a · (x - center)| <= 1`. `None` if
    /// it is flat or has too many facets.
    pub fn facets(&self) -> Option<Matrix> {
        let (n, radii, used) = (self.dimension(), self.radii(), self.used_generators());
        if radii.min() == 0.0 || used.len() < n {
            return None;
        }
        if used.len() == n {
            return Some(self.right_inverse()?.select_rows(&used).transpose());
        }
        let choices = choices(used.len(), n - 1, CHOICES)?;
        self.right_inverse()?;
        let scaled =
            Matrix::from_fn(n, used.len(), |i, k| self.generators[(i, used[k])] / radii[i]);
        // Each facet is spanned by n - 1 generators, and its normal is their cross product.
        let normal = |choice: &Vec<usize>| {
            let spanning = Matrix::from_fn(n, n - 1, |i, k| {
                scaled[(i, choice[k])] / scaled.column(choice[k]).amax()
            });
            let cofactor =
                |i: usize| spanning.clone().remove_row(i).determinant() * [1.0, -1.0][i % 2];
            let normal = Vector::from_fn(n, |i, _| cofactor(i));
            (normal.amax() > 1e-13)
                .then(|| normal.component_div(&radii) / scaled.tr_mul(&normal).lp_norm(1))
        };
        let normals: Vec<Vector> = choices.iter().filter_map(normal).collect();
        (!normals.is_empty()).then(|| Matrix::from_columns(&normals))
    }
}
