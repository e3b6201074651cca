//! Checks a certificate. Trusted.
//!
//! [`check`] is the only way to get a [`Verified`].

#![forbid(unsafe_code)]
#![deny(clippy::float_arithmetic, clippy::cast_possible_truncation)]

mod failure;
#[doc(hidden)]
pub mod rules;
mod verified;

pub use failure::{Failure, Premise};
pub use verified::{Extended, Rejection, Verified, WORK_LIMIT, check, check_within};
