//! Enlarges the envelope of a plant that has too many states for tiles. Untrusted.
//!
//! A *funnel* is a chain of pieces, one for each period, from its *mouth* into a piece that is already proved. A piece that
//! lands in itself must withstand the errors of its whole box for ever. A funnel's boxes shrink, so its mouth can be far
//! larger, or far from any equilibrium. The whole chain is optimised at once, by trajectory optimisation of the centre and
//! of each generator, for the volume that the mouth adds. `docs/search.md` gives an outline.

mod absorb;
mod axes;
mod candidate;
mod curved;
mod descent;
mod feedback;
mod fit;
mod known;
mod lanes;
mod modeller;
mod plan;
mod prove;
mod ring;
mod rollout;
mod scout;
mod search;
mod section;
mod settings;

pub use ring::ring;
pub use search::enlarge;
