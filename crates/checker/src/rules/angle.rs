//! Angles: a whole turn changes nothing that the claim speaks of.

use std::borrow::Cow;

use zonocert_certfmt::v2::{Claim, Comparison};
use zonocert_certfmt::{Halfspace, Row, Turning, turnings};
use zonocert_interval::Interval;
use zonocert_problem::constraint;
use zonocert_taylor::Error;
use zonocert_zonotope::Zonotope;

use super::condition::text;
use crate::failure::{Result, require};

pub fn periodic(claim: &Claim) -> Result {
    let kinds = turnings(&claim.nodes, &claim.states);
    let is_angle = |j: u32| claim.states.get(j as usize).is_some_and(|state| state.is_angle());
    let names_angle = |side: &Halfspace| side.normal.iter().any(|term| is_angle(term.0));
    let changes = "a whole turn of an angle may change";
    for (state, equation) in claim.states.iter().zip(&claim.equations) {
        let may_turn = state.is_angle() && equation.update().is_some();
        let worst = if may_turn { Turning::Whole } else { Turning::Periodic };
        let kind = kinds[equation.node() as usize];
        require!(AnglePeriodic, kind <= worst, "{changes} the equation of {}", state.name);
    }
    let names: Vec<_> = claim.names().collect();
    for side in &claim.state_constraints {
        require!(AnglePeriodic, !names_angle(side), "{changes} `{}`", constraint(&names, side));
    }
    for (k, comparison) in (0..).zip(&claim.comparisons) {
        let is_periodic = match *comparison {
            Comparison::Linear(ref side) => !names_angle(side),
            Comparison::Nonlinear { low, high } => {
                kinds[low as usize].max(kinds[high as usize]) == Turning::Periodic
            }
        };
        require!(AnglePeriodic, is_periodic, "{changes} {}", text(claim, k));
    }
    Ok(())
}

/// The zonotope, less these whole turns.
pub fn turned_back<'a>(states: &'a Zonotope, turns: &Row<i32>) -> Result<Cow<'a, Zonotope>> {
    let mut states = Cow::Borrowed(states);
    for &(angle, count) in turns {
        let shift = Interval::pi().ok_or(Error::Overflow)? * Interval::from(2 * i64::from(count));
        let row = &mut states.to_mut().rows[angle as usize];
        *row = row.iter().chain([(0, -shift)]).collect();
    }
    Ok(states)
}
