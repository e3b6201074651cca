//! The claim and its proof as data, and their bytes. Trusted.
//!
//! Decoding yields only *well-formed* certificates, whose every length and index fits the claim. It proves nothing.

#![forbid(unsafe_code)]
#![deny(clippy::float_arithmetic, clippy::cast_possible_truncation)]

mod claim;
mod container;
pub mod limits;
mod malformed;
mod number;
mod proof;
mod valid_claim;
mod valid_proof;

pub use claim::{Bounds, Claim, Function, Halfspace, Node, Operator, Variable};
pub use container::{decode, encode, seal};
pub use malformed::Malformed;
pub use number::{Binary, Exact, bits};
pub use proof::*;
pub use valid_claim::RESERVED;
