//! What runs and covers rest on.

use zonocert_certfmt::v2::{Claim, Comparison, Condition};
use zonocert_interval::Work;
use zonocert_zonotope::{Side, Zonotope};

use super::bound::Limits;
use super::enclose::Flow;
use super::region::in_box;
use super::snapshot::Instant;
use crate::failure::{Premise, Result};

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

    /// The snapshot that is named, if one is, for use on a zonotope that lies in its box.
    pub(super) fn instant(&self, named: Option<u32>, z: &Zonotope) -> Result<Option<&Instant>> {
        let Some(instant) = named.map(|k| &self.instants[k as usize]) else { return Ok(None) };
        let fits = in_box(self.claim, z, &instant.region, "snapshot");
        fits.map(|()| Some(instant)).map_err(|failure| failure.under(Premise::SnapshotBox))
    }
}
