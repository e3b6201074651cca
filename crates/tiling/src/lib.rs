//! Envelopes of many small pieces, close to the largest that exists, for plants with up to three states. Untrusted.
//!
//! `docs/tiling.md` describes the method.

mod assemble;
mod bend;
mod closure;
mod cost;
mod cover;
mod exact;
mod fit;
mod flow;
mod grid;
mod inputs;
mod kernel;
mod lay;
mod level;
mod motion;
mod prove;
mod search;
mod space;
mod targets;
mod tile;
mod tree;
mod tune;
mod window;

use zonocert_certfmt::{Certificate, Claim};

use crate::search::Search;

/// Whether [`tile`] can work on this plant. Its grids grow too fast beyond three states.
pub fn suits(claim: &Claim) -> bool {
    (1..=3).contains(&claim.states.len())
}

/// Finds a large envelope and its proof, on the current rayon pool. The result does not depend on the number of threads.
///
/// The pieces of `seed`, a certificate for the same claim, stay in the result and count toward `max_pieces`. The seed
/// need not treat the initial box. Once `stopped` is true, the best envelope so far is returned. `progress` hears of
/// each better one: the share of the effort that it took, and its share of the safe box. `None` means that nothing was
/// found beyond the seed, or nothing that holds the initial box.
pub fn tile(
    claim: &Claim,
    name: &str,
    seed: Option<&Certificate>,
    max_pieces: Option<usize>,
    stopped: &(dyn Fn() -> bool + Sync),
    progress: &dyn Fn(f64, f64),
) -> Option<Certificate> {
    let max_pieces = max_pieces.unwrap_or(usize::MAX).min(zonocert_certfmt::limits::PIECES / 2);
    let search = Search { claim, name, seed, max_pieces, stopped, progress };
    match claim.states.len() {
        1 => search.run::<1>(),
        2 => search.run::<2>(),
        3 => search.run::<3>(),
        _ => None,
    }
}
