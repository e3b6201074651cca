//! Proves an envelope whose pieces are given.

mod facets;
mod initial;
mod landing;
mod landings;
mod runs;
mod shortfall;

use rayon::prelude::*;
use zonocert_certfmt::{self as certfmt, Branch, Certificate, Claim};
use zonocert_plant::Zonotope;

pub use facets::{choices, facets};
pub use landings::Landings;
pub use shortfall::inequality;

use crate::{Draft, Prover};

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
pub fn prove(
    claim: &Claim,
    name: &str,
    pieces: Vec<certfmt::Zonotope>,
) -> Result<Certificate, Unproved> {
    let (prover, n, count) = (Prover::new(claim), claim.states.len(), pieces.len());
    let floats: Vec<_> = pieces.iter().map(Zonotope::from_exact).collect();
    let landings = Landings::new(floats.iter().map(|piece| piece.top(n)));
    let proofs: Vec<_> =
        floats.par_iter().map(|piece| runs::prove(&prover, piece, &landings)).collect();

    let failed: Vec<usize> = (0..count).filter(|&k| proofs[k].is_err()).collect();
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
    let mut draft = Draft::default();
    let initial = claim.initial.as_ref().map(|sides| initial::prove(sides, &pieces, &landings));
    draft.initial = initial.transpose().map_err(|gap| Unproved {
        message: format!("to hold the initial box, {}", shortfall::growth(&gap, count)),
        pieces: vec![],
    })?;
    for (piece, proof) in pieces.into_iter().zip(proofs.into_iter().flatten()) {
        let runs = proof.into_iter().map(|branch| match branch {
            Branch::Split(generator) => Branch::Split(generator),
            Branch::Leaf((period, cover)) => {
                Branch::Leaf(draft.run(&period, piece.generators, cover))
            }
        });
        let runs = runs.collect();
        draft.piece(piece, n, runs);
    }
    Ok(draft.finish(claim, name))
}
