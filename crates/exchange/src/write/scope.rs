//! What a reader of an envelope's pieces must know beside their numbers.

use zonocert_certfmt::v2::Claim;

pub struct Scope<'a> {
    pub states: Vec<&'a str>,
    pub inputs: Vec<&'a str>,
    /// The states in which the pieces repeat every whole turn.
    pub angles: Vec<&'a str>,
    /// Where a period may end outside the pieces, as a problem file writes it.
    pub until: Option<String>,
}

impl Scope<'_> {
    pub fn new(claim: &Claim) -> Scope<'_> {
        let angles = claim.states.iter().filter(|state| state.is_angle());
        let ends = !claim.until.alternatives.is_empty();
        Scope {
            states: claim.states.iter().map(|state| &*state.name).collect(),
            inputs: claim.inputs.iter().map(|input| &*input.name).collect(),
            angles: angles.map(|state| &*state.name).collect(),
            until: ends.then(|| zonocert_problem::condition(claim, &claim.until)),
        }
    }
}
