//! Says why nothing was found, in the user's names, and what would help.

use rug::Rational;
use zonocert_certfmt::{Claim, Exact, Node};
use zonocert_prover::{NoModel, Prover};

use super::attempts::{self, Aim, Failure};
use super::equilibrium::Restless;
use crate::Monitor;

/// Why a search found no envelope. None of these proves that there is none.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum NotFound {
    #[error("the search was stopped before it had proved an envelope; give it more time")]
    Stopped,
    #[error(
        "the state {state} never changes, so an envelope would have no margin in it. Make it a parameter if it is \
         known; make it a disturbance if it may be anywhere within its bounds; or let it follow a new disturbance \
         slowly, as in {state} = \"(wanted - {state})/100\""
    )]
    HeldState { state: String },
    #[error(
        "no equilibrium was found inside the bounds: where the plant comes nearest to rest, {state} still {}. Widen \
         the bounds of the inputs or the states, measure {state} from a moving reference, or give an [operating_point]",
        if *rises { "rises" } else { "falls" }
    )]
    NoEquilibrium { state: String, rises: bool },
    #[error(
        "the dynamics are undefined at every point that was tried. Keep the bounds within the domain of each function, \
         or give an [operating_point]"
    )]
    Undefined,
    #[error(
        "a function leaves its domain within one period of the equilibrium: {0}. Narrow the disturbances, shorten the \
         period, or give an [operating_point] farther from that edge"
    )]
    Domain(String),
    #[error(
        "one period cannot be bounded even near the equilibrium: {0}. Shorten the period or narrow the disturbances"
    )]
    Unbounded(String),
    #[error(
        "the state {state} {} and is out of the inputs' reach, to first order about the equilibrium. Let an input act \
         on it, or add the damping that holds it",
        if *grows { "is unstable" } else { "does not settle" }
    )]
    Unreachable { state: String, grows: bool },
    #[error(
        "the disturbance overpowers the inputs: an envelope was found for {percent}% of the range of {names}, but not \
         for all of it. Narrow that range, widen the bounds of the inputs or the states, or shorten the period"
    )]
    Disturbance { names: String, percent: u32 },
    #[error(
        "the inputs cannot hold the plant near its equilibrium against {0}. Shorten the period, widen the inputs' \
         bounds, or give an [operating_point] where the plant is tamer"
    )]
    Untamed(&'static str),
}

/// A state whose derivative is the constant 0 would have to be covered exactly, with no room for rounding.
pub fn held_state(claim: &Claim) -> Result<(), NotFound> {
    let is_zero =
        |node: u32| matches!(&claim.nodes[node as usize], Node::Number(value) if value.is_zero());
    match claim.dynamics.iter().position(|&node| is_zero(node)) {
        Some(state) => Err(NotFound::HeldState { state: claim.states[state].name.clone() }),
        None => Ok(()),
    }
}

pub fn explain(
    failure: Failure,
    claim: &Claim,
    hint: &[(usize, Rational)],
    monitor: &dyn Monitor,
) -> NotFound {
    let name = |state: usize| claim.states[state].name.clone();
    match failure {
        _ if monitor.stopped() => NotFound::Stopped,
        Failure::Restless(Restless { state: None }) => NotFound::Undefined,
        Failure::Restless(Restless { state: Some((state, rises)) }) => {
            NotFound::NoEquilibrium { state: name(state), rises }
        }
        Failure::NoModel(NoModel::Domain(cause)) => NotFound::Domain(cause),
        Failure::NoModel(cause) => NotFound::Unbounded(cause.to_string()),
        Failure::Unreachable { state, grows } => {
            NotFound::Unreachable { state: name(state), grows }
        }
        Failure::Noise(share) => blame_disturbances(share, claim, hint, monitor),
    }
}

/// `share` counts the model's errors in with the disturbances, so it only says where to look. The share that is
/// reported is one for which an envelope was found.
fn blame_disturbances(
    share: f64,
    claim: &Claim,
    hint: &[(usize, Rational)],
    monitor: &dyn Monitor,
) -> NotFound {
    let varying = claim.disturbances.iter().filter(|w| w.bounds.low != w.bounds.high);
    let mut names: Vec<&str> = varying.map(|w| w.name.as_str()).collect();
    if names.is_empty() {
        return NotFound::Untamed("the errors of a linear model of one period");
    }
    if names.len() > 5 {
        names.splice(3..names.len() - 1, ["..."]);
    }
    let mut percents = [0.98, 0.8, 0.5, 0.2].map(|part| (100.0 * share * part) as u32).to_vec();
    percents.push(1);
    percents.retain(|percent| *percent > 0);
    percents.dedup();
    for (round, &percent) in percents.iter().enumerate() {
        monitor.report("looking for the cause", round as f64 / percents.len() as f64, 0.0);
        let calmer = calmed(claim, percent);
        if attempts::run(&Prover::new(&calmer), hint, Aim::Any, &Quiet(monitor)).is_ok() {
            return NotFound::Disturbance { names: names.join(", "), percent };
        }
    }
    if monitor.stopped() {
        NotFound::Stopped
    } else {
        NotFound::Untamed("even 1% of the disturbances")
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
