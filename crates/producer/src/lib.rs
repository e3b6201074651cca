//! Finds envelopes and assembles their certificates. Untrusted: the checker tests whatever comes from here.

mod monitor;
pub mod single;

pub use monitor::{Monitor, Unwatched};
