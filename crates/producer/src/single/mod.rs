//! Finds one large invariant zonotope, with no tuning. `docs/search.md` describes the method.

mod accept;
mod ascent;
mod attempts;
mod blocks;
mod budget;
mod candidate;
mod conditions;
mod dense;
mod diagnose;
mod equilibrium;
mod found;
mod frame;
mod iterate;
mod model;
mod modes;
mod newton;
mod noise;
mod schedule;
mod slopes;
mod start;
mod survey;
mod template;
pub(crate) mod volume;

use rug::Rational;
use zonocert_prover::Prover;

pub use diagnose::NotFound;
pub use found::{Found, landing_in};

use crate::Monitor;

/// Searches for an envelope of the prover's claim. `hint` is the problem's operating point: indices of variables, with
/// their values. A piece that holds only a share of the initial box is still a result.
pub fn search(
    prover: &Prover,
    hint: &[(usize, Rational)],
    monitor: &dyn Monitor,
) -> Result<Found, NotFound> {
    diagnose::held_state(prover.claim)?;
    attempts::run(prover, hint, attempts::Aim::Largest, monitor)
        .map_err(|failure| diagnose::explain(failure, prover.claim, hint, monitor))
}
