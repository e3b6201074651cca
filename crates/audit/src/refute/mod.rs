//! Falsification: looks for a concrete behaviour that breaks the claim, and confirms it.

mod counterexample;
mod enclose;
mod judge;
mod search;
mod trial;
mod tuning;

use zonocert_certfmt::{self as certfmt, v2::Claim};
use zonocert_geometry::{Separator, Zonotope, to_f64};
use zonocert_plant::{Plant, exact};
use zonocert_watch::{Monitor, Stopwatch};

pub use counterexample::Counterexample;
use counterexample::{origin, rounded};
use judge::Judge;
use search::Search;
use trial::Trials;
use tuning::{LARGEST, SUSPECTS};

/// A point of a piece that is not safe.
pub fn at_start(
    claim: &Claim,
    pieces: &[certfmt::Zonotope],
    monitor: &dyn Monitor,
) -> Option<Counterexample> {
    let watch = Stopwatch::start(monitor, "bounds");
    let walls = exact::walls(claim);
    let found = pieces.iter().enumerate().find_map(|(k, piece)| {
        let exact::Breach { rule, excess, point } = exact::breach(&walls, piece)?;
        let kind = if rule.is_of_inputs() { "an input" } else { "a state" };
        let excess = rounded(to_f64(&excess), 3);
        let fault = format!("{kind} of the envelope breaks {} by {excess}", rule.describe(claim));
        let lines = vec![fault, origin(claim, &point, k, pieces.len())];
        Some(Counterexample::at_rest(point, lines))
    });
    let ending = found.as_ref().map_or("every piece starts safe", Counterexample::fault);
    watch.finish(&[("pieces", pieces.len())], ending);
    found
}

/// A period from one of the `suspects` that is unsafe or ends outside, or an initial state that lies outside. The
/// monitor hears why there is none, or why it is not confirmed.
pub fn in_motion(
    claim: &Claim,
    pieces: &[certfmt::Zonotope],
    suspects: &[usize],
    monitor: &dyn Monitor,
) -> Option<Counterexample> {
    let watch = Stopwatch::start(monitor, "refutation");
    let plant = Plant::new(claim);
    let floats: Vec<Zonotope> = pieces.iter().map(Zonotope::from_exact).collect();
    let fits = |piece: &Zonotope| piece.center.amax() + piece.radii().sum() < LARGEST;
    if !floats.iter().all(fits) || plant.space.sides().any(|side| !side.width().is_finite()) {
        watch.finish(&[], "the numbers are too large to simulate in doubles");
        return None;
    }
    let states: Vec<Zonotope> = floats.iter().map(|piece| piece.top(claim.states.len())).collect();
    let states = Separator::new(&states, &plant.space.scale);
    let trials = Trials::new(&plant, &floats);
    let stride = suspects.len().div_ceil(SUSPECTS).max(1);
    let searched: Vec<usize> = suspects.iter().copied().step_by(stride).collect();
    let mut search = Search::new(&trials, &states);
    let attempts = search.violations(&searched);

    let judge = Judge { claim, pieces, trials: &trials, states: &states };
    let found = judge.strongest(&attempts);
    let ending = match &found {
        Some(Counterexample { doubt: None, .. }) => "a counterexample is confirmed".into(),
        Some(Counterexample { doubt: Some(doubt), .. }) => {
            format!("a counterexample is only simulated: {doubt}")
        }
        None if attempts.is_empty() => "no simulation breaks the claim".into(),
        None => "what breaks the claim may be the simulation's own error".into(),
    };
    let counts =
        [("pieces", searched.len()), ("simulations", search.runs), ("violations", attempts.len())];
    watch.finish(&counts, ending);
    found
}
