//! How a search may run.

use std::fmt;
use std::num::NonZeroUsize;
use std::time::Duration;

use zonocert_watch::{Monitor, Timed, Unwatched};

use crate::error::Error;

/// More threads than this only exhaust the machine.
const MOST_THREADS: NonZeroUsize = NonZeroUsize::new(1024).unwrap();

/// The limits of a search, and who watches it. By default there are none.
///
/// Each limit takes a value, or `None` for the default.
///
/// ```
/// use std::num::NonZeroUsize;
/// use std::time::Duration;
///
/// let options = zonocert::Options::new().pieces(NonZeroUsize::new(20)).time_limit(Duration::from_secs(60));
/// ```
#[derive(Clone)]
#[must_use]
pub struct Options<'a> {
    pub(crate) search: zonocert_producer::Options,
    pub(crate) monitor: &'a dyn Monitor,
}

impl<'a> Options<'a> {
    /// The defaults.
    pub fn new() -> Options<'a> {
        Options { search: zonocert_producer::Options::default(), monitor: &Unwatched }
    }

    /// The most pieces that the envelope may have. One piece is the quickest to find.
    pub fn pieces(mut self, most: impl Into<Option<NonZeroUsize>>) -> Self {
        self.search.pieces = most.into();
        self
    }

    /// A factor on the search's counted work, which by default is 1. More takes longer, and may find a larger envelope.
    /// A search refuses a factor that is not positive and finite.
    pub fn effort(mut self, factor: impl Into<Option<f64>>) -> Self {
        self.search.effort = factor.into().unwrap_or(1.0);
        self
    }

    /// When to stop. A search then settles for its best so far, and a given envelope that is not yet proved stays
    /// unproved. Without a limit, the result does not depend on timing.
    pub fn time_limit(mut self, limit: impl Into<Option<Duration>>) -> Self {
        self.search.time_limit = limit.into();
        self
    }

    /// The number of threads, which by default is one for each core. The result does not depend on it.
    pub fn threads(mut self, count: impl Into<Option<NonZeroUsize>>) -> Self {
        self.search.threads = count.into().map(|count| count.min(MOST_THREADS));
        self
    }

    /// Who hears of the search's progress, and may stop it.
    pub fn monitor(mut self, monitor: &'a dyn Monitor) -> Self {
        self.monitor = monitor;
        self
    }
}

impl Default for Options<'_> {
    fn default() -> Self {
        Options::new()
    }
}

impl fmt::Debug for Options<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.search.fmt(f)
    }
}

/// Runs `work` under the time limit, and on a pool of its own, so that the caller's global pool is left alone.
pub fn within_limits<T: Send>(
    options: &Options,
    work: impl FnOnce(&dyn Monitor) -> Result<T, Error> + Send,
) -> Result<T, Error> {
    let threads = options.search.threads.map_or(0, NonZeroUsize::get);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    let pool = pool.map_err(|cause| Error::input(format!("cannot start the threads: {cause}")))?;
    pool.install(|| work(&Timed::new(options.monitor, options.search.time_limit)))
}
