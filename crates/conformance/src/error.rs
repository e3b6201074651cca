//! Why nothing could be compared.

/// Why nothing could be compared. A step that the model cannot take is no error.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    #[error("there is no state or input `{name}` to give a tolerance; expected one of {known}")]
    NoSuchVariable { name: String, known: String },
    #[error("the tolerance of `{name}`: expected a finite number, 0 or more; found {found}")]
    Tolerance { name: String, found: f64 },
    #[error("{what}: expected a number for each of {names}; found {found}")]
    Count { what: &'static str, names: String, found: usize },
    #[error("{name}: expected a finite number; found `{found}`")]
    NotFinite { name: String, found: f64 },
    #[error(transparent)]
    Log(#[from] zonocert_exchange::Error),
    #[error("the problem speaks of no step of the log; the first starts on line {line}, {cause}")]
    AllLeftOut { line: usize, cause: String },
    #[error("the comparison was stopped")]
    Stopped,
}
