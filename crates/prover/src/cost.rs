//! What proofs cost. The figures come from counts alone, so every machine makes the same choices.

use std::collections::HashSet;
use std::sync::Arc;

use crate::period::Period;

/// The checker's microseconds for each state of a step, for a model and each of its terms, and for each state of a
/// cover's leaf.
const STEP: f64 = 15.0;
const MODEL: f64 = 30.0;
const TERM: f64 = 4.0;
const LEAF: f64 = 1.5;

/// About the microseconds that the checker needs for a run through each of these periods, and for this many leaves of
/// covers.
pub fn checking_cost<'a>(periods: impl IntoIterator<Item = &'a Period>, leaves: usize) -> f64 {
    let mut seen = HashSet::new();
    let mut states = 0.0;
    let mut cost = 0.0;
    for period in periods {
        states = period.end.offset.len() as f64;
        for stage in &period.stages {
            cost += STEP * states;
            if seen.insert(Arc::as_ptr(&stage.model)) {
                cost += MODEL + TERM * stage.model.terms() as f64;
            }
        }
    }
    cost + LEAF * states * leaves as f64
}

/// About the work of finding a period's models, in units of one split of a cover.
pub(crate) fn finding_cost(period: &Period) -> usize {
    let shared = period.stages.chunk_by(|a, b| Arc::ptr_eq(&a.model, &b.model));
    let each = shared.map(|stages| {
        let terms = stages[0].model.terms();
        20 + terms * terms.isqrt() / 2 + stages.len() * period.end.matrix.len()
    });
    each.sum()
}
