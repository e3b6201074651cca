//! A claim, beside its plant in doubles.

use std::collections::BTreeSet;

use zonocert_certfmt::v2::{Claim, Condition};
use zonocert_plant::Plant;

pub struct Prover<'a> {
    pub claim: &'a Claim,
    pub plant: Plant,
}

impl<'a> Prover<'a> {
    pub fn new(claim: &'a Claim) -> Self {
        Prover { claim, plant: Plant::new(claim) }
    }

    /// The nonlinear comparisons of some conditions, in order.
    pub(crate) fn curved<'c>(
        &self,
        conditions: impl IntoIterator<Item = &'c Condition>,
    ) -> Vec<u32> {
        let all = conditions.into_iter().flat_map(|own| own.alternatives.iter().flatten().copied());
        let curved = all.filter(|&k| self.claim.comparisons[k as usize].halfspace().is_none());
        curved.collect::<BTreeSet<u32>>().into_iter().collect()
    }

    /// The variables that some comparisons name, in order.
    pub(crate) fn named(&self, comparisons: &[u32]) -> Vec<usize> {
        let reads =
            comparisons.iter().flat_map(|&k| &self.plant.safe.comparisons[k as usize].reads);
        reads.copied().collect::<BTreeSet<usize>>().into_iter().collect()
    }
}
