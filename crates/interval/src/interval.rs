//! Closed, bounded intervals. Each operation's result holds its value at every choice of points from its arguments.

use std::fmt;
use std::iter::Sum;
use std::ops::{Add, AddAssign, Mul, Neg, Sub};

use rug::{Integer, Rational};

use crate::dyadic::Dyadic;

/// `low <= high` always.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Interval {
    low: Dyadic,
    high: Dyadic,
}

impl Interval {
    pub const ZERO: Interval = Interval::point(Dyadic::ZERO);
    pub const ONE: Interval = Interval::point(Dyadic::ONE);

    pub const fn point(value: Dyadic) -> Interval {
        Interval { low: value, high: value }
    }

    /// The interval between two numbers, in either order.
    pub fn between(a: Dyadic, b: Dyadic) -> Interval {
        Interval { low: a.min(b), high: a.max(b) }
    }

    /// `[-|radius|, |radius|]`.
    #[inline]
    pub fn around_zero(radius: Dyadic) -> Interval {
        Interval { low: -radius.abs(), high: radius.abs() }
    }

    /// Holds `value · 2^exponent`.
    pub fn scaled(value: i64, exponent: i64) -> Interval {
        let value = i128::from(value);
        Interval { low: Dyadic::floor(value, exponent), high: -Dyadic::floor(-value, exponent) }
    }

    /// Holds `top / bottom`, and is exactly 1 if they are equal. Panics if `bottom` is zero.
    pub fn ratio(top: u32, bottom: u32) -> Interval {
        let (top, bottom) = (u128::from(top) << 94, u128::from(bottom));
        let (floor, ceiling) = ((top / bottom).cast_signed(), top.div_ceil(bottom).cast_signed());
        Interval { low: Dyadic::floor(floor, -94), high: -Dyadic::floor(-ceiling, -94) }
    }

    #[inline]
    pub fn low(self) -> Dyadic {
        self.low
    }

    #[inline]
    pub fn high(self) -> Dyadic {
        self.high
    }

    /// The greatest absolute value.
    #[inline]
    pub fn magnitude(self) -> Dyadic {
        self.high.max(-self.low)
    }

    /// The [`Dyadic::bits`] of that.
    #[inline]
    pub fn bits(self) -> i64 {
        self.low.bits().max(self.high.bits())
    }

    /// A point of the interval near its middle.
    pub fn middle(self) -> Dyadic {
        self.low.add_down(self.high).mul_down(Dyadic::new(1, -1)).clamp(self.low, self.high)
    }

    /// At least the distance from `middle` to either end.
    pub fn radius(self) -> Dyadic {
        (self - Interval::point(self.middle())).magnitude()
    }

    #[inline]
    pub fn is_zero(self) -> bool {
        self.low.is_zero() && self.high.is_zero()
    }

    pub fn contains(self, other: Interval) -> bool {
        self.low <= other.low && other.high <= self.high
    }

    pub fn hull(self, other: Interval) -> Interval {
        Interval { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    /// The common part of two intervals that hold the same number.
    pub fn narrow(self, other: Interval) -> Interval {
        Interval::between(self.low.max(other.low), self.high.min(other.high))
    }

    pub fn half(self) -> Interval {
        self * Interval::scaled(1, -1)
    }

    pub fn abs(self) -> Interval {
        Interval { low: self.low.max(-self.high).max(Dyadic::ZERO), high: self.magnitude() }
    }

    pub fn min(self, other: Interval) -> Interval {
        Interval { low: self.low.min(other.low), high: self.high.min(other.high) }
    }

    pub fn max(self, other: Interval) -> Interval {
        -(-self).min(-other)
    }

    /// Refuses an interval that holds zero.
    pub fn recip(self) -> Option<Interval> {
        (!self.contains(Interval::ZERO))
            .then(|| Interval { low: self.high.recip_down(), high: -(-self.low).recip_down() })
    }

    /// Refuses a divisor that holds zero.
    pub fn divide(self, divisor: Interval) -> Option<Interval> {
        Some(self * divisor.recip()?)
    }

    /// Refuses a negative power of an interval that holds zero. `0^0` is 1.
    pub fn powi(self, exponent: i32) -> Option<Interval> {
        let base = if exponent < 0 { self.recip()? } else { self };
        // Odd powers increase everywhere, and even powers increase with the absolute value.
        let base = if exponent % 2 == 0 { base.abs() } else { base };
        let power =
            |x| (0..exponent.unsigned_abs()).fold(Interval::ONE, |p, _| p * Interval::point(x));
        Some(power(base.low).hull(power(base.high)))
    }
}

impl From<i64> for Interval {
    fn from(value: i64) -> Interval {
        Interval::scaled(value, 0)
    }
}

impl From<&Rational> for Interval {
    fn from(value: &Rational) -> Interval {
        // Scale so that the quotient has about 100 bits, and round it both ways.
        let (top, bottom) = (value.numer(), value.denom());
        let shift = 100 + bottom.signed_bits().cast_signed() - top.signed_bits().cast_signed();
        let top = Integer::from(top << shift.max(0));
        let (quotient, rest) = top.div_rem_floor(Integer::from(bottom << (-shift).max(0)));
        let (floor, exponent) = (quotient.to_i128_wrapping(), -i64::from(shift));
        let ceiling = floor + i128::from(!rest.is_zero());
        Interval { low: Dyadic::floor(floor, exponent), high: -Dyadic::floor(-ceiling, exponent) }
    }
}

impl Neg for Interval {
    type Output = Interval;

    #[inline]
    fn neg(self) -> Interval {
        Interval { low: -self.high, high: -self.low }
    }
}

impl Add for Interval {
    type Output = Interval;

    #[inline]
    fn add(self, other: Interval) -> Interval {
        Interval { low: self.low.add_down(other.low), high: self.high.add_up(other.high) }
    }
}

impl AddAssign for Interval {
    #[inline]
    fn add_assign(&mut self, other: Interval) {
        *self = *self + other;
    }
}

impl Sub for Interval {
    type Output = Interval;

    #[inline]
    fn sub(self, other: Interval) -> Interval {
        self + -other
    }
}

impl Mul for Interval {
    type Output = Interval;

    #[inline]
    fn mul(self, other: Interval) -> Interval {
        // The two commonest factors need less work.
        if other == Interval::ONE {
            return self;
        }
        if other.low == -other.high {
            return Interval::around_zero(self.magnitude().mul_up(other.high));
        }
        // (-a)(-b) = ab, so the first factor can be taken to reach zero or above.
        let (a, b) = if self.high.is_negative() { (-self, -other) } else { (self, other) };
        if a.low.is_negative() {
            // a holds zero: each extreme of the product is one of two corners.
            let low = a.low.mul_down(b.high).min(a.high.mul_down(b.low));
            return Interval { low, high: a.low.mul_up(b.low).max(a.high.mul_up(b.high)) };
        }
        // a is not negative: the product grows with b, and the sign of each end of b picks the end of a.
        let low = b.low.mul_down(if b.low.is_negative() { a.high } else { a.low });
        Interval { low, high: b.high.mul_up(if b.high.is_negative() { a.low } else { a.high }) }
    }
}

impl Sum for Interval {
    fn sum<I: Iterator<Item = Interval>>(terms: I) -> Interval {
        terms.fold(Interval::ZERO, Add::add)
    }
}

impl fmt::Display for Interval {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "[{}, {}]", self.low, self.high)
    }
}
