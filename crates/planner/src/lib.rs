//! Plans paths into a set of states, and wraps them in tubes of proved pieces. Untrusted.

mod failure;
mod link;
mod lqr;
mod path;
mod settings;
mod tube;

pub use failure::NoPlan;
pub use link::Link;
pub use lqr::{Regulator, lqr};
pub use path::{Path, Planner};
