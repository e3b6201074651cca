//! From a problem to a checked certificate: one piece first, then more.

use std::num::NonZeroUsize;
use std::time::Duration;

use zonocert_checker::Verified;
use zonocert_geometry::to_f64;
use zonocert_problem::{Posed, Problem};
use zonocert_seeding::goal;
use zonocert_tiling::Limits;
use zonocert_watch::{Monitor, Stopwatch, Timed};

use crate::searches::Searches;
use crate::{diagnose, seed};

/// Start from `Options::default()`, which sets no limit.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The most pieces to use.
    pub pieces: Option<NonZeroUsize>,
    /// When to stop searching and settle for the best so far. Without one, the result does not depend on timing.
    pub time_limit: Option<Duration>,
    /// By default, one for each core. The result does not depend on it.
    pub threads: Option<NonZeroUsize>,
    /// A factor on the work that the searches for more pieces may do, which is counted and not timed. By default, 1.
    pub effort: f64,
}

impl Default for Options {
    fn default() -> Self {
        Options { pieces: None, time_limit: None, threads: None, effort: 1.0 }
    }
}

/// Why there is no certificate, in the user's names, and what would help. It does not prove that no envelope exists.
#[derive(Clone, Debug, thiserror::Error)]
#[error("no envelope was found: {0}")]
pub struct NotFound(String);

/// [`certify_posed`], for a differential equation with finite bounds and linear constraints.
pub fn certify(
    problem: &Problem,
    options: &Options,
    monitor: &dyn Monitor,
) -> Result<Verified, NotFound> {
    certify_posed(&Posed::from(problem), options, monitor)
}

/// Searches for a large envelope, and returns a certificate that the checker has accepted.
pub fn certify_posed(
    posed: &Posed,
    options: &Options,
    monitor: &dyn Monitor,
) -> Result<Verified, NotFound> {
    let monitor = Timed::new(monitor, options.time_limit);
    let pieces = options.pieces.map_or(usize::MAX, NonZeroUsize::get);
    let limits = Limits { pieces, effort: options.effort };
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(options.threads.map_or(0, NonZeroUsize::get))
        .build();
    let pool =
        pool.map_err(|cause| NotFound(format!("the threads could not be started: {cause}")))?;
    pool.install(|| search(posed, limits, &monitor)).map_err(NotFound)
}

fn search(posed: &Posed, limits: Limits, monitor: &dyn Monitor) -> Result<Verified, String> {
    let Posed { claim, name, operating_point, .. } = posed;
    let hint: Vec<_> = operating_point.iter().map(|(k, value)| (*k, to_f64(value))).collect();
    diagnose::hopeless(claim)?;
    let (prover, first) = seed::find(posed, &hint, limits, monitor);
    if let Err(failure) = &first {
        diagnose::past_tiling(failure, &prover, &hint, monitor)?;
    }
    let goal = first.is_err().then(|| goal(&prover)).flatten();
    let mut searches = Searches { prover: &prover, limits, monitor, no_tiling: None };
    let mut refusal = None;
    for draft in searches.drafts(first.as_ref().ok(), goal.as_ref()) {
        let stopwatch = Stopwatch::start(monitor, "check");
        let bytes = zonocert_certfmt::encode(&draft.certificate(claim, name));
        let counts = [("pieces", draft.pieces().len()), ("bytes", bytes.len())];
        match zonocert_checker::check(&bytes) {
            Ok(verified) => {
                stopwatch.finish(&counts, "the checker accepted the certificate");
                return Ok(verified);
            }
            Err(rejection) => {
                let cause = format!("the checker refused what the search found ({rejection})");
                stopwatch.finish(&counts, &cause);
                refusal = Some(cause);
            }
        }
    }
    Err(match (refusal, first) {
        (Some(cause), _) => cause,
        _ if monitor.stopped() => diagnose::STOPPED.into(),
        (None, Err(failure)) => {
            let cause = match goal {
                Some(goal) => diagnose::short_of_initial(&goal, limits.pieces),
                None => diagnose::explain(failure, &prover, &hint, monitor),
            };
            let tiles =
                searches.no_tiling.map(|cause| format!(". Tiles gave none either: {cause}"));
            cause + &tiles.unwrap_or_default()
        }
        (None, Ok(first)) => diagnose::short_of_initial(&first, limits.pieces),
    })
}
