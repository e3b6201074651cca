//! The library's one error.

use std::fmt;
use std::path::Path;

use zonocert_problem::text::printable;

/// Why a call failed. It displays as a message in the problem's own names, which may take several lines.
///
/// The wording may change between releases, so a program should go by [`Error::kind`].
///
/// ```
/// use zonocert::{ErrorKind, Problem};
///
/// let error = Problem::parse("period = ", "plant.toml").unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::Input);
/// assert!(error.to_string().starts_with("plant.toml:1:"));
/// ```
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    message: String,
}

/// The kinds of [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A problem, an envelope, a certificate or an argument is malformed or past a limit.
    Input,
    /// A file cannot be read or written.
    File,
    /// No envelope was found, a given one was not proved, or a step of a certificate's proof fails. This alone does not
    /// show that the claim is false.
    NotProved,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl ToString) -> Error {
        Error { kind, message: message.to_string() }
    }

    pub(crate) fn input(message: impl ToString) -> Error {
        Error::new(ErrorKind::Input, message)
    }

    pub(crate) fn not_proved(message: impl ToString) -> Error {
        Error::new(ErrorKind::NotProved, message)
    }

    /// The same error, with the name of the file that it is about.
    pub(crate) fn within(self, file: impl AsRef<Path>) -> Error {
        let file = printable(&file.as_ref().to_string_lossy());
        Error::new(self.kind, format!("{file}: {}", self.message))
    }

    /// The kind of failure.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}
