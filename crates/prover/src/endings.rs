//! Shows that a zonotope of states has ended the claim: it meets `until`, and is safe.

use zonocert_geometry::{Halfspace, Zonotope};

use crate::conditions::Tube;
use crate::proof::Ending;
use crate::prover::Prover;
use crate::snapshots::SharedSnapshots;

/// The scaled room that a part keeps from each row, for the checker's rounding.
const ROOM: f64 = 1e-11;
/// A part is not looked at closely if `until` seems this many of its radii away. A depth is only about a distance.
const FAR: f64 = 3.0;

pub struct Endings<'a> {
    pub(crate) prover: &'a Prover<'a>,
    /// Of `until`, and of the conditions on the states.
    snapshots: SharedSnapshots<'a>,
}

impl<'a> Endings<'a> {
    pub fn new(prover: &'a Prover<'a>) -> Self {
        let conditions = prover.claim.state_conditions().into_iter().chain([&prover.claim.until]);
        Endings { prover, snapshots: SharedSnapshots::new(prover, prover.curved(conditions)) }
    }

    /// How deep a state lies where the claim ends, if it is safe.
    pub(crate) fn depth(&self, state: &[f64]) -> f64 {
        let safe = &self.prover.plant.safe;
        match safe.depth_in(&safe.until, state) {
            depth if depth >= 0.0 && !safe.contains(state) => f64::NEG_INFINITY,
            depth => depth,
        }
    }

    /// The halfspaces that stand for the ending around a part's centre. `None` if the part is beyond one of them.
    pub(crate) fn walls_near(&self, part: &Zonotope) -> Option<Vec<Halfspace>> {
        let (safe, center) = (&self.prover.plant.safe, part.center.as_slice());
        let radius = self
            .prover
            .plant
            .space
            .scale
            .scaled_columns(&part.generators)
            .abs()
            .column_sum()
            .norm();
        if safe.depth_in(&safe.until, center) < -FAR * radius {
            return None;
        }
        let mut walls: Vec<_> = safe.walls_of(&safe.until, center).collect();
        // A tangent is only about right, so the part counts as twice its size.
        let is_beyond = |wall: &Halfspace| {
            wall.room(center) + 2.0 * wall.heights(part).map(f64::abs).sum::<f64>() < 0.0
        };
        if walls.iter().any(is_beyond) {
            return None;
        }
        walls.extend(safe.walls_around(center).into_iter().map(|wall| wall.halfspace));
        Some(walls)
    }

    /// With no snapshot if that will do, and otherwise with the coarsest that does.
    pub fn prove(&self, part: &Zonotope) -> Option<Ending> {
        let safe = &self.prover.plant.safe;
        if safe.breach(part).is_some() {
            return None;
        }
        let tube = Tube::new(vec![part.clone()]);
        self.snapshots.around(&tube.sides).find_map(|snapshot| {
            let rows = tube.rows(safe, snapshot.as_deref());
            let (until, room) = rows.best(&safe.until);
            let alternatives = (room.min(rows.room()) > ROOM).then(|| rows.alternatives())?;
            Some(Ending { until: until as u32, alternatives, snapshot })
        })
    }
}
