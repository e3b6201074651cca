//! The functions that an expression may call.

use zonocert_certfmt::{Function, Node, Operator};
use zonocert_interval::Interval;

use crate::formula;
use crate::graph::Graph;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Callee {
    Unary(Function),
    /// `min` or `max`.
    Extreme(Operator),
    Asin,
    Acos,
    Atan2,
    Sinh,
    Cosh,
    Hypot,
}

pub(crate) const CALLEES: [(&str, Callee); 17] = [
    ("sin", Callee::Unary(Function::Sin)),
    ("cos", Callee::Unary(Function::Cos)),
    ("tan", Callee::Unary(Function::Tan)),
    ("asin", Callee::Asin),
    ("acos", Callee::Acos),
    ("atan", Callee::Unary(Function::Atan)),
    ("atan2", Callee::Atan2),
    ("sinh", Callee::Sinh),
    ("cosh", Callee::Cosh),
    ("tanh", Callee::Unary(Function::Tanh)),
    ("exp", Callee::Unary(Function::Exp)),
    ("log", Callee::Unary(Function::Log)),
    ("sqrt", Callee::Unary(Function::Sqrt)),
    ("hypot", Callee::Hypot),
    ("abs", Callee::Unary(Function::Abs)),
    ("min", Callee::Extreme(Operator::Min)),
    ("max", Callee::Extreme(Operator::Max)),
];

impl Callee {
    pub fn named(name: &str) -> Option<Callee> {
        CALLEES.iter().find(|entry| entry.0 == name).map(|entry| entry.1)
    }

    pub fn name(self) -> &'static str {
        CALLEES.iter().find(|entry| entry.1 == self).map_or("", |entry| entry.0)
    }

    /// The fewest and the most arguments that it takes.
    pub fn arity(self) -> (usize, usize) {
        match self {
            Callee::Extreme(_) => (2, usize::MAX),
            Callee::Atan2 | Callee::Hypot => (2, 2),
            _ => (1, 1),
        }
    }

    pub fn wrong_count(self) -> String {
        let count = match self.arity() {
            (1, _) => "one argument",
            (_, 2) => "two arguments",
            _ => "two arguments or more",
        };
        format!("`{}` takes {count}", self.name())
    }

    /// The node of a call with a right number of arguments.
    pub fn apply(self, arguments: &[u32], graph: &mut Graph) -> Result<u32, String> {
        let first = arguments[0];
        let formula = match self {
            Callee::Unary(function) => return graph.add(Node::Call(function, first)),
            Callee::Extreme(operator) => {
                let add = |left, &right| graph.add(Node::Binary(operator, left, right));
                return arguments[1..].iter().try_fold(first, add);
            }
            Callee::Asin => formula::ASIN,
            Callee::Acos => formula::ACOS,
            Callee::Atan2 => formula::ATAN2,
            Callee::Sinh => formula::SINH,
            Callee::Cosh => formula::COSH,
            Callee::Hypot => formula::HYPOT,
        };
        formula
            .build(arguments, graph)
            .map_err(|cause| self.undefined(arguments, graph).unwrap_or(cause))
    }

    /// Why constant arguments may be outside the domain, in terms of the function and not of its formula.
    fn undefined(self, arguments: &[u32], graph: &Graph) -> Option<String> {
        let first = graph.range(arguments[0])?;
        let cause = match self {
            Callee::Asin | Callee::Acos if first.magnitude() > Interval::ONE.high() => {
                "needs an argument from -1 to 1"
            }
            Callee::Atan2
                if graph.range(arguments[1])?.low() <= Interval::ZERO.low()
                    && first.contains(Interval::ZERO) =>
            {
                "jumps where y is zero and x is not above zero, and has no value there"
            }
            _ => return None,
        };
        Some(format!("`{}` {cause}", self.name()))
    }
}
