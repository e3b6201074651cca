//! Until: every state of a zonotope meets `until`, and is safe.

use zonocert_certfmt::Ended;
use zonocert_interval::Work;
use zonocert_zonotope::Zonotope;

use super::condition::{Outputs, Safe, chosen};
use super::snapshot::Instant;
use crate::failure::{Premise, Result};

pub fn until(
    safe: &Safe,
    states: &Zonotope,
    proof: &Ended,
    instants: &[Instant],
    work: &Work,
) -> Result {
    let mut outputs = &Outputs::new();
    if let Some(k) = proof.snapshot {
        instants[k as usize].holds_on(safe.claim, states)?;
        outputs = &instants[k as usize].outputs;
    }
    let shows = |comparisons: &[u32]| {
        safe.linear(comparisons, states, None, work)?;
        safe.nonlinear(comparisons, states, outputs, work)
    };
    let goal = &safe.claim.until.alternatives[proof.until as usize];
    shows(goal)
        .map_err(|failure| failure.at("not shown to meet `until`").under(Premise::UntilMet))?;
    let conditions = chosen(&safe.state_conditions, &proof.alternatives);
    let is_safe = safe.states.hold(states, work).and_then(|()| shows(&conditions));
    is_safe.map_err(|failure| failure.at("where the claim ends").under(Premise::UntilSafe))
}
