//! Why there is no answer.

/// A state from which no tube is found is not an error.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Filter(#[from] zonocert_filter::Error),
    /// Some pairs that were answered may be in no file.
    #[error("the record is not complete: {0}")]
    Record(String),
    #[error("the record has been closed")]
    Closed,
    #[error("the kept tube is {0}")]
    Kept(String),
    #[error("cannot start a thread for the planner: {0}")]
    Thread(String),
}
