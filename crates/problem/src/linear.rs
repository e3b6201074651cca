//! The text of a constraint, to halfspaces.

use std::collections::BTreeMap;

use rug::Rational;
use zonocert_certfmt::{Exact, Function, Halfspace, Node, Operator};

use crate::error::{At, Fault};
use crate::graph::Graph;
use crate::names::Names;
use crate::parse::{self, Kind};

/// One halfspace for each `<=` or `>=` in `text`. Their indices count all the variables.
pub(crate) fn halfspaces(
    text: &str,
    names: &Names,
    graph: &mut Graph,
) -> Result<Vec<Halfspace>, Fault> {
    let relations = relations(text)?;
    let Some(first) = relations.first() else {
        return Err(Fault::new(0, "expected a constraint with `<=` or `>=`"));
    };
    let mut left = parse::expression(&text[..first.start], 0, Kind::Variable, names, graph)?;
    let mut halfspaces = Vec::new();
    for (index, relation) in relations.iter().enumerate() {
        if index > 1 || relation.at_most != first.at_most {
            return Err(Fault::new(relation.start, "expected `a <= b` or `a <= b <= c`"));
        }
        let end = relations.get(index + 1).map_or(text.len(), |next| next.start);
        let right = parse::expression(&text[..end], relation.end, Kind::Variable, names, graph)?;
        let (low, high) = if relation.at_most { (left, right) } else { (right, left) };
        halfspaces.push(halfspace(graph, low, high).at(relation.start)?);
        left = right;
    }
    Ok(halfspaces)
}

struct Relation {
    start: usize,
    end: usize,
    at_most: bool,
}

fn relations(text: &str) -> Result<Vec<Relation>, Fault> {
    let mut relations = Vec::new();
    let mut end = 0;
    while let Some(skipped) = text[end..].find(['<', '>', '=', '≤', '≥']) {
        let start = end + skipped;
        let sign = ["<=", "≤", ">=", "≥"].into_iter().find(|sign| text[start..].starts_with(sign));
        let sign =
            sign.ok_or("expected `<=` or `>=`; a constraint cannot be strict or an equation");
        let sign = sign.at(start)?;
        end = start + sign.len();
        relations.push(Relation { start, end, at_most: matches!(sign, "<=" | "≤") });
    }
    Ok(relations)
}

/// `low <= high`, scaled so that its largest coefficient has size 1.
fn halfspace(graph: &mut Graph, low: u32, high: u32) -> Result<Halfspace, String> {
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
            _ => terms.push(scaled(graph, index, weight).ok_or_else(|| nonlinear(graph, index))?),
        }
    }

    normal.retain(|_, coefficient| !coefficient.is_zero());
    let largest = normal.values().map(|coefficient| coefficient.clone().abs()).max();
    let largest = largest.ok_or("this constraint does not depend on any variable")?;
    let mut scale = |value: Rational| graph.admit(value / &largest).map(Exact);
    let limit = scale(limit)?;
    let normal = normal.into_iter().map(|(index, coefficient)| Ok((index, scale(coefficient)?)));
    Ok(Halfspace { normal: normal.collect::<Result<_, String>>()?, limit })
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

fn nonlinear(graph: &Graph, index: u32) -> &'static str {
    let is_irrational = |a: u32| graph.range(a).is_some() && graph.number(a).is_none();
    let node = graph.node(index);
    if is_irrational(index) || node.operands().into_iter().any(is_irrational) {
        "a constraint must be linear with rational numbers; round this one's to decimals"
    } else if let Node::Call(Function::Abs, _) = node {
        "a constraint must be linear; write abs(a) <= b as -b <= a <= b"
    } else {
        "a constraint must be linear: a sum of variables times numbers"
    }
}
