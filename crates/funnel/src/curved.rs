//! Forecasts what the proof of a curved constraint will ask of a section. That proof works on the section's whole box.

use zonocert_geometry::{Aabb, Halfspace, Side};
use zonocert_plant::{Bend, Comparison, Plant};

use crate::plan::{Plan, terms};
use crate::section::{Limit, Section};
use crate::settings::*;

/// Their number depends only on which alternatives the section is in, so each keeps its prices from round to round.
pub fn curved_limits(plan: &Plan, plant: &Plant, section: &Section) -> Vec<Limit> {
    let safe = &plant.safe;
    let curved = safe.curved_around(section.set.column(0).as_slice()).into_iter();
    let mut curved = curved.map(|k| &safe.comparisons[k as usize]).peekable();
    if curved.peek().is_none() {
        return Vec::new();
    }
    let boxes = Boxes::new(plan, section, plant.space.states.len());
    let limits = |comparison: &Comparison| match comparison.bend {
        Bend::Hollow => Vec::new(),
        Bend::Round => boxes.within(comparison),
        Bend::Twisted => vec![boxes.beside(comparison)],
    };
    curved.flat_map(limits).collect()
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

    /// The tangent at the centre, with what the proof loses. That is taken as linear in the radii.
    fn beside(&self, comparison: &Comparison) -> Limit {
        let (center, losses) = (self.own.center(), comparison.losses_on(&self.swept));
        let normal = comparison.outward(center.as_slice());
        let width = |(&j, loss): (&usize, &f64)| (j, 2.0 * loss / self.swept[j].radius());
        let widths = Vec::from_iter(comparison.reads.iter().zip(&losses).map(width));
        let present: f64 = widths.iter().map(|&(j, width)| width * self.own[j].radius()).sum();
        let limit = normal.dot(&center)
            - comparison.excess(center.as_slice())
            - TWIST_RESERVE * losses.sum()
            + present;
        if !limit.is_finite() {
            return self.below(vec![], f64::INFINITY);
        }
        let unit = |&(j, width): &(usize, f64)| width * self.plan.units[j];
        let plain = self.below(terms(&normal), limit);
        Limit { unit: plain.unit + widths.iter().map(unit).sum::<f64>(), widths, ..plain }
    }
}
