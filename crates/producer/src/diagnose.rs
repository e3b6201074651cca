//! Says why nothing was found, in the user's names, and what would help.

use rug::Rational;
use zonocert_certfmt::v2::{Claim, StateRange};
use zonocert_certfmt::{Exact, limits};
use zonocert_geometry::{Side, decimal, to_f64};
use zonocert_planner::Seed;
use zonocert_plant::{Plant, Space};
use zonocert_prover::{NoModel, Prover};
use zonocert_single::{Failure, Goal};
use zonocert_watch::{Monitor, Stopwatch};

use crate::seed::at_rest;

pub const STOPPED: &str =
    "the search was stopped before it had proved an envelope; give it more time";
const STAGE: &str = "looking for the cause";
/// It comes before every remedy that the search has not tried.
const UNTRIED: &str = "These remedies were not tried:";
/// The parts of the noise that a piece withstood at which to search again, each of which costs an ascent.
const CALMER: [f64; 4] = [0.98, 0.8, 0.5, 0.2];
/// A state that settles this many times faster than the period takes about as many steps to follow.
const STIFF: f64 = 2000.0;
/// The points at which that is tested.
const STIFF_POINTS: usize = 5;
/// The share of a state's range by which a bound is moved out for a trial.
const LOOSER: f64 = 0.05;
/// The most states whose bounds get such a trial.
const MOST_LOOSENED: usize = 12;

/// What rules out a search: a state that needs more steps than a certificate may have, or one that only ever moves one way.
pub fn hopeless(claim: &Claim) -> Result<(), String> {
    let plant = Plant::new(claim);
    // With wide bounds, the points are far from where the plant works.
    if plant.field.is_linear {
        too_fast(claim, &plant, limits::STEPS as f64)?;
    }
    one_way(claim, &plant)
}

/// [`Plant::rates`], or none if the claim may end, since a state may then move one way for as long as it lasts.
fn rates(claim: &Claim, plant: &Plant) -> Vec<(usize, Side)> {
    if claim.until.alternatives.is_empty() { plant.rates(claim) } else { Vec::new() }
}

/// A state that moves one way throughout the bounds leaves every envelope.
fn one_way(claim: &Claim, plant: &Plant) -> Result<(), String> {
    let moves = |(i, rates): (usize, Side)| {
        (rates.low > 0.0 || rates.high < 0.0).then_some((i, rates.low > 0.0))
    };
    let found = rates(claim, plant).into_iter().find_map(moves);
    let Some((i, rises)) = found else { return Ok(()) };
    let state = &claim.states[i].name;
    let is_read = (0..claim.states.len()).any(|k| k != i && plant.field.reads[k].contains(&i));
    let remedy = match is_read {
        true => format!(
            "widen the bounds of the inputs or the states, or measure {state} from a moving reference"
        ),
        false => format!(
            "remove {state}, which no other state depends on, or widen the bounds that keep it moving"
        ),
    };
    Err(format!(
        "there is no equilibrium, and {state} {} everywhere within the bounds, so it leaves any envelope. {UNTRIED} \
         {remedy}; or end the claim with `until`",
        if rises { "rises" } else { "falls" },
    ))
}

/// The cause of a failure that tiles would spend long on and not mend: a stiff state, or a state that never turns back
/// and rests only on a bound.
pub fn past_tiling(
    failure: &Failure,
    prover: &Prover,
    hint: &[(usize, f64)],
    monitor: &dyn Monitor,
) -> Result<(), String> {
    let Prover { claim, plant } = prover;
    let never_turns =
        |(_, rates): &(usize, Side)| rates.width() > 0.0 && rates.low * rates.high == 0.0;
    match failure {
        Failure::NoModel(_) | Failure::Noise(_) => too_fast(claim, plant, STIFF),
        Failure::NoEquilibrium { .. } if rates(claim, plant).iter().any(never_turns) => {
            blame_bound(prover, hint, monitor).map_or(Ok(()), Err)
        }
        _ => Ok(()),
    }
}

/// A state that settles more than `most` times faster than the period, at each of several points.
fn too_fast(claim: &Claim, plant: &Plant, most: f64) -> Result<(), String> {
    let mut speeds = vec![f64::INFINITY; claim.states.len()];
    for point in plant.space.starts().spread_points(STIFF_POINTS) {
        let slopes = plant.field.jacobian(&plant.space.calm(point.as_slice()));
        speeds
            .iter_mut()
            .enumerate()
            .for_each(|(i, own)| *own = own.min(-slopes[(i, i)] * plant.period));
    }
    let Some(i) = speeds.iter().position(|speed| *speed > most && speed.is_finite()) else {
        return Ok(());
    };
    Err(format!(
        "the state {state} settles {speed:.0} times faster than the period, which is too fast to follow. {UNTRIED} set \
         the equation of {state} to zero, solve that for {state}, and move it from [states] to [definitions], with its \
         bounds as constraints; or shorten the period",
        state = claim.states[i].name,
        speed = speeds[i],
    ))
}

/// Why there is no first piece.
pub fn explain(
    failure: Failure,
    prover: &Prover,
    hint: &[(usize, f64)],
    monitor: &dyn Monitor,
) -> String {
    let claim = prover.claim;
    let is_constant = |state: &usize| prover.plant.field.constant.contains(state);
    let loosened = match failure {
        Failure::NoEquilibrium { .. } => blame_bound(prover, hint, monitor),
        _ => None,
    };
    match failure {
        _ if monitor.stopped() => STOPPED.into(),
        Failure::Undefined => format!(
            "{failure}. {UNTRIED} keep the bounds within the domain of each function, or give an [operating_point]"
        ),
        Failure::NoEquilibrium { .. } if loosened.is_none() && !claim.until.alternatives.is_empty() => format!(
            "no equilibrium was found inside the bounds, and no safe state that meets `until` with room to spare. \
             {UNTRIED} widen the goal, or move the bounds and constraints that cut it off"
        ),
        Failure::NoEquilibrium { state, rises } => loosened.unwrap_or(format!(
            "no equilibrium was found inside the bounds: where the plant comes nearest to rest, {state} still {}. {UNTRIED} \
             widen the bounds of the inputs or the states, measure {state} from a moving reference, or give an [operating_point]",
            if rises { "rises" } else { "falls" },
            state = claim.states[state].name,
        )),
        Failure::NoModel(NoModel::Domain(cause)) => format!(
            "a function leaves its domain within one period of the equilibrium: {cause}. {UNTRIED} narrow the \
             disturbances, shorten the period, or give an [operating_point] farther from that edge"
        ),
        Failure::NoModel(cause) => format!(
            "one period cannot be bounded even near the equilibrium: {cause}. {UNTRIED} shorten the period, or narrow the \
             disturbances"
        ),
        // A constant state need not settle, so what failed is the search for a standstill.
        Failure::Unstabilisable { states, .. } if states.iter().all(is_constant) => format!(
            "{} never changes, and no piece was found that holds the other states for a range of its values. {UNTRIED} \
             narrow that range; or try one value in [parameters], which may show what else is in the way",
            mode(claim, &states),
        ),
        Failure::Unstabilisable { states, grows } => format!(
            "{} {} and is out of the inputs' reach, to first order about the equilibrium. {UNTRIED} let an \
             input act on it, or add the damping that holds it",
            mode(claim, &states),
            if grows { "is unstable" } else { "does not settle" },
        ),
        Failure::Noise(share) => blame_disturbances(share, prover, hint, monitor),
        Failure::NoSwitching => format!(
            "{failure}. {UNTRIED} shorten the period, narrow the disturbances, or list values that lie closer together"
        ),
        Failure::TooManyToSwitch => format!("{failure}. {UNTRIED} give the inputs ranges in place of values"),
        Failure::TooFewPieces | Failure::LongOrbit(_) => format!("{failure}. Allow more pieces"),
    }
}

/// Whether a changed claim has a first piece. It works in the space of `plant`, as far as that is not its bounds.
fn has_envelope(
    claim: &Claim,
    plant: &Plant,
    hint: &[(usize, f64)],
    monitor: &dyn Monitor,
) -> bool {
    let (own, space) = (Space::new(claim), &plant.space);
    let end = |i: usize, sign: f64| match space.states[i].end(sign) == space.bounds[i].end(sign) {
        true => own.bounds[i].end(sign),
        false => space.states[i].end(sign),
    };
    let states = (0..space.states.len()).map(|i| Side::new(end(i, -1.0), end(i, 1.0)));
    let plant = Plant::within(claim, own.within(states.collect(), space.inputs.clone()));
    at_rest(&Prover { claim, plant }, hint, Goal::Any, &Quiet(monitor)).is_ok()
}

/// A bound of a state that has an envelope once it is moved out a little, as when the plant rests only on that bound.
fn blame_bound(prover: &Prover, hint: &[(usize, f64)], monitor: &dyn Monitor) -> Option<String> {
    let Prover { claim, plant } = prover;
    let stopwatch = Stopwatch::start(monitor, STAGE);
    let loosen = |(i, sign): (usize, f64)| {
        let mut looser = Claim { initial: None, ..(*claim).clone() };
        let StateRange::Between(sides) = &mut looser.states[i].range else { return None };
        let bound = if sign < 0.0 { sides.low.as_mut()? } else { sides.high.as_mut()? };
        let (old, step) = (to_f64(bound), LOOSER * plant.space.states[i].width());
        bound.0 += decimal(sign * step, step.log10().floor() as i32 - 1).0;
        let new = to_f64(bound);
        let (state, relation) = (&claim.states[i].name, if sign < 0.0 { ">=" } else { "<=" });
        has_envelope(&looser, plant, hint, monitor).then(|| {
            format!(
                "no equilibrium was found inside the bounds, and the bound {state} = {old} is in the \
                 way. With {state} {relation} {new}, an envelope was found. Move that bound out"
            )
        })
    };
    let mut ends = (0..claim.states.len().min(MOST_LOOSENED)).flat_map(|i| [(i, -1.0), (i, 1.0)]);
    let cause = ends.find_map(loosen);
    stopwatch.finish(
        &[],
        if cause.is_some() { "a wider bound has an envelope" } else { "no wider bound has one" },
    );
    cause
}

/// `share` counts the model's errors in with the disturbances, so it only says where to look. The share that is
/// reported is one for which an envelope was found.
fn blame_disturbances(
    share: f64,
    Prover { claim, plant }: &Prover,
    hint: &[(usize, f64)],
    monitor: &dyn Monitor,
) -> String {
    let varying = claim.disturbances.iter().filter(|w| w.bounds.low != w.bounds.high);
    let mut names: Vec<&str> = varying.map(|w| w.name.as_str()).collect();
    if names.is_empty() {
        return untamed("the errors of a linear model of one period");
    }
    if names.len() > 5 {
        names.splice(3..names.len() - 1, ["..."]);
    }
    let mut percents = CALMER.map(|part| (100.0 * share * part) as u32).to_vec();
    percents.push(1);
    percents.retain(|percent| *percent > 0);
    percents.dedup();
    let stopwatch = Stopwatch::start(monitor, STAGE);
    for (round, &percent) in percents.iter().enumerate() {
        monitor.report(STAGE, round as f64 / percents.len() as f64, 0.0);
        if has_envelope(&calmed(claim, percent), plant, hint, monitor) {
            stopwatch.finish(&[("searches", round + 1)], "narrower disturbances have an envelope");
            return format!(
                "the disturbance overpowers the inputs: an envelope was found for {percent}% of the range of {}, but not \
                 for all of it. Narrow that range. {UNTRIED} widen the bounds of the inputs or the states, or shorten the period",
                names.join(", ")
            );
        }
    }
    stopwatch.finish(&[("searches", percents.len())], "none of them found an envelope");
    if monitor.stopped() { STOPPED.into() } else { untamed("even 1% of the disturbances") }
}

fn untamed(noise: &str) -> String {
    format!(
        "no piece near the equilibrium withstood {noise}. {UNTRIED} shorten the period, widen the \
         inputs' bounds, or give an [operating_point] where the plant is tamer"
    )
}

/// Why there is no envelope, when there is a seed.
pub fn short_of_initial(seed: &Seed, pieces: usize) -> String {
    let advice = match pieces {
        usize::MAX => {
            "shrink the box or the disturbances, widen the bounds of the inputs or the states, or raise the effort"
        }
        _ => "allow more pieces, or shrink the box",
    };
    match (100.0 * seed.initial_share).floor() {
        _ if seed.pieces() == 0 => format!(
            "the plant was not held near an equilibrium, and too little was found that leads to the goal. {UNTRIED} \
             widen the goal, shrink any initial box, or raise the effort"
        ),
        0.0 => format!(
            "the plant can be held, but the initial box was not reached. {UNTRIED} {advice}"
        ),
        percent => format!(
            "the initial box was not covered, and only {percent}% of it fits in the first piece, measured from the \
             equilibrium. {UNTRIED} {advice}"
        ),
    }
}

/// The claim without its initial box, and with each disturbance's range shrunk about its middle.
fn calmed(claim: &Claim, percent: u32) -> Claim {
    let mut calmer = Claim { initial: None, ..claim.clone() };
    for bounds in calmer.disturbances.iter_mut().map(|w| &mut w.bounds) {
        let cut = (bounds.high.0.clone() - &bounds.low.0) * Rational::from((100 - percent, 200));
        bounds.low = Exact(cut.clone() + &bounds.low.0);
        bounds.high = Exact(&bounds.high.0 - cut);
    }
    calmer
}

/// Keeps the sizes of another claim's envelopes off the progress bar.
struct Quiet<'a>(&'a dyn Monitor);

impl Monitor for Quiet<'_> {
    fn stopped(&self) -> bool {
        self.0.stopped()
    }

    fn report(&self, _stage: &str, _fraction: f64, _size: f64) {}
}

/// A mode in the user's names. An input may well reach each state of a combination.
fn mode(claim: &Claim, states: &[usize]) -> String {
    let names: Vec<&str> = states.iter().map(|&i| claim.states[i].name.as_str()).collect();
    match names.split_last() {
        Some((last, others @ [_, ..])) => {
            format!("a combination of {} and {last}", others.join(", "))
        }
        _ => format!("the state {}", names.concat()),
    }
}
