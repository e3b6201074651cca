//! Functions of Taylor models. Each is a polynomial in its argument plus an error that holds on the argument's range.

use zonocert_interval::{Dyadic, Interval};

use crate::algebra::{Algebra, Error, Outcome, TaylorModel};
use crate::series::Smooth;

/// The slices on which the error of a chord is bounded.
const SLICES: u32 = 16;
/// The work charged for the values and series of a function on one range.
const CALL: usize = 1000;

/// On some range, a function is `Σ coefficients[k] · (x - centre)^k + error`.
struct Fit {
    coefficients: Vec<Interval>,
    error: Interval,
}

impl Algebra<'_> {
    pub fn apply(&self, function: Smooth, a: &TaylorModel) -> Outcome {
        self.work.spend(CALL)?;
        let x = self.narrowest(a)?;
        let range = function.value(x).ok_or(Error::Domain(x))?;
        let mut fits = vec![];
        if !a.is_constant() {
            let enough = range.radius().bits() - self.cutoff;
            fits.extend(taylor(function, x, self.order, enough));
            // A series converges badly on a wide range or near a pole.
            if fits.iter().all(|fit| fit.error.radius().bits() > range.radius().bits() - 4) {
                self.work.spend(CALL * SLICES as usize)?;
                fits.extend(chord(function, x));
            }
        }
        let plain = Fit { coefficients: vec![], error: range };
        let best = fits.iter().chain([&plain]).min_by_key(|fit| fit.error.radius());
        self.substitute(best.unwrap_or(&plain), a, x.middle(), range)
    }

    pub fn abs(&self, a: &TaylorModel) -> Outcome {
        let x = self.narrowest(a)?;
        let (low, high) = (Interval::point(x.low()), Interval::point(x.high()));
        let slope = match (x.low().is_negative(), x.high().is_positive()) {
            (false, _) => Interval::ONE,
            (_, false) => -Interval::ONE,
            _ => Interval::point((high + low).divide(high - low).ok_or(Error::Domain(x))?.middle()),
        };
        // |x| - slope·x is linear on either side of 0, so its extremes are at the ends or at 0.
        let gap = |end: Interval| end.abs() - slope * end;
        let error = gap(low).hull(gap(high)).hull(Interval::ZERO);
        let fit = Fit { coefficients: vec![Interval::ZERO, slope], error };
        self.substitute(&fit, a, Dyadic::ZERO, x.abs())
    }

    /// `max(a, b) = (a + b + |a - b|) / 2`.
    pub fn max(&self, a: &TaylorModel, b: &TaylorModel) -> Outcome {
        let distance = self.abs(&self.sum(&[(Interval::ONE, a), (-Interval::ONE, b)])?)?;
        let mean = self.sum(&[a, b, &distance].map(|part| (Interval::ONE.half(), part)))?;
        TaylorModel::new(mean.polynomial, a.range.max(b.range))
    }

    pub fn min(&self, a: &TaylorModel, b: &TaylorModel) -> Outcome {
        self.negate(&self.max(&self.negate(a)?, &self.negate(b)?)?)
    }

    pub fn negate(&self, a: &TaylorModel) -> Outcome {
        self.sum(&[(-Interval::ONE, a)])
    }

    pub fn power(&self, a: &TaylorModel, exponent: i32) -> Outcome {
        let size = exponent.unsigned_abs();
        self.work.spend(2 * size as usize + a.polynomial.len())?;
        let base = if exponent < 0 { &self.apply(Smooth::Reciprocal, a)? } else { a };
        let mut power = TaylorModel::constant(Interval::ONE);
        for bit in (0..u32::BITS - size.leading_zeros()).rev() {
            power = self.multiply(&power, &power)?;
            if size >> bit & 1 == 1 {
                power = self.multiply(&power, base)?;
            }
        }
        let range = base.range.powi(size.cast_signed()).ok_or(Error::Overflow)?;
        TaylorModel::new(power.polynomial, range)
    }

    fn narrowest(&self, a: &TaylorModel) -> Result<Interval, Error> {
        Ok(a.range.narrow(self.range(&a.polynomial)?))
    }

    /// Horner's rule, for a fit about `at`.
    fn substitute(&self, fit: &Fit, a: &TaylorModel, at: Dyadic, range: Interval) -> Outcome {
        let plus = |model: &TaylorModel, number: Interval| {
            self.sum(&[(Interval::ONE, model), (Interval::ONE, &TaylorModel::constant(number))])
        };
        let offset = plus(a, -Interval::point(at))?;
        let mut value = TaylorModel::constant(Interval::ZERO);
        for &coefficient in fit.coefficients.iter().rev() {
            value = plus(&self.multiply(&value, &offset)?, coefficient)?;
        }
        TaylorModel::new(plus(&value, fit.error)?.polynomial, range)
    }
}

/// The series about the middle of `x`, to the first degree whose error is below `2^enough`, or to `order`.
fn taylor(function: Smooth, x: Interval, order: u32, enough: i64) -> Option<Fit> {
    let centre = Interval::point(x.middle());
    let (mut coefficients, bounds) =
        (function.series(centre, order)?, function.series(x, order + 1)?);
    let mut degree = 0;
    // Lagrange's form of the error.
    let mut error = bounds[1] * (x - centre);
    while degree + 1 < coefficients.len() && error.bits() > enough {
        degree += 1;
        error = bounds[degree + 1] * (x - centre).powi(i32::try_from(degree + 1).ok()?)?;
    }
    coefficients.truncate(degree + 1);
    // If the next derivative keeps its sign, the error is monotone on either side of the centre, where it is zero.
    if !bounds[degree + 1].contains(Interval::ZERO) {
        let at = |end: Dyadic| {
            let end = Interval::point(end);
            let series =
                coefficients.iter().rfold(Interval::ZERO, |sum, &c| sum * (end - centre) + c);
            Some(function.value(end)? - series)
        };
        error = at(x.low())?.hull(at(x.high())?).hull(Interval::ZERO);
    }
    Some(Fit { coefficients, error })
}

/// A line with the slope of the chord over `x`. On each slice, the mean value theorem or plain ranges bound the error.
fn chord(function: Smooth, x: Interval) -> Option<Fit> {
    let [low, centre, high] = [x.low(), x.middle(), x.high()].map(Interval::point);
    let rise = function.value(high)? - function.value(low)?;
    let slope = Interval::point(rise.divide(high - low)?.middle());
    let gap = |y: Interval| Some(function.value(y)? - slope * (y - centre));
    let cut = |k: u32| low + (high - low) * Interval::ratio(k, SLICES);
    let mut error = gap(centre)?;
    for k in 0..SLICES {
        let slice = cut(k).hull(cut(k + 1)).narrow(x);
        let middle = Interval::point(slice.middle());
        let mut bound = gap(slice)?;
        if let Some(series) = function.series(slice, 1) {
            bound = bound.narrow(gap(middle)? + (series[1] - slope) * (slice - middle));
        }
        error = error.hull(bound);
    }
    Some(Fit { coefficients: vec![Interval::ZERO, slope], error })
}
