//! Until: every state of a zonotope meets `until`, and is safe.

use zonocert_certfmt::Ended;
use zonocert_zonotope::Zonotope;

use super::condition::{chosen, shows};
use super::context::Context;
use crate::failure::{Premise, Result};

/// `states` has no rows for the inputs. An output row has only variables that its comparison names, and these name no input.
pub fn until(cx: &Context, states: &Zonotope, proof: &Ended) -> Result {
    let instant = cx.instant(proof.snapshot, states)?;
    let goal = &cx.claim.until.alternatives[proof.until as usize];
    shows(cx, goal, states, None, instant).map_err(|failure| failure.under(Premise::UntilMet))?;
    let conditions = chosen(cx.state_conditions.iter().copied(), &proof.alternatives);
    cx.safe.hold(states, cx.work).map_err(|failure| failure.under(Premise::UntilSafe))?;
    shows(cx, &conditions, states, None, instant).map_err(|why| why.under(Premise::UntilSafe))
}
