//! The updates and comparisons at one instant, as affine functions on a box.

use zonocert_certfmt::Snapshot;
use zonocert_checker::rules::snapshot;
use zonocert_geometry::{Aabb, Affine, Side};
use zonocert_interval::Work;

use crate::doubles::{self, Rows};
use crate::effort::Effort;
use crate::prover::Prover;
use crate::shortfall::NoModel;

/// The work after which one snapshot is given up.
const WORK: u64 = 100_000_000;

/// A snapshot that the checker accepts, with what it concludes from it.
#[derive(Clone, Debug)]
pub struct InstantModel {
    pub snapshot: Snapshot,
    /// From the states and inputs to the updates. The rows of states that flow are zero.
    pub update: Option<Affine>,
    pub outputs: Rows,
    pub sides: Aabb,
}

impl Prover<'_> {
    /// A snapshot on a box in `(x, u)` a hair larger than the one given. It shows those of the nonlinear `comparisons`
    /// that are defined there.
    pub fn snapshot(
        &self,
        sides: &[Side],
        effort: Effort,
        updates: bool,
        comparisons: &[u32],
    ) -> Result<InstantModel, NoModel> {
        let Effort { order, cutoff, .. } = effort;
        let mut own =
            Snapshot { region: self.region(sides)?, order, cutoff, updates, comparisons: vec![] };
        let instant = doubles::with_defined(comparisons, |listed| {
            own.comparisons = listed.to_vec();
            snapshot(self.claim, &own, &Work::new(WORK))
        })?;
        Ok(InstantModel {
            snapshot: own,
            update: instant.update.map(|map| doubles::map(&map, self.claim.inputs.len())),
            outputs: doubles::rows(&instant.outputs),
            sides: instant.region.iter().map(|&side| Side::from(side)).collect(),
        })
    }
}
