//! The safe set in exact rationals, for pieces that may touch its edge.

use rug::Rational;
use zonocert_certfmt::{Halfspace, Zonotope, v2::Claim};
use zonocert_geometry::exact;

use crate::rule::Rule;

/// A point of a piece that breaks a rule.
pub struct Breach {
    pub rule: Rule,
    /// In the rule's own units.
    pub excess: Rational,
    pub point: Vec<Rational>,
}

/// The linear rules, each with its halfspace over the states and then the inputs.
pub fn walls(claim: &Claim) -> Vec<(Rule, Halfspace)> {
    let mut walls: Vec<_> = (0..).map(Rule::States).zip(claim.state_halfspaces()).collect();
    for (k, mut halfspace) in claim.input_halfspaces().into_iter().enumerate() {
        halfspace.normal.iter_mut().for_each(|(j, _)| *j += claim.states.len() as u32);
        walls.push((Rule::Inputs(k), halfspace));
    }
    walls
}

/// The first of the walls that a piece crosses.
pub fn breach(walls: &[(Rule, Halfspace)], piece: &Zonotope) -> Option<Breach> {
    walls.iter().find_map(|(rule, Halfspace { normal, limit })| {
        let excess = exact::support(&piece.rows, normal) - &limit.0;
        excess.is_positive().then(|| {
            let heights = exact::heights(&piece.rows, normal);
            let point = exact::at(piece, |k| heights.get(&k).cloned().unwrap_or_default().signum());
            Breach { rule: *rule, excess, point }
        })
    })
}
