//! Angles: a whole turn changes nothing that the claim speaks of.

use zonocert_certfmt::v2::{Claim, Comparison};
use zonocert_certfmt::{Row, Turning, turnings};
use zonocert_interval::Interval;
use zonocert_zonotope::Zonotope;

use crate::failure::{Result, require};

pub fn periodic(claim: &Claim) -> Result {
    let kinds = turnings(&claim.nodes, &claim.states);
    for (state, equation) in claim.states.iter().zip(&claim.equations) {
        let may_turn = state.is_angle() && equation.update().is_some();
        let worst = if may_turn { Turning::Whole } else { Turning::Periodic };
        let is_periodic = kinds[equation.node() as usize] <= worst;
        require!(AnglePeriodic, is_periodic, "a turn may change the equation of {}", state.name);
    }
    let mut sides = claim.comparisons.iter().flat_map(Comparison::nodes);
    let is_periodic = sides.all(|side| kinds[side as usize] == Turning::Periodic);
    require!(AnglePeriodic, is_periodic, "a turn may change a side of a comparison");
    let linear = claim.comparisons.iter().filter_map(Comparison::halfspace);
    let terms = linear.chain(&claim.state_constraints).flat_map(|side| &side.normal);
    for state in terms.filter_map(|term| claim.states.get(term.0 as usize)) {
        require!(AnglePeriodic, !state.is_angle(), "the angle {} is compared", state.name);
    }
    Ok(())
}

/// The zonotope, less these whole turns.
pub fn turned_back(mut states: Zonotope, turns: &Row<i32>) -> Zonotope {
    for &(angle, count) in turns {
        let shift = Interval::pi().expect("π is finite") * Interval::from(2 * i64::from(count));
        let row = &mut states.rows[angle as usize];
        *row = row.iter().chain([(0, -shift)]).collect();
    }
    states
}
