//! Tools for tests that try to make the checker accept a false claim, or a reader crash. No program depends on them.

mod mutation;
pub mod readers;
mod simulation;

pub use mutation::{fields, mutate};
pub use simulation::simulate;
