//! What a piece is asked, and what it answers.

use rug::Rational;

use crate::number::spelled;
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

/// The inputs that a piece offers.
pub enum Choice {
    /// The wanted ones, which it allows.
    Wanted,
    Proved(Vec<f64>),
    /// Doubles that are only next to allowed inputs, and those inputs if they were worked out.
    Rounded(Vec<f64>, Option<Vec<Rational>>),
}
