//! The two kinds of number that the simplex method runs on: doubles to search, rationals to decide.

use std::ops::{AddAssign, Div, Mul, Neg, Sub, SubAssign};

use rug::Rational;

pub trait Scalar:
    Clone
    + Default
    + PartialOrd
    + Neg<Output = Self>
    + AddAssign
    + SubAssign
    + for<'a> Sub<&'a Self, Output = Self>
    + for<'a> Mul<&'a Self, Output = Self>
    + for<'a> Div<&'a Self, Output = Self>
{
    /// What is not finite gives zero in rationals.
    fn of(value: f64) -> Self;

    /// The allowance for rounding: `size` in doubles, and none in rationals.
    fn tolerance(size: f64) -> Self;

    fn magnitude(&self) -> Self;

    fn is_zero(&self) -> bool;

    /// The work of one operation on a number of this size, in about nanoseconds. Doubles are not charged.
    fn cost(&self) -> u64;
}

impl Scalar for f64 {
    fn of(value: f64) -> f64 {
        value
    }

    fn tolerance(size: f64) -> f64 {
        size
    }

    fn magnitude(&self) -> f64 {
        self.abs()
    }

    fn is_zero(&self) -> bool {
        *self == 0.0
    }

    fn cost(&self) -> u64 {
        0
    }
}

impl Scalar for Rational {
    fn of(value: f64) -> Rational {
        Rational::from_f64(value).unwrap_or_default()
    }

    fn tolerance(_: f64) -> Rational {
        Rational::new()
    }

    fn magnitude(&self) -> Rational {
        self.clone().abs()
    }

    fn is_zero(&self) -> bool {
        Rational::is_zero(self)
    }

    fn cost(&self) -> u64 {
        let words =
            u64::from(self.numer().significant_bits() + self.denom().significant_bits()) / 64;
        200 + 200 * words + words * words
    }
}

pub fn dot<T: Scalar>(a: &[T], b: &[T]) -> T {
    let mut sum = T::default();
    for (a, b) in a.iter().zip(b) {
        sum += a.clone() * b;
    }
    sum
}

/// `target -= factor · source`.
pub fn subtract<T: Scalar>(target: &mut [T], factor: &T, source: &[T]) {
    if !factor.is_zero() {
        for (target, source) in target.iter_mut().zip(source) {
            *target -= source.clone() * factor;
        }
    }
}
