//! Zonotopes: maps, support function and the containment test. Trusted.
//!
//! A zonotope is a sparse matrix whose column 0 is its centre. [`exact`] works on a certificate's own rationals. The
//! rest works on intervals that hold the entries of one real zonotope, and what it shows is true of that one.

#![forbid(unsafe_code)]
#![deny(clippy::float_arithmetic, clippy::cast_possible_truncation)]

pub mod exact;
mod landing;
mod zonotope;

pub use landing::{Landing, Misfit};
pub use zonotope::{AffineMap, Row, Side, Zonotope, enclose_row, range};
