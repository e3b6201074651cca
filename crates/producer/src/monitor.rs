//! How a caller watches a search, and ends it early.

/// A search asks `stopped` often, and once it is true returns the best result proved so far.
pub trait Monitor: Sync {
    fn stopped(&self) -> bool;

    /// `fraction` of the stage is done. `size` is the side of a cube with the best state set's volume, as a share of the
    /// bounds' widths; it is 0 until something is proved.
    fn report(&self, stage: &str, fraction: f64, size: f64);
}

/// Never stops and shows nothing.
pub struct Unwatched;

impl Monitor for Unwatched {
    fn stopped(&self) -> bool {
        false
    }

    fn report(&self, _stage: &str, _fraction: f64, _size: f64) {}
}
