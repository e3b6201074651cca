//! Pieces that land in one known set each: the limits on them, their proofs, and tubes of them along planned paths.
//! Untrusted.

mod failure;
mod follow;
mod goal;
mod guess;
mod improve;
mod link;
mod lqr;
mod path;
mod planner;
mod program;
mod riccati;
mod rounding;
mod seed;
mod settings;
mod slab;
mod steer;
mod stock;
mod survey;
mod tube;

pub use failure::NoPlan;
pub use goal::{Arrival, Fit, Goals};
pub use link::Link;
pub use lqr::{Regulator, lqr};
pub use path::Path;
pub use planner::{Planner, Request, Wanted};
pub use rounding::rounded;
pub use seed::{Home, Seed};
pub use slab::{Slab, slabs};
pub use stock::Stock;
pub use tube::{Piece, Tube};
