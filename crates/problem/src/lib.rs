//! Problem files to claims, and back. Trusted.
//!
//! `cert-schema/claim.md` defines the one claim that a file has. Whatever could be read in two ways is refused.

#![forbid(unsafe_code)]
#![deny(clippy::float_arithmetic, clippy::cast_possible_truncation)]

mod constant;
pub mod decimal;
mod error;
mod graph;
mod linear;
mod names;
mod parse;
mod print;
mod read;
mod source;
pub mod text;
mod write;

use rug::Rational;
use zonocert_certfmt::Claim;

pub use error::Error;
pub use print::{constraint, expression};
pub use write::write;

/// The size past which a problem file is refused.
pub const FILE_BYTES: usize = 2 << 20;

/// What a problem file says.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Problem {
    /// A label for people: the file's `name`, or else its stem.
    pub name: String,
    pub claim: Claim,
    /// A hint for the search. The indices count the states, then the inputs, then the disturbances.
    pub operating_point: Vec<(usize, Rational)>,
}

/// Reads a problem file. `file_name` appears in errors, and names a problem that has no `name`.
pub fn read(bytes: &[u8], file_name: &str) -> Result<Problem, Error> {
    if bytes.len() > FILE_BYTES {
        let message = format!("the file is past the limit of {FILE_BYTES} bytes for a problem");
        return Err(Error::whole_file(file_name, &message));
    }
    if bytes.starts_with(b"ZONOCERT") {
        return Err(Error::whole_file(file_name, "this is a certificate, expected a problem file"));
    }
    let source = source::Source::new(&text::decode(bytes));
    read::problem(&source, file_name).map_err(|fault| Error::new(file_name, &source, &fault))
}
