//! Proves an envelope whose pieces are given.

use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;
use zonocert_certfmt::{self as certfmt, Certificate, v2::Claim};
use zonocert_geometry::Zonotope;
use zonocert_plant::Plant;
use zonocert_watch::Monitor;

use crate::cover::Landings;
use crate::draft::Draft;
use crate::endings::Endings;
use crate::initial;
use crate::probing;
use crate::proof::Runs;
use crate::prover::Prover;
use crate::shortfall::Shortfall;

/// The work of a brief try at one piece and of a long one, in units of about one split of a cover.
const BRIEF: usize = 20_000;
const LONG: usize = 1_000_000;
/// The most pieces that get a whole long try each. More share that much.
const LONG_TRIES: usize = 8;

/// Which condition is short, and by how much.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
#[non_exhaustive]
pub struct Unproved {
    pub message: String,
    /// The pieces that are not proved, counted from 0. With none, it is the initial box that is short.
    pub pieces: Vec<usize>,
}

/// The result still has to be checked: in particular, nothing here tests the pieces against their bounds at the start.
///
/// Each piece gets a brief try first. Those that fall short get a long one, unless `is_hopeless` says so of them.
pub fn prove(
    claim: &Claim,
    name: &str,
    pieces: Vec<certfmt::Zonotope>,
    monitor: &dyn Monitor,
    is_hopeless: impl FnOnce(&[usize]) -> bool,
) -> Result<Certificate, Unproved> {
    let floats: Vec<_> = pieces.iter().map(Zonotope::from_exact).collect();
    let prover = Prover { claim, plant: Plant::around(claim, &floats) };
    let states = floats.iter().map(|piece| piece.top(claim.states.len()));
    let endings = Endings::new(&prover);
    let landings = Landings::new(&endings, states.enumerate(), []);
    if let Some((k, excess)) = landings.all.iter().find_map(|own| Some((own.key, own.excess()?))) {
        let message = format!("piece {} has {excess}; reduce its order first", k + 1);
        return Err(Unproved { message, pieces: vec![k] });
    }

    let attempt_all = |stage: &str, tried: &[usize], work: usize| -> Vec<_> {
        let done = AtomicUsize::new(0);
        monitor.report(stage, 0.0, 0.0);
        let attempt = |&k: &usize| {
            let proof = probing::prove(&prover, &floats[k], &landings, monitor, work);
            let done = done.fetch_add(1, Ordering::Relaxed) + 1;
            monitor.report(stage, done as f64 / tried.len() as f64, 0.0);
            proof
        };
        tried.par_iter().map(attempt).collect()
    };
    let mut proofs = attempt_all("brief proof", &Vec::from_iter(0..pieces.len()), BRIEF);
    let mut failed: Vec<usize> = (0..pieces.len()).filter(|&k| proofs[k].is_err()).collect();
    let mut work = if failed.is_empty() || is_hopeless(&failed) { LONG } else { BRIEF };
    // The fewer pieces are left, the more each gets.
    while !failed.is_empty() && 2 * work <= share(failed.len()) && !monitor.stopped() {
        work = share(failed.len());
        for (&k, proof) in failed.iter().zip(attempt_all("long proof", &failed, work)) {
            proofs[k] = proof;
        }
        failed.retain(|&k| proofs[k].is_err());
    }
    let proofs: Result<Vec<Runs>, Shortfall> = proofs.into_iter().collect();
    let proofs = proofs.map_err(|first| unproved(claim, &first, failed, pieces.len()))?;

    let mut draft = Draft::default();
    let initial = claim.initial.as_ref().map(|sides| initial::prove(sides, &pieces, &landings));
    draft.initial = initial.transpose().map_err(|gap| Unproved {
        message: format!("to hold the initial box, {}", gap.describe(pieces.len())),
        pieces: vec![],
    })?;
    for (key, (piece, runs)) in pieces.into_iter().zip(proofs).enumerate() {
        draft.add_piece(key, piece, runs);
    }
    Ok(draft.certificate(claim, name))
}

/// The work of a long try at one of this many pieces.
fn share(pieces: usize) -> usize {
    (LONG * LONG_TRIES / pieces).clamp(4 * BRIEF, LONG)
}

/// `first` is the shortfall of the first piece that has `failed`, of `count` in all.
fn unproved(claim: &Claim, first: &Shortfall, failed: Vec<usize>, count: usize) -> Unproved {
    let place = match failed[..] {
        _ if count == 1 => String::new(),
        [only] => format!("for piece {}, ", only + 1),
        _ => {
            format!("{} of {count} pieces fall short. For piece {}, ", failed.len(), failed[0] + 1)
        }
    };
    Unproved { message: place + &first.describe(claim, count), pieces: failed }
}
