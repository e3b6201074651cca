//! Where the nodes of an expression are defined.

use std::collections::BTreeSet;

use zonocert_certfmt::{Function, Node, Operator};

/// What an operation asks of one of its operands.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Demand {
    NotZero,
    NotNegative,
    Positive,
    CosineNotZero,
    /// Positive, or zero if this exponent is positive.
    BaseOf(u32),
}

/// The operands that must meet a demand for these nodes to be defined. Logics take every function to be total, so an
/// export has to spell these out.
pub fn domain(nodes: &[Node], used: &BTreeSet<u32>) -> BTreeSet<(u32, Demand)> {
    let demand = |&index: &u32| match nodes[index as usize] {
        Node::Binary(Operator::Divide, _, a) | Node::Power(a, ..0) => Some((a, Demand::NotZero)),
        Node::Call(Function::Sqrt, a) => Some((a, Demand::NotNegative)),
        Node::Call(Function::Log, a) => Some((a, Demand::Positive)),
        Node::RealPower(a, exponent) => Some((a, Demand::BaseOf(exponent))),
        Node::Call(Function::Tan, a) => Some((a, Demand::CosineNotZero)),
        _ => None,
    };
    used.iter().filter_map(demand).collect()
}
