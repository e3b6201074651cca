//! The claim's bounds and constraints, by name.

use zonocert_certfmt::{self as certfmt, Exact, v2::Claim};

/// One of the claim's bounds or constraints.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    /// By its place in [`Claim::state_halfspaces`].
    States(usize),
    /// By its place in [`Claim::input_halfspaces`].
    Inputs(usize),
    /// By its place in [`Claim::conditions`].
    Condition(usize),
    /// The list of values of this input, counted among the inputs.
    Values(usize),
}

impl Rule {
    /// It names inputs alone, so what holds at a sample holds through the period.
    pub fn is_of_inputs(self) -> bool {
        matches!(self, Rule::Inputs(_) | Rule::Values(_))
    }

    /// In the user's names: `x >= -1`.
    pub fn describe(self, claim: &Claim) -> String {
        let names: Vec<&str> = claim.names().collect();
        let inputs = &names[claim.states.len()..];
        match self {
            Rule::States(k) => inequality(&names, &claim.state_halfspaces()[k]),
            Rule::Inputs(k) => inequality(inputs, &claim.input_halfspaces()[k]),
            Rule::Condition(k) => zonocert_problem::condition(claim, &claim.conditions[k]),
            Rule::Values(j) => format!("the list of values of {}", inputs[j]),
        }
    }
}

/// A halfspace in the names of its variables, turned so that its first variable has a positive sign.
pub fn inequality(names: &[&str], halfspace: &certfmt::Halfspace) -> String {
    if halfspace.normal.first().is_none_or(|(_, first)| first.is_positive()) {
        return zonocert_problem::constraint(names, halfspace);
    }
    let negated = |value: &Exact| Exact(-value.0.clone());
    let normal = halfspace.normal.iter().map(|(i, value)| (*i, negated(value))).collect();
    let turned = certfmt::Halfspace { normal, limit: negated(&halfspace.limit) };
    zonocert_problem::constraint(names, &turned).replace("<=", ">=")
}
