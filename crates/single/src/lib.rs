//! Finds one large robust control invariant zonotope. Untrusted.
//!
//! It starts from a linear-quadratic regulator at an equilibrium, and maximises the volume by a primal-dual
//! interior-point method, within a trust region for the prover's model of one period. `docs/search.md` gives an outline.

mod accept;
mod ascent;
mod attempts;
mod blocks;
mod budget;
mod candidate;
mod constraints;
mod equilibrium;
mod failure;
mod frame;
mod front;
mod iterate;
mod model;
mod modes;
mod newton;
mod noise;
mod schedule;
mod settings;
mod slopes;
mod start;
mod surrogate;
mod template;

pub use attempts::{Goal, search};
pub use equilibrium::find as equilibria;
pub use failure::{Failure, Halt};
pub use template::Template;
