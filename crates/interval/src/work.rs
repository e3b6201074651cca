//! A count of arithmetic, so that a short file cannot keep the checker busy for long.

use std::cell::Cell;

/// The operations that are still allowed. One unit is about one product and sum of intervals.
#[derive(Debug)]
pub struct Work(Cell<u64>);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OutOfWork;

impl Work {
    pub fn new(limit: u64) -> Self {
        Work(Cell::new(limit))
    }

    pub fn left(&self) -> u64 {
        self.0.get()
    }

    pub fn spend(&self, units: usize) -> Result<(), OutOfWork> {
        self.0.set(self.left().checked_sub(units as u64).ok_or(OutOfWork)?);
        Ok(())
    }
}
