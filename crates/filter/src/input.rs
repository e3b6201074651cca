//! One input: its bounds or its listed values, and its unit of distance.

use rug::Rational;
use zonocert_certfmt::v2::{self, InputRange};
use zonocert_geometry::{Side, to_f64};
use zonocert_problem::decimal;

use crate::error::Error;
use crate::number::{spell, spelled};
use crate::scalar::Scalar;

pub struct Input {
    /// Its unit of distance, exactly and as a double.
    pub exact_width: Rational,
    pub width: f64,
    /// Its bounds, rounded inward.
    pub limits: Side,
    /// Its listed values, if any. Each is known by the double nearest to it.
    pub values: Vec<(f64, Rational)>,
}

impl Input {
    /// `span` is the input's side in a space around the envelope. It stands in for a bound that is infinite.
    pub fn new(input: &v2::Input, span: Side) -> Result<Input, Error> {
        let (mut limits, mut values) = (span, Vec::new());
        let mut ends = [span.low, span.high].map(Rational::of);
        match &input.range {
            InputRange::Between(sides) => {
                if let Some(low) = &sides.low {
                    (ends[0], limits.low) = (low.0.clone(), at_least(low));
                }
                if let Some(high) = &sides.high {
                    (ends[1], limits.high) = (high.0.clone(), -at_least(&-high.0.clone()));
                }
            }
            InputRange::Values(listed) => {
                values = listed.iter().map(|value| (to_f64(value), value.0.clone())).collect();
                ends = [0, listed.len() - 1].map(|k| listed[k].0.clone());
            }
        }
        if values.windows(2).any(|pair: &[(f64, Rational)]| pair[0].0 == pair[1].0) {
            let cause = format!("two values of {} round to the same double", input.name);
            return Err(Error::Unsupported(cause));
        }
        let [low, high] = ends;
        let exact_width = if low < high { high - low } else { Rational::from(1) };
        Ok(Input { width: to_f64(&exact_width), exact_width, limits, values })
    }

    /// The decimal that a double of an answer stands for.
    pub fn spell(&self, value: f64) -> String {
        let listed = self.values.iter().find(|(double, _)| *double == value);
        listed.and_then(|(_, exact)| decimal::exact(exact)).unwrap_or_else(|| spell(value))
    }
}

/// The least double that is not below a bound, both as it is and as its shortest decimal.
fn at_least(bound: &Rational) -> f64 {
    let value = to_f64(bound);
    if value < *bound || spelled(value) < *bound { value.next_up() } else { value }
}
