//! Order reduction of zonotopes, by principal component analysis.

use crate::linear::{Matrix, Vector, beside};

/// The box's least radius, as a share of the largest entry, which keeps the result from going flat.
const FLOOR: f64 = 1e-4;

/// The `keep` longest generators and a box along the principal axes of the others, as measured after `whiten`. Then the
/// factors by which those make up each given generator. `None` if `whiten` is singular or an entry is not finite.
pub fn reduce(generators: &Matrix, keep: usize, whiten: &Matrix) -> Option<(Matrix, Matrix)> {
    let (n, count) = generators.shape();
    let round = whiten * generators;
    let mut order: Vec<usize> = (0..count).collect();
    order.sort_by(|&a, &b| round.column(b).norm().total_cmp(&round.column(a).norm()));
    let (kept, boxed) = order.split_at(count.min(keep));
    let rest = round.select_columns(boxed);
    let axes = (&rest * rest.transpose()).try_symmetric_eigen(1e-12, 1000)?.eigenvectors;
    let factors = axes.tr_mul(&rest);
    let radii: Vector = factors.abs().column_sum().add_scalar(FLOOR * round.amax());

    let sides = whiten.clone().lu().solve(&(axes * Matrix::from_diagonal(&radii)))?;
    let reduced = beside(generators.select_columns(kept), &sides);
    let mut gamma = Matrix::zeros(kept.len() + n, count);
    kept.iter().enumerate().for_each(|(row, &column)| gamma[(row, column)] = 1.0);
    for (factors, &column) in factors.column_iter().zip(boxed) {
        gamma.view_mut((kept.len(), column), (n, 1)).copy_from(&factors.component_div(&radii));
    }
    Some((reduced, gamma))
}
