//! The claim's expressions on Taylor models.

use std::iter::successors;

use zonocert_certfmt::{Function, Node, Operator};
use zonocert_interval::{Interval, Work};
use zonocert_taylor::{Algebra, Error, Outcome, Smooth, TaylorModel};

use super::region::Region;
use crate::failure::{Failure, Premise, Result};

/// Each node's value, until its last use.
type Values = Vec<Option<TaylorModel>>;

/// Encloses each root, given enclosures of the states, inputs and disturbances. That shows it to be defined. `None` stands
/// for 0. Only the nodes that the roots depend on are evaluated, since the others may be undefined here.
pub fn expressions(
    region: &Region,
    roots: &[Option<u32>],
    place: impl Fn(usize) -> String,
    point: &[TaylorModel],
) -> Result<Vec<TaylorModel>> {
    let nodes = &region.claim.nodes;
    let last_user = last_users(nodes, roots);
    let mut values = vec![None; nodes.len()];
    let mut entries = 0;
    for (k, node) in nodes.iter().enumerate().filter(|&(k, _)| last_user[k].is_some()) {
        let value = evaluate(node, &region.algebra, point, &values);
        let value = value.map_err(|why| explain(node, why).at(place(root_of(k, &last_user))))?;
        entries += value.polynomial.len();
        Work::hold(entries)?;
        values[k] = Some(value);
        for operand in node.operands().into_iter().filter(|&a| last_user[a as usize] == Some(k)) {
            entries -= values[operand as usize].take().map_or(0, |value| value.polynomial.len());
        }
    }
    let zero = TaylorModel::constant(Interval::ZERO);
    let results = roots.iter().map(|root| root.map_or(&zero, |root| value_of(root, &values)));
    Work::hold(results.clone().map(|value| value.polynomial.len()).sum())?;
    Ok(results.cloned().collect())
}

/// For each node that the roots depend on, the last one that uses it. The roots count as further nodes, after the others.
fn last_users(nodes: &[Node], roots: &[Option<u32>]) -> Vec<Option<usize>> {
    let mut last = vec![None; nodes.len()];
    for (k, root) in (nodes.len()..).zip(roots).filter_map(|(k, root)| Some((k, (*root)?))) {
        last[root as usize].get_or_insert(k);
    }
    for (k, node) in nodes.iter().enumerate().rev() {
        for operand in if last[k].is_some() { node.operands() } else { vec![] } {
            last[operand as usize].get_or_insert(k);
        }
    }
    last
}

/// The place, among the roots, of one that depends on this node: going from user to user ends at such a root.
fn root_of(node: usize, last_user: &[Option<usize>]) -> usize {
    successors(Some(node), |&k| *last_user.get(k)?).last().unwrap_or(node) - last_user.len()
}

fn value_of(node: u32, values: &Values) -> &TaylorModel {
    values[node as usize].as_ref().expect("a value is kept until its last use")
}

fn evaluate(node: &Node, algebra: &Algebra, point: &[TaylorModel], earlier: &Values) -> Outcome {
    let of = |operand| value_of(operand, earlier);
    match *node {
        Node::Number(ref value) => Ok(TaylorModel::constant(Interval::from(&value.0))),
        Node::Pi => Interval::pi().map(TaylorModel::constant).ok_or(Error::Overflow),
        Node::Variable(j) => Ok(point[j as usize].clone()),
        Node::Negate(a) => algebra.negate(of(a)),
        Node::Binary(operator, a, b) => match operator {
            Operator::Add => algebra.sum(&[(Interval::ONE, of(a)), (Interval::ONE, of(b))]),
            Operator::Subtract => algebra.sum(&[(Interval::ONE, of(a)), (-Interval::ONE, of(b))]),
            Operator::Multiply => algebra.multiply(of(a), of(b)),
            Operator::Divide => algebra.multiply(of(a), &algebra.apply(Smooth::Reciprocal, of(b))?),
            Operator::Min => algebra.min(of(a), of(b)),
            Operator::Max => algebra.max(of(a), of(b)),
        },
        Node::Call(Function::Sin, a) => algebra.apply(Smooth::Sin, of(a)),
        Node::Call(Function::Cos, a) => algebra.apply(Smooth::Cos, of(a)),
        Node::Call(Function::Tan, a) => algebra.apply(Smooth::Tan, of(a)),
        Node::Call(Function::Atan, a) => algebra.apply(Smooth::Atan, of(a)),
        Node::Call(Function::Tanh, a) => algebra.apply(Smooth::Tanh, of(a)),
        Node::Call(Function::Exp, a) => algebra.apply(Smooth::Exp, of(a)),
        Node::Call(Function::Log, a) => algebra.apply(Smooth::Log, of(a)),
        Node::Call(Function::Sqrt, a) => algebra.apply(Smooth::Sqrt, of(a)),
        Node::Call(Function::Abs, a) => algebra.abs(of(a)),
        Node::Power(a, exponent) => algebra.power(of(a), exponent),
        Node::RealPower(a, exponent) => algebra.apply(Smooth::Power(of(exponent).range), of(a)),
    }
}

fn explain(node: &Node, error: Error) -> Failure {
    let operation = match node {
        Node::Call(function, _) => format!("{function:?}").to_lowercase(),
        Node::Power(..) | Node::RealPower(..) => "a power".into(),
        _ => "a division".into(),
    };
    let undefined = |range| format!("{operation} is not defined on all of {range}");
    match error {
        Error::Domain(range) => Premise::EncloseDomain.fails(undefined(range)),
        other => other.into(),
    }
}
