//! Expressions and constraints as text. The brackets keep the exact shape of any well-formed claim, canonical or not.

use rug::Rational;
use zonocert_certfmt::{Claim, Halfspace, Node, Operator, Variable};

use crate::names::Callee;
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
    let names: Vec<&str> = claim.variables().map(|variable| variable.name.as_str()).collect();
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
        let (level, parts) = layout(&claim.nodes[index as usize], &names);
        let has_sign = matches!(&parts[0], Part::Text(first) if first.starts_with('-'));
        if level < needed || (has_sign && !may_have_sign) {
            text.push('(');
            stack.push(Part::Text(")".into()));
        }
        stack.extend(parts.into_iter().rev());
    }
    text
}

fn layout(node: &Node, names: &[&str]) -> (Level, Vec<Part>) {
    use Level::{Atom, Power, Product, Sum};
    use Part::{Left, Right};
    let word = |word: &str| Part::Text(word.into());
    let infix = |level, a, sign, b, next| (level, vec![Left(a, level), word(sign), Right(b, next)]);
    let call = |callee: Callee| word(&format!("{}(", callee.name()));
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
            let name = call(Callee::Binary(operator));
            (Atom, vec![name, Left(a, Sum), word(", "), Left(b, Sum), word(")")])
        }
        Node::Call(function, a) => {
            (Atom, vec![call(Callee::Unary(function)), Left(a, Sum), word(")")])
        }
        Node::Power(a, k @ 0..) => (Power, vec![Left(a, Atom), word(&format!("^{k}"))]),
        Node::Power(a, k) => (Power, vec![Left(a, Atom), word(&format!("^({k})"))]),
        Node::RealPower(a, b) => (Power, vec![Left(a, Atom), word("^"), Right(b, Atom)]),
    }
}

/// A halfspace over `variables` as a constraint, such as `1.8*speed - gap <= 0`. It may be scaled by a positive number.
pub fn constraint(variables: &[Variable], halfspace: &Halfspace) -> String {
    let numbers = || halfspace.normal.iter().map(|entry| &entry.1.0).chain([&halfspace.limit.0]);
    // The user most likely wrote decimals, and 1 for the least coefficient.
    let sizes = halfspace.normal.iter().map(|entry| entry.1.0.clone().abs());
    let gives_decimals = |unit: &Rational| {
        let scaled = |number: &Rational| decimal::within_limit((number / unit).into()).ok();
        numbers().all(|number| scaled(number).as_ref().and_then(decimal::exact).is_some())
    };
    let least = sizes.filter(|size| !size.is_zero()).min();
    let unit = [Some(1.into()), least].into_iter().flatten().find(gives_decimals);
    let unit = unit.unwrap_or(1.into());

    let mut text = String::new();
    for (index, coefficient) in &halfspace.normal {
        text += match (text.is_empty(), coefficient.is_negative()) {
            (true, false) => "",
            (true, true) => "-",
            (false, false) => " + ",
            (false, true) => " - ",
        };
        let size = coefficient.0.clone().abs() / &unit;
        if size != 1 {
            text += &format!("{}*", decimal::show(&size));
        }
        text += &text::printable(&variables[*index as usize].name);
    }
    let sum = if text.is_empty() { "0" } else { &text };
    format!("{sum} <= {}", decimal::show(&(&halfspace.limit.0 / unit)))
}
