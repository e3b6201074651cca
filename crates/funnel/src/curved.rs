//! Forecasts what the proof of a curved constraint will ask of a section. That proof works on the section's whole box.

use zonocert_geometry::{Aabb, Halfspace, Side, Vector};
use zonocert_plant::{Bend, Comparison, Plant};
use zonocert_prover::SNAPSHOT_ROOM;

use crate::modeller::Modeller;
use crate::plan::{Plan, terms};
use crate::section::{Limit, Section};
use crate::settings::*;

/// Their number depends only on which alternatives the section is in, so each keeps its prices from round to round.
pub fn curved_limits(plan: &Plan, modeller: &Modeller, section: &Section) -> Vec<Limit> {
    let Plant { safe, space, .. } = &modeller.prover.plant;
    let curved = safe.curved_around(section.set.column(0).as_slice());
    if curved.is_empty() {
        return Vec::new();
    }
    let boxes = Boxes::new(plan, section, space.states.len());
    let limits = |k: u32| {
        let comparison = &safe.comparisons[k as usize];
        match comparison.bend {
            Bend::Hollow => Vec::new(),
            Bend::Round => boxes.within(comparison),
            Bend::Twisted => {
                // A scout's path has no width, and so loses next to nothing.
                let row = (boxes.own.volume() > 0.0).then(|| modeller.row(k, &boxes.swept));
                vec![boxes.beside(comparison, row.flatten())]
            }
        }
    };
    curved.into_iter().flat_map(limits).collect()
}

struct Boxes<'a> {
    plan: &'a Plan,
    states: usize,
    /// A section's box, and all that its model's box passes through in the period.
    own: Aabb,
    swept: Aabb,
}

impl<'a> Boxes<'a> {
    fn new(plan: &'a Plan, section: &Section, states: usize) -> Self {
        let own = section.zonotope().bounding_box();
        let widened = |(side, unit): (&Side, &f64)| side.widened(CURVED_ROOM * unit);
        let mut swept: Aabb = own.iter().zip(&plan.units).map(widened).collect();
        if let Some(motion) = &section.motion {
            let moved = motion.map.apply(&(&swept).into()).bounding_box();
            (0..states).for_each(|i| swept[i] = swept[i].hull(moved[i]));
        }
        let swept = swept.iter().map(|side| side.widened(SNAPSHOT_ROOM * side.width())).collect();
        Boxes { plan, states, own, swept }
    }

    fn below(&self, normal: Vec<(usize, f64)>, limit: f64) -> Limit {
        self.plan.limit(self.states, normal, Side::new(f64::NEG_INFINITY, limit))
    }

    /// Keeps each corner behind the tangent that is nearest to it.
    fn within(&self, comparison: &Comparison) -> Vec<Limit> {
        let limit = |wall: Option<Halfspace>| {
            let Some(wall) = wall else { return self.below(vec![], f64::INFINITY) };
            let lost = wall.room_for_box(&self.own) - wall.room_for_box(&self.swept);
            let widths = wall.normal.iter().map(|&(j, a)| (j, a.abs())).collect();
            Limit { is_on_center: true, widths, ..self.below(wall.normal, wall.limit - lost) }
        };
        let corners = comparison.corners(&self.swept);
        corners.map(|corner| limit(comparison.wall_near(corner.as_slice()))).collect()
    }

    /// The `row` that the prover finds on the box, or else the tangent at the centre. What the row loses against the
    /// comparison itself is shared out among the radii, so that a thinner box is known to gain room.
    fn beside(&self, comparison: &Comparison, row: Option<Halfspace>) -> Limit {
        let (center, shares) = (self.swept.center(), comparison.losses_on(&self.swept));
        let excess = comparison.excess(center.as_slice());
        let row = row.unwrap_or_else(|| {
            let normal = comparison.outward(center.as_slice());
            Halfspace { limit: normal.dot(&center) - excess - shares.sum(), normal: terms(&normal) }
        });
        let lost = (-excess - row.room(center.as_slice())).max(0.0);
        let factor = LOSS_POWER * lost / shares.sum().max(f64::MIN_POSITIVE);
        let width = |(&j, share): (&usize, &f64)| (j, factor * share / self.swept[j].radius());
        let widths = Vec::from_iter(comparison.reads.iter().zip(&shares).map(width));
        let at = |radii: &Vector| widths.iter().map(|&(j, width)| width * radii[j]).sum::<f64>();
        let (limit, unit) = (row.limit + at(&self.own.radii()), at(&self.plan.units));
        if !limit.is_finite() {
            return self.below(vec![], f64::INFINITY);
        }
        let plain = self.below(row.normal, limit);
        Limit { unit: plain.unit + unit, widths, ..plain }
    }
}
