//! What a claim asks of a point, as `cert-schema/claim.md` says it. Every test gives the point the benefit of a margin.

use zonocert_certfmt::v2::{Claim, Comparison, Condition, InputRange, Sides};
use zonocert_certfmt::{Halfspace, Node};
use zonocert_geometry::to_f64;

use crate::evaluation::Evaluator;

/// The share of their size by which rounding may part the two sides of a comparison.
const ROUNDING: f64 = 1e-12;

pub struct Meaning<'a> {
    pub claim: &'a Claim,
    pub evaluator: Evaluator<'a>,
    /// For each state and input, how far a point may be off.
    pub margins: Vec<f64>,
}

impl Meaning<'_> {
    /// Of the inputs of a start.
    pub fn is_admissible(&self, start: &[f64]) -> bool {
        let n = self.claim.states.len();
        let is_in_range = |(j, range): (usize, &InputRange)| match range {
            InputRange::Between(sides) => self.is_between(sides, start, j),
            InputRange::Values(values) => {
                values.iter().any(|value| (to_f64(value) - start[j]).abs() <= self.margins[j])
            }
        };
        (n..).zip(self.claim.inputs.iter().map(|input| &input.range)).all(is_in_range)
            && self.claim.input_constraints.iter().all(|wall| self.is_within(wall, start, n))
    }

    /// Of the states with their inputs.
    pub fn is_safe(&self, start: &[f64]) -> bool {
        self.is_bounded(start) && self.claim.conditions.iter().all(|own| self.holds(own, start))
    }

    /// Whether these states meet `until`, and are safe as far as can be said without inputs.
    pub fn has_ended(&self, states: &[f64]) -> bool {
        let mut conditions = self.claim.conditions.iter().filter(|own| !self.names_input(own));
        self.holds(&self.claim.until, states)
            && self.is_bounded(states)
            && conditions.all(|own| self.holds(own, states))
    }

    /// False for what is not a number, as outside the domain of an equation.
    fn is_bounded(&self, point: &[f64]) -> bool {
        let is_in_range = |(i, sides): (usize, Option<&Sides>)| {
            point[i].is_finite() && sides.is_none_or(|sides| self.is_between(sides, point, i))
        };
        self.claim.states.iter().map(|state| state.sides()).enumerate().all(is_in_range)
            && self.claim.state_constraints.iter().all(|wall| self.is_within(wall, point, 0))
    }

    fn is_between(&self, Sides { low, high }: &Sides, point: &[f64], j: usize) -> bool {
        low.as_ref().is_none_or(|low| to_f64(low) <= point[j] + self.margins[j])
            && high.as_ref().is_none_or(|high| point[j] - self.margins[j] <= to_f64(high))
    }

    /// The halfspace counts its variables from `first`.
    fn is_within(
        &self,
        Halfspace { normal, limit }: &Halfspace,
        point: &[f64],
        first: usize,
    ) -> bool {
        let terms = normal.iter().map(|(j, a)| (first + *j as usize, to_f64(a)));
        terms.map(|(j, a)| a * point[j] - a.abs() * self.margins[j]).sum::<f64>() <= to_f64(limit)
    }

    fn holds(&self, condition: &Condition, point: &[f64]) -> bool {
        let is_true = |&k: &u32| match self.claim.comparisons[k as usize] {
            Comparison::Linear(ref wall) => self.is_within(wall, point, 0),
            Comparison::Nonlinear { low, high } => self.nearby(point).any(|point| {
                let values = self.evaluator.values(&point);
                let [low, high] = [low, high].map(|side| values[side as usize]);
                low <= high || low - high < ROUNDING * low.abs().min(high.abs())
            }),
        };
        condition.alternatives.iter().any(|alternative| alternative.iter().all(is_true))
    }

    /// The point, and then the corners of its margin.
    fn nearby(&self, point: &[f64]) -> impl Iterator<Item = Vec<f64>> {
        let corner = move |signs: usize| {
            let sign = |j: usize| if signs >> j & 1 == 1 { 1.0 } else { -1.0 };
            point.iter().enumerate().map(|(j, value)| value + sign(j) * self.margins[j]).collect()
        };
        [point.to_vec()].into_iter().chain((0..1 << point.len()).map(corner))
    }

    fn names_input(&self, condition: &Condition) -> bool {
        let is_input = |j: u32| j as usize >= self.claim.states.len();
        let mut waiting = Vec::new();
        for &k in condition.alternatives.iter().flatten() {
            match self.claim.comparisons[k as usize] {
                Comparison::Linear(ref wall) if wall.normal.iter().any(|term| is_input(term.0)) => {
                    return true;
                }
                Comparison::Linear(_) => {}
                Comparison::Nonlinear { low, high } => waiting.extend([low, high]),
            }
        }
        while let Some(node) = waiting.pop() {
            match self.claim.nodes[node as usize] {
                Node::Variable(j) if is_input(j) => return true,
                ref other => waiting.extend(other.operands()),
            }
        }
        false
    }
}
