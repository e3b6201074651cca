//! The one way from pieces to a proof. Untrusted.
//!
//! A piece is proved by *runs*. A run takes a part of the piece through Taylor models of one [`Period`], which must keep
//! it safe, and ends in a [`Cover`], which places what it reaches in the [`Landings`]. A part that falls short is halved.
//! [`prove`] finds out by trial how far to halve and how finely to model; a search that has simulated the plant tells
//! [`Guided`] instead. A [`Draft`] gathers the results into a certificate.
//!
//! The models are evaluated with the checker's own arithmetic, so the errors that a search is handed, as doubles, are the
//! ones that the checker will see.

mod conditions;
mod contact;
mod cost;
mod cover;
mod curvature;
mod doubles;
mod draft;
mod effort;
mod endings;
mod given;
mod guided;
mod initial;
mod landing;
mod model;
mod period;
mod picard;
mod probing;
mod proof;
mod prover;
mod remainder;
mod run;
mod safety;
mod shared;
mod shortfall;
mod snapshot;
mod snapshots;
mod tangent;
mod targets;

pub use cost::checking_cost;
pub use cover::Landings;
pub use curvature::Curvature;
pub use draft::{Draft, Earlier, Held};
pub use effort::Effort;
pub use endings::Endings;
pub use given::{Unproved, prove};
pub use guided::{Allowance, Forecast, Guided, Progress, Unfinished};
pub use model::StepModel;
pub use period::{Period, SNAPSHOT_ROOM};
pub use proof::{Cover, Ending, Leaf, Run, Runs, Target, landing_in, landings_of, leaves};
pub use prover::Prover;
pub use shared::{Refinement, SharedPeriods};
pub use shortfall::{Gap, NoModel, Shortfall};
