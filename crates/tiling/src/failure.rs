//! Why a tiling, or one level of it, ended without a result.

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum NoTiling {
    #[error("a grid has too many nodes beyond three states")]
    TooManyStates,
    #[error("the limit on the pieces leaves too few for tiles")]
    TooManyPieces,
    #[error("the bounds and constraints leave no room for a tile")]
    NoRoom,
    #[error("one period cannot be simulated accurately")]
    Stiff,
    #[error("the invariant set vanished on the grid")]
    Vanished,
    #[error("the invariant set on the grid is far smaller than the envelope at hand")]
    Outdone,
    #[error("no tile was proved")]
    Unproved,
    #[error("the tiles are too many for a certificate")]
    TooLarge,
    #[error("the tiles do not hold the initial box")]
    MissesInitial,
    #[error("the effort is spent")]
    Spent,
    #[error("the search was stopped")]
    Stopped,
}
