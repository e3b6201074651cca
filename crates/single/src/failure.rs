//! Why the search found nothing, and why one ascent ended early.

use zonocert_prover::NoModel;

/// From the earliest stage to the latest. None of these proves that there is no envelope.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Failure {
    #[error("the dynamics are undefined at every point that was tried")]
    Undefined,
    /// Where the plant comes nearest to rest, `state` moves most.
    #[error("no equilibrium was found")]
    NoEquilibrium { state: usize, rises: bool },
    #[error("one period cannot be bounded near the equilibrium: {0}")]
    NoModel(NoModel),
    /// The states that take part in the mode, the largest part first.
    #[error("a mode that no input reaches does not decay")]
    Unstabilisable { states: Vec<usize>, grows: bool },
    /// The noise is the disturbances and the model's errors together.
    #[error("no piece withstood more than {:.0}% of the noise", 100.0 * .0)]
    Noise(f64),
    #[error("no set was found that switching between the listed values holds")]
    NoSwitching,
    #[error("the plant has too many states, or too many inputs with listed values")]
    TooManyToSwitch,
    #[error("each input with listed values doubles the pieces, and the limit allows too few")]
    TooFewPieces,
    #[error("the plant was held only by circling, which takes {0} pieces")]
    LongOrbit(usize),
}

#[derive(Debug, thiserror::Error)]
pub enum Halt {
    #[error("the search was stopped")]
    Stopped,
    #[error("no stabilising regulator was found")]
    NoRegulator,
    #[error("no invariant zonotope was found for the regulator's closed loop")]
    NoTemplate,
    #[error("the first piece is not invariant under the prover's model")]
    NotInvariant,
    #[error("the first piece is not shown to meet the constraints")]
    Unsafe,
    #[error("the prover found no model: {0}")]
    NoModel(#[from] NoModel),
    #[error("the prover's model was missing or far from its forecast too often")]
    Retreats,
    #[error("the piece became flat")]
    Flat,
    #[error("Newton's equations are singular")]
    Singular,
}
