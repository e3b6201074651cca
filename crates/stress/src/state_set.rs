//! The pieces' states, shifted by any whole turns of the angles.

use std::f64::consts::TAU;

use zonocert_geometry::{Aabb, Scale, Separator, Vector, Zonotope};

/// The most turns to either side of the pieces' middle that are tried.
const MOST_TURNS: f64 = 100.0;

pub struct StateSet {
    /// It goes by the pieces' facets, and so has nothing in common with the checker's test.
    separator: Separator,
    ranges: Aabb,
    margin: f64,
}

impl StateSet {
    /// A point counts as outside once it is `margin` of the extent away.
    pub fn new(pieces: &[Zonotope], extent: &Scale, margin: f64) -> StateSet {
        let ranges = Aabb::around(&Vec::from_iter(pieces.iter().map(Zonotope::bounding_box)));
        StateSet { separator: Separator::new(pieces, extent), ranges, margin }
    }

    pub fn contains(&self, states: &[f64], angles: &[usize]) -> bool {
        let Some((&i, others)) = angles.split_first() else {
            return states.iter().all(|state| state.is_finite())
                && self.separator.nearest(&Vector::from_column_slice(states)).distance
                    <= self.margin;
        };
        let nearest = ((self.ranges[i].middle() - states[i]) / TAU).round();
        let reach = (self.ranges[i].radius() / TAU).ceil().min(MOST_TURNS) as i32;
        (-reach..=reach).any(|turns| {
            let mut turned = states.to_vec();
            turned[i] += TAU * (nearest + f64::from(turns));
            self.contains(&turned, others)
        })
    }
}
