//! Grows an envelope from its first pieces, in any dimension. Untrusted.
//!
//! It builds a tree of inner approximations of backward reachable sets, each of which lands in its parent, and keeps
//! them greedily by the volume that they add. `docs/search.md` gives an outline.

mod aim;
mod initial;
mod piece;
mod pool;
mod program;
mod search;
mod settings;
mod step;
mod widen;

pub use search::grow;
