//! From a problem to a checked certificate: one piece first, then more.

use std::cell::Cell;
use std::num::NonZeroUsize;
use std::time::Duration;

use zonocert_checker::Verified;
use zonocert_geometry::to_f64;
use zonocert_planner::Seed;
use zonocert_problem::{Posed, Problem};
use zonocert_prover::{Draft, Prover};
use zonocert_tiling::{Limits, NoTiling};
use zonocert_watch::{Monitor, Stopwatch, Timed};

use crate::extent::is_larger;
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
    let (drafts, no_tiling) = drafts(&prover, first.as_ref().ok(), limits, monitor);
    let mut refusal = None;
    for draft in drafts {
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
            let tiles = no_tiling
                .map_or(String::new(), |cause| format!(". Tiles gave none either: {cause}"));
            diagnose::explain(failure, &prover, &hint, monitor) + &tiles
        }
        (None, Ok(first)) => diagnose::short_of_initial(&first, limits.pieces),
    })
}

/// The envelopes that hold the initial box, the best first, and why tiling failed if it did. Tiles need no first piece, nor even an equilibrium, but their
/// number grows too fast with the states.
fn drafts(
    prover: &Prover,
    first: Option<&Seed>,
    limits: Limits,
    monitor: &dyn Monitor,
) -> (Vec<Draft>, Option<NoTiling>) {
    let seed = first.map(|first| {
        let mut draft = first.draft();
        if first.homes.len() > 1 {
            draft.cover_initial(prover);
        }
        draft
    });
    // Each search tells the monitor why it failed, and the next one may still succeed.
    let grow = || zonocert_growth::grow(prover, first?, limits.pieces, limits.effort, monitor).ok();
    let enlarge = |grown: &Draft| {
        zonocert_funnel::enlarge(
            prover,
            grown,
            first?.effort,
            limits.pieces,
            limits.effort,
            monitor,
        )
    };
    let no_tiling = Cell::new(None);
    let tile = |seed: Option<&Draft>| {
        zonocert_tiling::tile(prover, seed, limits, monitor)
            .inspect_err(|cause| no_tiling.set(Some(*cause)))
            .ok()
    };
    let larger = match (limits.pieces, prover.plant.space.states.len()) {
        (1, _) if first.is_none_or(|first| first.pieces() > 0) => [None, None],
        _ if !zonocert_tiling::suits(prover.claim) => {
            let grown = grow();
            [grown.as_ref().and_then(enlarge), grown]
        }
        // Tiles need a margin in every state, and one that never changes leaves none.
        _ if first.is_some() && !prover.plant.field.constant.is_empty() => [grow(), None],
        // Growth adds next to nothing to a free tiling of a line or a plane.
        (usize::MAX, ..=2) => [tile(seed.as_ref()).or_else(grow), None],
        (usize::MAX, _) => {
            let grown = grow();
            [tile(grown.as_ref().or(seed.as_ref())), grown]
        }
        _ => match (grow(), tile(seed.as_ref())) {
            (Some(grown), Some(tiled)) if is_larger(&prover.plant.space, &grown, &tiled) => {
                [Some(grown), Some(tiled)]
            }
            (grown, tiled) => [tiled, grown],
        },
    };
    let is_whole = |draft: &Draft| {
        draft.pieces().len() > 0 && draft.initial.is_some() == prover.plant.initial.is_some()
    };
    (larger.into_iter().chain([seed]).flatten().filter(is_whole).collect(), no_tiling.get())
}
