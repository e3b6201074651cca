//! Finds envelopes and assembles their certificates. Untrusted: the checker tests whatever comes from here.

mod certify;
mod extent;
mod grow;
mod single;

pub use certify::{NotFound, Options, certify};
pub use extent::{Extent, Share};
pub use zonocert_watch::{Monitor, Unwatched};
