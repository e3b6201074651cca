//! Says why nothing was found, in the user's names, and what would help.

use rug::Rational;
use zonocert_certfmt::Exact;
use zonocert_certfmt::v2::Claim;
use zonocert_prover::{NoModel, Prover};
use zonocert_single::{Failure, Goal, search};
use zonocert_watch::{Monitor, Stopwatch};

const STOPPED: &str = "the search was stopped before it had proved an envelope; give it more time";
const STAGE: &str = "looking for the cause";
/// The parts of the noise that a piece withstood at which to search again, each of which costs an ascent.
const CALMER: [f64; 4] = [0.98, 0.8, 0.5, 0.2];

/// Why there is no first piece.
pub fn explain(
    failure: Failure,
    claim: &Claim,
    hint: &[(usize, f64)],
    monitor: &dyn Monitor,
) -> String {
    match failure {
        _ if monitor.stopped() => STOPPED.into(),
        Failure::Undefined => format!(
            "{failure}. Keep the bounds within the domain of each function, or give an [operating_point]"
        ),
        Failure::NoEquilibrium { state, rises } => format!(
            "no equilibrium was found inside the bounds: where the plant comes nearest to rest, {state} still {}. Widen \
             the bounds of the inputs or the states, measure {state} from a moving reference, or give an [operating_point]",
            if rises { "rises" } else { "falls" },
            state = claim.states[state].name,
        ),
        Failure::NoModel(NoModel::Domain(cause)) => format!(
            "a function leaves its domain within one period of the equilibrium: {cause}. Narrow the disturbances, \
             shorten the period, or give an [operating_point] farther from that edge"
        ),
        Failure::NoModel(cause) => format!(
            "one period cannot be bounded even near the equilibrium: {cause}. Shorten the period or narrow the disturbances"
        ),
        Failure::Unstabilisable { state, grows } => format!(
            "the state {} {} and is out of the inputs' reach, to first order about the equilibrium. Let an input act \
             on it, or add the damping that holds it",
            claim.states[state].name,
            if grows { "is unstable" } else { "does not settle" },
        ),
        Failure::Noise(share) => blame_disturbances(share, claim, hint, monitor),
    }
}

/// `share` counts the model's errors in with the disturbances, so it only says where to look. The share that is
/// reported is one for which an envelope was found.
fn blame_disturbances(
    share: f64,
    claim: &Claim,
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
        if search(&Prover::new(&calmed(claim, percent)), hint, Goal::Any, &Quiet(monitor)).is_ok() {
            stopwatch.finish(&[("searches", round + 1)], "narrower disturbances have an envelope");
            return format!(
                "the disturbance overpowers the inputs: an envelope was found for {percent}% of the range of {}, but not \
                 for all of it. Narrow that range, widen the bounds of the inputs or the states, or shorten the period",
                names.join(", ")
            );
        }
    }
    stopwatch.finish(&[("searches", percents.len())], "none of them found an envelope");
    if monitor.stopped() { STOPPED.into() } else { untamed("even 1% of the disturbances") }
}

fn untamed(noise: &str) -> String {
    format!(
        "the inputs cannot hold the plant near its equilibrium against {noise}. Shorten the period, widen the inputs' \
         bounds, or give an [operating_point] where the plant is tamer"
    )
}

/// Why there is no envelope, when the first piece holds this share of the initial box.
pub fn short_of_initial(share: f64, pieces: usize, stopped: bool) -> String {
    let advice = match (stopped, pieces) {
        (true, _) => "The search was stopped early: give it more time",
        (_, usize::MAX) => {
            "Shrink the box or the disturbances, or widen the bounds of the inputs or the states"
        }
        _ => "Allow more pieces, or shrink the box",
    };
    match (100.0 * share).floor() {
        0.0 => format!(
            "the plant can be held near an equilibrium, but the initial box was not reached. {advice}"
        ),
        percent => format!(
            "only {percent}% of the initial box fits, measured from the equilibrium. {advice}"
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
