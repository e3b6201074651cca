//! Taylor-model arithmetic and range bounds. Trusted.
//!
//! Polynomials are in a time `τ` in `[0, 1]` and in numbered variables in `[-1, 1]`. Their coefficients are intervals.
//! A polynomial *encloses* a function if at every point some choice of coefficients gives the function's value. Each
//! operation takes enclosures of its arguments to an enclosure of its result.

#![forbid(unsafe_code)]
#![deny(clippy::float_arithmetic, clippy::cast_possible_truncation)]

mod algebra;
mod compose;
mod monomial;
mod series;

pub use algebra::{Algebra, Error, Outcome, Polynomial, TaylorModel};
pub use monomial::Monomial;
pub use series::Smooth;
