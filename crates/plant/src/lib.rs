//! A claim's plant and zonotopes in floating point, for searching and simulating. Untrusted: nothing here is rigorous.

mod field;
mod number;
mod zonotope;

pub use field::{Halfspaces, Plant};
pub use number::{binary, decimal, float, to_f64};
pub use zonotope::Zonotope;

pub type Matrix = nalgebra::DMatrix<f64>;
pub type Vector = nalgebra::DVector<f64>;
