//! Elementary functions of intervals. Each gives `None` if its argument leaves its domain or its value is too large.

use std::cmp::Ordering;

use rug::Float;
use rug::float::{Constant, Round};
use rug::ops::{AssignRound, PowAssignRound};

use crate::dyadic::Dyadic;
use crate::interval::Interval;

/// Holds the value at `x` of an MPFR function.
fn at(x: Dyadic, function: impl Fn(&mut Float, Round) -> Ordering) -> Option<Interval> {
    let mut value = Some(x.to_float()).filter(Float::is_finite)?;
    // MPFR rounds correctly, and says whether it had to: if so, the true value is below the next number up.
    let exact = function(&mut value, Round::Down) == Ordering::Equal;
    let low = Dyadic::from_float(&value, Round::Down)?;
    if !exact {
        value.next_up();
    }
    Some(Interval::between(low, Dyadic::from_float(&value, Round::Up)?))
}

impl Interval {
    /// The range of a function that is monotone on this interval.
    fn monotone(self, function: impl Fn(&mut Float, Round) -> Ordering) -> Option<Interval> {
        let low = at(self.low(), &function)?;
        Some(if self.low() == self.high() { low } else { low.hull(at(self.high(), &function)?) })
    }

    pub fn pi() -> Option<Interval> {
        at(Dyadic::ZERO, |value, round| value.assign_round(Constant::Pi, round))
    }

    pub fn exp(self) -> Option<Interval> {
        self.monotone(Float::exp_round)
    }

    /// MPFR gives no finite value at zero or below.
    pub fn log(self) -> Option<Interval> {
        self.monotone(Float::ln_round)
    }

    /// MPFR gives no finite value below zero.
    pub fn sqrt(self) -> Option<Interval> {
        self.monotone(Float::sqrt_round)
    }

    pub fn atan(self) -> Option<Interval> {
        self.monotone(Float::atan_round)
    }

    pub fn tanh(self) -> Option<Interval> {
        self.monotone(Float::tanh_round)
    }

    /// A real power. The base is positive, or not negative if the exponent is positive.
    pub fn pow(self, exponent: Interval) -> Option<Interval> {
        if self.low().is_negative() || (self.low().is_zero() && !exponent.low().is_positive()) {
            return None;
        }
        // The power is monotone in each argument when the other is fixed, so its extremes are at corners.
        let side = |y: Dyadic| {
            let y = Some(y.to_float()).filter(Float::is_finite)?;
            self.monotone(|x, round| x.pow_assign_round(&y, round))
        };
        Some(side(exponent.low())?.hull(side(exponent.high())?))
    }

    pub fn sin(self) -> Option<Interval> {
        self.wave(Float::sin_round, 1)
    }

    pub fn cos(self) -> Option<Interval> {
        self.wave(Float::cos_round, 0)
    }

    /// Between two poles the tangent increases.
    pub fn tan(self) -> Option<Interval> {
        if self.may_hold_quarter(1)? || self.may_hold_quarter(3)? {
            return None;
        }
        self.monotone(Float::tan_round)
    }

    /// The range of a sine or cosine whose peak is at `peak` quarter turns: its values at the ends, and at any peak or
    /// trough between them.
    fn wave(self, function: fn(&mut Float, Round) -> Ordering, peak: i64) -> Option<Interval> {
        let (top, bottom) = (self.may_hold_quarter(peak)?, self.may_hold_quarter(peak + 2)?);
        if top && bottom {
            return Some(Interval::around_zero(Dyadic::ONE));
        }
        let ends = self.monotone(function)?;
        let range = if top { ends.hull(Interval::ONE) } else { ends };
        Some(if bottom { range.hull(-Interval::ONE) } else { range })
    }

    /// False only if the interval holds no number `(quarter + 4k) · π/2` with `k` whole.
    fn may_hold_quarter(self, quarter: i64) -> Option<bool> {
        let turns =
            self.divide(Interval::pi()? * Interval::from(2))? - Interval::scaled(quarter, -2);
        Some(turns.low().to_float().ceil() <= turns.high().to_float())
    }
}
