//! One number for each column of a zonotope. The columns move independently, so all arithmetic is done on them side by
//! side, in loops of a known length.

use std::array::from_fn;
use std::ops::{Add, AddAssign, Mul, Sub};

use zonocert_geometry::Matrix;

/// Lane 0 is the centre's.
#[derive(Clone, Copy)]
pub struct Lanes<const P: usize>(pub [f64; P]);

impl<const P: usize> Lanes<P> {
    pub const ZERO: Self = Lanes([0.0; P]);

    #[inline]
    pub fn all(value: f64) -> Self {
        Lanes([value; P])
    }

    pub fn from_slice(values: &[f64]) -> Self {
        Lanes(from_fn(|j| values[j]))
    }

    pub fn rows_of(matrix: &Matrix) -> Vec<Self> {
        (0..matrix.nrows()).map(|i| Lanes(from_fn(|j| matrix[(i, j)]))).collect()
    }

    pub fn matrix(rows: &[Self]) -> Matrix {
        Matrix::from_fn(rows.len(), P, |i, j| rows[i].0[j])
    }

    #[inline]
    pub fn map(mut self, function: impl Fn(f64) -> f64) -> Self {
        self.0.iter_mut().for_each(|value| *value = function(*value));
        self
    }

    #[inline]
    pub fn with_center(mut self, value: f64) -> Self {
        self.0[0] = value;
        self
    }

    /// In four running sums, which the processor can keep side by side.
    #[inline]
    pub fn sum(self) -> f64 {
        let mut sums = [0.0; 4];
        for chunk in self.0.as_chunks::<4>().0 {
            sums = from_fn(|k| sums[k] + chunk[k]);
        }
        (sums[0] + sums[2]) + (sums[1] + sums[3])
    }

    /// `Σ factor · row`.
    #[inline]
    pub fn mix(factors: &[f64], rows: &[Self]) -> Self {
        let mut sum = Self::ZERO;
        factors.iter().zip(rows).for_each(|(factor, row)| sum += *row * *factor);
        sum
    }

    /// In each lane, the scalar product of two vectors.
    #[inline]
    pub fn dot(left: &[Self], right: &[Self]) -> Self {
        let mut sum = Self::ZERO;
        left.iter().zip(right).for_each(|(a, b)| sum += *a * *b);
        sum
    }

    /// Huber's function, which is `|x|` but for a parabola above it within `width` of zero.
    #[inline]
    pub fn smooth_abs(self, width: f64) -> Self {
        let half = 0.5 / width;
        self.map(|x| {
            let inside = width - x.abs();
            if inside > 0.0 { x.abs() + inside * inside * half } else { x.abs() }
        })
    }

    /// The slope of that.
    #[inline]
    pub fn smooth_sign(self, width: f64) -> Self {
        (self * width.recip()).map(|x| x.clamp(-1.0, 1.0))
    }
}

macro_rules! lane_by_lane {
    ($name:ident, $method:ident, $assign:tt) => {
        impl<const P: usize> $name for Lanes<P> {
            type Output = Self;

            #[inline]
            fn $method(mut self, other: Self) -> Self {
                self.0.iter_mut().zip(&other.0).for_each(|(own, other)| *own $assign other);
                self
            }
        }
    };
}

lane_by_lane!(Add, add, +=);
lane_by_lane!(Sub, sub, -=);
lane_by_lane!(Mul, mul, *=);

impl<const P: usize> Mul<f64> for Lanes<P> {
    type Output = Self;

    #[inline]
    fn mul(self, factor: f64) -> Self {
        self.map(|value| value * factor)
    }
}

impl<const P: usize> AddAssign for Lanes<P> {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        self.0.iter_mut().zip(&other.0).for_each(|(own, other)| *own += other);
    }
}
