//! Expressions and conditions as text. The brackets keep the exact shape of any well-formed claim, canonical or not.

use zonocert_certfmt::v2::{Claim, Comparison, Condition};
use zonocert_certfmt::{Node, Operator};

use crate::callee::Callee;
use crate::formula::{Formula, PRINTED};
use crate::sum::{constraint, inequality};
use crate::{decimal, text};

/// How tightly a text holds together.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Sum,
    Product,
    Power,
    Atom,
}

enum Part {
    Text(String),
    /// A node that follows a sign or an operator. It gets brackets if it is below this level or has a sign of its own.
    Right(u32, Level),
    /// Any other node. It gets brackets if it is below this level.
    Left(u32, Level),
}

/// The text of one of a well-formed claim's nodes, in the syntax of problem files.
pub fn expression(claim: &Claim, node: u32) -> String {
    Printer::new(claim).expression(node)
}

/// The text of one of a well-formed claim's comparisons.
pub fn comparison(claim: &Claim, index: u32) -> String {
    Printer::new(claim).comparison(index)
}

/// The text of one of a well-formed claim's conditions, or of its `until`.
pub fn condition(claim: &Claim, condition: &Condition) -> String {
    Printer::new(claim).alternatives(condition).join(" or ")
}

pub(crate) struct Printer<'a> {
    claim: &'a Claim,
    names: Vec<&'a str>,
    /// The formulas whose names no variable has taken.
    formulas: Vec<(&'static str, &'static Formula)>,
}

impl Printer<'_> {
    pub fn new(claim: &Claim) -> Printer<'_> {
        let names: Vec<&str> = claim.names().collect();
        let formulas = PRINTED.into_iter().filter(|formula| !names.contains(&formula.0)).collect();
        Printer { claim, names, formulas }
    }

    pub fn state_constraints(&self) -> Vec<String> {
        self.claim.state_constraints.iter().map(|side| constraint(&self.names, side)).collect()
    }

    pub fn input_constraints(&self) -> Vec<String> {
        let names = &self.names[self.claim.states.len()..];
        self.claim.input_constraints.iter().map(|side| constraint(names, side)).collect()
    }

    pub fn conditions(&self) -> Vec<String> {
        self.claim
            .conditions
            .iter()
            .map(|condition| self.alternatives(condition).join(" or "))
            .collect()
    }

    pub fn alternatives(&self, condition: &Condition) -> Vec<String> {
        let texts =
            |all: &Vec<u32>| all.iter().map(|&index| self.comparison(index)).collect::<Vec<_>>();
        condition.alternatives.iter().map(|all| texts(all).join(" and ")).collect()
    }

    /// A lower limit is turned round, to `x >= 1`, as people write it.
    fn comparison(&self, index: u32) -> String {
        match self.claim.comparisons[index as usize] {
            Comparison::Linear(ref side) => {
                inequality(&self.names, side, side.normal.iter().all(|term| term.1.is_negative()))
            }
            Comparison::Nonlinear { low, high } => match self.claim.nodes[low as usize] {
                Node::Number(_) => format!("{} >= {}", self.expression(high), self.expression(low)),
                _ => format!("{} <= {}", self.expression(low), self.expression(high)),
            },
        }
    }

    pub fn expression(&self, node: u32) -> String {
        let mut text = String::new();
        let mut stack = vec![Part::Left(node, Level::Sum)];
        while let Some(part) = stack.pop() {
            let (index, needed, may_have_sign) = match part {
                Part::Text(more) => {
                    text += &more;
                    continue;
                }
                Part::Left(index, needed) => (index, needed, true),
                Part::Right(index, needed) => (index, needed, false),
            };
            let (level, parts) = self
                .named(index)
                .unwrap_or_else(|| layout(&self.claim.nodes[index as usize], &self.names));
            let has_sign = matches!(&parts[0], Part::Text(first) if first.starts_with('-'));
            if level < needed || (has_sign && !may_have_sign) {
                text.push('(');
                stack.push(Part::Text(")".into()));
            }
            stack.extend(parts.into_iter().rev());
        }
        text
    }

    /// The layout of a node that is a formula with a name.
    fn named(&self, index: u32) -> Option<(Level, Vec<Part>)> {
        self.formulas.iter().find_map(|(name, formula)| {
            Some(call(name, &formula.arguments(&self.claim.nodes, index)?))
        })
    }
}

/// With no arguments, the name alone.
fn call(name: &str, arguments: &[u32]) -> (Level, Vec<Part>) {
    let mut parts = vec![Part::Text(name.into())];
    for (position, &argument) in arguments.iter().enumerate() {
        let before = if position == 0 { "(" } else { ", " };
        parts.extend([Part::Text(before.into()), Part::Left(argument, Level::Sum)]);
    }
    if !arguments.is_empty() {
        parts.push(Part::Text(")".into()));
    }
    (Level::Atom, parts)
}

fn layout(node: &Node, names: &[&str]) -> (Level, Vec<Part>) {
    use Level::{Atom, Power, Product, Sum};
    use Part::{Left, Right};
    let word = |word: &str| Part::Text(word.into());
    let infix = |level, a, sign, b, next| (level, vec![Left(a, level), word(sign), Right(b, next)]);
    match *node {
        Node::Number(ref value) => {
            let numeral = decimal::show(value);
            let is_compound = value.is_negative() || numeral.contains('/');
            (if is_compound { Product } else { Atom }, vec![Part::Text(numeral)])
        }
        Node::Pi => (Atom, vec![word("pi")]),
        Node::Variable(index) => (Atom, vec![word(&text::printable(names[index as usize]))]),
        Node::Negate(a) => (Product, vec![word("-"), Right(a, Power)]),
        Node::Binary(Operator::Add, a, b) => infix(Sum, a, " + ", b, Product),
        Node::Binary(Operator::Subtract, a, b) => infix(Sum, a, " - ", b, Product),
        Node::Binary(Operator::Multiply, a, b) => infix(Product, a, "*", b, Power),
        Node::Binary(Operator::Divide, a, b) => infix(Product, a, "/", b, Power),
        Node::Binary(operator @ (Operator::Min | Operator::Max), a, b) => {
            call(Callee::Extreme(operator).name(), &[a, b])
        }
        Node::Call(function, a) => call(Callee::Unary(function).name(), &[a]),
        Node::Power(a, k @ 0..) => (Power, vec![Left(a, Atom), word(&format!("^{k}"))]),
        Node::Power(a, k) => (Power, vec![Left(a, Atom), word(&format!("^({k})"))]),
        Node::RealPower(a, b) => (Power, vec![Left(a, Atom), word("^"), Right(b, Atom)]),
    }
}
