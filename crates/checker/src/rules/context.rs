//! What runs and covers rest on.

use zonocert_certfmt::v2::{Claim, Comparison, Condition};
use zonocert_interval::Work;
use zonocert_zonotope::Side;

use super::bound::Limits;
use super::enclose::Flow;
use super::snapshot::Instant;

/// A claim, ready to be tested on zonotopes, with its checked models and snapshots.
pub struct Context<'a> {
    pub claim: &'a Claim,
    pub flows: &'a [Flow],
    pub instants: &'a [Instant],
    pub work: &'a Work,
    pub safe: Limits<'a>,
    /// The conditions that name no input.
    pub state_conditions: Vec<&'a Condition>,
    /// For each comparison, its halfspace if it is linear.
    pub walls: Vec<Option<Side>>,
}

impl<'a> Context<'a> {
    pub fn new(
        claim: &'a Claim,
        flows: &'a [Flow],
        instants: &'a [Instant],
        work: &'a Work,
    ) -> Self {
        let wall = |comparison: &Comparison| comparison.halfspace().map(Side::within);
        let walls = claim.comparisons.iter().map(wall).collect();
        let safe = Limits::new(claim.names().collect(), claim.state_halfspaces());
        let state_conditions = claim.state_conditions();
        Context { claim, flows, instants, work, safe, state_conditions, walls }
    }
}
