//! A behaviour that breaks the claim, and how it is told.

use std::fmt;

use rug::Rational;
use zonocert_certfmt::v2::Claim;
use zonocert_geometry::to_f64;
use zonocert_problem::decimal;

/// Each time at which the disturbances change, with their values from then on. The updates read the first.
pub type Signal = Vec<(Rational, Vec<Rational>)>;

/// Why a simulated violation is not confirmed.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Doubt {
    #[error("no enclosure can follow a solution that ceases to exist")]
    Ceases,
    #[error("its enclosure takes too many steps")]
    OutOfSteps,
    #[error("it has no enclosure: {0}")]
    NoEnclosure(String),
    #[error("its enclosure does not lie clear of the bound")]
    TooWide,
    #[error("its enclosure was stopped")]
    Stopped,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Counterexample {
    /// The states and then the inputs of a point of the envelope, or the states of a point of the initial box.
    pub start: Vec<Rational>,
    pub signal: Signal,
    /// When the claim is broken.
    pub time: Rational,
    /// Whether that is shown in exact or outward-rounded arithmetic. If not, it is only simulated.
    pub is_rigorous: bool,
    pub(super) doubt: Option<Doubt>,
    /// What is broken and by how much, then the start and the signal, in the user's names.
    pub(super) lines: Vec<String>,
}

impl Counterexample {
    /// A point that breaks the claim as it stands, with no motion to follow.
    pub(super) fn at_rest(start: Vec<Rational>, lines: Vec<String>) -> Counterexample {
        let time = Rational::new();
        Counterexample { start, signal: vec![], time, is_rigorous: true, doubt: None, lines }
    }

    /// What is broken, and by how much.
    pub(crate) fn fault(&self) -> &str {
        &self.lines[0]
    }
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

/// The line that gives a start in one of so many pieces.
pub fn origin(claim: &Claim, start: &[Rational], piece: usize, pieces: usize) -> String {
    let place = if pieces == 1 { String::new() } else { format!(" in piece {}", piece + 1) };
    format!("start{place}: {}", named(claim.names(), start.iter().map(number)))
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
    names: impl Iterator<Item = &'a str>,
    values: impl Iterator<Item = String>,
) -> String {
    let pairs = names.zip(values).map(|(name, value)| format!("{name} = {value}"));
    pairs.collect::<Vec<_>>().join(", ")
}
