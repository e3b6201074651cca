//! Encloses one solution with the checker's own rule, to confirm what a simulation found.

use rug::Rational;
use zonocert_certfmt::{self as certfmt, Bounds, Claim, Exact};
use zonocert_checker::rules;
use zonocert_interval::{Interval, Work};
use zonocert_plant::float;
use zonocert_prover::{Effort, Prover};
use zonocert_zonotope::Zonotope;

/// The most steps for a plant of up to ten states.
const STEPS: usize = 3000;
/// The most that a step is shortened after failures.
const REFINEMENT: u32 = 1 << 12;

/// A zonotope in `(x, u)` that holds every solution from `start` under the signal, at `time`. Such a solution exists.
///
/// `pace` is a number of steps that suits a whole period.
pub fn solution(
    claim: &Claim,
    start: &[Rational],
    signal: &[(Rational, Vec<Rational>)],
    time: &Rational,
    pace: usize,
) -> Option<Zonotope> {
    let rows = start.iter().map(|value| vec![(0, Exact(value.clone()))]).collect();
    let mut reach = Zonotope::enclose(&certfmt::Zonotope { generators: 0, rows });
    let (mut held, mut now) = (claim.clone(), Rational::new());
    let (mut refinement, mut steps) = (1, STEPS / claim.states.len().div_ceil(10).pow(2) + 1);
    let ends = signal.iter().skip(1).map(|(change, _)| change).chain([time]);
    for ((_, values), end) in signal.iter().zip(ends) {
        for (disturbance, value) in held.disturbances.iter_mut().zip(values) {
            disturbance.bounds = Bounds { low: Exact(value.clone()), high: Exact(value.clone()) };
        }
        while now < *end {
            steps = steps.checked_sub(1).filter(|_| refinement <= REFINEMENT)?;
            held.period.0 =
                (claim.period.0.clone() / pace as u32 / refinement).min(end.clone() - &now);
            match step(&held, &reach) {
                Some(image) => (reach, now) = (image, now + &held.period.0),
                None => refinement *= 2,
            }
        }
    }
    Some(reach)
}

/// The image of `reach` after the claim's period.
fn step(claim: &Claim, reach: &Zonotope) -> Option<Zonotope> {
    let (prover, work) = (Prover::new(claim), Work::new(1 << 28));
    let side = |(range, (least, most)): (Interval, (f64, f64))| {
        let (low, high) = (float(range.low()), float(range.high()));
        let room = 1e-7 * (most - least).min(high.abs().max(1.0)) + 1e-12 * high.abs();
        (low - room, high + room)
    };
    let sides: Vec<_> = reach.ranges().zip(prover.plant.sides()).map(side).collect();
    let found = prover.model(&sides, Effort { steps: 1, order: 2, cutoff: 16 }).ok()?;
    let flow = rules::enclose(claim, &found.model, &work).ok()?;
    if !reach.ranges().zip(&flow.region).all(|(range, side)| side.contains(range)) {
        return None;
    }
    let image = reach.image(flow.maps.last()?, &work).ok()?;
    // Old errors keep their directions for as long as that is cheap.
    let crowded = image.size() > 2000 + 4 * image.rows.len().pow(2);
    Some(if crowded { image.boxed(&Vec::from_iter(1..=reach.generators)) } else { image })
}
