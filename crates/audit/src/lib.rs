//! Proves, refutes or repairs an envelope that was computed elsewhere. Untrusted: a proof counts once the checker accepts it.
//!
//! The monitor hears of each stage as it ends. Once it says to stop, what is not yet decided stays unproved.

mod refute;
mod repair;
mod standstill;
mod verdict;

pub use refute::Counterexample;
pub use repair::{NoRepair, Repair, repair};
pub use verdict::{Rejection, audit};
