//! What makes a claim well-formed.

use std::collections::BTreeSet;

use crate::limits;
use crate::malformed::{Result, exactly, exists, require, valid_row, within};
use crate::number::{Exact, bits, is_decimal};
use crate::parts::{Bounds, Halfspace, Node};
use crate::v2::{Claim, Comparison, Input, InputRange, State};

/// The names that mean something else in an expression.
pub const RESERVED: [&str; 12] =
    ["pi", "sin", "cos", "tan", "atan", "tanh", "exp", "log", "sqrt", "abs", "min", "max"];

/// A node's expression, written out.
struct Shape {
    size: usize,
    depth: usize,
    /// It names only the first so many variables.
    reads: usize,
}

impl Claim {
    pub fn validate(&self) -> Result {
        let n = self.states.len();
        require!(self.period.is_positive(), "the period is not positive");
        require!(n > 0, "there are no states");
        self.validate_variables()?;
        valid_constraints(&self.state_constraints, n)?;
        valid_constraints(&self.input_constraints, self.inputs.len())?;
        if let Some(initial) = &self.initial {
            exactly("the initial box's sides", initial, n)?;
            let ordered = initial.iter().all(|Bounds { low, high }| low <= high);
            require!(ordered, "the initial box has bounds in the wrong order");
        }
        exactly("equations", &self.equations, n)?;
        self.validate_conditions()?;
        self.validate_expressions()?;
        require!(!self.input_test()(&self.until), "until names an input");
        Ok(())
    }

    fn validate_variables(&self) -> Result {
        within("the number of variables", self.names().count(), limits::VARIABLES)?;
        let mut taken = BTreeSet::from(RESERVED);
        for name in self.names() {
            within("the length of a name", name.len(), limits::NAME_BYTES)?;
            let starts_well = name.starts_with(|c: char| c.is_alphabetic() || c == '_');
            let goes_on_well = name.chars().all(|c| c.is_alphanumeric() || c == '_');
            require!(starts_well && goes_on_well, "{name:?} is not a name");
            require!(taken.insert(name), "the name {name} is taken");
        }
        let sides =
            self.states.iter().map(State::sides).chain(self.inputs.iter().map(Input::sides));
        let held = sides.map(|sides| sides?.low.as_ref().zip(sides?.high.as_ref()));
        let disturbances = self.disturbances.iter().map(|w| Some((&w.bounds.low, &w.bounds.high)));
        for (name, bounds) in self.names().zip(held.chain(disturbances)) {
            let ordered = bounds.is_none_or(|(low, high)| low <= high);
            require!(ordered, "the bounds of {name} are in the wrong order");
        }
        for Input { name, range } in &self.inputs {
            let InputRange::Values(values) = range else { continue };
            require!(!values.is_empty(), "{name} has no values");
            require!(values.is_sorted_by(|a, b| a < b), "the values of {name} do not increase");
            require!(values.iter().all(is_decimal), "a value of {name} is no finite decimal");
        }
        Ok(())
    }

    fn validate_conditions(&self) -> Result {
        within("the number of conditions", self.conditions.len(), limits::CONSTRAINTS)?;
        within("the number of comparisons", self.comparisons.len(), limits::CONSTRAINTS)?;
        let is_empty = self.conditions.iter().any(|condition| condition.alternatives.is_empty());
        require!(!is_empty, "a condition has no alternative");
        let mut used = BTreeSet::new();
        for alternative in self.alternatives() {
            require!(!alternative.is_empty(), "an alternative has no comparison");
            used.extend(alternative);
        }
        let count = self.comparisons.len();
        used.iter().try_for_each(|&k| exists("an alternative's comparison", k, count))?;
        require!(used.len() == count, "a comparison is part of no condition");
        Ok(())
    }

    fn validate_expressions(&self) -> Result {
        within("the number of nodes", self.nodes.len(), limits::NODES)?;
        let names: Vec<_> = self.names().collect();
        let mut shapes = Vec::new();
        for node in &self.nodes {
            shapes.push(shape(node, &shapes, &names)?);
        }
        let mut used: BTreeSet<u32> = self.nodes.iter().flat_map(Node::operands).collect();
        let mut length = 0;
        for root in self.equations.iter().map(|equation| equation.node()) {
            exists("an equation", root, shapes.len())?;
            used.insert(root);
            length += shapes[root as usize].size;
        }
        within("the length of the dynamics", length, limits::WRITTEN_NODES)?;
        let held = &names[..self.states.len() + self.inputs.len()];
        let mut sizes = Vec::new();
        for comparison in &self.comparisons {
            sizes.push(comparison_size(comparison, &shapes, held)?);
            used.extend(comparison.nodes());
        }
        require!(used.len() == shapes.len(), "a node is part of no equation");
        let length = self.alternatives().flatten().map(|&k| sizes[k as usize]).sum();
        within("the length of the conditions", length, limits::WRITTEN_NODES)
    }

    /// Those of every condition, and of `until`.
    fn alternatives(&self) -> impl Iterator<Item = &Vec<u32>> {
        self.conditions.iter().chain([&self.until]).flat_map(|condition| &condition.alternatives)
    }
}

fn valid_constraints(constraints: &[Halfspace], width: usize) -> Result {
    within("the number of constraints", constraints.len(), limits::CONSTRAINTS)?;
    constraints.iter().try_for_each(|constraint| valid_halfspace(constraint, width))
}

fn valid_halfspace(halfspace: &Halfspace, width: usize) -> Result {
    require!(!halfspace.normal.is_empty(), "a constraint has no variable in it");
    valid_row("a constraint", &halfspace.normal, width, |value| value.is_zero())
}

/// The length of a comparison, written out, if it is well-formed. `names` are the states' and the inputs'.
fn comparison_size(comparison: &Comparison, shapes: &[Shape], names: &[&str]) -> Result<usize> {
    let mut size = 0;
    if let Comparison::Linear(halfspace) = comparison {
        valid_halfspace(halfspace, names.len())?;
        let term =
            |(j, factor): &(u32, Exact)| 1 + names[*j as usize].len() / 8 + bits(factor) / 64;
        size = halfspace.normal.iter().map(term).sum::<usize>() + bits(&halfspace.limit) / 64;
    }
    for side in comparison.nodes() {
        exists("a comparison's side", side, shapes.len())?;
        require!(shapes[side as usize].reads <= names.len(), "a comparison names a disturbance");
        size += shapes[side as usize].size;
    }
    Ok(size)
}

fn shape(node: &Node, earlier: &[Shape], names: &[&str]) -> Result<Shape> {
    let mut shape = Shape { size: 1, depth: 1, reads: 0 };
    for operand in node.operands() {
        exists("an operand, among the earlier nodes,", operand, earlier.len())?;
        let part = &earlier[operand as usize];
        shape.size += part.size;
        shape.depth = shape.depth.max(part.depth + 1);
        shape.reads = shape.reads.max(part.reads);
    }
    match *node {
        Node::Number(ref value) => shape.size += bits(value) / 64,
        Node::Variable(j) => {
            exists("a node's variable", j, names.len())?;
            shape.size += names[j as usize].len() / 8;
            shape.reads = j as usize + 1;
        }
        Node::Power(_, by) => {
            within("an exponent", by.unsigned_abs() as usize, limits::EXPONENT as usize)?;
        }
        Node::RealPower(_, by) => require!(earlier[by as usize].reads == 0, "an exponent varies"),
        _ => {}
    }
    within("the length of an expression", shape.size, limits::WRITTEN_NODES)?;
    within("the depth of an expression", shape.depth, limits::NESTING)?;
    Ok(shape)
}
