//! What a claim says, in doubles: its variables, its safe set and its motion. Untrusted: nothing here is rigorous.
//!
//! A *point* lists the states, then the inputs, then the disturbances. A *start* lists the states and the inputs.

pub mod exact;
mod field;
mod motion;
mod old;
mod rule;
mod safe;
mod section;
mod space;
mod tape;

use zonocert_certfmt::Claim;
use zonocert_geometry::Aabb;

pub use field::Field;
pub use motion::PeriodMap;
pub use old::Halfspaces;
pub use rule::{Rule, inequality};
pub use safe::{Breach, SafeSet, Wall};
pub use section::Sections;
pub use space::Space;
// OLD: take these from geometry.
pub use zonocert_geometry::{Matrix, Vector, Zonotope, binary, decimal, float, to_f64};

#[derive(Clone, Debug)]
pub struct Plant {
    pub period: f64,
    pub space: Space,
    pub safe: SafeSet,
    pub field: Field,
    /// The box of states that the envelope must hold.
    pub initial: Option<Aabb>,

    // OLD
    pub states: Vec<(f64, f64)>,
    pub inputs: Vec<(f64, f64)>,
    pub disturbances: Vec<(f64, f64)>,
    pub old_initial: Option<Vec<(f64, f64)>>,
    pub old_safe: Halfspaces,
    pub admissible: Halfspaces,
}

impl Plant {
    pub fn new(claim: &Claim) -> Plant {
        let space = Space::new(claim);
        let initial: Option<Aabb> =
            claim.initial.as_ref().map(|sides| sides.iter().map(space::side).collect());
        Plant {
            states: old::pairs(&space.states),
            inputs: old::pairs(&space.inputs),
            disturbances: old::pairs(&space.disturbances),
            old_initial: initial.as_ref().map(old::pairs),
            old_safe: Halfspaces::new(&claim.state_halfspaces(), claim.states.len()),
            admissible: Halfspaces::new(&claim.input_halfspaces(), claim.inputs.len()),

            period: to_f64(&claim.period),
            safe: SafeSet::new(claim),
            field: Field::new(claim, &space),
            initial,
            space,
        }
    }

    /// The map over one period, by this many Runge-Kutta steps.
    pub fn period_map(&self, steps: usize) -> PeriodMap<'_> {
        PeriodMap { field: &self.field, space: &self.space, period: self.period, steps }
    }
}
