//! A step that the model cannot take.

use std::fmt;

use crate::number::figure;

/// A step that no disturbances within their bounds were found to explain.
#[derive(Clone, Debug)]
pub struct Mismatch {
    /// The state that misses by most, for its scale.
    pub state: String,
    /// Its observed value less the model's nearest. It is not finite if the model has no value.
    pub difference: f64,
    pub(crate) observed: f64,
    /// The other states that miss, with their differences.
    pub(crate) others: Vec<(String, f64)>,
    /// The states and inputs at the start.
    pub(crate) start: Vec<(String, f64)>,
}

impl fmt::Display for Mismatch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Mismatch { state, difference, observed, others, start } = self;
        write!(f, "mismatch: {state} ends the step at {}", figure(*observed, 9))?;
        if difference.is_finite() {
            write!(f, ", but the model's nearest value is {}", figure(observed - difference, 9))?;
            write!(f, ", a difference of {}", figure(difference.abs(), 3))?;
        } else {
            write!(f, ", but the model has no finite value for it")?;
        }
        let list = |values: &[(String, f64)], link: &str, digits: usize| {
            let entry =
                |(name, value): &(String, f64)| format!("{name} {link} {}", figure(*value, digits));
            values.iter().map(entry).collect::<Vec<_>>().join(", ")
        };
        if !others.is_empty() {
            write!(f, "\n  also: {}", list(others, "differs by", 3))?;
        }
        write!(f, "\n  start: {}", list(start, "=", 9))
    }
}
