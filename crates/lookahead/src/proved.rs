//! A tube that the checker has accepted, and the answers that lie in it.

use std::sync::Arc;

use zonocert_checker::{Extended, Verified};
use zonocert_filter::Filter;
use zonocert_planner::Tube;

pub struct Proved {
    /// The plain filter of its pieces.
    pub filter: Filter,
    pub source: Source,
}

/// What it can be proved from again.
pub enum Source {
    Planned(Arc<Tube>),
    /// The bytes of an extension that has all its own models.
    TakenOver(Vec<u8>),
}

impl Proved {
    /// `None` if some piece is past the filter's limits, or has no width for an answer. It could not be fallen back on.
    pub fn new(verified: &Verified, pieces: &Extended, source: Source) -> Option<Proved> {
        let filter = Filter::of_extension(verified, pieces).ok()?;
        filter.has_width().then_some(Proved { filter, source })
    }
}
