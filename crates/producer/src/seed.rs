//! Chooses the search for an envelope's first pieces.

use zonocert_planner::Seed;
use zonocert_plant::{Plant, side};
use zonocert_problem::Posed;
use zonocert_prover::Prover;
use zonocert_seeding::{goal, orbit, relay, standstill};
use zonocert_single::{Failure, Goal};
use zonocert_tiling::Limits;
use zonocert_watch::Monitor;

use crate::workspace::Workspace;

/// The most times that a space is widened because its piece fills it.
const REGROWTHS: usize = 3;

/// The first pieces, and the prover of the space that suits them. `hint` is the operating point.
pub fn find<'a>(
    posed: &'a Posed,
    hint: &[(usize, f64)],
    limits: Limits,
    monitor: &dyn Monitor,
) -> (Prover<'a>, Result<Seed, Failure>) {
    let claim = &posed.claim;
    let prover = |own: &Workspace| Prover { claim, plant: Plant::within(claim, own.space.clone()) };
    let attempt = |own: Workspace| Some((within(&prover(&own), hint, limits, monitor).ok()?, own));
    let mut focus: Vec<_> = posed.focus.iter().map(|(i, bounds)| (*i, side(bounds))).collect();
    let first = Workspace::new(claim, &focus, hint);
    let (mut seed, mut workspace) = match within(&prover(&first), hint, limits, monitor) {
        Ok(seed) => (seed, first),
        Err(failure) => {
            // Tiles widen a focus by themselves.
            let is_left =
                zonocert_tiling::suits(claim) && limits.pieces > 1 && first.drawn_in.is_empty();
            // With nothing to rest in, the goal is all there is, so the space has to hold it.
            let with_goal =
                first.with_goal(&prover(&first).plant, |own| goal(&prover(own)).is_some());
            let last = with_goal.clone().unwrap_or(first);
            let wider = with_goal.into_iter().chain(last.wider());
            match wider.filter(|_| !is_left && !monitor.stopped()).find_map(attempt) {
                Some(found) => found,
                None => return (prover(&last), Err(failure)),
            }
        }
    };
    for _ in 0..REGROWTHS {
        let wider =
            workspace.outgrown_by(&seed.homes[0].zonotope().bounding_box()).and_then(attempt);
        let Some(wider) =
            wider.filter(|own| own.0.initial_share >= seed.initial_share && !monitor.stopped())
        else {
            break;
        };
        (seed, workspace) = wider;
    }
    let near_ends = workspace.near_ends();
    if !near_ends.is_empty() && seed.pieces() < limits.pieces {
        focus.splice(0..0, near_ends);
        let near =
            at_rest(&prover(&Workspace::new(claim, &focus, hint)), hint, Goal::Largest, monitor);
        let near = near.ok().and_then(|near| near.limited(limits.pieces - seed.pieces()));
        seed.homes.extend(near.into_iter().flat_map(|near| near.homes));
    }
    (prover(&workspace), Ok(seed))
}

/// The seed about an equilibrium, or else that of a standstill. A goal is one more home. An orbit is the last resort.
fn within(
    prover: &Prover,
    hint: &[(usize, f64)],
    limits: Limits,
    monitor: &dyn Monitor,
) -> Result<Seed, Failure> {
    // Tiles go round obstacles and into goals by themselves.
    let is_tiled = zonocert_tiling::suits(prover.claim);
    let is_parted = !prover.plant.safe.is_polyhedron() && !is_tiled && limits.pieces > 1;
    let seed =
        at_rest(prover, hint, if is_parted { Goal::Several } else { Goal::Largest }, monitor)
            .or_else(|failure| standstill(prover, hint, limits.effort, monitor).ok_or(failure))
            .and_then(|seed| seed.limited(limits.pieces).ok_or(Failure::TooFewPieces));
    match (seed, (!is_tiled).then(|| goal(prover)).flatten()) {
        (Ok(mut seed), Some(goal)) => {
            seed.homes.extend(goal.homes);
            Ok(seed)
        }
        (Err(_), Some(goal)) => Ok(goal),
        (Err(failure), None) if !is_tiled => {
            let seed = orbit(prover, monitor).ok_or(failure)?;
            let pieces = seed.pieces();
            seed.limited(limits.pieces).ok_or(Failure::LongOrbit(pieces))
        }
        (seed, None) => seed,
    }
}

pub fn at_rest(
    prover: &Prover,
    hint: &[(usize, f64)],
    goal: Goal,
    monitor: &dyn Monitor,
) -> Result<Seed, Failure> {
    match prover.plant.space.values.iter().all(Vec::is_empty) {
        true => zonocert_single::search(prover, hint, goal, monitor),
        false => relay(prover, hint, monitor),
    }
}
