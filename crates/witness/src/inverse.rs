//! Approximate right inverses of generator matrices.

use zonocert_certfmt::{Binary, Row};
use zonocert_plant::{Matrix, Zonotope, binary};

/// A right inverse of the generators that leans on the long ones, which have the most room to spare. Coordinates in
/// which the zonotope has no width get a zero column. `None` if it is flat in any other direction.
pub fn right_inverse(outer: &Zonotope) -> Option<Matrix> {
    let radii = outer.radii();
    let wide: Vec<usize> = (0..radii.len()).filter(|&i| radii[i] > 0.0).collect();
    let count = outer.generators.ncols();
    if wide.len() > count {
        return None;
    }
    let mut inverse = Matrix::zeros(count, radii.len());
    if wide.is_empty() {
        return Some(inverse);
    }
    // With Hᵀ = Q·T, the least-norm inverse is Q·T⁻ᵀ. Forming H·Hᵀ instead would square the condition number.
    let transposed =
        Matrix::from_fn(count, wide.len(), |k, i| outer.generators[(wide[i], k)] / radii[wide[i]]);
    let (q, triangle) = transposed.clone().qr().unpack();
    let scaled = triangle.solve_upper_triangular(&q.transpose())?.transpose();
    let defect = transposed.tr_mul(&scaled) - Matrix::identity(wide.len(), wide.len());
    if !defect.iter().all(|entry| entry.abs() < 1e-3 / wide.len() as f64) {
        return None;
    }
    for (i, &state) in wide.iter().enumerate() {
        inverse.set_column(state, &(scaled.column(i) / radii[state]));
    }
    Some(inverse)
}

/// The `R` of a landing, as a certificate holds it. Empty if the landing is flat.
pub fn inverse(outer: &Zonotope) -> Vec<Row<Binary>> {
    let Some(inverse) = right_inverse(outer) else {
        return Vec::new();
    };
    let radii = outer.radii();
    // A parallelotope is landed in through R alone. Otherwise R only absorbs a witness's rounding, and may be rough.
    let used =
        outer.generators.column_iter().filter(|column| column.iter().any(|&x| x != 0.0)).count();
    let (bits, least) =
        if used <= radii.len() { (46, 1e-14) } else { (32, 1e-3 / (radii.len() * used) as f64) };
    let row = |k: usize| {
        let kept = (0..radii.len()).filter(|&j| (inverse[(k, j)] * radii[j]).abs() > least);
        kept.map(|j| (j as u32, binary(inverse[(k, j)], bits)))
            .filter(|entry| !entry.1.0.is_zero())
            .collect()
    };
    (0..inverse.nrows()).map(row).collect()
}
