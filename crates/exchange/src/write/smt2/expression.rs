//! The claim's expressions as terms of real arithmetic.

use std::collections::BTreeSet;

use zonocert_certfmt::{Function, Node, Operator, v2::Claim};
use zonocert_plant::needed;

use super::exact::pi;
use super::query::{Query, number, product, within};
use crate::error::{Error, fail};
use crate::write::nodes::{Demand, domain};

/// Whether these nodes make polynomials with rational coefficients.
pub fn are_polynomial(claim: &Claim, nodes: &BTreeSet<u32>) -> bool {
    nodes.iter().all(|&index| match claim.nodes[index as usize] {
        Node::Number(_) | Node::Variable(_) | Node::Negate(_) | Node::Power(_, 0..) => true,
        Node::Binary(Operator::Add | Operator::Subtract | Operator::Multiply, ..) => true,
        Node::Binary(Operator::Divide, _, divisor) => {
            matches!(&claim.nodes[divisor as usize], Node::Number(value) if !value.is_zero())
        }
        _ => false,
    })
}

/// The nodes that the roots depend on. It fails if real arithmetic cannot say one of them. `what` names the obligation.
pub fn algebraic(
    claim: &Claim,
    roots: &[u32],
    what: impl FnOnce() -> String,
) -> Result<BTreeSet<u32>, Error> {
    let nodes = needed(&claim.nodes, roots);
    let beyond = |&index: &u32| match claim.nodes[index as usize] {
        Node::Call(Function::Sqrt | Function::Abs, _) => None,
        Node::Call(function, _) => Some(format!("{function:?}").to_lowercase()),
        Node::RealPower(..) => Some("a power that is not whole".into()),
        _ => None,
    };
    if let Some(function) = nodes.iter().find_map(beyond) {
        fail!(
            "SMT-LIB cannot state {}, since its real arithmetic lacks {function}; \
             the format kyx states the whole claim",
            what()
        );
    }
    Ok(nodes)
}

/// Gives node `k` the symbol `nk`, for each of these. Of a function that is not [`algebraic`], a query knows only the
/// value that makes it 0 or 1.
pub fn define(
    query: &mut Query,
    claim: &Claim,
    nodes: &BTreeSet<u32>,
    variable: impl Fn(usize) -> String,
) {
    for &k in nodes {
        let (node, name) = (&claim.nodes[k as usize], format!("n{k}"));
        if let Some(term) = term(node, &variable) {
            query.define(name, &term);
        } else {
            query.declare(&name);
            query.assume(&property(node, &name));
        }
    }
}

fn term(node: &Node, variable: impl Fn(usize) -> String) -> Option<String> {
    let power = |a: u32, exponent: u32| product((0..exponent).map(|_| format!("n{a}")));
    Some(match *node {
        Node::Number(ref value) => number(value),
        Node::Variable(j) => variable(j as usize),
        Node::Negate(a) => format!("(- n{a})"),
        Node::Power(a, exponent @ 0..) => power(a, exponent.unsigned_abs()),
        Node::Power(a, exponent) => format!("(/ 1 {})", power(a, exponent.unsigned_abs())),
        Node::Binary(Operator::Add, a, b) => format!("(+ n{a} n{b})"),
        Node::Binary(Operator::Subtract, a, b) => format!("(- n{a} n{b})"),
        Node::Binary(Operator::Multiply, a, b) => format!("(* n{a} n{b})"),
        Node::Binary(Operator::Divide, a, b) => format!("(/ n{a} n{b})"),
        Node::Binary(Operator::Min, a, b) => format!("(ite (<= n{a} n{b}) n{a} n{b})"),
        Node::Binary(Operator::Max, a, b) => format!("(ite (<= n{a} n{b}) n{b} n{a})"),
        Node::Call(Function::Abs, a) => format!("(ite (<= n{a} 0) (- n{a}) n{a})"),
        Node::Pi | Node::Call(..) | Node::RealPower(..) => return None,
    })
}

/// What is known of a node that has no [`term`].
fn property(node: &Node, name: &str) -> String {
    let value_at = |a: u32, at: u8, value: u8| format!("(=> (= n{a} {at}) (= {name} {value}))");
    match *node {
        Node::Pi => {
            let (middle, radius) = pi();
            within(&format!("(- {name} {})", number(&middle)), &number(&radius))
        }
        Node::Call(Function::Sqrt, a) => {
            format!("(=> (>= n{a} 0) (and (>= {name} 0) (= (* {name} {name}) n{a})))")
        }
        Node::Call(Function::Cos | Function::Exp, a) => value_at(a, 0, 1),
        Node::Call(Function::Log, a) => value_at(a, 1, 0),
        Node::Call(_, a) => value_at(a, 0, 0),
        Node::RealPower(a, _) => value_at(a, 1, 1),
        _ => unreachable!("every other node has a term"),
    }
}

/// That these algebraic nodes are defined.
pub fn defined(claim: &Claim, nodes: &BTreeSet<u32>) -> Vec<String> {
    let formula = |(a, demand)| match demand {
        Demand::NotZero => format!("(distinct n{a} 0)"),
        Demand::NotNegative => format!("(>= n{a} 0)"),
        _ => unreachable!("no algebraic node asks for that"),
    };
    domain(&claim.nodes, nodes).into_iter().map(formula).collect()
}
