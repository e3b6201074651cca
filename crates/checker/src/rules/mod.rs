//! The rules of `cert-schema/rules.md`. They take well-formed data, as decoding gives it.
//!
//! The producer calls them to see what the checker will see. They are not a stable interface.

mod bound;
mod cover;
mod enclose;
mod field;
mod induction;
mod maps;
mod tree;

pub use bound::Limits;
pub use cover::{cover, landing};
pub use enclose::{Enclosure, Flow, enclose};
pub use field::field;
pub use induction::{induction, initial_box, run};
pub use maps::Variables;
