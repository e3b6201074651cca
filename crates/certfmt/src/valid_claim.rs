//! What makes a claim well-formed.

use std::collections::BTreeSet;

use crate::claim::{Bounds, Claim, Node};
use crate::container::{Malformed, require};
use crate::limits::{self, within};
use crate::valid_proof::valid_row;

/// The names that mean something else in an expression.
pub const RESERVED: [&str; 12] =
    ["pi", "sin", "cos", "tan", "atan", "tanh", "exp", "log", "sqrt", "abs", "min", "max"];

impl Claim {
    pub fn validate(&self) -> Result<(), Malformed> {
        let n = self.states.len();
        require!(self.period.is_positive(), "the period is not positive");
        require!(n > 0, "there are no states");
        within("the number of variables", self.variables().count(), limits::VARIABLES)?;
        let mut names = BTreeSet::from(RESERVED);
        for variable in self.variables() {
            let name = variable.name.as_str();
            within("the length of a name", name.len(), limits::NAME_BYTES)?;
            let starts_well = name.starts_with(|c: char| c.is_alphabetic() || c == '_');
            require!(
                starts_well && name.chars().all(|c| c.is_alphanumeric() || c == '_'),
                "{name:?} is not a name"
            );
            require!(names.insert(name), "the name {name} is taken");
            require!(is_ordered(&variable.bounds), "the bounds of {name} are in the wrong order");
        }
        for (constraints, width) in
            [(&self.state_constraints, n), (&self.input_constraints, self.inputs.len())]
        {
            within("the number of constraints", constraints.len(), limits::CONSTRAINTS)?;
            for constraint in constraints {
                require!(!constraint.normal.is_empty(), "a constraint has no variable in it");
                valid_row("a constraint", &constraint.normal, width, |value| value.is_zero())?;
            }
        }
        if let Some(initial) = &self.initial {
            require!(
                initial.len() == n,
                "the initial box has {} sides for {n} states",
                initial.len()
            );
            require!(
                initial.iter().all(is_ordered),
                "the initial box has bounds in the wrong order"
            );
        }
        require!(
            self.dynamics.len() == n,
            "there are {} equations for {n} states",
            self.dynamics.len()
        );
        self.validate_nodes()
    }

    fn validate_nodes(&self) -> Result<(), Malformed> {
        /// A node's expression, written out.
        struct Shape {
            size: usize,
            depth: usize,
            varies: bool,
        }
        within("the number of nodes", self.nodes.len(), limits::NODES)?;
        let names: Vec<usize> = self.variables().map(|variable| variable.name.len()).collect();
        let mut unused = BTreeSet::new();
        let mut shapes: Vec<Shape> = Vec::new();
        for (k, node) in (0..).zip(&self.nodes) {
            let mut shape = Shape { size: 1, depth: 1, varies: matches!(node, Node::Variable(_)) };
            for operand in node.operands() {
                require!(
                    operand < k,
                    "node {k} refers to node {operand}, which is not an earlier one"
                );
                let part = &shapes[operand as usize];
                shape.size += part.size;
                shape.depth = shape.depth.max(part.depth + 1);
                shape.varies |= part.varies;
                unused.remove(&operand);
            }
            within("the length of an expression", shape.size, limits::WRITTEN_NODES)?;
            within("the depth of an expression", shape.depth, limits::NESTING)?;
            match *node {
                Node::Number(ref value) => {
                    shape.size += (value.numer().significant_bits()
                        + value.denom().significant_bits())
                        as usize
                        / 64;
                }
                Node::Variable(j) => {
                    require!((j as usize) < names.len(), "node {k} names no variable");
                    shape.size += names[j as usize] / 8;
                }
                Node::Power(_, by) => {
                    within("an exponent", by.unsigned_abs() as usize, limits::EXPONENT as usize)?
                }
                Node::RealPower(_, by) => {
                    require!(
                        !shapes[by as usize].varies,
                        "the exponent of node {k} is not constant"
                    );
                }
                _ => {}
            }
            unused.insert(k);
            shapes.push(shape);
        }
        let mut size = 0;
        for root in &self.dynamics {
            size += shapes
                .get(*root as usize)
                .ok_or(Malformed(format!("there is no node {root}")))?
                .size;
            unused.remove(root);
        }
        require!(unused.is_empty(), "a node is part of no equation");
        within("the length of the dynamics", size, limits::WRITTEN_NODES)
    }
}

fn is_ordered(bounds: &Bounds) -> bool {
    bounds.low <= bounds.high
}
