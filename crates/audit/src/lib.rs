//! Proves, refutes or repairs an envelope that was computed elsewhere. Untrusted: a proof counts once the checker accepts it.

mod exact;
mod refute;
mod repair;

use zonocert_certfmt::{Certificate, Claim, Node, Zonotope, encode};

pub use refute::Counterexample;
pub use repair::{Repair, repair};

/// Why a given envelope has no certificate.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Rejection {
    #[error("refuted: {0}")]
    Refuted(Box<Counterexample>),
    /// Which condition is short, and by how much.
    #[error("unproved: {0}\nNo counterexample was found, so the claim may still be true.")]
    Unproved(String),
}

/// A certificate that claims exactly these pieces, which have a row for each state and then each input.
pub fn audit(claim: &Claim, name: &str, pieces: &[Zonotope]) -> Result<Certificate, Rejection> {
    match refute::at_start(claim, pieces) {
        Some(counterexample) => Err(Rejection::Refuted(counterexample.into())),
        None => prove(claim, name, pieces),
    }
}

/// A certificate that the checker accepts, or the pieces that fall short of one in a brief try.
fn prove_briefly(
    claim: &Claim,
    name: &str,
    pieces: &[Zonotope],
) -> Result<Certificate, Vec<usize>> {
    let proved = zonocert_prover::prove(claim, name, pieces.to_vec(), |_| true);
    let certificate = proved.map_err(|unproved| unproved.pieces)?;
    let checked = zonocert_checker::check(&encode(&certificate));
    checked.map(|_| certificate).map_err(|_| (0..pieces.len()).collect())
}

/// A certificate that the checker accepts, for pieces that start within their bounds.
fn prove(claim: &Claim, name: &str, pieces: &[Zonotope]) -> Result<Certificate, Rejection> {
    // A false claim is refuted far sooner than a proof of it is given up.
    let (mut searched, mut found) = (None, None);
    let proved = zonocert_prover::prove(claim, name, pieces.to_vec(), |suspects| {
        (searched, found) = (Some(suspects.to_vec()), refute::in_motion(claim, pieces, suspects));
        found.as_ref().is_some_and(|counterexample| counterexample.is_rigorous)
    });
    let (message, suspects) = match proved {
        Err(unproved) => (unproved.message, unproved.pieces),
        Ok(certificate) => match zonocert_checker::check(&encode(&certificate)) {
            Ok(_) => return Ok(certificate),
            Err(rejection) => (refusal(claim, &rejection), (0..pieces.len()).collect()),
        },
    };
    if searched.as_ref() != Some(&suspects) {
        found = refute::in_motion(claim, pieces, &suspects);
    }
    let refuted = found.map(|counterexample| Rejection::Refuted(counterexample.into()));
    Err(refuted.unwrap_or(Rejection::Unproved(message)))
}

fn refusal(claim: &Claim, rejection: &zonocert_checker::Rejection) -> String {
    let is_zero =
        |&node: &u32| matches!(&claim.nodes[node as usize], Node::Number(f) if f.is_zero());
    let advice = claim.dynamics.iter().position(is_zero).map(|held| {
        format!(
            "\n{0} never moves, so the envelope lands on its own edge, with no room for rounding. That is proved only if \
             {0} has one generator, whose entry is a power of two, and its centre is a binary fraction.",
            claim.states[held].name
        )
    });
    format!("the checker refuses the best proof found ({rejection}){}", advice.unwrap_or_default())
}
