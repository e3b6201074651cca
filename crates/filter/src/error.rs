//! Why the filter has no answer.

/// Why there is no answer. A state outside the envelope is not an error.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    #[error("expected {expected} number{} ({names}), found {found}", if *expected == 1 { "" } else { "s" })]
    Count { expected: usize, names: String, found: usize },
    #[error("{name}: {cause}")]
    Number { name: String, cause: String },
    #[error("the plant has no input number {0}")]
    NoSuchInput(usize),
    #[error(
        "the state is too near the boundary of a large piece to tell within the work limit whether it is inside"
    )]
    Undecided,
    #[error("rounding leaves it open whether `until` holds at this state")]
    UntilUndecided,
    #[error("the envelope is past the filter's limits: {0}")]
    Unsupported(String),
    #[error("this state is outside the envelope")]
    StartOutside,
}
