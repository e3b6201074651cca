//! The rules of `cert-schema/rules.md`. They take well-formed data, as decoding gives it.
//!
//! The producer calls them to see what the checker will see. They are not a stable interface.

mod angle;
mod bound;
mod condition;
mod context;
mod cover;
mod enclose;
mod field;
mod induction;
mod maps;
mod region;
mod run;
mod snapshot;
mod tree;
mod until;

pub use bound::Limits;
pub use context::Context;
pub use cover::{cover, landing};
pub use enclose::{Enclosure, Flow, enclose};
pub use induction::{Known, induction, initial_box, pieces};
pub use maps::Outputs;
pub use region::Variables;
pub use run::{run, steps};
pub use snapshot::{Instant, snapshot};
