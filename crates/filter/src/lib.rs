//! The safety filter of a certificate.
//!
//! The filter is no part of the checker. It takes the envelope from a `Verified`, and proves of each answer that it
//! lies in that envelope. `docs/filter.md` says how.

mod angles;
mod error;
mod exact;
mod filter;
mod input;
mod listed;
mod number;
mod piece;
mod query;
mod recovery;
mod rounding;
mod scalar;
mod simplex;
#[cfg(test)]
mod tests;
mod until;

pub use error::Error;
pub use filter::{Answer, Filter};
#[doc(hidden)]
pub use number::spell;

/// What the C export shares with this filter. It is not a stable interface.
#[doc(hidden)]
pub mod internal {
    pub use crate::input::Input;
    pub use crate::number::spelled;
    pub use crate::recovery::Recovery;
    pub use crate::rounding::{Bounded, Interior};
}
