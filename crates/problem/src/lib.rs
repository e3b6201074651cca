//! Problem files to claims, and back. Trusted.
//!
//! `cert-schema/claim.md` defines the one claim that a file has. Whatever could be read in two ways is refused.

#![forbid(unsafe_code)]
#![deny(clippy::float_arithmetic, clippy::cast_possible_truncation)]

mod advice;
mod callee;
mod conditions;
mod constant;
pub mod decimal;
mod difference;
mod document;
mod error;
mod fault;
mod formula;
mod graph;
mod linear;
mod logic;
mod names;
mod parse;
mod posed;
mod print;
mod read;
mod source;
mod statement;
mod sum;
pub mod text;
mod token;
mod values;
mod write;

pub use difference::difference;
pub use error::Error;
pub use posed::{Posed, Problem, format_1};
pub use print::{comparison, condition, expression};
pub use statement::statement;
pub use sum::{breach, constraint};
pub use write::write;

/// The size past which a problem file is refused.
pub const FILE_BYTES: usize = 2 << 20;

/// Reads a problem file. `file_name` appears in errors, and names a problem that has no `name`.
pub fn pose(bytes: &[u8], file_name: &str) -> Result<Posed, Error> {
    if bytes.len() > FILE_BYTES {
        let message = format!("the file is past the limit of {FILE_BYTES} bytes for a problem");
        return Err(Error::whole_file(file_name, &message));
    }
    if bytes.starts_with(b"ZONOCERT") {
        return Err(Error::whole_file(file_name, "this is a certificate, expected a problem file"));
    }
    let source = source::Source::new(&text::decode(bytes));
    let posed = read::problem(&source, file_name)
        .map_err(|fault| Error::new(file_name, &source, &fault))?;
    // Only the sizes of the equations and of the conditions, as wholes, are left to go wrong.
    posed.claim.validate().map_err(|cause| Error::whole_file(file_name, &cause.to_string()))?;
    Ok(posed)
}

/// [`pose`], for a program that takes only claims of format 1. It refuses any other, and drops the focus and warnings.
pub fn read(bytes: &[u8], file_name: &str) -> Result<Problem, Error> {
    let Posed { name, claim, operating_point, .. } = pose(bytes, file_name)?;
    let claim = format_1(&claim).map_err(|other| {
        let message =
            format!("`zonocert_problem::read` cannot take {other}; call `zonocert_problem::pose`");
        Error::whole_file(file_name, &message)
    })?;
    Ok(Problem { name, claim, operating_point })
}
