//! What every export keeps to: a limit on its size, and users' text that stays text.

use crate::error::{Error, fail};

/// A certificate is sparse and shares its expressions, so an export can be far larger than it.
const EXPORT_BYTES: usize = 512 << 20;

pub fn within_limit(bytes: usize) -> Result<(), Error> {
    if bytes > EXPORT_BYTES {
        fail!("the export is past the limit of {} MiB", EXPORT_BYTES >> 20);
    }
    Ok(())
}

/// A user's text with nothing that could end a comment or a string: other characters are given by their code points.
pub fn inert(text: &str) -> String {
    let letter = |c: char| {
        if c.is_ascii_alphanumeric() || " -_".contains(c) {
            c.to_string()
        } else {
            format!("<U+{:04X}>", u32::from(c))
        }
    };
    text.chars().map(letter).collect()
}
