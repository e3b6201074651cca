//! Encloses one solution with the checker's own rule, a validated Taylor method, to confirm what a simulation found.

use rug::Rational;
use zonocert_certfmt::v2::{Claim, Condition};
use zonocert_certfmt::{Bounds, Exact};
use zonocert_checker::{Failure, rules};
use zonocert_geometry::{Aabb, Side, exact};
use zonocert_interval::Work;
use zonocert_plant::Evaluation;
use zonocert_prover::{Effort, Prover};
use zonocert_watch::Monitor;
use zonocert_zonotope::Zonotope;

use super::counterexample::{Doubt, Signal};
use super::tuning::{CROWDED, ENCLOSURE_ROOM, ENCLOSURE_STEP, ENCLOSURE_STEPS, HALVINGS};

/// The solutions from one start under one signal.
pub struct Solution<'a> {
    pub claim: &'a Claim,
    pub start: &'a [Rational],
    pub signal: &'a Signal,
    /// The period in time constants.
    pub stiffness: f64,
    pub monitor: &'a dyn Monitor,
}

impl Solution<'_> {
    /// A zonotope in `(x, u)` that holds every solution at `time`, before any update. Such a solution exists.
    pub fn at(&self, time: &Rational) -> Result<Zonotope, Doubt> {
        let Solution { claim, signal, .. } = *self;
        let mut reach = Zonotope::enclose(&exact::point(self.start));
        if !claim.has_flows() {
            return Ok(reach);
        }
        let pace = (self.stiffness / ENCLOSURE_STEP).ceil().clamp(2.0, 1e4) as u32;
        let mut steps_left = ENCLOSURE_STEPS / claim.states.len().div_ceil(10).pow(2) + 1;
        let mut halvings = 0;
        let mut now = Rational::new();
        // The claim of one step, with the disturbances fixed and no conditions to show.
        let until = Condition::default();
        let mut held = Claim { conditions: vec![], comparisons: vec![], until, ..claim.clone() };
        let ends = signal.iter().skip(1).map(|(change, _)| change).chain([time]);
        for ((_, values), end) in signal.iter().zip(ends) {
            for (disturbance, value) in held.disturbances.iter_mut().zip(values) {
                disturbance.bounds =
                    Bounds { low: Exact(value.clone()), high: Exact(value.clone()) };
            }
            while now < *end {
                if self.monitor.stopped() {
                    return Err(Doubt::Stopped);
                }
                steps_left = steps_left.checked_sub(1).ok_or(Doubt::OutOfSteps)?;
                held.period.0 =
                    (claim.period.0.clone() / (pace << halvings)).min(end.clone() - &now);
                match step(&held, &reach) {
                    Ok(image) => {
                        reach = image;
                        now += &held.period.0;
                    }
                    Err(_) if halvings < HALVINGS => halvings += 1,
                    Err(cause) => return Err(Doubt::NoEnclosure(cause.to_string())),
                }
            }
        }
        Ok(reach)
    }

    /// A zonotope that holds the next state.
    pub fn next(&self) -> Result<Zonotope, Doubt> {
        let claim = self.claim;
        let mut next = self.at(&claim.period.0)?.top(claim.states.len());
        let first = Evaluation::exactly(claim, &[self.start, &self.signal[0].1].concat());
        for (i, equation) in claim.equations.iter().enumerate() {
            let Some(node) = equation.update() else { continue };
            let lost = || {
                Doubt::NoEnclosure(format!(
                    "the update of {} may be undefined",
                    claim.states[i].name
                ))
            };
            next.rows[i] =
                [(0, first.node(node).interval().ok_or_else(lost)?)].into_iter().collect();
        }
        Ok(next)
    }
}

/// The image of `reach` after the claim's period.
fn step(claim: &Claim, reach: &Zonotope) -> Result<Zonotope, Box<dyn std::error::Error>> {
    let prover = Prover::new(claim);
    let with_room = |(side, bounds): (Side, Side)| {
        let size = side.high.abs();
        side.widened(ENCLOSURE_ROOM * bounds.width().min(size.max(1.0)) + 1e-12 * size)
    };
    let sides: Aabb =
        reach.ranges().map(Side::from).zip(prover.plant.space.sides()).map(with_room).collect();
    // The box is so small that a low order is exact to rounding.
    let found = prover.model(&sides, Effort { steps: 1, order: 2, cutoff: 16 })?;
    let work = Work::new(1 << 28);
    let flow = rules::enclose(claim, &found.model, &work)?;
    if !reach.ranges().zip(&flow.region).all(|(range, side)| side.contains(range)) {
        return Err("the solution leaves its model's box".into());
    }
    let image = reach.image(&flow.maps[flow.maps.len() - 1], &work).map_err(Failure::from)?;
    let is_crowded = image.size() > CROWDED + 4 * image.rows.len().pow(2);
    Ok(if is_crowded { image.boxed(&Vec::from_iter(1..=reach.generators)) } else { image })
}
