//! A plant's variables, in doubles.

use zonocert_certfmt::Exact;
use zonocert_certfmt::v2::{Input, InputRange, Sides, State};
use zonocert_geometry::to_f64;

/// A state, an input or a disturbance.
#[derive(Clone, Debug, PartialEq)]
pub struct Variable {
    name: String,
    bounds: (f64, f64),
    is_angle: bool,
    values: Option<Vec<f64>>,
}

impl Variable {
    pub(crate) fn state(state: &State) -> Variable {
        Variable { is_angle: state.is_angle(), ..Variable::between(&state.name, state.sides()) }
    }

    pub(crate) fn input(input: &Input) -> Variable {
        let mut variable = Variable::between(&input.name, input.sides());
        if let InputRange::Values(exact) = &input.range {
            let values: Vec<f64> = exact.iter().map(|value| to_f64(value)).collect();
            variable.bounds = (values[0], values[values.len() - 1]);
            variable.values = Some(values);
        }
        variable
    }

    pub(crate) fn disturbance(disturbance: &zonocert_certfmt::Variable) -> Variable {
        Variable::between(&disturbance.name, Some(&Sides::from(&disturbance.bounds)))
    }

    fn between(name: &str, sides: Option<&Sides>) -> Variable {
        let end = |end: Option<&Exact>, otherwise: f64| end.map_or(otherwise, |own| to_f64(own));
        let low = end(sides.and_then(|own| own.low.as_ref()), f64::NEG_INFINITY);
        let high = end(sides.and_then(|own| own.high.as_ref()), f64::INFINITY);
        Variable { name: name.into(), bounds: (low, high), is_angle: false, values: None }
    }

    /// Its name in the problem file.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its lower and upper bound. Either may be infinite, and both are for an angle.
    pub fn bounds(&self) -> (f64, f64) {
        self.bounds
    }

    /// Whether it is a state that wraps round after a whole turn.
    pub fn is_angle(&self) -> bool {
        self.is_angle
    }

    /// For an input with listed values, those in increasing order. Its bounds are the first and the last.
    pub fn values(&self) -> Option<&[f64]> {
        self.values.as_deref()
    }
}
