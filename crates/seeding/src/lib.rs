//! Seeds for plants on which no single piece can land in itself with room to spare. Untrusted.
//!
//! Inputs with listed values need a piece for each value, and a state that stands still lands on its piece's very edge.
//! For both, the generators' directions are chosen first, and a convex program finds their lengths. A plant that only has
//! to reach a goal starts from that goal, and one that cannot be held at rest may circle. `docs/search.md` gives an outline.

mod directions;
mod fit;
mod goal;
mod layout;
mod orbit;
mod program;
mod relay;
mod settings;
mod standstill;

pub use goal::goal;
pub use orbit::orbit;
pub use relay::relay;
pub use standstill::standstill;
