//! The claim and its proof as data, and their bytes. Trusted.
//!
//! Decoding yields only *well-formed* certificates, whose every length and index fits the claim. It proves nothing.
//! A certificate's claim is a [`v2::Claim`]. The [`Claim`] at the root is the one of format 1, which can say less.

#![forbid(unsafe_code)]
#![deny(clippy::float_arithmetic, clippy::cast_possible_truncation)]

mod container;
pub mod limits;
mod malformed;
mod number;
mod parts;
mod periodic;
mod proof;
mod v1;
pub mod v2;
mod valid_claim;
mod valid_proof;

pub use container::{FORMAT, decode, decode_extension, encode, payload, seal};
pub use malformed::Malformed;
pub use number::{Binary, Exact, bits};
pub use parts::{Bounds, Function, Halfspace, Node, Operator, Row, Variable};
pub use periodic::{Turning, turnings};
pub use proof::*;
pub use v1::Claim;
pub use valid_claim::RESERVED;
