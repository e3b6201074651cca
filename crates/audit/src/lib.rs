//! Proves, refutes or repairs an envelope that was computed elsewhere. Untrusted: a proof counts once the checker accepts it.

mod exact;
mod refute;
mod repair;

use zonocert_certfmt::{Certificate, Claim, Zonotope, encode};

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
    if let Some(counterexample) = refute::at_start(claim, pieces) {
        return Err(Rejection::Refuted(counterexample.into()));
    }
    prove(claim, name, pieces).map_err(
        |Short { message, pieces: suspects }| match refute::in_motion(claim, pieces, &suspects) {
            Some(counterexample) => Rejection::Refuted(counterexample.into()),
            None => Rejection::Unproved(message),
        },
    )
}

/// A proof that fell short, and the pieces to blame.
struct Short {
    message: String,
    pieces: Vec<usize>,
}

/// A certificate that the checker accepts.
fn prove(claim: &Claim, name: &str, pieces: &[Zonotope]) -> Result<Certificate, Short> {
    let certificate = zonocert_prover::prove(claim, name, pieces.to_vec())
        .map_err(|unproved| Short { message: unproved.message, pieces: unproved.pieces })?;
    match zonocert_checker::check(&encode(&certificate)) {
        Ok(_) => Ok(certificate),
        Err(rejection) => Err(Short {
            message: format!("the checker refuses the best proof found ({rejection})"),
            pieces: (0..pieces.len()).collect(),
        }),
    }
}
