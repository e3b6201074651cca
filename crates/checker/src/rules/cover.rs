//! Cover: a zonotope of states lies in the envelope's state set.

use zonocert_certfmt::{Binary, Claim, Cover, Inside, Row};
use zonocert_interval::Work;
use zonocert_zonotope::{Landing, Misfit, Zonotope};

use super::tree::each_part;
use crate::failure::{Failure, Premise, Result, require};

pub fn landing(
    claim: &Claim,
    states: Zonotope,
    inverse: &[Row<Binary>],
    work: &Work,
) -> Result<Landing> {
    Landing::new(states, inverse, work).map_err(|misfit| explain(claim, misfit))
}

/// Every point of `states` lies in one of the `known` landings.
pub fn cover(
    claim: &Claim,
    states: &Zonotope,
    proof: &Cover,
    known: &[Landing],
    work: &Work,
) -> Result {
    each_part(states, proof, work, &|part, Inside { landing, witness }| {
        let k = *landing as usize + 1;
        require!(LoopTarget, k <= known.len(), "landing {k} is a target that is not yet covered");
        let inside = known[k - 1].contains(part, witness.as_deref(), work);
        inside.map_err(|why| explain(claim, why).at(format!("not shown to lie in landing {k}")))
    })
}

fn explain(claim: &Claim, misfit: Misfit) -> Failure {
    match misfit {
        Misfit::Inverse(by) => Premise::CoverInverse.fails(format!("the inverse is off by {by}")),
        Misfit::Residual { state, norm } => Premise::CoverResidual
            .fails(format!("the witness misses {} by {norm}", claim.states[state].name)),
        Misfit::Row { generator, excess } => Premise::CoverRow
            .fails(format!("it overshoots generator {generator} by {excess} of its length")),
        Misfit::Work(cause) => cause.into(),
    }
}
