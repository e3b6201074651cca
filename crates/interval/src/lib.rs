//! Outward-rounded numbers. Trusted.
//!
//! Sums and products are done in machine integers, conversions from rationals with GMP, and the elementary functions
//! with MPFR's directed rounding.

#![forbid(unsafe_code)]
#![deny(clippy::float_arithmetic, clippy::cast_possible_truncation)]

mod dyadic;
mod elementary;
mod interval;
mod sparse;
mod work;

pub use dyadic::Dyadic;
pub use interval::Interval;
pub use sparse::Sparse;
pub use work::{OutOfWork, Work};
