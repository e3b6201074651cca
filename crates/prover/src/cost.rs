//! What proofs cost. The figures come from counts alone, so every machine makes the same choices.

use std::collections::HashSet;
use std::sync::Arc;

use bincode::config::standard;
use bincode::enc::write::SizeWriter;
use zonocert_certfmt::limits::{FILE_BYTES, PROOF_WEIGHT};
use zonocert_certfmt::{Extension, payload};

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

/// The share that these pieces and their proofs take of the largest certificate that the format allows.
pub(crate) fn fullness(proved: &Extension) -> f64 {
    let mut weight = SizeWriter::default();
    bincode::serde::encode_into_writer(proved, &mut weight, standard().with_fixed_int_encoding())
        .expect("a count takes any plain data");
    let of_file = payload(proved).len() as f64 / FILE_BYTES as f64;
    of_file.max(weight.bytes_written as f64 / PROOF_WEIGHT as f64)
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

#[cfg(test)]
mod tests {
    use zonocert_certfmt::{Certificate, decode, encode};

    use super::*;
    use crate::Draft;

    #[test]
    fn a_fullness_of_one_is_where_the_reader_refuses() {
        let problem = b"period = 1\n[states]\nx = [0, 1]\n[dynamics]\nx = 0";
        let claim = zonocert_problem::pose(problem, "test").unwrap().claim;
        let empty = Draft::default().certificate(&claim, "");
        // An empty row weighs 8 bytes.
        for (rows, fits) in [(PROOF_WEIGHT / 8 - 100, true), (PROOF_WEIGHT / 8, false)] {
            let piece = zonocert_certfmt::Zonotope { generators: 0, rows: vec![vec![]; rows] };
            let proved = Extension { envelope: vec![piece], proof: empty.proof.clone() };
            assert_eq!(fullness(&proved) <= 1.0, fits);
            let bytes = encode(&Certificate { envelope: proved.envelope, ..empty.clone() });
            assert_eq!(decode(&bytes).unwrap_err().to_string().contains("weight"), !fits);
        }
    }
}
