//! What a piece is asked, and what it answers.

use rug::Rational;

use crate::number::spelled;
use crate::scalar::Scalar;

/// The states and then the wanted inputs of a query, or the states alone.
#[derive(Clone)]
pub struct Point {
    pub values: Vec<f64>,
    /// The numbers that `values` were rounded from, unless they are the doubles themselves.
    pub unrounded: Option<Vec<Rational>>,
    /// The query came as decimals, and so goes the answer.
    pub is_text: bool,
    /// The angles that were moved by whole turns. They are irrational, so even their unrounded values are a hair off.
    pub turned: Vec<usize>,
}

impl Point {
    pub fn doubles(values: &[f64]) -> Point {
        Point { values: values.into(), unrounded: None, is_text: false, turned: vec![] }
    }

    pub fn text(values: Vec<f64>, decimals: Vec<Rational>) -> Point {
        Point { values, unrounded: Some(decimals), is_text: true, turned: vec![] }
    }

    /// Some of its coordinates, of which the first are all the states.
    pub fn select(&self, kept: impl Iterator<Item = usize> + Clone) -> Point {
        Point {
            values: kept.clone().map(|j| self.values[j]).collect(),
            unrounded: self.unrounded.as_ref().map(|all| kept.map(|j| all[j].clone()).collect()),
            is_text: self.is_text,
            turned: self.turned.clone(),
        }
    }

    pub fn exact(&self) -> Vec<Rational> {
        let doubles = || self.values.iter().map(|value| Rational::of(*value)).collect();
        self.unrounded.clone().unwrap_or_else(doubles)
    }

    /// The number that the caller will get for this double in an answer.
    pub fn received(&self, value: f64) -> Rational {
        if self.is_text { spelled(value) } else { Rational::of(value) }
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
