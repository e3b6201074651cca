//! Why there is no C file.

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    #[error(
        "expected a prefix of ASCII letters, digits and `_` that starts with a letter; found `{0}`"
    )]
    Prefix(String),
    #[error(
        "the C file's tables would take {bytes} bytes, past the limit of {limit}; certify with a smaller --pieces"
    )]
    TooLarge { bytes: usize, limit: usize },
    #[error("the envelope is past the C filter's limits: {0}")]
    Unsupported(String),
    #[error(transparent)]
    Filter(#[from] zonocert_filter::Error),
}
