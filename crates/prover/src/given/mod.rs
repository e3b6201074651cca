//! Proves an envelope whose pieces are given.

mod bending;
mod initial;
mod landing;
mod landings;
mod runs;
mod shortfall;
mod targets;

use rayon::prelude::*;
use zonocert_certfmt::{self as certfmt, Branch, Certificate, Claim, Cover, Initial};
use zonocert_plant::Zonotope;

pub use zonocert_geometry::points::choices;
/// OLD
pub fn facets(zonotope: &Zonotope) -> Option<zonocert_geometry::Matrix> {
    zonotope.facets()
}
fn used_columns(zonotope: &Zonotope) -> Vec<usize> {
    zonotope.used_generators()
}
use landings::Landings;
pub use shortfall::inequality;

use crate::{Draft, Prover};
use initial::Held;
use landings::Covering;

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
    is_hopeless: impl FnOnce(&[usize]) -> bool,
) -> Result<Certificate, Unproved> {
    let (prover, n, count) = (Prover::new(claim), claim.states.len(), pieces.len());
    let floats: Vec<_> = pieces.iter().map(Zonotope::from_exact).collect();
    let landings = Landings::new(floats.iter().map(|piece| piece.top(n)));
    let oversized = |k: usize| Some((k, landings.all[k].excess()?));
    if let Some((k, excess)) = (0..count).find_map(oversized) {
        let message = format!("piece {} has {excess}; reduce its order first", k + 1);
        return Err(Unproved { message, pieces: vec![k] });
    }
    let attempt = |k: usize, work: usize| runs::prove(&prover, &floats[k], &landings, work);
    let mut proofs: Vec<_> = (0..count).into_par_iter().map(|k| attempt(k, BRIEF)).collect();
    let mut failed: Vec<usize> = (0..count).filter(|&k| proofs[k].is_err()).collect();
    let mut work = if failed.is_empty() || is_hopeless(&failed) { LONG } else { BRIEF };
    // The fewer pieces are left, the more each gets.
    while !failed.is_empty() && 2 * work <= share(failed.len()) {
        work = share(failed.len());
        let again = proofs.par_iter_mut().enumerate().filter(|(_, proof)| proof.is_err());
        again.for_each(|(k, proof)| *proof = attempt(k, work));
        failed.retain(|&k| proofs[k].is_err());
    }

    if let Some(shortfall) = proofs.iter().find_map(|proof| proof.as_ref().err()) {
        let place = match failed[..] {
            _ if count == 1 => String::new(),
            [only] => format!("for piece {}, ", only + 1),
            _ => format!(
                "{} of {count} pieces fall short. For piece {}, ",
                failed.len(),
                failed[0] + 1
            ),
        };
        return Err(Unproved {
            message: place + &shortfall.describe(claim, count),
            pieces: failed,
        });
    }
    let (mut draft, mut targets) = (Draft::default(), Vec::new());
    let mut adopt = |covering| adopt(covering, count, &mut targets);
    let initial = claim.initial.as_ref().map(|sides| initial::prove(sides, &pieces, &landings));
    let initial = initial.transpose().map_err(|gap| Unproved {
        message: format!("to hold the initial box, {}", shortfall::growth(&gap, count)),
        pieces: vec![],
    })?;
    draft.initial = initial.map(|held| match held {
        Held::Covered(covering) => Initial::Cover(adopt(covering)),
        Held::Exactly(initial) => initial,
    });
    for (piece, proof) in pieces.into_iter().zip(proofs.into_iter().flatten()) {
        let runs = proof.into_iter().map(|branch| match branch {
            Branch::Split(generator) => Branch::Split(generator),
            Branch::Leaf((period, covering)) => {
                Branch::Leaf(draft.run(&period, piece.generators, adopt(covering)))
            }
        });
        let runs = runs.collect();
        draft.piece(piece, n, runs);
    }
    targets.into_iter().for_each(|(states, cover)| draft.target(states, cover));
    Ok(draft.finish(claim, name))
}

/// The work of a long try at one of this many pieces.
fn share(pieces: usize) -> usize {
    (LONG * LONG_TRIES / pieces).clamp(4 * BRIEF, LONG)
}

/// Moves a cover's own targets to the end of the certificate's.
fn adopt(covering: Covering, pieces: usize, all: &mut Vec<(certfmt::Zonotope, Cover)>) -> Cover {
    let Covering { mut cover, targets } = covering;
    for branch in &mut cover {
        if let Branch::Leaf(inside) = branch
            && inside.landing as usize >= pieces
        {
            inside.landing += all.len() as u32;
        }
    }
    all.extend(targets);
    cover
}
