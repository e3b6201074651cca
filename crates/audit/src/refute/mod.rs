//! Falsification: looks for a concrete behaviour that breaks the claim, and confirms it.

mod counterexample;
mod enclose;
mod goal;
mod judge;
mod search;
mod start;
mod states;
mod trial;
mod tuning;

use zonocert_certfmt::{self as certfmt, v2::Claim};
use zonocert_geometry::Zonotope;
use zonocert_plant::Plant;
use zonocert_watch::{Monitor, Stopwatch};

pub use counterexample::Counterexample;
use judge::Judge;
use search::Search;
use states::StateSet;
use trial::Trials;
use tuning::{LARGEST, SUSPECTS};

/// A point of a piece that is beyond a wall, or has an input that is not listed.
pub fn at_start(
    claim: &Claim,
    pieces: &[certfmt::Zonotope],
    monitor: &dyn Monitor,
) -> Option<Counterexample> {
    let watch = Stopwatch::start(monitor, "bounds");
    let found = start::counterexample(claim, pieces);
    let ending = found.as_ref().map_or("every piece is within its bounds", Counterexample::fault);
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
    let floats: Vec<Zonotope> = pieces.iter().map(Zonotope::from_exact).collect();
    let plant = Plant::around(claim, &floats);
    let fits = |piece: &Zonotope| piece.center.amax() + piece.radii().sum() < LARGEST;
    if !floats.iter().all(fits) || plant.space.sides().any(|side| !side.width().is_finite()) {
        watch.finish(&[], "the numbers are too large to simulate in doubles");
        return None;
    }
    let states = StateSet::new(pieces, &floats, &plant.space);
    let trials = Trials::new(&plant, &floats);
    let stride = suspects.len().div_ceil(SUSPECTS).max(1);
    let searched: Vec<usize> = suspects.iter().copied().step_by(stride).collect();
    let mut search = Search::new(&trials, &states, monitor);
    let attempts = search.violations(&searched);

    let judge = Judge { claim, pieces, trials: &trials, states: &states, monitor };
    let found = judge.strongest(&attempts);
    let ending = match &found {
        Some(Counterexample { doubt: None, .. }) => "a counterexample is confirmed".into(),
        Some(Counterexample { doubt: Some(doubt), .. }) => {
            format!("a counterexample is only simulated: {doubt}")
        }
        None if monitor.stopped() => "it was stopped".into(),
        None if attempts.is_empty() => "no simulation breaks the claim".into(),
        None => "what breaks the claim may be the simulation's own error".into(),
    };
    let counts =
        [("pieces", searched.len()), ("simulations", search.runs), ("violations", attempts.len())];
    watch.finish(&counts, ending);
    found
}
