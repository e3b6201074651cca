//! A file's `constraints` and `until`, to their one form in a claim.

use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet};

use zonocert_certfmt::v2::{Comparison, Condition};
use zonocert_certfmt::{Halfspace, limits};

use crate::fault::{At, Fault, within};
use crate::graph::Graph;
use crate::linear::{self, NO_VARIABLE};
use crate::logic::{Alternatives, Logic, Pair};
use crate::parse::{Expression, Scope};

/// The operations of all the comparisons of a file, written out.
const WRITTEN: usize = 2 * limits::WRITTEN_NODES;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    Constraint,
    Until,
}

/// The conditions that have been read.
#[derive(Default)]
pub(crate) struct Conditions {
    first_input: u32,
    first_disturbance: u32,
    logic: Logic,
    /// One for each of the logic's pairs, over the nodes of the graph.
    comparisons: Vec<Comparison>,
    written: usize,
    constraints: Vec<Alternatives>,
    until: Alternatives,
}

/// The parts of a claim that conditions give. The comparisons are over the nodes of the graph.
#[derive(Default)]
pub(crate) struct Canonical {
    pub state_constraints: Vec<Halfspace>,
    pub input_constraints: Vec<Halfspace>,
    pub conditions: Vec<Condition>,
    pub until: Condition,
    pub comparisons: Vec<Comparison>,
}

impl Conditions {
    pub fn new(first_input: u32, first_disturbance: u32) -> Conditions {
        Conditions { first_input, first_disturbance, ..Conditions::default() }
    }

    /// Reads one condition, and gives the sides of its comparisons.
    pub fn add(
        &mut self,
        text: &str,
        purpose: Purpose,
        scope: &mut Scope,
    ) -> Result<Vec<Expression>, Fault> {
        let factors = self.logic.parse(text, scope)?;
        for index in self.comparisons.len()..self.logic.pairs.len() {
            let comparison = self.comparison(index, purpose, &mut scope.graph)?;
            self.comparisons.push(comparison);
        }
        match purpose {
            Purpose::Constraint => self.constraints.extend(factors),
            Purpose::Until => self.until.extend(self.logic.multiply(factors).at(0)?),
        }
        within(self.constraints.len(), limits::CONSTRAINTS, "constraints").at(0)?;
        Ok(std::mem::take(&mut self.logic.sides))
    }

    fn comparison(
        &mut self,
        index: usize,
        purpose: Purpose,
        graph: &mut Graph,
    ) -> Result<Comparison, Fault> {
        let Pair { low, high, at } = self.logic.pairs[index];
        let sides = [&self.logic.sides[low], &self.logic.sides[high]];
        let [low, high] = sides.map(Expression::node);
        self.written += graph.written(low) + graph.written(high);
        within(self.written, WRITTEN, "operations in a file's conditions, written out").at(at)?;

        let halfspace = linear::halfspace(graph, low, high).at(at)?;
        let last = match &halfspace {
            Some(halfspace) => halfspace.normal.last().map(|term| term.0),
            None => graph.last_variable(low).max(graph.last_variable(high)),
        };
        let last = last.ok_or(NO_VARIABLE).at(at)?;
        let cause = if last >= self.first_disturbance {
            "a condition cannot depend on a disturbance; write it for the disturbance's worst value"
        } else if last >= self.first_input && purpose == Purpose::Until {
            "`until` cannot depend on an input, since it is tested before the inputs are chosen"
        } else {
            return Ok(halfspace.map_or(Comparison::Nonlinear { low, high }, Comparison::Linear));
        };
        let guilt = |node| graph.last_variable(node);
        let side = if guilt(low) >= guilt(high) { sides[0] } else { sides[1] };
        Err(Fault::new(side.blame(guilt), cause))
    }

    /// Sorts everything and drops repeats, so that the order in which it was typed makes no difference.
    pub fn canonical(&self, graph: &Graph) -> Canonical {
        let mut table: Vec<&Comparison> = self.comparisons.iter().collect();
        table.sort_by(|a, b| compare(graph, a, b));
        table.dedup();
        let ranks: BTreeMap<&Comparison, u32> = table.iter().copied().zip(0..).collect();
        let ranks: Vec<u32> = self.comparisons.iter().map(|comparison| ranks[comparison]).collect();
        let ranked = |alternatives: &Alternatives| -> Vec<Vec<u32>> {
            sorted(alternatives.iter().map(|all| sorted(all.iter().map(|&pair| ranks[pair]))))
        };

        let mut constraints = BTreeSet::new();
        for alternatives in self.constraints.iter().map(ranked) {
            match &alternatives[..] {
                [all] => constraints.extend(all.iter().map(|&rank| vec![vec![rank]])),
                _ => constraints.extend([alternatives]),
            }
        }
        let mut parts = Canonical::default();
        for alternatives in constraints {
            match table[alternatives[0][0] as usize] {
                Comparison::Linear(side) if alternatives.len() == 1 && self.is_on_states(side) => {
                    parts.state_constraints.push(side.clone());
                }
                Comparison::Linear(side) if alternatives.len() == 1 && self.is_on_inputs(side) => {
                    let mut side = side.clone();
                    side.normal.iter_mut().for_each(|term| term.0 -= self.first_input);
                    parts.input_constraints.push(side);
                }
                _ => parts.conditions.push(Condition { alternatives }),
            }
        }
        parts.until.alternatives = ranked(&self.until);
        parts.keep_used(&table);
        parts
    }

    fn is_on_states(&self, halfspace: &Halfspace) -> bool {
        halfspace.normal.iter().all(|term| term.0 < self.first_input)
    }

    fn is_on_inputs(&self, halfspace: &Halfspace) -> bool {
        halfspace.normal.iter().all(|term| term.0 >= self.first_input)
    }
}

impl Canonical {
    /// Takes from `table` the comparisons that the conditions and `until` index, and numbers them anew.
    fn keep_used(&mut self, table: &[&Comparison]) {
        let conditions = self.conditions.iter_mut().chain([&mut self.until]);
        let indices: Vec<&mut u32> =
            conditions.flat_map(|condition| &mut condition.alternatives).flatten().collect();
        let used = sorted(indices.iter().map(|index| **index));
        self.comparisons = used.iter().map(|&index| table[index as usize].clone()).collect();
        let renamed: BTreeMap<u32, u32> = used.into_iter().zip(0..).collect();
        for index in indices {
            *index = renamed[index];
        }
    }
}

fn compare(graph: &Graph, a: &Comparison, b: &Comparison) -> Ordering {
    match (&a.nodes()[..], &b.nodes()[..]) {
        (&[a_low, a_high], &[b_low, b_high]) => {
            graph.compare(a_low, b_low).then_with(|| graph.compare(a_high, b_high))
        }
        // The linear ones come first.
        _ => a.cmp(b),
    }
}

/// In increasing order, without repeats.
fn sorted<T: Ord>(items: impl Iterator<Item = T>) -> Vec<T> {
    items.collect::<BTreeSet<T>>().into_iter().collect()
}
