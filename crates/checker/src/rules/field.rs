//! The plant's dynamics on Taylor models.

use zonocert_certfmt::{Claim, Function, Node, Operator};
use zonocert_interval::{Interval, Work};
use zonocert_taylor::{Algebra, Error, Smooth, TaylorModel};

use crate::failure::{Failure, Premise};

/// Encloses each state's derivative, given enclosures of the states, inputs and disturbances.
pub fn field(
    claim: &Claim,
    algebra: &Algebra,
    variables: &[TaylorModel],
) -> Result<Vec<TaylorModel>, Failure> {
    let (mut values, mut entries) = (Vec::with_capacity(claim.nodes.len()), 0);
    for (k, node) in claim.nodes.iter().enumerate() {
        let value = evaluate(node, algebra, variables, &values)
            .map_err(|error| explain(claim, k, error))?;
        entries += value.polynomial.len();
        Work::hold(entries)?;
        values.push(value);
    }
    let roots = claim.dynamics.iter().map(|&root| &values[root as usize]);
    Work::hold(roots.clone().map(|value| value.polynomial.len()).sum())?;
    Ok(roots.cloned().collect())
}

fn evaluate(
    node: &Node,
    algebra: &Algebra,
    variables: &[TaylorModel],
    earlier: &[TaylorModel],
) -> Result<TaylorModel, Error> {
    let of = |operand: u32| &earlier[operand as usize];
    let one = Interval::ONE;
    match *node {
        Node::Number(ref value) => Ok(TaylorModel::constant(Interval::from(&value.0))),
        Node::Pi => Interval::pi().map(TaylorModel::constant).ok_or(Error::Overflow),
        Node::Variable(j) => Ok(variables[j as usize].clone()),
        Node::Negate(a) => algebra.negate(of(a)),
        Node::Binary(operator, a, b) => match operator {
            Operator::Add => algebra.sum(&[(one, of(a)), (one, of(b))]),
            Operator::Subtract => algebra.sum(&[(one, of(a)), (-one, of(b))]),
            Operator::Multiply => algebra.multiply(of(a), of(b)),
            Operator::Divide => algebra.multiply(of(a), &algebra.apply(Smooth::Reciprocal, of(b))?),
            Operator::Min => algebra.min(of(a), of(b)),
            Operator::Max => algebra.max(of(a), of(b)),
        },
        Node::Call(function, a) => match function {
            Function::Sin => algebra.apply(Smooth::Sin, of(a)),
            Function::Cos => algebra.apply(Smooth::Cos, of(a)),
            Function::Tan => algebra.apply(Smooth::Tan, of(a)),
            Function::Atan => algebra.apply(Smooth::Atan, of(a)),
            Function::Tanh => algebra.apply(Smooth::Tanh, of(a)),
            Function::Exp => algebra.apply(Smooth::Exp, of(a)),
            Function::Log => algebra.apply(Smooth::Log, of(a)),
            Function::Sqrt => algebra.apply(Smooth::Sqrt, of(a)),
            Function::Abs => algebra.abs(of(a)),
        },
        Node::Power(a, exponent) => algebra.power(of(a), exponent),
        Node::RealPower(a, exponent) => algebra.apply(Smooth::Power(of(exponent).range), of(a)),
    }
}

fn explain(claim: &Claim, node: usize, error: Error) -> Failure {
    let operation = match &claim.nodes[node] {
        Node::Call(function, _) => format!("{function:?}").to_lowercase(),
        Node::Binary(Operator::Divide, ..) => "a division".into(),
        Node::Power(..) | Node::RealPower(..) => "a power".into(),
        _ => "an operation".into(),
    };
    let failure = match error {
        Error::Domain(range) => {
            Premise::EncloseDomain.fails(format!("{operation} is not defined on all of {range}"))
        }
        other => other.into(),
    };
    // Follow the node to one that uses it, and so on, up to an equation.
    let mut user = node;
    for (k, later) in claim.nodes.iter().enumerate().skip(node) {
        if later.operands().iter().any(|&operand| operand as usize == user) {
            user = k;
        }
    }
    match claim.dynamics.iter().position(|&root| root as usize == user) {
        Some(state) => failure.at(format_args!("in the equation of {}", claim.states[state].name)),
        None => failure,
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Failure {
        match error {
            Error::Work(cause) => cause.into(),
            Error::Domain(_) | Error::Overflow => {
                Premise::EncloseDomain.fails("a value is too large to bound".into())
            }
        }
    }
}
