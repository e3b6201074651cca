//! Finds containment witnesses and rounds them. Untrusted: the checker tests whatever comes from here.

mod fit;
mod gauge;
mod inverse;
mod lp;

pub use fit::{Fit, find, guess, round};
pub use gauge::Gauge;
pub use inverse::{inverse, right_inverse};
pub use lp::{Affine, Lp, Solution};
