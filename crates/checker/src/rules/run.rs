//! One period: the steps, and then the jump. It is the first half of "Loop".

use rug::Rational;
use zonocert_certfmt::{Run, Step, bits};
use zonocert_interval::Interval;
use zonocert_zonotope::Zonotope;

use super::condition::{Piece, chosen, shows};
use super::context::Context;
use super::region::in_box;
use crate::failure::{Result, require};

/// From a safe state of `start`, every solution is safe for one period, and the next state is in the result, `Z₂`. The
/// run's cover is not looked at.
pub fn run(cx: &Context, start: &Zonotope, piece: Piece, proof: &Run) -> Result<Zonotope> {
    let Context { claim, work, .. } = *cx;
    let n = claim.states.len();
    let end = steps(cx, start, piece, &proof.steps)?;
    // A well-formed run has a snapshot exactly if some state has an update.
    let Some(instant) = cx.instant(proof.snapshot, start)? else { return Ok(end.top(n)) };
    if !claim.has_flows() {
        let comparisons = chosen(claim.conditions.iter(), &proof.alternatives);
        shows(cx, &comparisons, start, piece, Some(instant))?;
    }
    // The updates read the start, and their noise gets columns after those of the steps.
    let update = instant.update.as_ref().expect("a well-formed run's snapshot has the updates");
    let start = Zonotope { rows: start.rows.clone(), generators: end.generators };
    let mut next = start.image(update, work)?.top(n);
    for i in (0..n).filter(|&i| claim.equations[i].flow().is_some()) {
        next.rows[i] = end.rows[i].clone();
    }
    Ok(next)
}

/// `Z₁`: the states and inputs at the period's end, before the jump.
pub fn steps(cx: &Context, start: &Zonotope, piece: Piece, steps: &[Step]) -> Result<Zonotope> {
    let shown = |time: &Rational| Interval::from(time).middle();
    let mut reach = start.clone();
    let mut time = Rational::new();
    for (k, proof) in steps.iter().enumerate() {
        let end = time.clone() + &cx.flows[proof.model as usize].duration;
        cx.work.spend(bits(&end) + proof.boxed.len())?;
        let during = || format!("between t = {} and {}", shown(&time), shown(&end));
        let image = step(cx, &reach, piece.filter(|_| k == 0), proof);
        reach = image.map_err(|failure| failure.at(during()))?.boxed(&proof.boxed);
        time = end;
    }
    let period = &cx.claim.period.0;
    let fills_period = time == *period || !cx.claim.has_flows();
    require!(LoopPeriod, fills_period, "the steps last {}, not {}", shown(&time), shown(period));
    Ok(reach)
}

/// From a safe state of `start`, every solution is safe throughout the step, and ends it in the result.
fn step(cx: &Context, start: &Zonotope, piece: Piece, proof: &Step) -> Result<Zonotope> {
    let flow = &cx.flows[proof.model as usize];
    let comparisons = chosen(cx.claim.conditions.iter(), &proof.alternatives);
    in_box(cx.claim, start, &flow.region, "model")?;
    shows(cx, &comparisons, start, piece, cx.instant(proof.snapshot, start)?)?;
    let mut last = None;
    for map in &flow.maps {
        let image = last.insert(start.image(map, cx.work)?);
        cx.safe.hold(image, cx.work)?;
        shows(cx, &comparisons, image, None, cx.instant(proof.snapshot, image)?)?;
    }
    Ok(last.expect("a model's degree is at least 1"))
}
