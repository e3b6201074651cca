//! Finds containment witnesses and rounds them. Untrusted: the checker tests whatever comes from here.

mod containment;
mod fit;
mod inverse;
mod lp;
mod pin;
mod support;

pub use containment::{Column, Containment};
pub use fit::{Fit, find, guess, round};
pub use inverse::inverse;
pub use lp::{Affine, Lp, Solution, Unsolved};
pub use pin::Pin;
pub use support::confine;
