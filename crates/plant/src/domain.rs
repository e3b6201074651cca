//! What interval arithmetic says of the equations: where they are certainly undefined, and which way they point.

use zonocert_certfmt::{Function, Node, Operator, v2::Claim};
use zonocert_geometry::{Side, binary, float};
use zonocert_interval::Interval;

use crate::space::Space;
use crate::tape::needed;

/// An operation whose argument lies wholly outside its domain.
pub struct Undefined {
    pub node: u32,
    pub argument: f64,
}

/// The first such operation of the equations, at a point.
pub fn undefined(claim: &Claim, point: &[Interval]) -> Option<Undefined> {
    // `None` stands for a value that cannot be bounded.
    let mut values: Vec<Option<Interval>> = vec![None; claim.nodes.len()];
    let roots: Vec<u32> = claim.equations.iter().map(|equation| equation.node()).collect();
    for index in needed(&claim.nodes, &roots) {
        let node = &claim.nodes[index as usize];
        let of = |operand: u32| values[operand as usize];
        let outside = match *node {
            Node::Call(Function::Sqrt, a) | Node::RealPower(a, _) => {
                of(a).filter(|x| x.high().is_negative())
            }
            Node::Call(Function::Log, a) => of(a).filter(|x| !x.high().is_positive()),
            Node::Binary(Operator::Divide, _, a) | Node::Power(a, ..0) => {
                of(a).filter(|x| x.is_zero())
            }
            _ => None,
        };
        if let Some(argument) = outside {
            return Some(Undefined { node: index, argument: float(argument.middle()) });
        }
        values[index as usize] = evaluate(node, point, of);
    }
    None
}

/// For each state that flows, a range that holds its derivative throughout the bounds, if one is found.
pub fn rate_ranges(claim: &Claim, space: &Space) -> Vec<Option<Side>> {
    let interval = |side: &Side| {
        let [low, high] = [side.low, side.high].map(|end| binary(end.clamp(-1e100, 1e100), 53).0);
        Interval::between(low, high)
    };
    let sides: Vec<Interval> = space.bounds.iter().chain(&space.disturbances).map(interval).collect();
    let mut values: Vec<Option<Interval>> = Vec::new();
    for node in &claim.nodes {
        values.push(evaluate(node, &sides, |operand| values[operand as usize]));
    }
    claim.equations.iter().map(|equation| values[equation.flow()? as usize].map(Side::from)).collect()
}

fn evaluate(
    node: &Node,
    point: &[Interval],
    of: impl Fn(u32) -> Option<Interval>,
) -> Option<Interval> {
    match *node {
        Node::Number(ref value) => Some(Interval::from(&value.0)),
        Node::Pi => Interval::pi(),
        Node::Variable(j) => Some(point[j as usize]),
        Node::Negate(a) => Some(-of(a)?),
        Node::Binary(Operator::Add, a, b) => Some(of(a)? + of(b)?),
        Node::Binary(Operator::Subtract, a, b) => Some(of(a)? - of(b)?),
        Node::Binary(Operator::Multiply, a, b) => Some(of(a)? * of(b)?),
        Node::Binary(Operator::Divide, a, b) => of(a)?.divide(of(b)?),
        Node::Binary(Operator::Min, a, b) => Some(of(a)?.min(of(b)?)),
        Node::Binary(Operator::Max, a, b) => Some(of(a)?.max(of(b)?)),
        Node::Call(Function::Sin, a) => of(a)?.sin(),
        Node::Call(Function::Cos, a) => of(a)?.cos(),
        Node::Call(Function::Tan, a) => of(a)?.tan(),
        Node::Call(Function::Atan, a) => of(a)?.atan(),
        Node::Call(Function::Tanh, a) => of(a)?.tanh(),
        Node::Call(Function::Exp, a) => of(a)?.exp(),
        Node::Call(Function::Log, a) => of(a)?.log(),
        Node::Call(Function::Sqrt, a) => of(a)?.sqrt(),
        Node::Call(Function::Abs, a) => Some(of(a)?.abs()),
        Node::Power(a, exponent) => of(a)?.powi(exponent),
        Node::RealPower(a, b) => of(a)?.pow(of(b)?),
    }
}
