//! Envelopes and logs from other tools' files, and certificates in other tools' formats. Untrusted: an envelope that is
//! misread is still only ever proved as it was read.

mod error;
mod matlab;
mod read;
mod write;

pub use error::Error;
pub use read::{LOG_BYTES, Log, Step, read, read_log};
pub use write::{json, kyx, mat, smt2};
