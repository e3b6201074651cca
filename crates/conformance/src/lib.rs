//! Whether the steps that a real plant takes are ones that its model can take. Untrusted, and no part of any proof: it
//! simulates in doubles, and searches for disturbances that explain each step.

mod comparison;
mod error;
mod fit;
mod mismatch;
mod model;
mod number;
mod trial;

pub use comparison::{Comparison, Miss};
pub use error::Error;
pub use mismatch::Mismatch;
pub use model::Model;
