//! Snapshot: the updates and some comparisons at one instant, as affine functions on a box.

use zonocert_certfmt::{Snapshot, v2::Claim};
use zonocert_interval::{Interval, Work};
use zonocert_taylor::Algebra;
use zonocert_zonotope::{AffineMap, Zonotope};

use super::condition::Outputs;
use super::field::expressions;
use super::maps::{map_of, outputs};
use super::region::{Region, in_box};
use crate::failure::{Premise, Result};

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
    let region =
        Region::new(claim, &snapshot.region).map_err(|f| f.under(Premise::SnapshotRadius))?;
    work.spend(30 * (claim.nodes.len() + region.variables.rho))?;
    let algebra = Algebra::new(snapshot.order, 0, snapshot.cutoff, work);
    expand(&region, snapshot, &algebra).map_err(|failure| failure.under(Premise::SnapshotDomain))
}

fn expand(region: &Region, snapshot: &Snapshot, algebra: &Algebra) -> Result<Instant> {
    let claim = region.claim;
    let point = region.point(&[], region.variables.eta, algebra)?;
    let mut update = None;
    if snapshot.updates {
        let roots: Vec<_> = claim.equations.iter().map(|equation| equation.update()).collect();
        let place = |i: usize| format!("the update of {}", claim.states[i].name);
        update = Some(map_of(region, &expressions(claim, &roots, place, algebra, &point)?));
    }
    let outputs = outputs(region, &snapshot.comparisons, algebra, &point)?;
    Ok(Instant { region: region.inside(), update, outputs })
}

impl Instant {
    /// Its conclusions hold on this zonotope.
    pub fn holds_on(&self, claim: &Claim, zonotope: &Zonotope) -> Result {
        in_box(claim, zonotope, &self.region, "snapshot").map_err(|f| f.under(Premise::SnapshotBox))
    }
}
