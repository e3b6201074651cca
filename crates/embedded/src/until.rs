//! `until` as a list of steps in interval arithmetic.

use std::f64::consts::PI;

use rug::Rational;
use zonocert_certfmt::v2::{Claim, Comparison};
use zonocert_certfmt::{Function, Halfspace, Node, Operator};
use zonocert_geometry::to_f64;
use zonocert_plant::needed;

use crate::literal::{braces, double};

/// The initializers of `struct zc_step`. The last step is the truth of `until`.
#[derive(Default)]
pub struct Steps {
    pub lines: Vec<String>,
    /// Whether any needs `<math.h>`.
    pub has_calls: bool,
}

impl Steps {
    pub fn new(claim: &Claim) -> Steps {
        let mut steps = Steps::default();
        let nodes = steps.nodes(claim);
        let mut any = steps.number(&Rational::new());
        for alternative in &claim.until.alternatives {
            let mut all = steps.number(&Rational::from(1));
            for &k in alternative {
                let holds = match claim.comparisons[k as usize] {
                    Comparison::Linear(ref halfspace) => steps.halfspace(halfspace),
                    Comparison::Nonlinear { low, high } => {
                        steps.apply("AT_MOST", nodes[low as usize], nodes[high as usize])
                    }
                };
                all = steps.apply("MIN", all, holds);
            }
            any = steps.apply("MAX", any, all);
        }
        steps
    }

    /// Adds the nodes that `until` rests on, and gives the step of each.
    fn nodes(&mut self, claim: &Claim) -> Vec<usize> {
        let comparisons = claim.until.alternatives.iter().flatten();
        let roots: Vec<u32> =
            comparisons.flat_map(|&k| claim.comparisons[k as usize].nodes()).collect();
        let mut places = vec![0; claim.nodes.len()];
        for k in needed(&claim.nodes, &roots) {
            places[k as usize] = self.node(&claim.nodes[k as usize], &places);
        }
        places
    }

    fn node(&mut self, node: &Node, places: &[usize]) -> usize {
        let at = |operand: u32| places[operand as usize];
        match *node {
            Node::Number(ref value) => self.number(&value.0),
            Node::Pi => self.push("NUMBER", [0, 0], [PI, PI.next_up()]),
            Node::Variable(j) => self.apply("STATE", j as usize, 0),
            Node::Negate(a) => self.apply("NEGATE", at(a), at(a)),
            Node::Binary(operator, a, b) => self.binary(operator, at(a), at(b)),
            Node::Call(function, a) => self.function(function, at(a)),
            Node::Power(a, exponent) => self.power(at(a), exponent),
            Node::RealPower(a, b) => self.call("POW", at(a), at(b)),
        }
    }

    fn binary(&mut self, operator: Operator, a: usize, b: usize) -> usize {
        match operator {
            Operator::Add => self.apply("ADD", a, b),
            Operator::Subtract => {
                let negated = self.apply("NEGATE", b, b);
                self.apply("ADD", a, negated)
            }
            Operator::Multiply => self.apply("MULTIPLY", a, b),
            Operator::Divide => self.apply("DIVIDE", a, b),
            Operator::Min => self.apply("MIN", a, b),
            Operator::Max => self.apply("MAX", a, b),
        }
    }

    fn function(&mut self, function: Function, a: usize) -> usize {
        match function {
            Function::Abs => self.apply("ABS", a, a),
            Function::Sin => self.call("SIN", a, a),
            Function::Cos => self.call("COS", a, a),
            Function::Tan => {
                let sine = self.call("SIN", a, a);
                let cosine = self.call("COS", a, a);
                self.apply("DIVIDE", sine, cosine)
            }
            Function::Atan => self.call("ATAN", a, a),
            Function::Tanh => self.call("TANH", a, a),
            Function::Exp => self.call("EXP", a, a),
            Function::Log => self.call("LOG", a, a),
            Function::Sqrt => self.call("SQRT", a, a),
        }
    }

    fn power(&mut self, base: usize, exponent: i32) -> usize {
        if exponent > 0 {
            return self.positive_power(base, exponent.unsigned_abs());
        }
        let one = self.number(&Rational::from(1));
        if exponent < 0 {
            let reciprocal = self.apply("DIVIDE", one, base);
            return self.positive_power(reciprocal, exponent.unsigned_abs());
        }
        // It is 1, but only where the base is defined.
        let at_most_one = self.apply("MIN", base, one);
        self.apply("MAX", at_most_one, one)
    }

    fn positive_power(&mut self, base: usize, exponent: u32) -> usize {
        if exponent == 1 {
            return base;
        }
        let root = self.positive_power(base, exponent / 2);
        let square = self.apply("MULTIPLY", root, root);
        if exponent % 2 == 1 { self.apply("MULTIPLY", square, base) } else { square }
    }

    /// A bound on one state is compared without rounding.
    fn halfspace(&mut self, Halfspace { normal, limit }: &Halfspace) -> usize {
        if let [(j, coefficient)] = &normal[..] {
            let state = self.apply("STATE", *j as usize, 0);
            let bound = self.number(&(limit.0.clone() / &coefficient.0));
            let [low, high] = if coefficient.0 > 0 { [state, bound] } else { [bound, state] };
            return self.apply("AT_MOST", low, high);
        }
        let mut height = self.number(&Rational::new());
        for (j, coefficient) in normal {
            let state = self.apply("STATE", *j as usize, 0);
            let coefficient = self.number(&coefficient.0);
            let term = self.apply("MULTIPLY", coefficient, state);
            height = self.apply("ADD", height, term);
        }
        let limit = self.number(&limit.0);
        self.apply("AT_MOST", height, limit)
    }

    /// A number past the range of doubles gets an interval so wide that the routine takes it for unknown.
    fn number(&mut self, exact: &Rational) -> usize {
        let value = to_f64(exact);
        let low = if value > *exact { value.next_down() } else { value };
        let high = if value < *exact { value.next_up() } else { value };
        let is_finite = low.is_finite() && high.is_finite();
        self.push("NUMBER", [0, 0], if is_finite { [low, high] } else { [f64::MIN, f64::MAX] })
    }

    fn call(&mut self, operation: &str, left: usize, right: usize) -> usize {
        self.has_calls = true;
        self.apply(operation, left, right)
    }

    fn apply(&mut self, operation: &str, left: usize, right: usize) -> usize {
        self.push(operation, [left, right], [0.0, 0.0])
    }

    fn push(&mut self, operation: &str, [left, right]: [usize; 2], ends: [f64; 2]) -> usize {
        let [low, high] = ends.map(double);
        self.lines.push(braces([format!("ZC_{operation}, {left}, {right}"), low, high]));
        self.lines.len() - 1
    }
}
