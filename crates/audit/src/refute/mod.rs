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

use rayon::prelude::*;
use zonocert_certfmt::{self as certfmt, v2::Claim};
use zonocert_geometry::Zonotope;
use zonocert_plant::Plant;
use zonocert_watch::{Monitor, Stopwatch};

pub use counterexample::Counterexample;
use judge::Judge;
use search::Search;
use states::StateSet;
use trial::Trials;
use tuning::{BATCH, LARGEST, SEARCHES};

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
    let judge = Judge { claim, pieces, trials: &trials, states: &states, monitor };
    let mut tally = Tally::default();
    let found = match first_found(&judge, suspects, &mut tally) {
        Some(found) if found.is_rigorous => Some(found),
        simulated => judge.initial_state().or(simulated),
    };
    let ending = match &found {
        Some(Counterexample { doubt: None, .. }) => "a counterexample is confirmed".into(),
        Some(Counterexample { doubt: Some(doubt), .. }) => {
            format!("a counterexample is only simulated: {doubt}")
        }
        None if monitor.stopped() => "it was stopped".into(),
        None if tally.violations == 0 => "no simulation breaks the claim".into(),
        None => "what breaks the claim may be the simulation's own error".into(),
    };
    let Tally { pieces, runs, violations } = tally;
    watch.finish(&[("pieces", pieces), ("simulations", runs), ("violations", violations)], ending);
    found
}

/// What has been searched, simulated and found.
#[derive(Default)]
struct Tally {
    pieces: usize,
    runs: usize,
    violations: usize,
}

/// Gives each suspect a search of its own, unless they are very many. A miss by a hair takes all the climbs of one.
fn first_found(judge: &Judge, suspects: &[usize], tally: &mut Tally) -> Option<Counterexample> {
    let search = |pieces: &[usize]| {
        let mut search = Search::new(judge.trials, judge.states, judge.monitor);
        (search.violations(pieces), search.runs)
    };
    let share = suspects.len().div_ceil(SEARCHES).max(1);
    for batch in suspects.chunks(share * BATCH).take_while(|_| !judge.monitor.stopped()) {
        judge.monitor.report("refutation", tally.pieces as f64 / suspects.len() as f64, 0.0);
        let (attempts, runs): (Vec<_>, Vec<usize>) = batch.par_chunks(share).map(search).unzip();
        let attempts = attempts.concat();
        tally.pieces += batch.len();
        tally.runs += runs.iter().sum::<usize>();
        tally.violations += attempts.len();
        if let Some(found) = judge.strongest(attempts) {
            return Some(found);
        }
    }
    None
}
