//! What a claim says, in doubles: its variables, its safe set and its motion. Untrusted: only [`exact`] and
//! [`Evaluation`] are rigorous.
//!
//! A *point* lists the states, then the inputs, then the disturbances. A *start* lists the states and the inputs.

mod comparison;
mod evaluation;
pub mod exact;
mod field;
mod motion;
mod rule;
mod safe;
mod section;
mod space;
mod tape;

use zonocert_certfmt::v2::Claim;
use zonocert_geometry::{Aabb, Side, Zonotope, to_f64};

pub use comparison::{Bend, Comparison, MOST_CORNERED, deepest};
pub use evaluation::{Evaluation, Value};
pub use field::Field;
pub use motion::PeriodMap;
pub use rule::{Rule, inequality};
pub use safe::{Breach, SafeSet, Wall};
pub use section::Sections;
pub use space::{MOST_TURNS, Space, Turns, side, turn};
pub use tape::needed;

/// A Runge-Kutta step lasts at most this many time constants of the fastest mode, and a period has at most so many.
const LONGEST_STEP: f64 = 0.6;
const MOST_STEPS: usize = 4000;

#[derive(Clone, Debug)]
pub struct Plant {
    pub period: f64,
    pub space: Space,
    pub safe: SafeSet,
    pub field: Field,
    /// The box of states that the envelope must hold.
    pub initial: Option<Aabb>,
}

impl Plant {
    pub fn new(claim: &Claim) -> Plant {
        Plant::within(claim, Space::new(claim))
    }

    /// The plant of a claim, scaled to an envelope where a bound is infinite.
    pub fn around(claim: &Claim, pieces: &[Zonotope]) -> Plant {
        Plant::within(claim, Space::new(claim).around(pieces))
    }

    /// The plant of a claim, scaled to a space of the caller's choosing.
    pub fn within(claim: &Claim, space: Space) -> Plant {
        let initial = claim.initial.as_ref().map(|sides| sides.iter().map(side).collect());
        Plant {
            period: to_f64(&claim.period),
            safe: SafeSet::new(claim, &space),
            field: Field::new(claim, &space),
            initial,
            space,
        }
    }

    /// Whether the equations are affine and the safe set a polyhedron, so that no model gains from a smaller box.
    pub fn is_linear(&self) -> bool {
        self.field.is_linear && self.safe.is_polyhedron()
    }

    /// The states that flow, but for angles, each with a range that holds its derivative throughout the bounds.
    pub fn rates(&self, claim: &Claim) -> Vec<(usize, Side)> {
        let sides = self.space.bounds.iter().chain(&self.space.disturbances);
        let anywhere = Evaluation::new(claim, sides.map(|side| Value::from(*side)));
        let rates =
            |i: usize| Some((i, anywhere.node(claim.equations[i].flow()?).interval()?.into()));
        let states = (0..claim.states.len()).filter(|i| !self.space.angles.contains(i));
        states.filter_map(rates).collect()
    }

    /// The states that are steered by an angle and on which no equation depends, such as a vehicle's coordinates.
    pub fn places(&self) -> impl Iterator<Item = usize> {
        let (reads, angles) = (&self.field.reads, &self.space.angles);
        (0..self.space.states.len()).filter(move |i| {
            let is_steered = reads[*i].iter().any(|j| angles.contains(j));
            is_steered && !angles.contains(i) && !reads.iter().any(|own| own.contains(i))
        })
    }

    /// The scaled distance from some states, or from a start, to the nearest [wall](SafeSet::walls).
    pub fn depth_in_walls(&self, point: &[f64]) -> f64 {
        let walls = self.safe.walls(point.len()).map(|wall| &wall.halfspace);
        let depths = walls.map(|wall| wall.room(point) / self.space.scale.unit_of(wall));
        depths.fold(f64::INFINITY, f64::min)
    }

    /// The Runge-Kutta steps that follow a period near a point. The coordinates that it lacks are in the middle.
    pub fn steps_near(&self, point: &[f64]) -> usize {
        let rate = self.field.fastest_rate(&self.space.calm(point));
        ((rate * self.period / LONGEST_STEP).ceil() as usize).clamp(1, MOST_STEPS)
    }

    /// The map over one period, by this many Runge-Kutta steps.
    pub fn period_map(&self, steps: usize) -> PeriodMap<'_> {
        PeriodMap { field: &self.field, space: &self.space, period: self.period, steps }
    }
}
