//! Certificates in other tools' formats.

mod guard;
mod json;
mod kyx;
mod mat;
mod nodes;
mod scope;
mod smt2;

pub use json::json;
pub use kyx::kyx;
pub use mat::mat;
pub use smt2::smt2;
