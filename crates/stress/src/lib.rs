//! Tools for tests that try to make the checker accept a false claim, or a reader crash. No program depends on them.

mod evaluation;
mod hostile;
mod meaning;
mod mutation;
pub mod readers;
mod simulation;
mod state_set;

pub use hostile::HostileRun;
pub use mutation::{fields, mutate};
pub use simulation::simulate;
