//! The plant's variables, their bounds and their scale.

use zonocert_certfmt::{Bounds, Claim, Variable};
use zonocert_geometry::{Aabb, Scale, Side, to_f64};

/// The boxes that a search works in. Whether a point is safe is for the [`SafeSet`](crate::SafeSet) to say.
#[derive(Clone, Debug)]
pub struct Space {
    pub states: Aabb,
    pub inputs: Aabb,
    pub disturbances: Aabb,
    /// Takes all three to `[-1, 1]`.
    pub scale: Scale,
}

impl Space {
    pub(crate) fn new(claim: &Claim) -> Space {
        let sides = |variables: &[Variable]| variables.iter().map(|v| side(&v.bounds)).collect();
        Space::of(sides(&claim.states), sides(&claim.inputs), sides(&claim.disturbances))
    }

    pub fn of(states: Aabb, inputs: Aabb, disturbances: Aabb) -> Space {
        let scale = Scale::new(&states.times(&inputs).times(&disturbances));
        Space { states, inputs, disturbances, scale }
    }

    /// The box of the starts: the states, and then the inputs.
    pub fn starts(&self) -> Aabb {
        self.states.times(&self.inputs)
    }

    /// The side of each coordinate of a point.
    pub fn sides(&self) -> impl Iterator<Item = Side> + Clone {
        self.states.iter().chain(&self.inputs).chain(&self.disturbances).copied()
    }

    /// The point with these first coordinates, and each of the others in the middle of its bounds.
    pub fn calm(&self, first: &[f64]) -> Vec<f64> {
        [first, &self.scale.center.as_slice()[first.len()..]].concat()
    }
}

pub(crate) fn side(bounds: &Bounds) -> Side {
    Side::new(to_f64(&bounds.low), to_f64(&bounds.high))
}
