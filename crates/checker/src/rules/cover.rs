//! Cover: every state of a zonotope lies in the envelope's state set, or has ended.

use zonocert_certfmt::{Binary, Cover, Inside, Leaf, Row, v2::Claim};
use zonocert_zonotope::{Landing, Misfit, Zonotope};

use super::angle::turned_back;
use super::context::Context;
use super::tree::each_part;
use super::until::until;
use crate::failure::{Failure, Premise, Result, require};

pub fn landing(cx: &Context, states: Zonotope, inverse: &[Row<Binary>]) -> Result<Landing> {
    Landing::new(states, inverse, cx.work).map_err(|misfit| explain(cx.claim, misfit))
}

/// Every point of `states` lies in a turn of one of the `known` landings, or has ended.
pub fn cover(cx: &Context, states: Zonotope, proof: &Cover, known: &[Landing]) -> Result {
    each_part(states, proof, cx.work, |part, leaf| match leaf {
        Leaf::Inside(proof) => inside(cx, part, proof, known),
        Leaf::Ended(proof) => until(cx, &part, proof),
    })
}

fn inside(cx: &Context, states: Zonotope, proof: &Inside, known: &[Landing]) -> Result {
    let k = proof.landing as usize + 1;
    require!(LoopTarget, k <= known.len(), "landing {k} is a target that is not yet covered");
    let states = turned_back(states, &proof.turns);
    let inside = known[k - 1].contains(&states, proof.witness.as_deref(), cx.work);
    inside.map_err(|why| explain(cx.claim, why).at(format!("not shown to lie in landing {k}")))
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
