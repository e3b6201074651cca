//! A behaviour that breaks the claim, and how it is told.

use std::fmt;

use rug::Rational;
use zonocert_certfmt::Variable;
use zonocert_plant::to_f64;
use zonocert_problem::decimal;

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Counterexample {
    /// The states and then the inputs of a point of the envelope, or the states of a point of the initial box.
    pub start: Vec<Rational>,
    /// Each time at which the disturbances change, with their values from then on.
    pub signal: Vec<(Rational, Vec<Rational>)>,
    /// When the claim is broken.
    pub time: Rational,
    /// Whether that is shown in exact or outward-rounded arithmetic. If not, it is only simulated.
    pub is_rigorous: bool,
    /// What is broken and by how much, then the start and the signal, in the user's names.
    pub(super) lines: Vec<String>,
}

impl fmt::Display for Counterexample {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let standing = match (self.is_rigorous, self.time.is_zero()) {
            (true, true) => "This is confirmed rigorously.",
            (true, false) => "This is confirmed rigorously, by an enclosure of that solution.",
            (false, _) => "This is only simulated, in floating point.",
        };
        write!(f, "{}\n{standing}", self.lines.join("\n  "))
    }
}

/// A number in full, unless it is very long.
pub fn number(value: &Rational) -> String {
    match decimal::show(value) {
        full if full.len() <= 24 => full,
        _ => rounded(to_f64(value), 17),
    }
}

pub fn rounded(value: f64, digits: usize) -> String {
    let numeral = format!("{value:.*e}", digits - 1);
    decimal::parse(&numeral).map_or(numeral, |value| decimal::show(&value))
}

/// `x = 1, y = 2`.
pub fn named<'a>(
    variables: impl IntoIterator<Item = &'a Variable>,
    values: impl Iterator<Item = String>,
) -> String {
    let pairs = variables
        .into_iter()
        .zip(values)
        .map(|(variable, value)| format!("{} = {value}", variable.name));
    pairs.collect::<Vec<_>>().join(", ")
}
