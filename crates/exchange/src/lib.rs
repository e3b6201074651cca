//! Envelopes from other tools' files, and certificates in other tools' formats. Untrusted: an envelope that is misread
//! is still only ever proved as it was read.

mod matlab;
mod read;
mod write;

pub use read::read;
pub use write::{json, kyx, mat, smt2};

/// Why a file cannot be read or written, in words for the user.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);

/// Returns an [`Error`] with this formatted message.
macro_rules! fail {
    ($($message:tt)*) => { return Err($crate::Error(format!($($message)*))) };
}
use fail;
