//! The safe set: the states and inputs that meet every bound and constraint.
//!
//! Every question here takes the states alone, or the states and the inputs, and speaks of the rules that name nothing
//! else.

use zonocert_certfmt::{self as certfmt, Claim, Exact, Variable};
use zonocert_geometry::{Halfspace, Vector, Zonotope, to_f64};

/// One of the claim's bounds or constraints.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    /// By its place in [`Claim::state_halfspaces`].
    States(usize),
    /// By its place in [`Claim::input_halfspaces`].
    Inputs(usize),
}

/// A halfspace, over the states and then the inputs, within which a rule is kept.
#[derive(Clone, Debug)]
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
        let walls = |exact: Vec<certfmt::Halfspace>, first: usize, rule: fn(usize) -> Rule| {
            let wall =
                move |(k, exact)| Wall { rule: rule(k), halfspace: halfspace(&exact, first) };
            exact.into_iter().enumerate().map(wall)
        };
        let states = claim.states.len();
        let of_states = walls(claim.state_halfspaces(), 0, Rule::States);
        let of_inputs = walls(claim.input_halfspaces(), states, Rule::Inputs);
        SafeSet { states, walls: of_states.chain(of_inputs).collect() }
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

impl Rule {
    /// In the user's names: `x >= -1`.
    pub fn describe(self, claim: &Claim) -> String {
        match self {
            Rule::States(k) => inequality(&claim.states, &claim.state_halfspaces()[k]),
            Rule::Inputs(k) => inequality(&claim.inputs, &claim.input_halfspaces()[k]),
        }
    }
}

/// The variables count from `first`.
fn halfspace(exact: &certfmt::Halfspace, first: usize) -> Halfspace {
    let normal = exact.normal.iter().map(|(j, a)| (first + *j as usize, to_f64(a))).collect();
    Halfspace { normal, limit: to_f64(&exact.limit) }
}

/// Turned so that its first variable has a positive sign.
fn inequality(variables: &[Variable], halfspace: &certfmt::Halfspace) -> String {
    if halfspace.normal.first().is_none_or(|(_, first)| first.is_positive()) {
        return zonocert_problem::constraint(variables, halfspace);
    }
    let negated = |value: &Exact| Exact(-value.0.clone());
    let normal = halfspace.normal.iter().map(|(i, value)| (*i, negated(value))).collect();
    let turned = certfmt::Halfspace { normal, limit: negated(&halfspace.limit) };
    zonocert_problem::constraint(variables, &turned).replace("<=", ">=")
}
