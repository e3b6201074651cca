//! Finds the Taylor models and covers that prove an envelope. Untrusted.
//!
//! It evaluates the plant with the checker's own arithmetic, so the errors that it hands to a search, as doubles, are
//! the ones that the checker will see.

mod draft;
mod effort;
mod given;
mod model;
mod period;
mod picard;
mod remainder;

use zonocert_certfmt::Claim;
use zonocert_plant::Plant;

pub use draft::Draft;
pub use effort::Effort;
pub use given::{Unproved, choices, facets, inequality, prove};
pub use model::StepModel;
pub use period::{Period, Stage};
pub use zonocert_geometry::Affine;

/// Why no Taylor model was found.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum NoModel {
    /// The checker's words on which function leaves its domain, and where.
    #[error("{0}")]
    Domain(String),
    #[error("the error of {state} grows without bound within one step")]
    Diverges { state: String },
    #[error("{0}")]
    TooLarge(String),
}

pub struct Prover<'a> {
    pub claim: &'a Claim,
    pub plant: Plant,
    /// The field is affine, so a model's error hardly depends on its box.
    pub is_linear: bool,
}

impl<'a> Prover<'a> {
    pub fn new(claim: &'a Claim) -> Self {
        Prover { claim, plant: Plant::new(claim), is_linear: effort::is_linear(claim) }
    }
}
