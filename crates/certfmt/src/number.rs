//! The two kinds of number in a certificate. Reading reduces each to lowest terms, so a file that spells one in another
//! way does not encode back to itself, and is refused.

use std::ops::Deref;

use rug::integer::Order;
use rug::{Integer, Rational};
use serde::{Deserialize, Serialize};
use zonocert_interval::Dyadic;

use crate::limits::{BINARY_EXPONENT, NUMBER_BYTES};

/// A rational number.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(try_from = "(bool, Vec<u8>, Vec<u8>)", into = "(bool, Vec<u8>, Vec<u8>)")]
pub struct Exact(pub Rational);

impl Deref for Exact {
    type Target = Rational;

    fn deref(&self) -> &Rational {
        &self.0
    }
}

impl From<Exact> for (bool, Vec<u8>, Vec<u8>) {
    fn from(Exact(value): Exact) -> Self {
        let digits = |part: &Integer| part.to_digits(Order::Lsf);
        (value.is_negative(), digits(value.numer()), digits(value.denom()))
    }
}

impl TryFrom<(bool, Vec<u8>, Vec<u8>)> for Exact {
    type Error = String;

    fn try_from((negative, top, bottom): (bool, Vec<u8>, Vec<u8>)) -> Result<Self, String> {
        if top.len().max(bottom.len()) > NUMBER_BYTES {
            return Err(format!("a number is past the limit of {NUMBER_BYTES} bytes"));
        }
        let [top, bottom] = [top, bottom].map(|digits| Integer::from_digits(&digits, Order::Lsf));
        if bottom.is_zero() {
            return Err("a number has the denominator 0".into());
        }
        Ok(Exact(Rational::from((if negative { -top } else { top }, bottom))))
    }
}

pub(crate) fn is_decimal(value: &Exact) -> bool {
    value.denom().clone().remove_factor(&5.into()).0.is_power_of_two()
}

/// The length of a numerator and its denominator together.
pub fn bits(value: &Rational) -> usize {
    value.numer().significant_bits() as usize + value.denom().significant_bits() as usize
}

/// A whole number of at most 62 bits times a power of two.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "(i64, i64)", into = "(i64, i64)")]
pub struct Binary(pub Dyadic);

impl From<Binary> for (i64, i64) {
    fn from(Binary(value): Binary) -> Self {
        value.parts()
    }
}

impl TryFrom<(i64, i64)> for Binary {
    type Error = String;

    fn try_from((mantissa, exponent): (i64, i64)) -> Result<Self, String> {
        if !(-BINARY_EXPONENT..=BINARY_EXPONENT).contains(&exponent) {
            return Err(format!("a binary exponent is past the limit of {BINARY_EXPONENT}"));
        }
        Ok(Binary(Dyadic::new(mantissa, exponent)))
    }
}
