//! The safe set: the states and inputs that meet every bound and constraint. Also where the claim ends.
//!
//! Every question here takes the states alone, or the states and the inputs, and speaks of the rules that name nothing
//! else. Depths are scaled distances, and positive inside.

use zonocert_certfmt::v2::{Claim, Condition};
use zonocert_geometry::{Halfspace, Vector, Zonotope};

use crate::comparison::{Comparison, deepest};
use crate::exact;
use crate::rule::Rule;
use crate::space::Space;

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
    /// The bounds, and the linear constraints on the states alone or the inputs alone.
    walls: Vec<Wall>,
    /// The values of each input, if they are listed.
    values: Vec<Vec<f64>>,
    /// All other constraints, each with whether it names an input.
    conditions: Vec<(Condition, bool)>,
    /// Where the claim ends.
    pub until: Condition,
    /// What the conditions and `until` are made of, by the claim's numbers.
    pub comparisons: Vec<Comparison>,
}

impl SafeSet {
    pub(crate) fn new(claim: &Claim, space: &Space) -> SafeSet {
        let wall =
            |(rule, exact): &(Rule, _)| Wall { rule: *rule, halfspace: Halfspace::from(exact) };
        let names_input = claim.input_test();
        SafeSet {
            states: claim.states.len(),
            walls: exact::walls(claim).iter().map(wall).collect(),
            values: space.values.clone(),
            conditions: claim
                .conditions
                .iter()
                .map(|own| (own.clone(), names_input(own)))
                .collect(),
            until: claim.until.clone(),
            comparisons: Comparison::all(claim, space),
        }
    }

    /// The rules that are one halfspace each, on points with this many coordinates. Those of the states come first.
    pub fn walls(&self, dimension: usize) -> impl Iterator<Item = &Wall> {
        let has_inputs = dimension > self.states;
        self.walls.iter().filter(move |wall| has_inputs || !wall.rule.is_of_inputs())
    }

    /// The other rules on such points, but for listed values.
    pub fn conditions(&self, dimension: usize) -> impl Iterator<Item = (Rule, &Condition)> {
        let has_inputs = dimension > self.states;
        let numbered = self.conditions.iter().enumerate();
        let speaking = numbered.filter(move |(_, (_, names_input))| has_inputs || !names_input);
        speaking.map(|(k, (condition, _))| (Rule::Condition(k), condition))
    }

    /// Whether every comparison of the conditions is linear.
    pub fn is_linear(&self) -> bool {
        let mut all = self.conditions.iter().flat_map(|(own, _)| own.alternatives.iter().flatten());
        all.all(|&k| self.comparisons[k as usize].halfspace().is_some())
    }

    /// Whether the halfspaces around one point are those around any.
    pub fn is_polyhedron(&self) -> bool {
        self.is_linear() && self.conditions.iter().all(|(own, _)| own.alternatives.len() == 1)
    }

    /// The walls of a convex set that stands for the safe set around a point: the [`walls`](SafeSet::walls), and then
    /// [those of each comparison](Comparison::wall_near) in the deepest alternative of each condition.
    pub fn walls_around(&self, point: &[f64]) -> Vec<Wall> {
        let mut walls: Vec<Wall> = self.walls(point.len()).cloned().collect();
        for (rule, condition) in self.conditions(point.len()) {
            let near = self.walls_of(condition, point);
            walls.extend(near.map(|halfspace| Wall { rule, halfspace }));
        }
        walls
    }

    /// The halfspaces that stand for a condition, or for `until`, around a point.
    pub fn walls_of(
        &self,
        condition: &Condition,
        point: &[f64],
    ) -> impl Iterator<Item = Halfspace> {
        let (best, _) = deepest(condition, |k| self.comparisons[k].depth(point));
        let chosen = condition.alternatives.get(best).into_iter().flatten();
        chosen.filter_map(|&k| self.comparisons[k as usize].wall_near(point))
    }

    /// The comparisons in the deepest alternative of each condition at a point.
    pub fn chosen_around(&self, point: &[f64]) -> impl Iterator<Item = u32> {
        self.conditions(point.len()).flat_map(|(_, own)| {
            let (best, _) = deepest(own, |k| self.comparisons[k].depth(point));
            own.alternatives.get(best).into_iter().flatten().copied()
        })
    }

    /// Those of them that are nonlinear.
    pub fn curved_around(&self, point: &[f64]) -> Vec<u32> {
        let is_curved = |k: &u32| self.comparisons[*k as usize].halfspace().is_none();
        self.chosen_around(point).filter(is_curved).collect()
    }

    /// How deep a point lies in a condition, or in `until`.
    pub fn depth_in(&self, condition: &Condition, point: &[f64]) -> f64 {
        deepest(condition, |k| self.comparisons[k].depth(point)).1
    }

    /// The comparison that gives [`SafeSet::depth_in`] its value, if the condition has an alternative.
    pub fn decisive(&self, condition: &Condition, point: &[f64]) -> Option<&Comparison> {
        let (best, _) = deepest(condition, |k| self.comparisons[k].depth(point));
        let chosen = condition.alternatives.get(best)?.iter();
        let chosen = chosen.map(|&k| &self.comparisons[k as usize]);
        chosen.min_by(|a, b| a.depth(point).total_cmp(&b.depth(point)))
    }

    /// How deep it lies in all the [`conditions`](SafeSet::conditions).
    pub fn depth_in_conditions(&self, point: &[f64]) -> f64 {
        let depths = self.conditions(point.len()).map(|(_, own)| self.depth_in(own, point));
        depths.fold(f64::INFINITY, f64::min)
    }

    /// Whether the claim ends at a sample with these states.
    pub fn has_ended(&self, states: &[f64]) -> bool {
        self.depth_in(&self.until, states) >= 0.0
    }

    pub fn contains(&self, point: &[f64]) -> bool {
        self.broken(point).is_none()
    }

    /// The first rule that a point breaks, with those on the inputs alone last. A point that is not a number breaks every
    /// rule that names it.
    pub fn broken(&self, point: &[f64]) -> Option<Rule> {
        let is_kept = |wall: &&Wall| wall.halfspace.room(point) >= 0.0;
        let wall = self.walls(point.len()).find(|wall| !is_kept(wall)).map(|wall| wall.rule);
        let mut conditions = self.conditions(point.len());
        let condition = conditions.find(|(_, own)| self.depth_in(own, point) < 0.0);
        let is_unlisted =
            |(values, value): (&Vec<f64>, &f64)| !values.is_empty() && !values.contains(value);
        let unlisted = self.values.iter().zip(&point[self.states..]).position(is_unlisted);
        let of_states = wall.filter(|rule| !rule.is_of_inputs());
        of_states.or(condition.map(|(rule, _)| rule)).or(wall).or(unlisted.map(Rule::Values))
    }

    /// The [wall](SafeSet::walls) that a zonotope crosses by most, if any. The conditions are for a model of the period to
    /// show, since an obstacle may lie wholly within a zonotope.
    pub fn breach(&self, set: &Zonotope) -> Option<Breach> {
        let mut worst: Option<(f64, &Wall)> = None;
        for wall in self.walls(set.dimension()) {
            let excess = -wall.halfspace.room_for(set);
            if excess > worst.map_or(0.0, |(most, _)| most) || excess.is_nan() {
                worst = Some((excess, wall));
            }
        }
        worst.map(|(_, wall)| Breach::of(wall.rule, &wall.halfspace, set))
    }
}

impl Breach {
    /// Of a halfspace that stands for a rule.
    pub fn of(rule: Rule, halfspace: &Halfspace, set: &Zonotope) -> Breach {
        let factors = Vector::from_vec(halfspace.heights(set).map(f64::signum).collect());
        Breach { rule, excess: -halfspace.room_for(set), factors }
    }
}
