//! Cover: a zonotope of states lies in the envelope's state set.

use zonocert_certfmt::{Binary, Claim, Cover, Inside, Row};
use zonocert_interval::Work;
use zonocert_zonotope::{Landing, Misfit, Zonotope};

use super::tree::each_part;
use crate::failure::{Failure, Premise};

pub fn landing(
    claim: &Claim,
    states: Zonotope,
    inverse: &[Row<Binary>],
    work: &Work,
) -> Result<Landing, Failure> {
    Landing::new(states, inverse, work).map_err(|misfit| explain(claim, misfit))
}

/// Every point of `states` lies in one of the `known` landings.
pub fn cover(
    claim: &Claim,
    states: &Zonotope,
    proof: &Cover,
    known: &[Landing],
    work: &Work,
) -> Result<(), Failure> {
    each_part(states, proof, work, &|part, Inside { landing, witness }| {
        let number = landing + 1;
        let unknown = || {
            Premise::LoopTarget
                .fails(format!("landing {number} is a target that is not yet covered"))
        };
        let inside = known.get(*landing as usize).ok_or_else(unknown)?.contains(
            part,
            witness.as_deref(),
            work,
        );
        inside.map_err(|misfit| {
            explain(claim, misfit).at(format_args!("not shown to lie in landing {number}"))
        })
    })
}

fn explain(claim: &Claim, misfit: Misfit) -> Failure {
    match misfit {
        Misfit::Inverse(delta) => {
            Premise::CoverInverse.fails(format!("the inverse is off by {delta}, not below 1"))
        }
        Misfit::Residual { state, norm } => Premise::CoverResidual
            .fails(format!("the witness misses {} by {norm}", claim.states[state].name)),
        Misfit::Row { generator, sum } => Premise::CoverRow
            .fails(format!("it needs {sum} times generator {generator}, and may use at most 1")),
        Misfit::Work(cause) => cause.into(),
    }
}
