//! From a problem to a checked certificate: one piece first, then more.

use std::num::NonZeroUsize;
use std::time::{Duration, Instant};

use zonocert_certfmt::Certificate;
use zonocert_checker::Verified;
use zonocert_problem::Problem;
use zonocert_prover::Prover;

use crate::extent::is_larger;
use crate::grow::grow;
use crate::{Monitor, single};

/// Start from `Options::default()`, which sets no limit.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The most pieces to use.
    pub pieces: Option<NonZeroUsize>,
    /// When to stop searching and settle for the best so far. Without one, the result does not depend on timing.
    pub time_limit: Option<Duration>,
    /// By default, one for each core. The result does not depend on it.
    pub threads: Option<NonZeroUsize>,
}

/// Why there is no certificate, in the user's names, and what would help. It does not prove that no envelope exists.
#[derive(Clone, Debug, thiserror::Error)]
#[error("no envelope was found: {0}")]
pub struct NotFound(String);

/// Searches for a large envelope, and returns a certificate that the checker has accepted.
pub fn certify(
    problem: &Problem,
    options: &Options,
    monitor: &dyn Monitor,
) -> Result<Verified, NotFound> {
    let deadline = options.time_limit.and_then(|limit| Instant::now().checked_add(limit));
    let pieces = options.pieces.map_or(usize::MAX, NonZeroUsize::get);
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(options.threads.map_or(0, NonZeroUsize::get))
        .build();
    let pool =
        pool.map_err(|cause| NotFound(format!("the threads could not be started: {cause}")))?;
    pool.install(|| search(problem, pieces, &Timed { monitor, deadline }))
}

fn search(problem: &Problem, pieces: usize, monitor: &dyn Monitor) -> Result<Verified, NotFound> {
    let Problem { claim, name, .. } = problem;
    let prover = Prover::new(claim);
    let found = single::search(&prover, &problem.operating_point, monitor);
    if let Err(cause @ single::NotFound::HeldState { .. }) = &found {
        return Err(NotFound(cause.to_string()));
    }
    let seed = found.as_ref().ok().map(|found| found.certificate(claim, name));
    let size = found.as_ref().map_or(0.0, |found| found.size);
    let is_whole =
        |certificate: &Certificate| certificate.proof.initial.is_some() == claim.initial.is_some();

    // Tiles need no first piece, nor even an equilibrium, but their number grows too fast with the states.
    let tiled = |seed: Option<&Certificate>| {
        let side = |share: f64| share.powf(1.0 / claim.states.len() as f64).max(size);
        let progress = |fraction, share| monitor.report("tiling", fraction, side(share));
        progress(0.0, 0.0);
        let limit = Some(pieces).filter(|&pieces| pieces < usize::MAX);
        zonocert_tiling::tile(claim, name, seed, limit, &|| monitor.stopped(), &progress)
            .filter(is_whole)
    };
    let grown = || Some(grow(&prover, found.as_ref().ok()?, seed.clone()?, pieces, monitor));
    let candidates = match (pieces, claim.states.len()) {
        (1, _) => [None, None],
        _ if !zonocert_tiling::suits(claim) => [grown(), None],
        // Growth adds next to nothing to a free tiling of a line or a plane.
        (usize::MAX, ..=2) => [tiled(seed.as_ref()).or_else(grown), None],
        (usize::MAX, _) => {
            let grown = grown();
            [tiled(grown.as_ref()), grown]
        }
        _ => match (grown().filter(is_whole), tiled(seed.as_ref())) {
            (Some(grown), Some(tiled)) if is_larger(&prover.plant, &grown, &tiled) => {
                [Some(grown), Some(tiled)]
            }
            (grown, tiled) => [tiled, grown],
        },
    };
    let mut refusal = None;
    for certificate in candidates.into_iter().chain([seed]).flatten().filter(is_whole) {
        match zonocert_checker::check(&zonocert_certfmt::encode(&certificate)) {
            Ok(verified) => return Ok(verified),
            Err(rejection) => {
                refusal = Some(rejection);
            }
        }
    }
    Err(NotFound(match (refusal, &found) {
        (Some(rejection), _) => format!("the checker refused what the search found ({rejection})"),
        (None, Ok(found)) => short_of_initial(found.initial_share, pieces, monitor.stopped()),
        (None, Err(cause)) => cause.to_string(),
    }))
}

fn short_of_initial(share: f64, pieces: usize, stopped: bool) -> String {
    let advice = match (stopped, pieces) {
        (true, _) => "The search was stopped early: give it more time",
        (_, usize::MAX) => {
            "Shrink the box or the disturbances, or widen the bounds of the inputs or the states"
        }
        _ => "Allow more pieces, or shrink the box",
    };
    match (100.0 * share).floor() {
        0.0 => format!(
            "the plant can be held near an equilibrium, but the initial box was not reached. {advice}"
        ),
        percent => format!(
            "only {percent}% of the initial box fits, measured from the equilibrium. {advice}"
        ),
    }
}

struct Timed<'a> {
    monitor: &'a dyn Monitor,
    deadline: Option<Instant>,
}

impl Monitor for Timed<'_> {
    fn stopped(&self) -> bool {
        self.monitor.stopped() || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    fn report(&self, stage: &str, fraction: f64, size: f64) {
        self.monitor.report(stage, fraction, size);
    }
}
