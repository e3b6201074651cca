//! Pieces that land in one known set each: the limits on them, their proofs, and tubes of them along planned paths.
//! Untrusted.

mod failure;
mod link;
mod lqr;
mod path;
mod rounding;
mod seed;
mod settings;
mod slab;
mod tube;

pub use failure::NoPlan;
pub use link::Link;
pub use lqr::{Regulator, lqr};
pub use path::{Path, Planner};
pub use rounding::rounded;
pub use seed::{Home, Seed};
pub use slab::{Slab, slabs};
