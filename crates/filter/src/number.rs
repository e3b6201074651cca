//! Numbers as callers give them: doubles, or decimals in text.

use rug::Rational;
use zonocert_plant::to_f64;
use zonocert_problem::decimal;
use zonocert_problem::text::printable;

use crate::scalar::Scalar;

/// The states and then the wanted inputs of a query, or the states alone.
#[derive(Clone, Copy)]
pub struct Point<'a> {
    pub values: &'a [f64],
    /// The decimals that `values` were rounded from, if the query came as text.
    pub text: Option<&'a [Rational]>,
}

impl<'a> Point<'a> {
    pub fn doubles(values: &'a [f64]) -> Self {
        Point { values, text: None }
    }

    pub fn first(self, count: usize) -> Self {
        Point { values: &self.values[..count], text: self.text.map(|text| &text[..count]) }
    }

    pub fn exact(&self) -> Vec<Rational> {
        match self.text {
            Some(text) => text.to_vec(),
            None => self.values.iter().map(|value| Rational::of(*value)).collect(),
        }
    }

    /// The number that the caller will get for this double in an answer.
    pub fn received(&self, value: f64) -> Rational {
        if self.text.is_some() { spelled(value) } else { Rational::of(value) }
    }
}

/// A field of a line, without the spaces and the quotes that writers of CSV put around it.
pub fn bare(field: &str) -> &str {
    let field = field.trim();
    field.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).map_or(field, str::trim)
}

/// The nearest double to a decimal, and the decimal itself.
pub fn parse(text: &str) -> Result<(f64, Rational), String> {
    let shown = printable(&text.chars().take(40).collect::<String>());
    let exact = decimal::parse(text).map_err(|cause| format!("{cause}; found `{shown}`"))?;
    let value = to_f64(&exact);
    if value.is_finite() { Ok((value, exact)) } else { Err(format!("`{shown}` is too large")) }
}

/// The shortest decimal that rounds to this double, with an exponent only if it is very large or small.
pub fn spell(value: f64) -> String {
    if value == 0.0 || (1e-5..1e16).contains(&value.abs()) {
        format!("{value}")
    } else {
        format!("{value:e}")
    }
}

/// The exact value of [`spell`].
pub fn spelled(value: f64) -> Rational {
    decimal::parse(&spell(value)).unwrap_or_default()
}
