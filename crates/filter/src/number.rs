//! Numbers as callers give them: doubles, or decimals in text.

use rug::Rational;
use zonocert_geometry::to_f64;
use zonocert_problem::decimal;
use zonocert_problem::text::printable;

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
