//! Chooses among the searches for an envelope, and explains a failure. Untrusted: the checker tests whatever comes from here.

mod certify;
mod diagnose;
mod extent;
mod searches;
mod seed;
mod workspace;

pub use certify::{NotFound, Options, certify, certify_posed};
pub use extent::{Extent, Share};
pub use zonocert_watch::{Monitor, Unwatched};
