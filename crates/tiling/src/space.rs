//! Scaled coordinates, in which the searched states and all inputs lie in `[-1, 1]`, and point sets in them.

use nalgebra::{SMatrix, SVector};
use zonocert_plant::Halfspaces;

pub type Point<const N: usize> = SVector<f64, N>;
pub type Square<const N: usize> = SMatrix<f64, N, N>;

/// The `(low, high)` of each coordinate.
pub type Sides = Vec<(f64, f64)>;

/// The physical value of a coordinate is `center + radius * scaled`.
#[derive(Clone, Debug)]
pub struct Scale {
    pub center: Vec<f64>,
    pub radius: Vec<f64>,
}

impl Scale {
    pub fn new(sides: &[(f64, f64)]) -> Scale {
        Scale {
            center: sides.iter().map(|(low, high)| (low + high) / 2.0).collect(),
            radius: sides.iter().map(|(low, high)| (high - low) / 2.0).collect(),
        }
    }

    pub fn physical(&self, j: usize, scaled: f64) -> f64 {
        self.center[j] + self.radius[j] * scaled
    }

    pub fn scaled(&self, j: usize, physical: f64) -> f64 {
        if self.radius[j] > 0.0 { (physical - self.center[j]) / self.radius[j] } else { 0.0 }
    }

    /// The unit normal and limit of each halfspace, over the coordinates from `first` on.
    pub fn halfspaces(&self, physical: &Halfspaces, first: usize) -> Vec<(Vec<f64>, f64)> {
        let rows = physical.normals.row_iter().zip(&physical.limits);
        let scaled = rows.filter_map(|(row, limit)| {
            let shift: f64 = row.iter().zip(&self.center[first..]).map(|(a, c)| a * c).sum();
            let normal: Vec<_> =
                row.iter().zip(&self.radius[first..]).map(|(a, r)| a * r).collect();
            let length = normal.iter().fold(0.0_f64, |length, a| length.hypot(*a));
            let unit = normal.iter().map(|a| a / length).collect();
            (length > 0.0).then(|| (unit, (limit - shift) / length))
        });
        scaled.collect()
    }
}

/// Every tuple of indices below `counts`, with the first running fastest.
pub fn lattice<const N: usize>(counts: [usize; N]) -> impl Iterator<Item = [usize; N]> {
    (0..counts.iter().product()).map(move |flat| digits(flat, counts))
}

pub fn digits<const N: usize>(mut flat: usize, counts: [usize; N]) -> [usize; N] {
    counts.map(|count| {
        let digit = flat % count;
        flat /= count;
        digit
    })
}

/// The corners of `[-1, 1]^N`.
pub fn corners<const N: usize>() -> impl Iterator<Item = Point<N>> {
    (0..1 << N)
        .map(|bits: usize| Point::from_fn(|i, _| if bits >> i & 1 == 1 { 1.0 } else { -1.0 }))
}

/// `count` evenly spread points of `[-1, 1]^dimension`. Every prefix is evenly spread too.
pub fn scatter(dimension: usize, count: usize) -> impl Iterator<Item = Vec<f64>> {
    // Steps that are powers of the root of `x^(d+1) = x + 1` have no rational relation.
    let root = (0..40).fold(2.0_f64, |x, _| (1.0 + x).powf(1.0 / (dimension + 1) as f64));
    let steps: Vec<f64> = (1..=dimension as i32).map(|k| root.powi(-k)).collect();
    (0..count)
        .map(move |k| steps.iter().map(|s| 2.0 * (0.5 + s * k as f64).fract() - 1.0).collect())
}

/// The point this far along an axis.
pub fn along<const N: usize>(axis: usize, length: f64) -> Point<N> {
    Point::from_fn(|i, _| if i == axis { length } else { 0.0 })
}
