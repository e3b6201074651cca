//! The updates and comparisons at one instant, as affine functions on a box.

use std::collections::BTreeMap;

use zonocert_certfmt::Snapshot;
use zonocert_checker::rules::snapshot;
use zonocert_geometry::{Aabb, Affine, Halfspace, Side, binary, float};
use zonocert_interval::Work;
use zonocert_plant::Bend;

use crate::doubles;
use crate::effort::Effort;
use crate::prover::Prover;
use crate::shortfall::NoModel;

/// The work after which one snapshot is given up.
const WORK: u64 = 100_000_000;
/// The least order for a twisted comparison. A plant's own may be low, since its equations may be linear.
const TWISTED_ORDER: u8 = 4;
/// The side of a box in a variable that does not matter.
const ANY: Side = Side::new(-1e140, 1e140);

/// A snapshot that the checker accepts, with what it concludes from it.
#[derive(Clone, Debug)]
pub struct InstantModel {
    pub snapshot: Snapshot,
    /// From the states and inputs to the updates. The rows of states that flow are zero.
    pub update: Option<Affine>,
    /// Each comparison that it shows holds at the points of the box that lie in its halfspace.
    pub outputs: BTreeMap<u32, Halfspace>,
    pub sides: Aabb,
    /// About the units of work that the checker spends on it.
    pub work: u64,
}

impl Prover<'_> {
    /// A snapshot of comparisons alone. The variables that they do not name may be anything.
    pub fn comparisons_on(
        &self,
        mut sides: Aabb,
        effort: Effort,
        comparisons: &[u32],
    ) -> Result<InstantModel, NoModel> {
        let named = self.named(comparisons);
        let is_twisted = |k: &u32| self.plant.safe.comparisons[*k as usize].bend == Bend::Twisted;
        let least = if comparisons.iter().any(is_twisted) { TWISTED_ORDER } else { 0 };
        let effort = Effort { order: effort.order.max(least), ..effort };
        (0..sides.len()).filter(|j| !named.contains(j)).for_each(|j| sides[j] = ANY);
        self.snapshot(&sides, effort, false, comparisons)
    }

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
        // Dividing by a power of two is exact, so a copied value stays a copy. The larger box costs a linear plant
        // nothing, and a constant state cannot do without it.
        let field = &self.plant.field;
        let is_free = field.is_linear && comparisons.is_empty();
        for (j, (_, radius)) in own.region.iter_mut().enumerate() {
            if updates && (is_free || field.constant.contains(&j) && field.updated.contains(&j)) {
                *radius = binary(float(radius.0).log2().ceil().exp2(), 1);
            }
        }
        let work = Work::new(WORK);
        let mut conclude = |listed: &[u32]| {
            own.comparisons = listed.to_vec();
            snapshot(self.claim, &own, &work)
        };
        let instant = conclude(comparisons).or_else(|_| {
            let mut defined = comparisons.to_vec();
            defined.retain(|&k| conclude(&[k]).is_ok());
            conclude(&defined)
        })?;
        Ok(InstantModel {
            snapshot: own,
            work: WORK - work.left(),
            update: instant.update.map(|map| doubles::map(&map, self.claim.inputs.len())),
            outputs: instant.outputs.iter().map(|(k, row)| (*k, doubles::halfspace(row))).collect(),
            sides: instant.region.iter().map(|&side| Side::from(side)).collect(),
        })
    }
}
