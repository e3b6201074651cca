//! About the microseconds that the checker needs. They come from counts alone, so every machine makes the same choices.

use std::collections::HashSet;
use std::sync::Arc;

use crate::closure::{Closed, landings};
use crate::flow::Flow;
use crate::tree::leaves;

/// One run through each flow.
pub fn of_flows<'a, const N: usize>(flows: impl IntoIterator<Item = &'a Flow<N>>) -> f64 {
    let mut seen = HashSet::new();
    let stages = flows.into_iter().flat_map(|flow| &flow.period.stages);
    let each = stages.map(|stage| {
        let terms: usize = stage.model.model.increments.iter().map(Vec::len).sum();
        15 * N + if seen.insert(Arc::as_ptr(&stage.model)) { 30 + 4 * terms } else { 0 }
    });
    each.sum::<usize>() as f64
}

pub fn of_tiling<const N: usize>(closed: &Closed<N>) -> f64 {
    let runs = closed.pieces.iter().flat_map(|piece| leaves(&piece.runs));
    let parts: usize = closed.pieces.iter().map(|piece| landings(&piece.runs).count()).sum();
    let parts =
        parts + closed.targets.iter().map(|(_, cover)| leaves(cover).count()).sum::<usize>();
    of_flows(runs.map(|(flow, _)| &**flow)) + 1.5 * (N * parts) as f64
}
