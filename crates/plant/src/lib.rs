//! What a claim says, in doubles: its variables, its safe set and its motion. Untrusted: nothing here is rigorous.
//!
//! A *point* lists the states, then the inputs, then the disturbances. A *start* lists the states and the inputs.

mod domain;
pub mod exact;
mod field;
mod motion;
mod rule;
mod safe;
mod section;
mod space;
mod tape;

use zonocert_certfmt::Claim;
use zonocert_geometry::{Aabb, to_f64};

pub use domain::{Undefined, undefined};
pub use field::Field;
pub use motion::PeriodMap;
pub use rule::{Rule, inequality};
pub use safe::{Breach, SafeSet, Wall};
pub use section::Sections;
pub use space::Space;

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
        let space = Space::new(claim);
        let initial = claim.initial.as_ref().map(|sides| sides.iter().map(space::side).collect());
        Plant {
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
