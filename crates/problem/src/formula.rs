//! The names that have no node of their own. Each stands for a formula with the same value and domain, which the
//! parser writes out and the printer recognises.

use zonocert_certfmt::Function::{Atan, Exp, Sqrt};
use zonocert_certfmt::Operator::{Add, Divide, Multiply, Subtract};
use zonocert_certfmt::{Function, Node, Operator};

use crate::graph::Graph;

use Formula::{Argument, Binary, Call, Negate, Pi, Ratio, Square};

pub(crate) enum Formula {
    Argument(usize),
    Ratio(u8, u8),
    Pi,
    Negate(&'static Formula),
    Square(&'static Formula),
    Call(Function, &'static Formula),
    Binary(Operator, &'static Formula, &'static Formula),
}

const A: &Formula = &Argument(0);
const B: &Formula = &Argument(1);
const ONE: &Formula = &Ratio(1, 1);
const TWO: &Formula = &Ratio(2, 1);
const HALF: &Formula = &Ratio(1, 2);
const GROWTH: &Formula = &Call(Exp, A);
const DECAY: &Formula = &Call(Exp, &Negate(A));
/// The cosine of the angle whose sine is `A`.
const COSINE: &Formula = &Call(Sqrt, &Binary(Subtract, ONE, &Square(A)));

// `deg`, `sinh` and `cosh` multiply where people divide, so that a formula typed out in full is printed as it was typed.
pub(crate) const DEG: &Formula = &Binary(Multiply, &Pi, &Ratio(1, 180));
pub(crate) const SINH: &Formula = &Binary(Multiply, &Binary(Subtract, GROWTH, DECAY), HALF);
pub(crate) const COSH: &Formula = &Binary(Multiply, &Binary(Add, GROWTH, DECAY), HALF);
pub(crate) const HYPOT: &Formula = &Call(Sqrt, &Binary(Add, &Square(A), &Square(B)));
// The tangent of half an angle is its sine over one plus its cosine.
pub(crate) const ASIN: &Formula =
    &Binary(Multiply, TWO, &Call(Atan, &Binary(Divide, A, &Binary(Add, ONE, COSINE))));
pub(crate) const ACOS: &Formula = &Binary(Subtract, &Binary(Divide, &Pi, TWO), ASIN);
pub(crate) const ATAN2: &Formula =
    &Binary(Multiply, TWO, &Call(Atan, &Binary(Divide, A, &Binary(Add, B, HYPOT))));

/// The formulas that are printed by name. `hypot` is not, since people type its formula out just as it stands here.
pub(crate) const PRINTED: [(&str, &Formula); 6] = [
    ("deg", DEG),
    ("sinh", SINH),
    ("cosh", COSH),
    ("asin", ASIN),
    ("acos", ACOS),
    ("atan2", ATAN2),
];

impl Formula {
    /// The node of this formula with these arguments.
    pub fn build(&self, arguments: &[u32], graph: &mut Graph) -> Result<u32, String> {
        let mut build = |part: &Formula| part.build(arguments, graph);
        let node = match *self {
            Argument(index) => return Ok(arguments[index]),
            Ratio(top, bottom) => return graph.add_number((top, bottom).into()),
            Pi => Node::Pi,
            Negate(a) => Node::Negate(build(a)?),
            Square(a) => Node::Power(build(a)?, 2),
            Call(function, a) => Node::Call(function, build(a)?),
            Binary(operator, a, b) => Node::Binary(operator, build(a)?, build(b)?),
        };
        graph.add(node)
    }

    /// The arguments with which this formula is the node `index`, if there are any.
    pub fn arguments(&self, nodes: &[Node], index: u32) -> Option<Vec<u32>> {
        let mut found = [None; 2];
        self.matches(nodes, index, &mut found).then(|| found.into_iter().flatten().collect())
    }

    fn matches(&self, nodes: &[Node], index: u32, found: &mut [Option<u32>; 2]) -> bool {
        match (self, &nodes[index as usize]) {
            (&Argument(k), _) => *found[k].get_or_insert(index) == index,
            (&Ratio(top, bottom), Node::Number(value)) => {
                value.0 == rug::Rational::from((top, bottom))
            }
            (Pi, Node::Pi) => true,
            (Negate(part), &Node::Negate(a)) | (Square(part), &Node::Power(a, 2)) => {
                part.matches(nodes, a, found)
            }
            // The square of a number is folded, as in atan2(y, 3).
            (&Square(&Argument(k)), Node::Number(square)) => {
                match found[k].map(|a| &nodes[a as usize]) {
                    Some(Node::Number(root)) => root.0.clone().square() == square.0,
                    _ => false,
                }
            }
            (&Call(own, part), &Node::Call(function, a)) => {
                own == function && part.matches(nodes, a, found)
            }
            (&Binary(own, left, right), &Node::Binary(operator, a, b)) => {
                own == operator && left.matches(nodes, a, found) && right.matches(nodes, b, found)
            }
            _ => false,
        }
    }
}
