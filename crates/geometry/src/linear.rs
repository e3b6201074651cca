//! The linear algebra that more than one search needs.

pub type Matrix = nalgebra::DMatrix<f64>;
pub type Vector = nalgebra::DVector<f64>;
/// In a few dimensions, with no allocation.
pub type Point<const N: usize> = nalgebra::SVector<f64, N>;
pub type Square<const N: usize> = nalgebra::SMatrix<f64, N, N>;

#[inline]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

#[inline]
pub fn add_multiple(target: &mut [f64], factor: f64, values: &[f64]) {
    target.iter_mut().zip(values).for_each(|(entry, value)| *entry += factor * value);
}

#[inline]
pub fn column(matrix: &Matrix, index: usize) -> &[f64] {
    &matrix.as_slice()[index * matrix.nrows()..][..matrix.nrows()]
}

#[inline]
pub fn column_mut(matrix: &mut Matrix, index: usize) -> &mut [f64] {
    let height = matrix.nrows();
    &mut matrix.as_mut_slice()[index * height..][..height]
}

/// The rows of `top`, and then those of `bottom`.
pub fn below(top: Matrix, bottom: &Matrix) -> Matrix {
    let count = top.nrows();
    let mut both = top.resize_vertically(count + bottom.nrows(), 0.0);
    both.rows_range_mut(count..).copy_from(bottom);
    both
}

/// The columns of `left`, and then those of `right`.
pub fn beside(left: Matrix, right: &Matrix) -> Matrix {
    let count = left.ncols();
    let mut both = left.resize_horizontally(count + right.ncols(), 0.0);
    both.columns_mut(count, right.ncols()).copy_from(right);
    both
}

/// The columns that are not zero.
pub fn used_columns(matrix: &Matrix) -> Vec<usize> {
    (0..matrix.ncols()).filter(|&k| matrix.column(k).iter().any(|&x| x != 0.0)).collect()
}

/// The right inverse of least norm, by QR. `None` if the rows are dependent. It may be rough if they nearly are.
pub fn right_inverse(matrix: &Matrix) -> Option<Matrix> {
    if matrix.nrows() > matrix.ncols() {
        return None;
    }
    // With Hᵀ = Q·T it is Q·T⁻ᵀ. Forming H·Hᵀ instead would square the condition number.
    let (q, triangle) = matrix.transpose().qr().unpack();
    Some(triangle.solve_upper_triangular(&q.transpose())?.transpose())
}

/// One step of the Gram-Schmidt process: takes the direction of one column out of all of them, and returns it as a unit
/// vector.
pub fn deflate(columns: &mut Matrix, pivot: usize) -> Vector {
    let axis = columns.column(pivot).normalize();
    let heights = columns.tr_mul(&axis);
    columns.ger(-1.0, &axis, &heights, 1.0);
    axis
}

/// Gram-Schmidt, done twice for accuracy: adds a vector's part across an orthonormal basis to that basis, if the part is
/// longer than `least`.
pub fn extend_basis(basis: &mut Vec<Vector>, mut vector: Vector, least: f64) {
    for axis in basis.iter().chain(basis.iter()) {
        vector.axpy(-vector.dot(axis), axis, 1.0);
    }
    if basis.len() < vector.len() {
        basis.extend(vector.try_normalize(least));
    }
}

/// Gram-Schmidt with pivoting: columns that span the others, each the longest across those before it. It ends early once
/// nothing longer than `least` is left.
pub fn spanning_columns(mut columns: Matrix, least: f64) -> Vec<usize> {
    let mut chosen = Vec::new();
    while chosen.len() < columns.nrows().min(columns.ncols()) {
        let lengths = Vector::from_fn(columns.ncols(), |k, _| columns.column(k).norm());
        let (longest, length) = lengths.argmax();
        if length <= least || length.is_nan() {
            break;
        }
        deflate(&mut columns, longest);
        chosen.push(longest);
    }
    chosen
}

/// The largest eigenvalue of a matrix with no negative entry, by shifted power iteration. It does not depend on the
/// coordinates' units.
pub fn perron_root(matrix: &Matrix) -> f64 {
    // The shift keeps the iteration from oscillating, and the first rounds forget the units.
    const ROUNDS: i32 = 24;
    let mut vector = Vector::repeat(matrix.nrows(), 1.0);
    let mut shift = 1.0;
    let mut logarithm = 0.0;
    for round in 0..2 * ROUNDS {
        let next = matrix * &vector + &vector * shift;
        let growth = next.max();
        vector = next / growth;
        if round < ROUNDS {
            shift = (growth - shift).max(1e-3).sqrt() * shift.sqrt();
        } else {
            logarithm += growth.ln();
        }
    }
    (logarithm / f64::from(ROUNDS)).exp() - shift
}
