//! All the expressions of a file, with rational constants folded and equal parts shared.

use std::cmp::Ordering;
use std::collections::HashMap;

use rug::Rational;
use zonocert_certfmt::{Exact, Node, Operator, limits};
use zonocert_interval::Interval;

use crate::constant;
use crate::decimal::{self, BITS};
use crate::fault::within;

/// The work allowed on a file's constants. A rational costs its bits, so that a short file cannot take long to read.
const WORK: usize = 1 << 26;
/// The cost of an operation on irrational constants.
const IRRATIONAL_WORK: usize = 1 << 12;
/// The nodes of a file, among them those of bounds and constraints and those that are folded away.
const NODES: usize = 3 * limits::NODES;

#[derive(Default)]
pub(crate) struct Graph {
    nodes: Vec<Node>,
    /// One for each node.
    entries: Vec<Entry>,
    indices: HashMap<Node, u32>,
    work: usize,
}

struct Entry {
    /// Holds the value, if there is no variable in it.
    range: Option<Interval>,
    depth: usize,
    /// The nodes that it takes to write this one out, with nothing shared.
    written: usize,
    /// The greatest index of a variable in it.
    last_variable: Option<u32>,
}

impl Graph {
    pub fn node(&self, index: u32) -> &Node {
        &self.nodes[index as usize]
    }

    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    pub fn written(&self, index: u32) -> usize {
        self.entries[index as usize].written
    }

    pub fn last_variable(&self, index: u32) -> Option<u32> {
        self.entries[index as usize].last_variable
    }

    pub fn number(&self, index: u32) -> Option<&Rational> {
        if let Node::Number(value) = self.node(index) { Some(value) } else { None }
    }

    pub fn range(&self, index: u32) -> Option<Interval> {
        self.entries[index as usize].range
    }

    pub fn is_constant(&self, index: u32) -> bool {
        self.last_variable(index).is_none()
    }

    /// Counts the work of having computed `value`, and refuses it if it is too long.
    pub fn admit(&mut self, value: Rational) -> Result<Rational, String> {
        self.spend(decimal::bits(&value))?;
        decimal::within_limit(value).map_err(|error| error.to_string())
    }

    fn spend(&mut self, work: usize) -> Result<(), String> {
        self.work += work;
        within(self.work, WORK, "bits of arithmetic on a file's constants")
    }

    pub fn add_number(&mut self, value: Rational) -> Result<u32, String> {
        let value = self.admit(value)?;
        self.add(Node::Number(Exact(value)))
    }

    pub fn add_power(&mut self, base: u32, exponent: u32) -> Result<u32, String> {
        let Some(range) = self.range(exponent) else {
            return Err("expected a constant exponent; write a^b as exp(b*log(a))".into());
        };
        if range.magnitude() > Interval::from(i64::from(limits::EXPONENT)).high() {
            return Err(format!("this exponent is past the limit of {}", limits::EXPONENT));
        }
        let whole = self.number(exponent).filter(|value| value.is_integer());
        self.add(match whole.and_then(|value| value.numer().to_i32()) {
            Some(whole) => Node::Power(base, whole),
            None => Node::RealPower(base, exponent),
        })
    }

    pub fn add(&mut self, node: Node) -> Result<u32, String> {
        if let Some(&index) = self.indices.get(&node) {
            return Ok(index);
        }
        let operands = node.operands();
        self.spend(operands.iter().filter_map(|&a| self.number(a)).map(decimal::bits).sum())?;
        if let Some(value) = constant::fold(&node, |a| self.number(a)) {
            return self.add_number(value.map_err(|error| error.to_string())?);
        }

        let range = self.enclose(&node)?;
        let parts = || operands.iter().map(|&a| &self.entries[a as usize]);
        let depth = 1 + parts().map(|part| part.depth).max().unwrap_or(0);
        let written = 1 + parts().map(|part| part.written).sum::<usize>();
        let last_variable = match node {
            Node::Variable(variable) => Some(variable),
            _ => parts().filter_map(|part| part.last_variable).max(),
        };
        within(depth, limits::NESTING, "levels in an expression (group a long sum in brackets)")?;
        within(
            written,
            limits::WRITTEN_NODES,
            "operations, with the parameters and definitions written out",
        )?;
        within(self.entries.len() + 1, NODES, "different operations and numbers in a file")?;

        let index = u32::try_from(self.entries.len()).map_err(|error| error.to_string())?;
        self.indices.insert(node.clone(), index);
        self.nodes.push(node);
        self.entries.push(Entry { range, depth, written, last_variable });
        Ok(index)
    }

    /// The range of a constant node. Refuses a node that constants alone may make undefined.
    fn enclose(&mut self, node: &Node) -> Result<Option<Interval>, String> {
        if let Node::Binary(Operator::Divide, _, divisor) = *node
            && self.range(divisor).is_some_and(|range| range.contains(Interval::ZERO))
        {
            let doubt = ", or by a constant too near zero to tell";
            let doubt = if self.number(divisor).is_some() { "" } else { doubt };
            return Err(format!("division by zero{doubt}"));
        }
        match node {
            Node::Variable(_) => return Ok(None),
            Node::Number(_) => {}
            _ if node.operands().iter().any(|&a| self.range(a).is_none()) => return Ok(None),
            _ => self.spend(IRRATIONAL_WORK)?,
        }
        let range = constant::enclose(node, |a| self.range(a)).ok_or(constant::undefined(node))?;
        // Rounding up may add a bit to the largest rational.
        let bits = usize::try_from(range.magnitude().bits() - 1).unwrap_or(0);
        within(bits, BITS, "bits for the size of a number")?;
        Ok(Some(range))
    }

    /// Orders two trees by their operations, and then by their first operands that differ.
    pub fn compare(&self, mut a: u32, mut b: u32) -> Ordering {
        loop {
            let (left, right) = (self.node(a), self.node(b));
            let order = with_operands(left, |_| 0).cmp(&with_operands(right, |_| 0));
            // Equal trees are one node.
            let differing = left.operands().into_iter().zip(right.operands()).find(|(a, b)| a != b);
            match differing {
                Some(operands) if order.is_eq() => (a, b) = operands,
                _ => return order,
            }
        }
    }

    /// The nodes that `roots` need, in the order in which a left-to-right walk finishes them, and their new indices.
    pub fn extract(&self, roots: &[u32]) -> (Vec<Node>, HashMap<u32, u32>) {
        let mut nodes = Vec::new();
        let mut renamed = HashMap::new();
        let mut next = 0;
        let mut stack: Vec<u32> = roots.iter().rev().copied().collect();
        while let Some(index) = stack.pop() {
            let node = self.node(index);
            if let Some(operand) = node.operands().into_iter().find(|a| !renamed.contains_key(a)) {
                stack.extend([index, operand]);
            } else if !renamed.contains_key(&index) {
                nodes.push(with_operands(node, |a| renamed[&a]));
                renamed.insert(index, next);
                next += 1;
            }
        }
        (nodes, renamed)
    }
}

fn with_operands(node: &Node, new: impl Fn(u32) -> u32) -> Node {
    match *node {
        Node::Number(_) | Node::Pi | Node::Variable(_) => node.clone(),
        Node::Negate(a) => Node::Negate(new(a)),
        Node::Binary(operator, a, b) => Node::Binary(operator, new(a), new(b)),
        Node::Call(function, a) => Node::Call(function, new(a)),
        Node::Power(a, exponent) => Node::Power(new(a), exponent),
        Node::RealPower(a, b) => Node::RealPower(new(a), new(b)),
    }
}
