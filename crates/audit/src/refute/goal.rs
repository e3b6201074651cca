//! The parts of the claim that a trial may break, and how near a motion comes to breaking each.

use zonocert_certfmt::v2::Condition;
use zonocert_geometry::Vector;
use zonocert_plant::{Plant, Rule, Wall};

use super::states::StateSet;
use super::trial::{Moment, Motion};

/// What a trial tries to break.
#[derive(Clone, PartialEq)]
pub enum Goal {
    /// That the state keeps within this wall of the safe set.
    Wall(Wall),
    /// That the state and the held inputs meet this condition.
    Condition(Rule, Condition),
    /// That the next state is in the envelope, or has ended.
    Return,
    /// That the plant is defined.
    Domain,
}

/// How far a point is on the wrong side of something.
#[derive(Clone)]
pub struct Excess {
    /// In radii of the state box. The claim is broken if it is positive.
    pub size: f64,
    /// The way in which it grows.
    pub direction: Vector,
}

impl Goal {
    /// The worst moment of a motion. `None` if the motion ends early, unless it has broken the goal by then.
    pub fn measure(
        &self,
        plant: &Plant,
        states: &StateSet,
        motion: &Motion,
    ) -> Option<(Moment, Excess)> {
        let starts = plant.space.starts().len();
        let at = |instant: usize| &motion.path[instant][..starts];
        match self {
            Goal::Wall(wall) => {
                let unit = plant.space.scale.unit_of(&wall.halfspace);
                let instant = worst(motion, 1, |k| -wall.halfspace.room(at(k)) / unit)?;
                Some((Moment::Instant(instant), past_wall(plant, wall, at(instant))))
            }
            Goal::Condition(_, condition) => {
                let instant = worst(motion, 0, |k| -plant.safe.depth_in(condition, at(k)))?;
                Some((Moment::Instant(instant), past_condition(plant, condition, at(instant))))
            }
            Goal::Return => Some((Moment::Next, stray(plant, states, motion.end.as_ref()?))),
            Goal::Domain => None,
        }
    }
}

/// How far a sample is both from the envelope and from having ended.
pub fn stray(plant: &Plant, states: &StateSet, state: &Vector) -> Excess {
    let (gap, _) = states.nearest(state);
    let outside = Excess { size: gap.distance, direction: gap.direction };
    let (safe, point) = (&plant.safe, state.as_slice());
    if safe.until.alternatives.is_empty() {
        return outside;
    }
    let walls = safe.walls(point.len()).map(|wall| past_wall(plant, wall, point));
    let conditions = safe.conditions(point.len()).map(|(_, own)| own).chain([&safe.until]);
    let needs = walls.chain(conditions.map(|own| past_condition(plant, own, point)));
    let unended = needs.max_by(|a, b| a.size.total_cmp(&b.size));
    unended.filter(|unended| unended.size < outside.size).unwrap_or(outside)
}

/// The instant from `first` on with the greatest excess. A solution that runs away counts where it first has one.
fn worst(motion: &Motion, first: usize, excess: impl Fn(usize) -> f64) -> Option<usize> {
    let mut instants = (first..motion.path.len()).map(|instant| (instant, excess(instant)));
    let found = match motion.end {
        // Of equals, the earliest is easiest to confirm.
        Some(_) => instants.rev().max_by(|a, b| a.1.total_cmp(&b.1)),
        None => instants.find(|(_, excess)| *excess > 0.0),
    };
    found.map(|(instant, _)| instant)
}

fn past_wall(plant: &Plant, Wall { halfspace, .. }: &Wall, point: &[f64]) -> Excess {
    Excess {
        size: -halfspace.room(point) / plant.space.scale.unit_of(halfspace),
        direction: halfspace.direction(point.len()),
    }
}

fn past_condition(plant: &Plant, condition: &Condition, point: &[f64]) -> Excess {
    match plant.safe.decisive(condition, point) {
        Some(own) => Excess { size: -own.depth(point), direction: own.outward(point) },
        None => Excess { size: f64::INFINITY, direction: Vector::zeros(point.len()) },
    }
}
