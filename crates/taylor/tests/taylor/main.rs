//! Taylor models against 300-bit MPFR values.

mod expressions;
mod polynomials;
mod series;

use rug::Float;
use rug::ops::Pow;
use zonocert_interval::{Dyadic, Interval};
use zonocert_taylor::{Monomial, Polynomial, Smooth};

fn precise(x: Dyadic) -> Float {
    Float::with_val(300, x.to_float())
}

/// A term is its coefficient, its power of time and its factors.
fn polynomial(terms: &[(f64, u8, &[usize])]) -> Polynomial {
    let term = |&(value, time, factors): &(f64, u8, &[usize])| {
        (Monomial::new(time, factors.iter().copied()), between(value, value))
    };
    terms.iter().map(term).collect()
}

fn between(low: f64, high: f64) -> Interval {
    let point = |x| Interval::from(&rug::Rational::from_f64(x).unwrap());
    point(low).hull(point(high))
}

/// The least and greatest value that a choice of coefficients gives at a point.
fn values_at(polynomial: &Polynomial, time: f64, point: &[f64]) -> (Float, Float) {
    let (mut least, mut most) = (Float::new(300), Float::new(300));
    for (monomial, coefficient) in polynomial.iter() {
        let start = Float::with_val(300, time).pow(monomial.time());
        let value = monomial.factors().fold(start, |product, j| product * point[j]);
        let [a, b] = [coefficient.low(), coefficient.high()].map(|end| precise(end) * &value);
        least += a.clone().min(&b);
        most += a.max(&b);
    }
    (least, most)
}

/// Allows for the rounding of the 300-bit values themselves.
fn is_between(value: &Float, (least, most): (Float, Float)) -> bool {
    let room: Float = (value.clone().abs() + 1) >> 250;
    least - &room <= *value && *value <= most + room
}

fn holds(range: Interval, value: &Float) -> bool {
    is_between(value, (precise(range.low()), precise(range.high())))
}

fn functions() -> [Smooth; 11] {
    use Smooth::*;
    let [root, pole] = [5, -3].map(|quarters| Power(Interval::scaled(quarters, -2)));
    [Sin, Cos, Tan, Atan, Tanh, Exp, Log, Sqrt, Reciprocal, root, pole]
}

fn truth(function: Smooth, x: Float) -> Float {
    match function {
        Smooth::Sin => x.sin(),
        Smooth::Cos => x.cos(),
        Smooth::Tan => x.tan(),
        Smooth::Atan => x.atan(),
        Smooth::Tanh => x.tanh(),
        Smooth::Exp => x.exp(),
        Smooth::Log => x.ln(),
        Smooth::Sqrt => x.sqrt(),
        Smooth::Reciprocal => x.recip(),
        Smooth::Power(exponent) => x.pow(precise(exponent.low())),
    }
}
