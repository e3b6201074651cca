//! The claim's bounds and constraints, by name.

use zonocert_certfmt::{self as certfmt, Claim, Exact, Variable};

/// One of the claim's bounds or constraints.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    /// By its place in [`Claim::state_halfspaces`].
    States(usize),
    /// By its place in [`Claim::input_halfspaces`].
    Inputs(usize),
}

impl Rule {
    /// It names inputs alone, so what holds at a sample holds through the period.
    pub fn is_of_inputs(self) -> bool {
        matches!(self, Rule::Inputs(_))
    }

    /// In the user's names: `x >= -1`.
    pub fn describe(self, claim: &Claim) -> String {
        match self {
            Rule::States(k) => inequality(&claim.states, &claim.state_halfspaces()[k]),
            Rule::Inputs(k) => inequality(&claim.inputs, &claim.input_halfspaces()[k]),
        }
    }
}

/// A halfspace in the names of its variables, turned so that its first variable has a positive sign.
pub fn inequality(variables: &[Variable], halfspace: &certfmt::Halfspace) -> String {
    if halfspace.normal.first().is_none_or(|(_, first)| first.is_positive()) {
        return zonocert_problem::constraint(variables, halfspace);
    }
    let negated = |value: &Exact| Exact(-value.0.clone());
    let normal = halfspace.normal.iter().map(|(i, value)| (*i, negated(value))).collect();
    let turned = certfmt::Halfspace { normal, limit: negated(&halfspace.limit) };
    zonocert_problem::constraint(variables, &turned).replace("<=", ">=")
}
