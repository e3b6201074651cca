//! A comparison of two nodes as a halfspace, if it is linear with rational numbers.

use std::collections::BTreeMap;

use rug::Rational;
use zonocert_certfmt::{Exact, Halfspace, Node, Operator};

use crate::graph::Graph;

pub(crate) const NO_VARIABLE: &str = "this comparison does not depend on any variable";

/// `low <= high`, scaled so that its largest coefficient has size 1. Its indices count all the variables.
pub(crate) fn halfspace(
    graph: &mut Graph,
    low: u32,
    high: u32,
) -> Result<Option<Halfspace>, String> {
    let mut normal = BTreeMap::<u32, Rational>::new();
    let mut limit = Rational::new();
    // Throughout, `low - high` is `normal · y - limit` plus these nodes times their weights.
    let mut terms = vec![(low, Rational::from(1)), (high, Rational::from(-1))];
    while let Some((index, weight)) = terms.pop() {
        let weight = graph.admit(weight)?;
        match *graph.node(index) {
            Node::Number(ref value) => limit = graph.admit(limit - weight * &value.0)?,
            Node::Variable(variable) => {
                let sum = weight + normal.remove(&variable).unwrap_or_default();
                normal.insert(variable, graph.admit(sum)?);
            }
            Node::Negate(a) => terms.push((a, -weight)),
            Node::Binary(Operator::Add, a, b) => terms.extend([(a, weight.clone()), (b, weight)]),
            Node::Binary(Operator::Subtract, a, b) => {
                terms.extend([(a, weight.clone()), (b, -weight)]);
            }
            _ => match scaled(graph, index, weight) {
                Some(term) => terms.push(term),
                None => return Ok(None),
            },
        }
    }

    normal.retain(|_, coefficient| !coefficient.is_zero());
    let largest = normal.values().map(|coefficient| coefficient.clone().abs()).max();
    let largest = largest.ok_or(NO_VARIABLE)?;
    let mut scale = |value: Rational| graph.admit(value / &largest).map(Exact);
    let limit = scale(limit)?;
    let normal = normal.into_iter().map(|(index, coefficient)| Ok((index, scale(coefficient)?)));
    Ok(Some(Halfspace { normal: normal.collect::<Result<_, String>>()?, limit }))
}

/// A node that is a rational multiple of another, as that one with its weight.
fn scaled(graph: &Graph, index: u32, weight: Rational) -> Option<(u32, Rational)> {
    match *graph.node(index) {
        Node::Binary(Operator::Multiply, a, b) => match graph.number(a) {
            Some(factor) => Some((b, weight * factor)),
            None => Some((a, weight * graph.number(b)?)),
        },
        // The graph holds no division by zero.
        Node::Binary(Operator::Divide, a, b) => Some((a, weight / graph.number(b)?)),
        Node::Power(a, 1) => Some((a, weight)),
        _ => None,
    }
}
