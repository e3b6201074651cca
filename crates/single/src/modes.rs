//! The modes of a linear map, by inverse iteration, and the test of stabilisability.

use fastrand::Rng;
use nalgebra::{Complex, DMatrix, DVector};
use zonocert_geometry::linear::extend_basis;
use zonocert_geometry::{Matrix, Vector};

use crate::failure::Failure;
use crate::settings::NEGLIGIBLE;

pub struct Mode {
    /// Of a conjugate pair, the one with the positive imaginary part.
    pub value: Complex<f64>,
    pub vector: DVector<Complex<f64>>,
}

/// The modes of a matrix within about `blur` of this one. The random change parts repeated eigenvalues, so that the
/// vectors span the space.
pub fn modes(matrix: &Matrix, blur: f64, random: &mut Rng) -> Option<Vec<Mode>> {
    let n = matrix.nrows();
    let blurred = matrix.map(|entry| entry + blur * (random.f64() - 0.5));
    let complex = blurred.map(|entry| Complex::new(entry, 0.0));
    let mut modes = Vec::new();
    for value in eigenvalues(&blurred)?.into_iter().filter(|value| value.im >= 0.0) {
        let factors = (&complex - DMatrix::identity(n, n) * (value + 1e-13)).lu();
        let mut vector = DVector::from_fn(n, |_, _| Complex::new(random.f64() - 0.5, 0.0));
        for _ in 0..2 {
            vector = factors.solve(&vector)?.normalize();
        }
        modes.push(Mode { value, vector });
    }
    Some(modes)
}

/// The modes of the identity.
pub fn axes(count: usize) -> Vec<Mode> {
    let unit = |is_one: bool| Complex::new(f64::from(is_one), 0.0);
    let axis = |k| Mode { value: unit(true), vector: DVector::from_fn(count, |i, _| unit(i == k)) };
    (0..count).map(axis).collect()
}

fn eigenvalues(matrix: &Matrix) -> Option<Vec<Complex<f64>>> {
    // The iteration is slow to part eigenvalues that crowd about 1, as those of a short period do.
    let n = matrix.nrows();
    let shifted =
        Some(matrix - Matrix::identity(n, n)).filter(|m| m.iter().all(|e| e.is_finite()))?;
    if shifted.amax() == 0.0 {
        return Some(vec![Complex::new(1.0, 0.0); n]);
    }
    let schur = shifted.try_schur(1e-14, 1000 * n)?;
    Some(schur.complex_eigenvalues().iter().map(|value| value + 1.0).collect())
}

pub fn spectral_radius(matrix: &Matrix) -> Option<f64> {
    Some(eigenvalues(matrix)?.iter().fold(0.0, |most, value| value.re.hypot(value.im).max(most)))
}

/// The share of the largest part in a mode below which a state is not named.
const TAKES_PART: f64 = 1e-3;

/// A mode of `map = [A, B]` that neither decays nor feels an input, from Kalman's decomposition.
pub fn unstabilisable(map: &Matrix) -> Option<Failure> {
    let n = map.nrows();
    let change = map.columns(0, n) - Matrix::identity(n, n);
    // An orthonormal basis of what the inputs reach, and then of the rest.
    let mut basis: Vec<Vector> = Vec::new();
    for input in map.columns_range(n..).column_iter() {
        extend_basis(&mut basis, input.into(), NEGLIGIBLE * input.norm());
    }
    let mut reached = 0;
    while let Some(axis) = basis.get(reached) {
        let moved = &change * axis;
        extend_basis(&mut basis, moved, NEGLIGIBLE * change.amax());
        reached += 1;
    }
    for i in 0..n {
        let axis = Vector::from_fn(n, |k, _| f64::from(k == i));
        extend_basis(&mut basis, axis, 0.5 / (n as f64).sqrt());
    }
    let rest = (basis.len() > reached).then(|| Matrix::from_columns(&basis[reached..]))?;
    let hidden = rest.tr_mul(&map.columns(0, n)) * &rest;
    let size = |mode: &Mode| mode.value.re.hypot(mode.value.im);
    let modes = modes(&hidden.transpose(), 0.0, &mut Rng::with_seed(0))?;
    let worst = modes
        .iter()
        .max_by(|a, b| size(a).total_cmp(&size(b)))
        .filter(|mode| size(mode) > 1.0 - NEGLIGIBLE)?;
    let parts =
        (&rest * worst.vector.map(|z| z.re)).abs() + (&rest * worst.vector.map(|z| z.im)).abs();
    let mut states: Vec<usize> = (0..n).filter(|&i| parts[i] > TAKES_PART * parts.max()).collect();
    states.sort_by(|a, b| parts[*b].total_cmp(&parts[*a]));
    Some(Failure::Unstabilisable { states, grows: size(worst) > 1.0 + NEGLIGIBLE })
}
