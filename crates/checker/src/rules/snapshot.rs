//! Snapshot: the updates and some comparisons at one instant, as affine functions on a box.

use zonocert_certfmt::{Snapshot, v2::Claim};
use zonocert_interval::{Interval, Work};
use zonocert_taylor::Algebra;
use zonocert_zonotope::AffineMap;

use super::maps::{Outputs, outputs, update};
use super::region::Region;
use crate::failure::{Failure, Premise, Result};

/// What a checked snapshot gives to the runs and endings that use it.
#[derive(Clone, Debug)]
pub struct Instant {
    /// Numbers that are certainly in the snapshot's box, for each state and input.
    pub region: Vec<Interval>,
    /// `U`, if the snapshot holds the updates. The row of a state that flows is zero.
    pub update: Option<AffineMap>,
    pub outputs: Outputs,
}

pub fn snapshot(claim: &Claim, snapshot: &Snapshot, work: &Work) -> Result<Instant> {
    let undefined = |failure: Failure| failure.under(Premise::SnapshotDomain);
    let algebra = Algebra::new(snapshot.order, 0, snapshot.cutoff, work);
    let region = Region::new(claim, &snapshot.region, algebra);
    let region = region.map_err(|failure| failure.under(Premise::SnapshotRadius))?;
    work.spend(30 * (claim.nodes.len() + region.variables.rho))?;
    let update = snapshot.updates.then(|| update(&region)).transpose().map_err(undefined)?;
    let outputs = outputs(&region, &snapshot.comparisons).map_err(undefined)?;
    Ok(Instant { region: region.inside(), update, outputs })
}
