//! What can be proved about a zonotope in doubles, by a forward analysis of every rounding error.
//!
//! A sum of `k` products in doubles is off by at most about `k · EPSILON / 2` times the sum of their sizes. Every bound
//! here allows twice that and more, which also covers its own rounding and that of the certificate's decimals. A
//! coordinate stands for every real number that rounds to it, so a proof holds for a double and for its decimal alike.
//! Each test is written so that a NaN fails it.

use zonocert_geometry::linear::right_inverse;
use zonocert_geometry::{Matrix, Side, Zonotope};

use crate::scalar::{dot, subtract};

/// Radii and centres beyond this size, and radii below its reciprocal, are refused.
pub const RANGE: f64 = 1e100;
/// More than all that underflow can lose, within that range.
const UNDERFLOW: f64 = 1e-200;

/// A zonotope about its centre, with each row scaled by a power of two to a radius of about 1. That scaling is
/// exact, which the bounds rely on and a general `Scale` is not.
pub struct Bounded {
    center: Vec<f64>,
    pub scales: Vec<f64>,
    pub rows: Vec<Vec<f64>>,
    radii: Vec<f64>,
    /// The relative error allowed for any sum over the generators or the rows.
    unit: f64,
}

/// Shows that the zonotope's first rows have an interior: a residual of at most `ε` in each of them can be removed by
/// changing each factor by at most its gain times `ε`.
pub struct Interior {
    pub inverse: Matrix,
    pub gains: Vec<f64>,
}

impl Bounded {
    pub fn new(zonotope: &Zonotope) -> Bounded {
        let radii = zonotope.radii();
        let scale = |radius: &f64| {
            if *radius > 0.0 { 2f64.powi(-radius.log2().ceil() as i32) } else { 1.0 }
        };
        let scales: Vec<f64> = radii.iter().map(scale).collect();
        let rows = zonotope.generators.row_iter().zip(&scales);
        let (height, width) = zonotope.generators.shape();
        Bounded {
            center: zonotope.center.iter().copied().collect(),
            rows: rows.map(|(row, scale)| row.iter().map(|g| g * scale).collect()).collect(),
            radii: radii.iter().zip(&scales).map(|(radius, scale)| radius * scale).collect(),
            scales,
            unit: (height + width + 8) as f64 * f64::EPSILON,
        }
    }

    pub fn generators(&self) -> usize {
        self.rows.first().map_or(0, Vec::len)
    }

    /// The scaled offset of a coordinate from the centre.
    pub fn offset(&self, row: usize, value: f64) -> f64 {
        (value - self.center[row]) * self.scales[row]
    }

    /// The coordinate at a scaled offset.
    pub fn value(&self, row: usize, offset: f64) -> f64 {
        self.center[row] + offset / self.scales[row]
    }

    /// `direction · offsets`, over the coordinates that the point has.
    pub fn height(&self, direction: &[f64], point: &[f64]) -> f64 {
        let offsets = point.iter().enumerate().map(|(i, value)| self.offset(i, *value));
        offsets.zip(direction).map(|(offset, weight)| offset * weight).sum()
    }

    /// Bounds the error of `offset - Σ generator · factor` in a row, for an offset of this size.
    pub fn noise(&self, row: usize, offset: f64) -> f64 {
        let center = self.center[row].abs() * self.scales[row];
        self.unit * (self.radii[row] + offset.abs()) + 2.0 * f64::EPSILON * center + UNDERFLOW
    }

    /// An interval that holds the zonotope's values in a row.
    pub fn side(&self, row: usize) -> Side {
        let radius = (self.radii[row] + 2.0 * self.noise(row, self.radii[row])) / self.scales[row];
        Side::around(self.center[row], radius)
    }

    /// An upper bound on `|direction · offsets|` over the zonotope, even as computed in doubles from a rounded point.
    pub fn support(&self, direction: &[f64]) -> f64 {
        let mut sums = vec![0.0; self.generators()];
        let mut error = UNDERFLOW;
        for (i, (weight, row)) in direction.iter().zip(&self.rows).enumerate() {
            subtract(&mut sums, weight, row);
            error += 2.0 * weight.abs() * self.noise(i, self.radii[i]);
        }
        sums.iter().map(|sum| sum.abs()).sum::<f64>() + error
    }

    /// Whether `direction` proves that the point, of as many coordinates as it has, is outside.
    pub fn separates(&self, direction: &[f64], point: &[f64]) -> bool {
        self.height(direction, point).abs() > self.support(&direction[..point.len()])
    }

    /// Whether `factors` prove that the point is inside, in the rows that `interior` is about.
    pub fn holds(&self, interior: &Interior, factors: &[f64], point: &[f64]) -> bool {
        let mut residual: f64 = 0.0;
        for (i, (value, row)) in point.iter().zip(&self.rows).enumerate() {
            let offset = self.offset(i, *value);
            let bound = (offset - dot(row, factors)).abs() + self.noise(i, offset);
            if !bound.is_finite() {
                return false;
            }
            residual = residual.max(bound);
        }
        let fits = |(factor, gain): (&f64, &f64)| factor.abs() + gain * residual < 1.0;
        point.len() == interior.inverse.ncols() && factors.iter().zip(&interior.gains).all(fits)
    }

    /// With `R` an approximate right inverse of the rows `G` and `‖I - G·R‖ <= 1/2`, the change `R·(G·R)⁻¹·r` removes
    /// the residual `r`, and `‖(G·R)⁻¹‖ <= 2`. Testing against 0.4 leaves room for the rounding of the gains.
    pub fn interior(&self, height: usize) -> Option<Interior> {
        let rows = Matrix::from_fn(height, self.generators(), |i, k| self.rows[i][k]);
        let inverse = right_inverse(&rows)?;
        let sizes = inverse.abs().column_sum();
        let defect = (Matrix::identity(height, height) - &rows * &inverse).abs().column_sum();
        let error = rows.abs() * &sizes * self.unit;
        let close = (defect + error).iter().all(|sum| *sum < 0.4);
        close.then(|| Interior { gains: sizes.iter().map(|size| 2.0 * size).collect(), inverse })
    }
}
