//! The safety filter of a certificate as one C file: constant tables, and the fixed routine in the folder `c`.
//!
//! `c/layout.c` says what the tables mean, and `docs/embedded.md` what an answer guarantees.

mod error;
mod file;
mod literal;
mod piece;
mod tree;
mod until;

pub use error::Error;
pub use file::{DEFAULT_PREFIX, c_file};
