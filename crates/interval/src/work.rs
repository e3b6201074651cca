//! A count of arithmetic, so that a short file cannot keep the checker busy for long or fill the memory.

use std::cell::Cell;

/// The operations that are still allowed. One unit is about one product and sum of intervals.
#[derive(Debug)]
pub struct Work(Cell<u64>);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OutOfWork {
    Operations,
    /// An intermediate result has more than [`Work::ENTRIES`] entries.
    Entries,
}

impl Work {
    pub const ENTRIES: usize = 1 << 20;

    pub fn new(limit: u64) -> Self {
        Work(Cell::new(limit))
    }

    pub fn left(&self) -> u64 {
        self.0.get()
    }

    pub fn spend(&self, units: usize) -> Result<(), OutOfWork> {
        self.0.set(self.left().checked_sub(units as u64).ok_or(OutOfWork::Operations)?);
        Ok(())
    }

    /// Refuses an intermediate result of this size.
    pub fn hold(entries: usize) -> Result<(), OutOfWork> {
        if entries > Work::ENTRIES { Err(OutOfWork::Entries) } else { Ok(()) }
    }

    /// Pays for `count` new entries in a list that has `length` already.
    pub fn grow(&self, length: usize, count: usize) -> Result<(), OutOfWork> {
        self.spend(count + 1)?;
        Work::hold(length + count)
    }
}
