//! What every reader gives: pieces, and perhaps names for their rows.

use super::array::Piece;
use crate::error::{Error, fail, list, quote};

/// What a file holds, with its rows in the file's order.
pub struct Sheet {
    /// The name of each row, if the file gives them.
    pub names: Option<Vec<String>>,
    pub pieces: Vec<Piece>,
}

/// For each of the claim's rows, its place in the file.
pub fn match_names(given: &[String], names: &[&str]) -> Result<Vec<usize>, Error> {
    let expected = format!("the problem's states and inputs are {}", list(names));
    for (row, name) in given.iter().enumerate() {
        if !names.contains(&name.as_str()) {
            fail!("the envelope has a row named {}, but {expected}", quote(name));
        }
        if given[..row].contains(name) {
            fail!("the envelope has two rows named {}", quote(name));
        }
    }
    let place = |name: &&str| match given.iter().position(|other| other == name) {
        Some(row) => Ok(row),
        None => fail!("the envelope has no row named {}; {expected}", quote(name)),
    };
    names.iter().map(place).collect()
}
