//! Why a means of repair does not work.

use zonocert_prover::NoModel;
use zonocert_witness::Unsolved;

use crate::verdict::Unproved;

#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum NoRepair {
    #[error("a piece cannot be drawn in to meet {0}")]
    Crosses(String),
    #[error("no piece has a state that stands still and can be sliced")]
    NothingToSlice,
    #[error("there is only one piece, and so no seam")]
    NoSeam,
    #[error("the one piece crosses no bound")]
    NothingToClip,
    #[error("every piece was dropped")]
    AllDropped,
    #[error("the piece is too large for a linear program")]
    TooLarge,
    #[error("the piece has no model: {0}")]
    NoModel(#[from] NoModel),
    #[error("in solving for an invariant piece, {0}")]
    Unsolved(#[from] Unsolved),
    #[error("the last envelope tried is not proved: {0}")]
    Unproved(String),
    #[error("the repair was stopped")]
    Stopped,
}

impl From<Unproved> for NoRepair {
    fn from(unproved: Unproved) -> NoRepair {
        NoRepair::Unproved(unproved.message)
    }
}
