//! Why there is no path or no tube.

use zonocert_prover::NoModel;

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum NoPlan {
    #[error("the search was stopped")]
    Stopped,
    #[error("a set of states is flat")]
    Flat,
    #[error("no stabilising regulator was found")]
    NoRegulator,
    #[error("the path leaves the plant's domain")]
    Undefined,
    #[error("the best path leaves the safe set or does not arrive")]
    Unsafe,
    #[error("the best path starts with inputs no nearer to the wanted ones")]
    NoGain,
    #[error("the tube has no room in the safe set")]
    NoRoom,
    #[error("a period of the tube cannot be bounded: {0}")]
    NoModel(#[from] NoModel),
    #[error("the tube does not draw in enough to land")]
    NoLanding,
    #[error("a piece of the tube is not proved once it is rounded")]
    Unproved,
}
