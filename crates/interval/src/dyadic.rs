//! Binary floating-point numbers made of integers, with directed rounding.

use std::cmp::Ordering;
use std::fmt;
use std::ops::Neg;

use rug::float::Round;
use rug::{Float, Rational};

/// The bits of a mantissa.
const PRECISION: u32 = 62;
/// Results with a smaller exponent are rounded to zero or to the least number that has this one.
const LEAST_EXPONENT: i64 = -(1 << 16);

/// The number `mantissa · 2^exponent`. Either both are zero, or `2^61 <= |mantissa| < 2^62`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Dyadic {
    mantissa: i64,
    exponent: i64,
}

impl Dyadic {
    pub const ZERO: Dyadic = Dyadic { mantissa: 0, exponent: 0 };
    pub const ONE: Dyadic = Dyadic { mantissa: 1 << 61, exponent: -61 };

    /// `mantissa · 2^exponent`, rounded down if the mantissa has more than 62 bits.
    pub fn new(mantissa: i64, exponent: i64) -> Dyadic {
        Dyadic::floor(mantissa.into(), exponent)
    }

    /// The greatest number that is at most `value · 2^exponent`. All rounding happens here; rounding up is done by
    /// negating before and after.
    #[inline]
    pub(crate) fn floor(value: i128, exponent: i64) -> Dyadic {
        if value == 0 {
            return Dyadic::ZERO;
        }
        // Bring the leading bit to position 126, then drop the low 65. An arithmetic shift rounds down.
        let shift = value.unsigned_abs().leading_zeros() - 1;
        let mantissa = ((value << shift) >> 65) as i64;
        let exponent = exponent + 65 - i64::from(shift);
        if exponent < LEAST_EXPONENT {
            let least = Dyadic { mantissa: 1 << 61, exponent: LEAST_EXPONENT };
            return if value > 0 { Dyadic::ZERO } else { -least };
        }
        if mantissa == -(1 << 62) {
            return Dyadic { mantissa: -(1 << 61), exponent: exponent + 1 };
        }
        Dyadic { mantissa, exponent }
    }

    #[inline]
    pub fn add_down(self, other: Dyadic) -> Dyadic {
        if self.is_zero() || other.is_zero() {
            return if self.is_zero() { other } else { self };
        }
        let (big, small) =
            if self.exponent >= other.exponent { (self, other) } else { (other, self) };
        // Both get 64 more bits. What the smaller loses beyond those, it loses downward.
        let gap = (big.exponent - small.exponent).min(127);
        let aligned = (i128::from(small.mantissa) << 64) >> gap;
        Dyadic::floor((i128::from(big.mantissa) << 64) + aligned, big.exponent - 64)
    }

    #[inline]
    pub fn add_up(self, other: Dyadic) -> Dyadic {
        -(-self).add_down(-other)
    }

    #[inline]
    pub fn mul_down(self, other: Dyadic) -> Dyadic {
        let product = i128::from(self.mantissa) * i128::from(other.mantissa);
        Dyadic::floor(product, self.exponent + other.exponent)
    }

    #[inline]
    pub fn mul_up(self, other: Dyadic) -> Dyadic {
        -(-self).mul_down(other)
    }

    /// `1 / self` rounded down, for a number that is not zero.
    pub(crate) fn recip_down(self) -> Dyadic {
        // Euclidean division by a positive number rounds down.
        let top = i128::from(self.mantissa.signum()) << 126;
        Dyadic::floor(top.div_euclid(self.mantissa.abs().into()), -126 - self.exponent)
    }

    #[inline]
    pub fn is_zero(self) -> bool {
        self.mantissa == 0
    }

    #[inline]
    pub fn is_negative(self) -> bool {
        self.mantissa < 0
    }

    #[inline]
    pub fn is_positive(self) -> bool {
        self.mantissa > 0
    }

    #[inline]
    pub fn abs(self) -> Dyadic {
        Dyadic { mantissa: self.mantissa.abs(), ..self }
    }

    /// The least `k` with `|self| < 2^k`; for zero, a `k` below that of any other number.
    #[inline]
    pub fn bits(self) -> i64 {
        if self.is_zero() { LEAST_EXPONENT } else { self.exponent + i64::from(PRECISION) }
    }

    /// The odd mantissa and its exponent; `(0, 0)` for zero.
    pub fn parts(self) -> (i64, i64) {
        let zeros = if self.is_zero() { 0 } else { self.mantissa.trailing_zeros() };
        (self.mantissa >> zeros, self.exponent + i64::from(zeros))
    }

    /// The same number for MPFR, or an infinity if it is too large for that.
    pub fn to_float(self) -> Float {
        Float::with_val(PRECISION, self.mantissa)
            << i32::try_from(self.exponent).unwrap_or(i32::MAX)
    }

    /// Rounds in the direction given, which is up or down. Refuses what is not finite.
    pub fn from_float(value: &Float, round: Round) -> Option<Dyadic> {
        let (mantissa, exponent) =
            Float::with_val_round(PRECISION, value, round).0.to_integer_exp()?;
        let (mantissa, exponent) = (mantissa.to_i128()?, exponent.into());
        Some(match round {
            Round::Up => -Dyadic::floor(-mantissa, exponent),
            _ => Dyadic::floor(mantissa, exponent),
        })
    }

    pub fn to_rational(self) -> Option<Rational> {
        self.to_float().to_rational()
    }
}

impl Neg for Dyadic {
    type Output = Dyadic;

    #[inline]
    fn neg(self) -> Dyadic {
        Dyadic { mantissa: -self.mantissa, ..self }
    }
}

impl Ord for Dyadic {
    #[inline]
    fn cmp(&self, other: &Dyadic) -> Ordering {
        let key = |x: &Dyadic| (x.mantissa.signum(), x.mantissa.signum() * x.exponent, x.mantissa);
        key(self).cmp(&key(other))
    }
}

impl PartialOrd for Dyadic {
    #[inline]
    fn partial_cmp(&self, other: &Dyadic) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// For messages: the nearest double, to twelve digits.
impl fmt::Display for Dyadic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits = format!("{:.11e}", self.to_float().to_f64());
        let shown = format!("{:?}", digits.parse::<f64>().map_err(|_| fmt::Error)?);
        f.write_str(shown.trim_end_matches(".0"))
    }
}

impl fmt::Debug for Dyadic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
