//! Envelopes of many small pieces, close to the largest that exists, for plants with up to three states. Untrusted.
//!
//! The *viability kernel*, the largest set of states that some input can keep safe for ever, is found on a grid by
//! Saint-Pierre's iteration, held as a signed distance. It is then covered greedily with *tiles*, which the prover proves
//! one by one. `docs/tiling.md` describes the method. States and inputs are scaled here, so that those that are searched
//! lie in `[-1, 1]`.

mod closure;
mod dynamics;
mod failure;
mod faults;
mod fitter;
mod grid;
mod inflate;
mod inputs;
mod kernel;
mod lay;
mod level;
mod marks;
mod motion;
mod rounding;
mod search;
mod settings;
mod shape;
mod size;
mod spread;
mod targets;
mod tile;
mod tune;
mod window;

pub use failure::NoTiling;
pub use search::{Limits, suits, tile};
