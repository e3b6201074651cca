//! The modes of a linear map, and a feedback that makes them all decay.

use fastrand::Rng;
use nalgebra::{Complex, DMatrix, DVector};
use zonocert_plant::{Matrix, Vector};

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

/// The gain `K` of the regulator `u = K x` that minimises `Σ |x|² + cost·|u|²`, by the doubling algorithm.
pub fn regulator(a: &Matrix, b: &Matrix, cost: f64) -> Option<Matrix> {
    let (n, m) = b.shape();
    if m == 0 {
        return Some(Matrix::zeros(0, n));
    }
    let (mut power, mut reach) = (a.clone(), b * b.transpose() / cost);
    let mut value = Matrix::identity(n, n);
    for _ in 0..40 {
        let inverse = (Matrix::identity(n, n) + &reach * &value).try_inverse()?;
        value += power.transpose() * &value * &inverse * &power;
        reach += &power * &inverse * &reach * power.transpose();
        power = &power * inverse * &power;
        if power.iter().all(|entry| entry.abs() < 1e-9) {
            let weight = Matrix::identity(m, m) * cost + b.transpose() * &value * b;
            return weight.lu().solve(&-(b.transpose() * value * a));
        }
    }
    None
}

/// The state with the largest part in a mode of `map = [A, B]` that neither decays nor feels an input, and whether that
/// mode grows.
pub fn unreachable(map: &Matrix) -> Option<(usize, bool)> {
    let n = map.nrows();
    let change = map.columns(0, n) - Matrix::identity(n, n);
    // An orthonormal basis of what the inputs reach, and then of the rest.
    let mut basis: Vec<Vector> = Vec::new();
    let extend = |basis: &mut Vec<Vector>, mut vector: Vector, least: f64| {
        for axis in basis.iter().chain(basis.iter()) {
            vector.axpy(-vector.dot(axis), axis, 1.0);
        }
        basis.extend(vector.try_normalize(least).filter(|_| basis.len() < n));
    };
    for input in map.columns_range(n..).column_iter() {
        extend(&mut basis, input.into(), 1e-6 * input.norm());
    }
    let mut reached = 0;
    while let Some(axis) = basis.get(reached) {
        let moved = &change * axis;
        extend(&mut basis, moved, 1e-6 * change.amax());
        reached += 1;
    }
    for i in 0..n {
        extend(&mut basis, Vector::from_fn(n, |k, _| f64::from(k == i)), 0.5 / (n as f64).sqrt());
    }
    let rest = (basis.len() > reached).then(|| Matrix::from_columns(&basis[reached..]))?;
    let hidden = rest.tr_mul(&map.columns(0, n)) * &rest;
    let size = |mode: &Mode| mode.value.re.hypot(mode.value.im);
    let modes = modes(&hidden.transpose(), 0.0, &mut Rng::with_seed(0))?;
    let worst = modes
        .iter()
        .max_by(|a, b| size(a).total_cmp(&size(b)))
        .filter(|mode| size(mode) > 1.0 - 1e-6)?;
    let parts =
        (&rest * worst.vector.map(|z| z.re)).abs() + (&rest * worst.vector.map(|z| z.im)).abs();
    Some((parts.imax(), size(worst) > 1.0 + 1e-6))
}
