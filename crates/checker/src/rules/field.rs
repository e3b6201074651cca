//! The plant's dynamics on Taylor models.

use std::iter::successors;

use zonocert_certfmt::{Claim, Function, Node, Operator};
use zonocert_interval::{Interval, Work};
use zonocert_taylor::{Algebra, Error, Smooth, TaylorModel};

use crate::failure::{Failure, Premise, Result};

/// Each node's value, until its last use.
type Values = Vec<Option<TaylorModel>>;

/// Encloses each state's derivative, given enclosures of the states, inputs and disturbances.
pub fn field(claim: &Claim, algebra: &Algebra, point: &[TaylorModel]) -> Result<Vec<TaylorModel>> {
    // The last node that uses each one. An equation's node is needed to the end, and has none.
    let mut last_user = vec![None; claim.nodes.len()];
    for (k, node) in claim.nodes.iter().enumerate() {
        node.operands().into_iter().for_each(|operand| last_user[operand as usize] = Some(k));
    }
    claim.dynamics.iter().for_each(|&root| last_user[root as usize] = None);

    let (mut values, mut entries) = (Values::with_capacity(claim.nodes.len()), 0);
    for (k, node) in claim.nodes.iter().enumerate() {
        let root = || successors(Some(k), |&k| last_user[k]).last();
        let value = evaluate(node, algebra, point, &values);
        let value = value.map_err(|error| explain(claim, node, root(), error))?;
        entries += value.polynomial.len();
        Work::hold(entries)?;
        values.push(Some(value));
        for operand in node.operands().into_iter().filter(|&a| last_user[a as usize] == Some(k)) {
            entries -= values[operand as usize].take().map_or(0, |value| value.polynomial.len());
        }
    }
    let roots = claim.dynamics.iter().map(|&root| value_of(root, &values));
    Work::hold(roots.clone().map(|value| value.polynomial.len()).sum())?;
    Ok(roots.cloned().collect())
}

fn value_of(node: u32, values: &Values) -> &TaylorModel {
    values[node as usize].as_ref().expect("a value is kept until its last use")
}

fn evaluate(
    node: &Node,
    algebra: &Algebra,
    point: &[TaylorModel],
    earlier: &Values,
) -> Result<TaylorModel, Error> {
    let (of, one) = (|operand| value_of(operand, earlier), Interval::ONE);
    match *node {
        Node::Number(ref value) => Ok(TaylorModel::constant(Interval::from(&value.0))),
        Node::Pi => Interval::pi().map(TaylorModel::constant).ok_or(Error::Overflow),
        Node::Variable(j) => Ok(point[j as usize].clone()),
        Node::Negate(a) => algebra.negate(of(a)),
        Node::Binary(operator, a, b) => match operator {
            Operator::Add => algebra.sum(&[(one, of(a)), (one, of(b))]),
            Operator::Subtract => algebra.sum(&[(one, of(a)), (-one, of(b))]),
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

fn explain(claim: &Claim, node: &Node, root: Option<usize>, error: Error) -> Failure {
    let operation = match node {
        Node::Call(function, _) => format!("{function:?}").to_lowercase(),
        Node::Power(..) | Node::RealPower(..) => "a power".into(),
        _ => "a division".into(),
    };
    let undefined = |range| format!("{operation} is not defined on all of {range}");
    let failure = match error {
        Error::Domain(range) => Premise::EncloseDomain.fails(undefined(range)),
        other => other.into(),
    };
    let state = claim.dynamics.iter().position(|&k| Some(k as usize) == root);
    failure.at(format_args!("in the equation of {}", claim.states[state.unwrap_or(0)].name))
}
