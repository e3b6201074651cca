//! Proves, refutes or repairs an envelope that was computed elsewhere. Untrusted: a proof counts once the checker accepts it.
//!
//! The monitor hears of each stage as it ends. It can stop a proof or a repair, but not the short search for a
//! counterexample.

mod refute;
mod repair;
mod verdict;

pub use refute::Counterexample;
pub use repair::{NoRepair, Repair, repair};
pub use verdict::{Rejection, audit};
