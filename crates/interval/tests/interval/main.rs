//! The arithmetic against exact rationals, 400-bit MPFR values and the IEEE 1788 vectors.

mod arithmetic;
mod functions;
mod sparse;
mod vectors;

use fastrand::Rng;
use rug::Rational;
use zonocert_interval::{Dyadic, Interval};

/// The exact value, by a route that shares nothing with the conversions under test.
fn exact(x: Dyadic) -> Rational {
    let (mantissa, exponent) = x.parts();
    Rational::from(mantissa) << i32::try_from(exponent).unwrap()
}

fn holds(x: Interval, value: &Rational) -> bool {
    exact(x.low()) <= *value && *value <= exact(x.high())
}

fn between(low: f64, high: f64) -> Interval {
    let point = |x| Interval::from(&Rational::from_f64(x).unwrap());
    point(low).hull(point(high))
}

/// Favours zero and the mantissas next to a power of two, where rounding carries.
fn number(rng: &mut Rng, spread: i64) -> Dyadic {
    let mantissa = match rng.u8(..8) {
        0 => 0,
        1 => (1 << 61) + rng.i64(0..3),
        2 => (1 << 62) - rng.i64(1..3),
        3 => rng.i64(1..16) << 58,
        _ => rng.i64(1 << 61..1 << 62),
    };
    Dyadic::new(if rng.bool() { mantissa } else { -mantissa }, rng.i64(-spread..=spread) - 61)
}

fn interval(rng: &mut Rng, spread: i64) -> Interval {
    let start = number(rng, spread);
    Interval::between(start, if rng.u8(..8) == 0 { start } else { number(rng, spread) })
}

/// Both ends, a point between them, and zero if it is there.
fn points(x: Interval, rng: &mut Rng) -> Vec<Rational> {
    let (low, high) = (exact(x.low()), exact(x.high()));
    let inner = (high.clone() - &low) * Rational::from((rng.u8(..), 256)) + &low;
    let zero = Some(Rational::new()).filter(|zero| holds(x, zero));
    [low, high, inner].into_iter().chain(zero).collect()
}
