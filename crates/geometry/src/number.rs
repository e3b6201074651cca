//! Between doubles and the certificate's numbers.

use rug::{Float, Integer, Rational};
use zonocert_certfmt::{Binary, Exact};
use zonocert_interval::Dyadic;

/// The nearest double.
pub fn to_f64(value: &Rational) -> f64 {
    // A quotient of two doubles is rounded to the nearest too, and is far quicker.
    let short = |part: &Integer| part.to_i64().filter(|own| own.unsigned_abs() < 1 << 53);
    match (short(value.numer()), short(value.denom())) {
        (Some(top), Some(bottom)) => top as f64 / bottom as f64,
        _ => Float::with_val(53, value).to_f64(),
    }
}

/// The nearest double, if it is a normal one.
pub fn float(value: Dyadic) -> f64 {
    let (mantissa, exponent) = value.parts();
    let exponent = exponent.clamp(-2044, 2046);
    let power = |exponent: i64| f64::from_bits(((exponent + 1023) as u64) << 52);
    mantissa as f64 * power(exponent / 2) * power(exponent - exponent / 2)
}

/// `value` rounded to `bits` significant bits, at most 53. What is not a normal double gives zero.
pub fn binary(value: f64, bits: u32) -> Binary {
    if !value.is_normal() {
        return Binary(Dyadic::ZERO);
    }
    let raw = value.to_bits();
    let dropped = 53 - bits.min(53);
    let whole = (raw & ((1 << 52) - 1) | 1 << 52) as i64;
    let mantissa = (whole + (1 << dropped) / 2) >> dropped;
    let exponent = (raw >> 52 & 0x7ff) as i64 - 1075 + i64::from(dropped);
    Binary(Dyadic::new(if value < 0.0 { -mantissa } else { mantissa }, exponent))
}

/// `value` rounded to a multiple of `10^place`. What is not finite gives zero.
pub fn decimal(value: f64, place: i32) -> Exact {
    let power = Integer::from(Integer::u_pow_u(10, place.unsigned_abs()));
    let count = Integer::from_f64((value / 10f64.powi(place)).round()).unwrap_or_default();
    Exact(if place < 0 { Rational::from((count, power)) } else { Rational::from(count * power) })
}
