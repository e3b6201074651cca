//! One period: the steps, and then the jump. It is the first half of "Loop".

use rug::Rational;
use zonocert_certfmt::{self as certfmt, Run, Step, v2::Claim};
use zonocert_interval::{Interval, Work};
use zonocert_zonotope::Zonotope;

use super::condition::{Safe, chosen};
use super::enclose::Flow;
use super::region::in_box;
use super::snapshot::Instant;
use crate::failure::{Result, require};

/// From `start`, which is part of `piece`, every solution is safe for one period. The states that follow are in the result,
/// which is `Z₂`. The piece must be within the halfspaces of the states. The run's cover is not looked at.
pub fn run(
    safe: &Safe,
    piece: &certfmt::Zonotope,
    start: &Zonotope,
    proof: &Run,
    flows: &[Flow],
    instants: &[Instant],
    work: &Work,
) -> Result<Zonotope> {
    let claim = safe.claim;
    let end = steps(safe, piece, start, &proof.steps, flows, work)?;
    if !claim.has_updates() {
        return Ok(end.top(claim.states.len()));
    }
    let instant = &instants[proof.snapshot.expect("a well-formed run has a snapshot") as usize];
    let next = jump(claim, start, &end, instant, work)?;
    if !claim.has_flows() {
        let comparisons = chosen(&safe.conditions, &proof.alternatives);
        safe.linear(&comparisons, start, Some(piece), work)?;
        safe.nonlinear(&comparisons, start, &instant.outputs, work)?;
    }
    Ok(next)
}

/// `Z₁`: the states and inputs at the period's end, before the jump.
pub fn steps(
    safe: &Safe,
    piece: &certfmt::Zonotope,
    start: &Zonotope,
    steps: &[Step],
    flows: &[Flow],
    work: &Work,
) -> Result<Zonotope> {
    let shown = |time: &Rational| Interval::from(time).middle();
    let (mut reach, mut time) = (start.clone(), Rational::new());
    for (k, proof) in steps.iter().enumerate() {
        let flow = &flows[proof.model as usize];
        let end = time.clone() + &flow.duration;
        work.spend(certfmt::bits(&end) + proof.boxed.len())?;
        let during = || format!("between t = {} and {}", shown(&time), shown(&end));
        let image = step(safe, (k == 0).then_some(piece), &reach, proof, flow, work);
        reach = image.map_err(|failure| failure.at(during()))?.boxed(&proof.boxed);
        time = end;
    }
    let period = &safe.claim.period.0;
    let fills_period = time == *period || !safe.claim.has_flows();
    require!(LoopPeriod, fills_period, "the steps last {}, not {}", shown(&time), shown(period));
    Ok(reach)
}

/// Every solution from `start` is safe throughout the step, and ends it in the result.
fn step(
    safe: &Safe,
    piece: Option<&certfmt::Zonotope>,
    start: &Zonotope,
    proof: &Step,
    flow: &Flow,
    work: &Work,
) -> Result<Zonotope> {
    in_box(safe.claim, start, &flow.region, "model")?;
    let comparisons = chosen(&safe.conditions, &proof.alternatives);
    safe.linear(&comparisons, start, piece, work)?;
    safe.nonlinear(&comparisons, start, &flow.outputs, work)?;
    let mut last = None;
    for map in &flow.maps {
        let image = last.insert(start.image(map, work)?);
        safe.states.hold(image, work)?;
        safe.linear(&comparisons, image, None, work)?;
    }
    Ok(last.expect("a model's degree is at least 1"))
}

/// `Z₂`: the rows of `end` for the states that flow, and the updates of `start` for the others.
pub fn jump(
    claim: &Claim,
    start: &Zonotope,
    end: &Zonotope,
    instant: &Instant,
    work: &Work,
) -> Result<Zonotope> {
    instant.holds_on(claim, start)?;
    let update = instant.update.as_ref().expect("a well-formed run's snapshot has the updates");
    // The updates' noise gets columns after those of the steps.
    let start = Zonotope { rows: start.rows.clone(), generators: end.generators };
    let mut next = start.image(update, work)?.top(claim.states.len());
    for (i, _) in claim.equations.iter().enumerate().filter(|(_, e)| e.flow().is_some()) {
        next.rows[i] = end.rows[i].clone();
    }
    Ok(next)
}
