//! Cover: every state of a zonotope lies in the envelope's state set, or has ended.

use zonocert_certfmt::{Binary, Cover, Inside, Leaf, Row, v2::Claim};
use zonocert_interval::Work;
use zonocert_zonotope::{Landing, Misfit, Zonotope};

use super::angle::turned_back;
use super::condition::Safe;
use super::snapshot::Instant;
use super::tree::each_part;
use super::until::until;
use crate::failure::{Failure, Premise, Result, require};

pub fn landing(
    claim: &Claim,
    states: Zonotope,
    inverse: &[Row<Binary>],
    work: &Work,
) -> Result<Landing> {
    Landing::new(states, inverse, work).map_err(|misfit| explain(claim, misfit))
}

/// Every point of `states` lies in a turn of one of the `known` landings, or has ended.
pub fn cover(
    safe: &Safe,
    states: &Zonotope,
    proof: &Cover,
    known: &[Landing],
    instants: &[Instant],
    work: &Work,
) -> Result {
    each_part(states, proof, work, &|part, leaf| match leaf {
        Leaf::Inside(Inside { landing, turns, witness }) => {
            let k = *landing as usize + 1;
            require!(
                LoopTarget,
                k <= known.len(),
                "landing {k} is a target that is not yet covered"
            );
            let inside =
                known[k - 1].contains(&*turned_back(part, turns)?, witness.as_deref(), work);
            inside.map_err(|why| {
                explain(safe.claim, why).at(format!("not shown to lie in landing {k}"))
            })
        }
        Leaf::Ended(ended) => until(safe, part, ended, instants, work),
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
