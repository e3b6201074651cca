//! Looks for a concrete behaviour that breaks the claim.

mod counterexample;
mod domain;
mod enclose;
mod judge;
mod search;
mod state_set;
mod trial;

use rug::Rational;
use zonocert_certfmt::{self as certfmt, Bounds, Claim, Exact};
use zonocert_plant::{Plant, Vector, Zonotope, to_f64};
use zonocert_prover::inequality;

pub use counterexample::Counterexample;
use counterexample::{named, number, rounded};
use judge::Judge;
use search::Search;
use state_set::StateSet;
use trial::Simulator;

use crate::exact;

/// The search's work, in about floating-point operations.
const WORK: i64 = 400_000_000;
/// The most pieces that are searched.
const SUSPECTS: usize = 24;

/// A point of a piece that breaks a bound of the states or inputs.
pub fn at_start(claim: &Claim, pieces: &[certfmt::Zonotope]) -> Option<Counterexample> {
    let kinds = [
        ("a state", &claim.states, claim.state_halfspaces()),
        ("an input", &claim.inputs, claim.input_halfspaces()),
    ];
    for (index, piece) in pieces.iter().enumerate() {
        for ((kind, variables, halfspaces), rows) in kinds.iter().zip(exact::split(claim, piece)) {
            let Some(broken) =
                halfspaces.iter().find(|h| exact::support(rows, &h.normal) > h.limit.0)
            else {
                continue;
            };
            let along = exact::along(rows, &broken.normal);
            let start =
                exact::point(piece, |k| along.get(&k).cloned().unwrap_or_default().signum());
            let excess = to_f64(&(exact::support(rows, &broken.normal) - &broken.limit.0));
            let bound = inequality(variables, broken);
            let fault = format!("{kind} of the envelope breaks {bound} by {}", rounded(excess, 3));
            let lines = vec![fault, origin(claim, &start, index, pieces.len())];
            return Some(at_rest(start, lines));
        }
    }
    None
}

/// A point that breaks the claim as it stands, with no motion to follow.
fn at_rest(start: Vec<Rational>, lines: Vec<String>) -> Counterexample {
    Counterexample { start, signal: vec![], time: 0.into(), is_rigorous: true, lines }
}

fn origin(claim: &Claim, start: &[Rational], piece: usize, pieces: usize) -> String {
    let place = if pieces == 1 { String::new() } else { format!(" in piece {}", piece + 1) };
    format!("start{place}: {}", named(claim.variables(), start.iter().map(number)))
}

/// A period from one of the `suspects` that is unsafe or ends outside, or an initial state that lies outside.
pub fn in_motion(
    claim: &Claim,
    pieces: &[certfmt::Zonotope],
    suspects: &[usize],
) -> Option<Counterexample> {
    let (plant, floats) =
        (Plant::new(claim), Vec::from_iter(pieces.iter().map(Zonotope::from_exact)));
    let fits = |piece: &Zonotope| piece.center.amax() + piece.radii().sum() < 1e150;
    if !floats.iter().all(fits) || plant.sides().any(|(low, high)| !(high - low).is_finite()) {
        return None;
    }
    let (simulator, states) = (Simulator::new(&plant, &floats), StateSet::new(&plant, &floats));
    let judge = Judge { claim, pieces, simulator: &simulator, states: &states };
    let some = suspects.iter().copied().step_by(suspects.len().div_ceil(SUSPECTS).max(1));
    let attempts =
        Search::new(&simulator, &states, claim.nodes.len()).violations(&Vec::from_iter(some), WORK);

    let mut simulated = None;
    for found in attempts.iter().filter_map(|attempt| judge.counterexample(attempt)) {
        if found.is_rigorous {
            return Some(found);
        }
        simulated.get_or_insert(found);
    }
    claim.initial.as_ref().and_then(|sides| initial_state(&judge, sides)).or(simulated)
}

/// Climbs from corners of the initial box and from points within it, each time away from the nearest piece.
fn initial_state(judge: &Judge, sides: &[Bounds]) -> Option<Counterexample> {
    const PARTS: i32 = 1000;
    let at = |shares: &[i32]| {
        let value = |(Bounds { low, high }, &share): (&Bounds, &i32)| {
            (high.0.clone() - &low.0) * share / PARTS + &low.0
        };
        let start: Vec<Rational> = sides.iter().zip(shares).map(value).collect();
        let state = Vector::from_vec(start.iter().map(to_f64).collect());
        (judge.states.nearest(&state), start, state)
    };
    let mut random = fastrand::Rng::with_seed(0);
    for _ in 0..(WORK as usize / 4 / judge.states.cost()).clamp(2, 1000) {
        let mut shares: Vec<i32> =
            sides.iter().map(|_| random.i32(-PARTS..=2 * PARTS).clamp(0, PARTS)).collect();
        for _ in 0..3 {
            let (gap, start, state) = at(&shares);
            let rows = start.iter().map(|value| vec![(0, Exact(value.clone()))]).collect();
            let point =
                zonocert_zonotope::Zonotope::enclose(&certfmt::Zonotope { generators: 0, rows });
            if gap.distance > 0.0 && judge.lies_outside(&point, &state) {
                let lines = vec![
                    format!("a state of the initial box is {}", judge.outside(&state)),
                    format!("state: {}", named(&judge.claim.states, start.iter().map(number))),
                ];
                return Some(at_rest(start, lines));
            }
            for (share, slope) in
                shares.iter_mut().zip(&gap.direction).filter(|(_, slope)| **slope != 0.0)
            {
                *share = if *slope > 0.0 { PARTS } else { 0 };
            }
        }
    }
    None
}
