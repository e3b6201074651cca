//! What proofs cost. The figures come from counts alone, so every machine makes the same choices.

use std::collections::HashSet;
use std::sync::Arc;

use crate::period::Period;

/// The checker's microseconds for each state of a step and of a cover's leaf, and for a unit of its work on a model.
const STEP: f64 = 15.0;
const LEAF: f64 = 1.5;
const WORK: f64 = 0.06;

/// About the microseconds that the checker needs for a run through each of these periods, and for this many leaves of
/// covers.
pub fn checking_cost<'a>(periods: impl IntoIterator<Item = &'a Period>, leaves: usize) -> f64 {
    let mut seen = HashSet::new();
    let (mut states, mut steps, mut work) = (0, 0, 0);
    for period in periods {
        states = period.end.offset.len();
        steps += period.stages.len();
        let models =
            period.stages.iter().map(|own| (Arc::as_ptr(&own.model).addr(), own.model.work));
        let jump = period.jump.iter().map(|own| (Arc::as_ptr(own).addr(), own.work));
        for (address, own) in models.chain(jump) {
            work += if seen.insert(address) { own } else { 0 };
        }
    }
    states as f64 * (STEP * steps as f64 + LEAF * leaves as f64) + WORK * work as f64
}

/// About the work of finding a period's models, in units of one split of a cover.
pub(crate) fn finding_cost(period: &Period) -> usize {
    let shared = period.stages.chunk_by(|a, b| Arc::ptr_eq(&a.model, &b.model));
    let each = shared.map(|stages| {
        let terms = stages[0].model.terms();
        20 + terms * terms.isqrt() / 2 + stages.len() * period.end.matrix.len()
    });
    each.sum::<usize>() + period.jump.as_ref().map_or(0, |jump| jump.work as usize / 100)
}
