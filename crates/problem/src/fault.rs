//! Mistakes, each at its place in the text being read.

use std::fmt;

pub(crate) const NOT_UNICODE: &str = "this text is not UTF-8 or UTF-16; save the file as UTF-8";

/// A mistake at a byte offset of the text being read.
pub(crate) struct Fault {
    pub offset: usize,
    pub message: String,
}

impl Fault {
    pub fn new(offset: usize, message: impl ToString) -> Fault {
        Fault { offset, message: message.to_string() }
    }
}

/// Gives a place to an error that has none.
pub(crate) trait At<T> {
    fn at(self, offset: usize) -> Result<T, Fault>;
}

impl<T, E: fmt::Display> At<T> for Result<T, E> {
    fn at(self, offset: usize) -> Result<T, Fault> {
        self.map_err(|error| Fault::new(offset, error))
    }
}

pub(crate) fn within(count: usize, limit: usize, what: &str) -> Result<(), String> {
    if count <= limit { Ok(()) } else { Err(format!("this is past the limit of {limit} {what}")) }
}
