//! Decimal numerals, read and written exactly.

use std::fmt;

use rug::ops::Pow;
use rug::{Integer, Rational};
use zonocert_certfmt::limits;

use crate::text;

/// The most bits of a numerator or denominator.
pub(crate) const BITS: usize = 8 * limits::NUMBER_BYTES;
/// The most digits of a numeral, and the largest size of its exponent. Any decimal within [`BITS`] can be spelt in these.
const DIGITS: u32 = 5000;

/// Why a text is not read as a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    Malformed,
    NotFinite,
    TooLong,
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Error::Malformed => write!(f, "expected a decimal number, such as -1.5 or 2e-3"),
            Error::NotFinite => write!(f, "expected a finite number, not nan or inf"),
            Error::TooLong => write!(
                f,
                "this number is past the limit of {BITS} bits (about {} digits) for a numerator or denominator",
                BITS * 3 / 10
            ),
        }
    }
}

impl std::error::Error for Error {}

/// The exact value of a numeral such as `-1.5`, `.5`, `2.` or `1E-3`. Surrounding space and a typographic minus are fine.
pub fn parse(numeral: &str) -> Result<Rational, Error> {
    let numeral: String = numeral.trim().chars().map(text::plain).collect();
    let numeral = numeral.to_ascii_lowercase();
    let (negative, unsigned) = split_sign(&numeral);
    if matches!(unsigned, "nan" | "inf" | "infinity") {
        return Err(Error::NotFinite);
    }
    let (mantissa, exponent) = unsigned.split_once('e').unwrap_or((unsigned, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let (downward, exponent) = split_sign(exponent);
    let digits = format!("{whole}{fraction}");
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|b| b.is_ascii_digit());
    if !is_digits(&digits) || !is_digits(exponent) {
        return Err(Error::Malformed);
    }

    let small = |size: Option<u32>| size.filter(|&size| size <= DIGITS).ok_or(Error::TooLong);
    small(digits.len().try_into().ok())?;
    let exponent = small(exponent.parse().ok())?.cast_signed();
    let places = small(fraction.len().try_into().ok())?.cast_signed();
    let digits: Integer = digits.parse().map_err(|_| Error::Malformed)?;
    if digits.is_zero() {
        return Ok(Rational::new());
    }
    let value = power_of_ten(if downward { -exponent } else { exponent } - places) * digits;
    within_limit(if negative { -value } else { value })
}

fn split_sign(text: &str) -> (bool, &str) {
    (text.starts_with('-'), text.strip_prefix(['-', '+']).unwrap_or(text))
}

/// The shortest numeral for `value`, if it is a finite decimal. It is a number of TOML, JSON and Python alike, and has an
/// exponent only if it is very large or small.
pub fn exact(value: &Rational) -> Option<String> {
    let (odd, twos) = value.denom().clone().remove_factor(&2.into());
    let (rest, fives) = odd.remove_factor(&5.into());
    if rest != 1 {
        return None;
    }
    if value.is_zero() {
        return Some("0".into());
    }
    let places = twos.max(fives);
    let scaled = (Integer::from(10).pow(places) * value.numer() / value.denom()).abs().to_string();
    let digits = scaled.trim_end_matches('0');
    // The value is `d.ddd` times ten to this power.
    let exponent = i64::try_from(scaled.len()).ok()? - 1 - i64::from(places);
    let with_point = |(whole, fraction): (&str, &str)| match fraction {
        "" => whole.to_owned(),
        _ => format!("{whole}.{fraction}"),
    };
    let size = usize::try_from(exponent.abs()).ok()?;
    let unsigned = match exponent {
        0..15 => with_point(scaled.split_at(size + 1)),
        -7..0 => format!("0.{}{digits}", "0".repeat(size - 1)),
        _ => format!("{}e{exponent}", with_point(digits.split_at(1))),
    };
    Some(if value.is_negative() { format!("-{unsigned}") } else { unsigned })
}

/// `value` exactly: as a decimal if it is one, and otherwise as a fraction such as `-1/3`.
pub fn show(value: &Rational) -> String {
    exact(value).unwrap_or_else(|| value.to_string())
}

/// The greatest decimal of at most `digits` significant digits that is at most `value`.
pub fn round_down(value: &Rational, digits: u8) -> Rational {
    // Counting digits gives the least power of ten above the size of `value`, or the one before that.
    let length = |part: &Integer| i32::try_from(part.as_abs().to_string().len()).unwrap_or(0);
    let guess = length(value.numer()) - length(value.denom());
    let above = guess + i32::from(power_of_ten(guess) <= *value.as_abs());
    let unit = power_of_ten(above - i32::from(digits));
    Rational::from(value / &unit).floor() * unit
}

/// The least decimal of at most `digits` significant digits that is at least `value`.
pub fn round_up(value: &Rational, digits: u8) -> Rational {
    -round_down(&value.as_neg(), digits)
}

/// The nearest decimal of at most `digits` significant digits; of two, the one nearer zero.
pub(crate) fn round(value: &Rational, digits: u8) -> Rational {
    let badness = |side: &Rational| (Rational::from(side - value).abs(), side.clone().abs());
    std::cmp::min_by_key(round_down(value, digits), round_up(value, digits), badness)
}

fn power_of_ten(exponent: i32) -> Rational {
    Rational::from(10).pow(exponent)
}

/// The bits of the longer of the numerator and the denominator.
pub(crate) fn bits(value: &Rational) -> usize {
    value.numer().significant_digits::<bool>().max(value.denom().significant_digits::<bool>())
}

/// Refuses a number that a certificate cannot hold.
pub(crate) fn within_limit(value: Rational) -> Result<Rational, Error> {
    if bits(&value) <= BITS { Ok(value) } else { Err(Error::TooLong) }
}
