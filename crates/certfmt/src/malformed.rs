//! Refusals of bytes that are not a well-formed certificate.

use std::fmt;

use crate::parts::Row;

/// Why some bytes are not a well-formed certificate.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Malformed(pub(crate) String);

pub(crate) type Result<T = ()> = std::result::Result<T, Malformed>;

impl fmt::Display for Malformed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Malformed {}

/// Fails with the message unless the condition holds.
macro_rules! require {
    ($condition:expr, $($message:tt)+) => {
        if !$condition {
            return Err($crate::malformed::Malformed(format!($($message)+)));
        }
    };
}
pub(crate) use require;

pub(crate) fn within(what: &str, size: usize, limit: usize) -> Result {
    require!(size <= limit, "{what} is {size}, past the limit of {limit}");
    Ok(())
}

pub(crate) fn exactly<T>(what: &str, list: &[T], count: usize) -> Result {
    require!(list.len() == count, "the number of {what} is {}, not {count}", list.len());
    Ok(())
}

/// An index must count one of `count` things, from 0.
pub(crate) fn exists(what: &str, index: u32, count: usize) -> Result {
    require!((index as usize) < count, "{what} has the index {index}, and there are {count}");
    Ok(())
}

pub(crate) fn valid_row<T>(what: &str, row: &Row<T>, width: usize, zero: fn(&T) -> bool) -> Result {
    require!(row.is_sorted_by(|a, b| a.0 < b.0), "the columns of {what} do not increase");
    require!(row.iter().all(|entry| (entry.0 as usize) < width), "{what} has a column too many");
    require!(!row.iter().any(|entry| zero(&entry.1)), "{what} lists an entry that is zero");
    Ok(())
}
