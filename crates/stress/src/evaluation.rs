//! A claim's equations in doubles, straight from its nodes. It shares no code with the searches' plant.

use std::f64::consts::PI;

use zonocert_certfmt::v2::Claim;
use zonocert_certfmt::{Function, Node, Operator};
use zonocert_geometry::to_f64;

pub struct Evaluator<'a> {
    claim: &'a Claim,
    /// The value of each node that is a number.
    numbers: Vec<f64>,
}

impl<'a> Evaluator<'a> {
    pub fn new(claim: &'a Claim) -> Evaluator<'a> {
        let number = |node: &Node| if let Node::Number(value) = node { to_f64(value) } else { 0.0 };
        Evaluator { claim, numbers: claim.nodes.iter().map(number).collect() }
    }

    /// The value of every node. It is NaN where the node is undefined, or needs a variable that the point lacks.
    pub fn values(&self, point: &[f64]) -> Vec<f64> {
        let mut values = Vec::with_capacity(self.numbers.len());
        for (node, number) in self.claim.nodes.iter().zip(&self.numbers) {
            let of = |operand: u32| -> f64 { values[operand as usize] };
            let value = match *node {
                Node::Number(_) => *number,
                Node::Pi => PI,
                Node::Variable(j) => point.get(j as usize).copied().unwrap_or(f64::NAN),
                // `min`, `max` and the powers would make a number of NaN.
                Node::Binary(_, a, b) | Node::RealPower(a, b)
                    if of(a).is_nan() || of(b).is_nan() =>
                {
                    f64::NAN
                }
                Node::Power(a, _) if of(a).is_nan() => f64::NAN,
                Node::Negate(a) => -of(a),
                Node::Binary(operator, a, b) => combine(operator, of(a), of(b)),
                Node::Call(function, a) => call(function, of(a)),
                Node::Power(a, exponent) if exponent < 0 && of(a) == 0.0 => f64::NAN,
                Node::Power(a, exponent) => of(a).powi(exponent),
                Node::RealPower(a, b) if of(a) > 0.0 || of(a) == 0.0 && of(b) > 0.0 => {
                    of(a).powf(of(b))
                }
                Node::RealPower(..) => f64::NAN,
            };
            values.push(value);
        }
        values
    }

    /// Moves the states of a point on by one step of the classical Runge-Kutta method. A state with an update stays.
    pub fn step(&self, point: &mut [f64], duration: f64) {
        let start = point.to_vec();
        let mut ahead = start.clone();
        for (weight, lead) in [(1.0, 0.5), (2.0, 0.5), (2.0, 1.0), (1.0, 0.0)] {
            let values = self.values(&ahead);
            for (i, equation) in self.claim.equations.iter().enumerate() {
                let change = equation.flow().map_or(0.0, |node| duration * values[node as usize]);
                point[i] += weight / 6.0 * change;
                ahead[i] = start[i] + lead * change;
            }
        }
    }

    /// Gives each state with an update its next value, from the point at the period's start.
    pub fn jump(&self, states: &mut [f64], start: &[f64]) {
        let values = self.values(start);
        for (state, equation) in states.iter_mut().zip(&self.claim.equations) {
            if let Some(node) = equation.update() {
                *state = values[node as usize];
            }
        }
    }
}

fn combine(operator: Operator, a: f64, b: f64) -> f64 {
    match operator {
        Operator::Add => a + b,
        Operator::Subtract => a - b,
        Operator::Multiply => a * b,
        Operator::Divide if b == 0.0 => f64::NAN,
        Operator::Divide => a / b,
        Operator::Min => a.min(b),
        Operator::Max => a.max(b),
    }
}

fn call(function: Function, a: f64) -> f64 {
    match function {
        Function::Sin => a.sin(),
        Function::Cos => a.cos(),
        Function::Tan => a.tan(),
        Function::Atan => a.atan(),
        Function::Tanh => a.tanh(),
        Function::Exp => a.exp(),
        Function::Log if a == 0.0 => f64::NAN,
        Function::Log => a.ln(),
        Function::Sqrt => a.sqrt(),
        Function::Abs => a.abs(),
    }
}
