//! Chooses the search for an envelope's first pieces.

use zonocert_planner::Seed;
use zonocert_prover::Prover;
use zonocert_seeding::{goal, relay, standstill};
use zonocert_single::{Failure, Goal};
use zonocert_tiling::Limits;
use zonocert_watch::Monitor;

/// The seed about an equilibrium, or else that of a standstill. A goal is one more home. `hint` is the operating point.
pub fn find(prover: &Prover, hint: &[(usize, f64)], limits: Limits, monitor: &dyn Monitor) -> Result<Seed, Failure> {
    // Tiles go round obstacles and into goals by themselves.
    let is_tiled = zonocert_tiling::suits(prover.claim);
    let is_parted = !prover.plant.safe.is_polyhedron() && !is_tiled && limits.pieces > 1;
    let seed = at_rest(prover, hint, if is_parted { Goal::Several } else { Goal::Largest }, monitor)
        .or_else(|failure| standstill(prover, hint, limits.effort, monitor).ok_or(failure))
        .and_then(|seed| seed.limited(limits.pieces).ok_or(Failure::TooFewPieces));
    match (seed, (!is_tiled).then(|| goal(prover)).flatten()) {
        (Ok(mut seed), Some(goal)) => {
            seed.homes.extend(goal.homes);
            Ok(seed)
        }
        (Err(_), Some(goal)) => Ok(goal),
        (seed, None) => seed,
    }
}

pub fn at_rest(prover: &Prover, hint: &[(usize, f64)], goal: Goal, monitor: &dyn Monitor) -> Result<Seed, Failure> {
    match prover.plant.space.values.iter().all(Vec::is_empty) {
        true => zonocert_single::search(prover, hint, goal, monitor),
        false => relay(prover, hint, monitor),
    }
}
