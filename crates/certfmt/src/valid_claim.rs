//! What makes a claim well-formed.

use std::collections::BTreeSet;

use crate::claim::{Bounds, Claim, Halfspace, Node, Variable};
use crate::limits;
use crate::malformed::{Result, exactly, exists, require, within};
use crate::valid_proof::valid_row;

/// The names that mean something else in an expression.
pub const RESERVED: [&str; 12] =
    ["pi", "sin", "cos", "tan", "atan", "tanh", "exp", "log", "sqrt", "abs", "min", "max"];

/// A node's expression, written out.
struct Shape {
    size: usize,
    depth: usize,
    varies: bool,
}

impl Claim {
    pub fn validate(&self) -> Result {
        let n = self.states.len();
        require!(self.period.is_positive(), "the period is not positive");
        require!(n > 0, "there are no states");
        within("the number of variables", self.variables().count(), limits::VARIABLES)?;
        let mut names = BTreeSet::from(RESERVED);
        for Variable { name, bounds } in self.variables() {
            within("the length of a name", name.len(), limits::NAME_BYTES)?;
            let starts_well = name.starts_with(|c: char| c.is_alphabetic() || c == '_');
            let goes_on_well = name.chars().all(|c| c.is_alphanumeric() || c == '_');
            require!(starts_well && goes_on_well, "{name:?} is not a name");
            require!(names.insert(name), "the name {name} is taken");
            require!(bounds.low <= bounds.high, "the bounds of {name} are in the wrong order");
        }
        valid_constraints(&self.state_constraints, n)?;
        valid_constraints(&self.input_constraints, self.inputs.len())?;
        if let Some(initial) = &self.initial {
            exactly("the initial box's sides", initial, n)?;
            let ordered = initial.iter().all(|Bounds { low, high }| low <= high);
            require!(ordered, "the initial box has bounds in the wrong order");
        }
        exactly("equations", &self.dynamics, n)?;
        self.validate_nodes()
    }

    fn validate_nodes(&self) -> Result {
        within("the number of nodes", self.nodes.len(), limits::NODES)?;
        let variables: Vec<_> = self.variables().collect();
        let mut shapes = Vec::new();
        for node in &self.nodes {
            shapes.push(shape(node, &shapes, &variables)?);
        }
        self.dynamics.iter().try_for_each(|&root| exists("an equation", root, shapes.len()))?;
        let operands = self.nodes.iter().flat_map(Node::operands);
        let used: BTreeSet<u32> = operands.chain(self.dynamics.clone()).collect();
        require!(used.len() == shapes.len(), "a node is part of no equation");
        let size = self.dynamics.iter().map(|&root| shapes[root as usize].size).sum();
        within("the length of the dynamics", size, limits::WRITTEN_NODES)
    }
}

fn valid_constraints(constraints: &[Halfspace], width: usize) -> Result {
    within("the number of constraints", constraints.len(), limits::CONSTRAINTS)?;
    for constraint in constraints {
        require!(!constraint.normal.is_empty(), "a constraint has no variable in it");
        valid_row("a constraint", &constraint.normal, width, |value| value.is_zero())?;
    }
    Ok(())
}

fn shape(node: &Node, earlier: &[Shape], variables: &[&Variable]) -> Result<Shape> {
    let mut shape = Shape { size: 1, depth: 1, varies: false };
    for operand in node.operands() {
        exists("an operand, among the earlier nodes,", operand, earlier.len())?;
        let part = &earlier[operand as usize];
        shape.size += part.size;
        shape.depth = shape.depth.max(part.depth + 1);
        shape.varies |= part.varies;
    }
    match *node {
        Node::Number(ref value) => shape.size += crate::number::bits(value) / 64,
        Node::Variable(j) => {
            exists("a node's variable", j, variables.len())?;
            shape.size += variables[j as usize].name.len() / 8;
            shape.varies = true;
        }
        Node::Power(_, by) => {
            within("an exponent", by.unsigned_abs() as usize, limits::EXPONENT as usize)?;
        }
        Node::RealPower(_, by) => require!(!earlier[by as usize].varies, "an exponent varies"),
        _ => {}
    }
    within("the length of an expression", shape.size, limits::WRITTEN_NODES)?;
    within("the depth of an expression", shape.depth, limits::NESTING)?;
    Ok(shape)
}
