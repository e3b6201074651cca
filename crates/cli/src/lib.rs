//! Control envelopes for sampled-data plants, with proof certificates.
//!
//! An *envelope* is a set of pairs of a state and an input. A controller that starts in it, and at each sample picks an
//! input that it allows, keeps the plant safe for ever. This library finds one, checks its proof, and puts it to work.
//!
//! | To | Use |
//! |---|---|
//! | State a plant and its safe set | [`Problem`] |
//! | Find an envelope | [`certify`] |
//! | Prove or repair one from another tool | [`certify_given`], [`repair`] |
//! | Check a certificate | [`check`], [`Certificate::read`] |
//! | Keep a controller safe | [`Filter`], [`LookAhead`] |
//! | Test the model against the real plant | [`Model`] |
//! | Hand the result to another tool | [`Certificate::export`] |
//!
//! ```
//! use zonocert::{Filter, Options, Problem, Status};
//!
//! let text = r#"
//!     period = 0.1
//!     states = { level = [-1, 1] }
//!     inputs = { valve = [-2, 2] }
//!     disturbances = { rain = [0, 0.5] }
//!     dynamics = { level = "valve + rain" }
//! "#;
//! let problem = Problem::parse(text, "tank.toml")?;
//! let found = zonocert::certify(&problem, &Options::new())?;
//!
//! // Whoever receives the bytes checks them again, and need not trust the search.
//! let certificate = zonocert::check(found.bytes())?;
//! assert!(certificate.is_about(&problem));
//!
//! // Near the brim, the filter does not let the valve open fully.
//! let answer = Filter::new(&certificate)?.nearest(&[0.9], &[2.0])?;
//! assert_eq!(answer.status(), Status::Changed);
//! assert!(answer.inputs().is_some_and(|inputs| inputs[0] <= 0.5));
//! # Ok::<(), zonocert::Error>(())
//! ```
//!
//! The default feature `program` builds the command line. A client of the library can turn it off.

#![warn(missing_docs)]

mod certificate;
mod certify;
mod compare;
mod error;
mod examples;
mod export;
mod files;
mod filter;
mod given;
mod look_ahead;
mod options;
mod problem;
mod variable;

pub use certificate::{Certificate, Piece, check};
pub use certify::certify;
pub use compare::{Comparison, Mismatch, Model};
pub use error::{Error, ErrorKind};
pub use export::Format;
pub use filter::{Answer, Filter, Status};
pub use given::{GivenEnvelope, Repair, certify_given, repair};
pub use look_ahead::LookAhead;
pub use options::Options;
pub use problem::Problem;
pub use variable::Variable;
pub use zonocert_watch::{Monitor, Stage};

/// The manual's program must compile.
#[cfg(doctest)]
#[doc = include_str!("../../../docs/rust.md")]
struct Manual;

/// What only zonocert's own program and Python package may use. It changes without notice.
#[doc(hidden)]
pub mod internal {
    pub use crate::certificate::verified;
    pub use crate::examples::{EXAMPLES, example};
    pub use crate::files::{check_output, write};
    pub use crate::look_ahead::parts as look_ahead_parts;
    pub use crate::problem::posed;
}
