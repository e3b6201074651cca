//! The safe set: the states and inputs that meet every bound and constraint.
//!
//! Every question here takes the states alone, or the states and the inputs, and speaks of the rules that name nothing
//! else.

use zonocert_certfmt::Claim;
use zonocert_geometry::{Halfspace, Vector, Zonotope};

use crate::exact;
use crate::rule::Rule;

/// A halfspace, over the states and then the inputs, within which a rule is kept.
#[derive(Clone, Debug, PartialEq)]
pub struct Wall {
    pub rule: Rule,
    pub halfspace: Halfspace,
}

/// Where a zonotope breaks a rule.
#[derive(Clone, Debug)]
pub struct Breach {
    pub rule: Rule,
    /// In the rule's own units.
    pub excess: f64,
    /// The factors of the point that is to blame.
    pub factors: Vector,
}

#[derive(Clone, Debug)]
pub struct SafeSet {
    states: usize,
    walls: Vec<Wall>,
}

impl SafeSet {
    pub(crate) fn new(claim: &Claim) -> SafeSet {
        let wall =
            |(rule, exact): &(Rule, _)| Wall { rule: *rule, halfspace: Halfspace::from(exact) };
        SafeSet {
            states: claim.states.len(),
            walls: exact::walls(claim).iter().map(wall).collect(),
        }
    }

    /// The walls of a convex part of the safe set, as large as may be around a point. Those of the states come first.
    pub fn walls_around(&self, point: &[f64]) -> Vec<Wall> {
        self.walls_in(point.len()).cloned().collect()
    }

    pub fn contains(&self, point: &[f64]) -> bool {
        self.broken(point).is_none()
    }

    /// The first rule that a point breaks. A point that is not a number breaks them all.
    pub fn broken(&self, point: &[f64]) -> Option<Rule> {
        let is_kept = |wall: &&Wall| wall.halfspace.room(point) >= 0.0;
        self.walls_in(point.len()).find(|wall| !is_kept(wall)).map(|wall| wall.rule)
    }

    /// The rule that a zonotope breaks by most, unless it is safe.
    pub fn breach(&self, set: &Zonotope) -> Option<Breach> {
        let mut worst: Option<(f64, &Wall)> = None;
        for wall in self.walls_in(set.dimension()) {
            let excess = -wall.halfspace.room_for(set);
            if excess > worst.map_or(0.0, |(most, _)| most) || excess.is_nan() {
                worst = Some((excess, wall));
            }
        }
        let (excess, wall) = worst?;
        let factors = wall.halfspace.heights(set).map(f64::signum).collect();
        Some(Breach { rule: wall.rule, excess, factors: Vector::from_vec(factors) })
    }

    fn walls_in(&self, dimension: usize) -> impl Iterator<Item = &Wall> {
        let has_inputs = dimension > self.states;
        self.walls.iter().filter(move |wall| has_inputs || matches!(wall.rule, Rule::States(_)))
    }
}
