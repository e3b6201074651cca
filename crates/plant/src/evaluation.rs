//! The claim's expressions and conditions at one point, rigorously: in rationals where that can be, or else in intervals.

use rug::Rational;
use rug::ops::Pow;
use zonocert_certfmt::v2::{Claim, Comparison, Condition};
use zonocert_certfmt::{Function, Halfspace, Node, Operator, bits};
use zonocert_geometry::{Side, binary};
use zonocert_interval::Interval;

/// The most bits of a rational result. A longer one is enclosed instead.
const LONGEST: usize = 20_000;

/// What is known of a number.
#[derive(Clone, Debug)]
pub enum Value {
    Exact(Rational),
    Within(Interval),
    /// It rests on this node, whose argument is certainly outside its domain.
    Undefined {
        node: u32,
        argument: Interval,
    },
    /// It may be anything, or undefined.
    Unknown,
}

/// The value of every node at a point. Each answer about a condition is `None` unless it is certain.
pub struct Evaluation<'a> {
    claim: &'a Claim,
    point: Vec<Value>,
    nodes: Vec<Value>,
}

impl<'a> Evaluation<'a> {
    /// The variables past the point's last are unknown.
    pub fn new(claim: &'a Claim, point: impl IntoIterator<Item = Value>) -> Self {
        let mut evaluation = Evaluation { claim, point: Vec::from_iter(point), nodes: vec![] };
        for (index, node) in (0..).zip(&claim.nodes) {
            evaluation.nodes.push(evaluation.evaluate(index, node));
        }
        evaluation
    }

    pub fn exactly(claim: &'a Claim, point: &[Rational]) -> Self {
        Evaluation::new(claim, point.iter().cloned().map(Value::Exact))
    }

    pub fn node(&self, node: u32) -> &Value {
        &self.nodes[node as usize]
    }

    pub fn meets(&self, condition: &Condition) -> Option<bool> {
        let fails = |alternative: &Vec<u32>| {
            all(alternative.iter().map(|&k| self.holds(k))).map(|holds| !holds)
        };
        all(condition.alternatives.iter().map(fails)).map(|fails| !fails)
    }

    /// Whether the states meet every bound and constraint that names no input.
    pub fn has_safe_states(&self) -> Option<bool> {
        let walls = self.claim.state_halfspaces();
        let conditions = self.claim.state_conditions().into_iter().map(|own| self.meets(own));
        all(walls.iter().map(|wall| self.is_within(wall)).chain(conditions))
    }

    fn holds(&self, comparison: u32) -> Option<bool> {
        match self.claim.comparisons[comparison as usize] {
            Comparison::Linear(ref halfspace) => self.is_within(halfspace),
            Comparison::Nonlinear { low, high } => self.node(low).is_at_most(self.node(high)),
        }
    }

    fn is_within(&self, Halfspace { normal, limit }: &Halfspace) -> Option<bool> {
        let mut height = Value::Exact(Rational::new());
        for (j, coefficient) in normal {
            let coefficient = Value::Exact(coefficient.0.clone());
            let term = coefficient.combine(Operator::Multiply, self.point.get(*j as usize)?);
            height = height.combine(Operator::Add, &term);
        }
        height.is_at_most(&Value::Exact(limit.0.clone()))
    }

    fn evaluate(&self, index: u32, node: &Node) -> Value {
        let mut operands = node.operands().into_iter().map(|operand| self.node(operand));
        if let Some(undefined) = operands.find(|own| matches!(own, Value::Undefined { .. })) {
            return undefined.clone();
        }
        if let Some(argument) = self.argument_outside_domain(node) {
            return Value::Undefined { node: index, argument };
        }
        match *node {
            Node::Number(ref value) => Value::Exact(value.0.clone()),
            Node::Pi => Interval::pi().into(),
            Node::Variable(j) => self.point.get(j as usize).cloned().unwrap_or(Value::Unknown),
            Node::Negate(a) => Value::Exact(0.into()).combine(Operator::Subtract, self.node(a)),
            Node::Binary(operator, a, b) => self.node(a).combine(operator, self.node(b)),
            Node::Call(function, a) => self.node(a).call(function),
            Node::Power(a, exponent) => self.node(a).power(exponent),
            Node::RealPower(a, b) => {
                let operands = self.node(a).interval().zip(self.node(b).interval());
                operands.and_then(|(base, exponent)| base.pow(exponent)).into()
            }
        }
    }

    fn argument_outside_domain(&self, node: &Node) -> Option<Interval> {
        match *node {
            Node::Call(Function::Sqrt, a) | Node::RealPower(a, _) => {
                self.node(a).interval().filter(|x| x.high().is_negative())
            }
            Node::Call(Function::Log, a) => {
                self.node(a).interval().filter(|x| !x.high().is_positive())
            }
            Node::Binary(Operator::Divide, _, a) | Node::Power(a, ..0) => {
                self.node(a).interval().filter(|x| x.is_zero())
            }
            _ => None,
        }
    }
}

impl Value {
    /// An enclosure, if it is certainly defined.
    pub fn interval(&self) -> Option<Interval> {
        match self {
            Value::Exact(value) => Some(Interval::from(value)),
            Value::Within(interval) => Some(*interval),
            Value::Undefined { .. } | Value::Unknown => None,
        }
    }

    /// A comparison is false where a side is undefined.
    fn is_at_most(&self, other: &Value) -> Option<bool> {
        match (self, other) {
            (Value::Undefined { .. }, _) | (_, Value::Undefined { .. }) => Some(false),
            (Value::Exact(a), Value::Exact(b)) => Some(a <= b),
            _ => {
                let (a, b) = (self.interval()?, other.interval()?);
                let holds = a.high() <= b.low();
                (holds || a.low() > b.high()).then_some(holds)
            }
        }
    }

    /// A divisor is not exactly zero.
    fn combine(&self, operator: Operator, other: &Value) -> Value {
        if let (Value::Exact(a), Value::Exact(b)) = (self, other)
            && bits(a) + bits(b) <= LONGEST
        {
            return Value::Exact(match operator {
                Operator::Add => a.clone() + b,
                Operator::Subtract => a.clone() - b,
                Operator::Multiply => a.clone() * b,
                Operator::Divide => a.clone() / b,
                Operator::Min => a.min(b).clone(),
                Operator::Max => a.max(b).clone(),
            });
        }
        let Some((a, b)) = self.interval().zip(other.interval()) else { return Value::Unknown };
        Value::from(match operator {
            Operator::Add => Some(a + b),
            Operator::Subtract => Some(a - b),
            Operator::Multiply => Some(a * b),
            Operator::Divide => a.divide(b),
            Operator::Min => Some(a.min(b)),
            Operator::Max => Some(a.max(b)),
        })
    }

    fn call(&self, function: Function) -> Value {
        match (function, self) {
            (Function::Abs, Value::Exact(a)) => return Value::Exact(a.clone().abs()),
            (Function::Sqrt, Value::Exact(a))
                if a.numer().is_perfect_square() && a.denom().is_perfect_square() =>
            {
                return Value::Exact((a.numer().clone().sqrt(), a.denom().clone().sqrt()).into());
            }
            _ => {}
        }
        Value::from(self.interval().and_then(|a| match function {
            Function::Sin => a.sin(),
            Function::Cos => a.cos(),
            Function::Tan => a.tan(),
            Function::Atan => a.atan(),
            Function::Tanh => a.tanh(),
            Function::Exp => a.exp(),
            Function::Log => a.log(),
            Function::Sqrt => a.sqrt(),
            Function::Abs => Some(a.abs()),
        }))
    }

    /// With a negative exponent, it is not exactly zero.
    fn power(&self, exponent: i32) -> Value {
        match self {
            Value::Exact(a) if bits(a) * exponent.unsigned_abs() as usize <= LONGEST => {
                Value::Exact(a.clone().pow(exponent))
            }
            _ => self.interval().and_then(|a| a.powi(exponent)).into(),
        }
    }
}

/// A side with an infinite end is unknown.
impl From<Side> for Value {
    fn from(side: Side) -> Value {
        let [low, high] = [side.low, side.high].map(|end| binary(end, 53).0);
        side.width().is_finite().then(|| Interval::between(low, high)).into()
    }
}

impl From<Option<Interval>> for Value {
    fn from(enclosure: Option<Interval>) -> Value {
        enclosure.map_or(Value::Unknown, Value::Within)
    }
}

/// The `and` of answers that may be uncertain.
fn all(answers: impl Iterator<Item = Option<bool>>) -> Option<bool> {
    let mut result = Some(true);
    for answer in answers {
        match answer {
            Some(false) => return Some(false),
            Some(true) => {}
            None => result = None,
        }
    }
    result
}
