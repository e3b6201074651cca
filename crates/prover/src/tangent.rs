//! Gives a period the snapshots that leave one set most room. What a snapshot makes of a round obstacle is its tangent at
//! the box's centre, which cuts off half the way to the obstacle. So the box is centred where the set comes nearest.

use std::sync::Arc;

use zonocert_geometry::{Aabb, Side, Zonotope};
use zonocert_plant::{Bend, Comparison};

use crate::conditions::Tube;
use crate::effort::Effort;
use crate::period::Period;
use crate::prover::Prover;
use crate::snapshot::InstantModel;

/// A scaled room in a condition beyond which more is of no use.
const AMPLE: f64 = 0.1;

impl Prover<'_> {
    /// Each new snapshot's box holds the old one's, so the period holds all that it did.
    pub fn suit_snapshots(&self, mut period: Period, set: &Zonotope, effort: Effort) -> Period {
        let safe = &self.plant.safe;
        if period.stages.is_empty() {
            return period;
        }
        let listed = self.curved(&self.claim.conditions);
        for (tube, own) in period.tubes(safe, set).iter().zip(&mut period.snapshots) {
            let Some(best) = own else { continue };
            let least = best.sides.clone();
            let merit = |snapshot: &InstantModel| {
                let rows = tube.rows(safe, Some(snapshot));
                let rooms = safe.conditions(usize::MAX).map(|(_, own)| rows.best(own).1);
                rooms.map(|room| room.min(AMPLE)).sum::<f64>()
            };
            for k in safe.curved_around(tube.sides.center().as_slice()) {
                let comparison = &safe.comparisons[k as usize];
                if comparison.bend == Bend::Round
                    || tube.rows(safe, Some(best)).room_in(k as usize) > AMPLE
                {
                    continue;
                }
                let sides = centred(&best.sides, &least, tube, comparison);
                let other =
                    sides.and_then(|sides| self.comparisons_on(sides, effort, &listed).ok());
                if let Some(other) = other.filter(|other| merit(other) > merit(best)) {
                    *best = Arc::new(other);
                }
            }
        }
        period
    }
}

/// A box in which the sides that a comparison names are centred on its edge, and hold those of `least`.
fn centred(sides: &Aabb, least: &Aabb, tube: &Tube, comparison: &Comparison) -> Option<Aabb> {
    let contact = comparison.edge_near(tube.worst_point(comparison).as_slice())?;
    let mut sides = sides.clone();
    for &j in &comparison.reads {
        let radius = (least[j].high - contact[j]).max(contact[j] - least[j].low);
        sides[j] = Side::around(contact[j], radius);
    }
    Some(sides)
}
