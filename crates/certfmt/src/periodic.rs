//! What a whole turn of the angles does to an expression, judged by syntax: "Angles" in `cert-schema/rules.md`.

use crate::parts::{Function, Node, Operator};
use crate::v2::State;

/// From the best to the worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Turning {
    /// A turn changes neither its value nor whether it is defined.
    Periodic,
    /// A turn adds whole turns to its value, and does not change whether it is defined.
    Whole,
    Other,
}

/// The kind of each node. Operands must be earlier nodes.
pub fn turnings(nodes: &[Node], states: &[State]) -> Vec<Turning> {
    use Function::{Cos, Sin, Tan};
    let is_angle = |j: u32| states.get(j as usize).is_some_and(State::is_angle);
    let is_whole = |a: u32| matches!(&nodes[a as usize], Node::Number(x) if x.is_integer());
    let mut kinds = Vec::new();
    for node in nodes {
        let operands = node.operands().into_iter().map(|operand| kinds[operand as usize]);
        let worst = operands.fold(Turning::Periodic, Turning::max);
        kinds.push(match *node {
            Node::Variable(j) if is_angle(j) => Turning::Whole,
            Node::Negate(_) | Node::Binary(Operator::Add | Operator::Subtract, ..) => worst,
            Node::Binary(Operator::Multiply, a, b) if is_whole(a) || is_whole(b) => worst,
            Node::Call(Sin | Cos | Tan, _) if worst == Turning::Whole => Turning::Periodic,
            _ if worst == Turning::Periodic => Turning::Periodic,
            _ => Turning::Other,
        });
    }
    kinds
}
