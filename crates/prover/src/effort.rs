//! How finely to model a period.

use zonocert_certfmt::{Claim, Node, Operator, limits};
use zonocert_plant::{Matrix, Vector, Zonotope};

use crate::Prover;
use crate::model::sides;

/// The most steps that a default effort takes.
const MOST_STEPS: usize = 2000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Effort {
    /// Equal steps to a period.
    pub steps: usize,
    /// The degree in the start's coordinates, from 1 to 7.
    pub order: u8,
    /// The bits of accuracy to aim for, relative to the size of the box. From 6 to 40.
    pub cutoff: u8,
}

impl Effort {
    /// Twice the steps, and more accuracy in each.
    pub fn finer(self) -> Effort {
        Effort {
            steps: (2 * self.steps).min(limits::STEPS),
            order: (self.order + 1).min(5),
            cutoff: (self.cutoff + 4).min(36),
        }
    }
}

impl Prover<'_> {
    /// A good default for a zonotope in `(x, u)`: no mode grows or turns by much more than a factor `e` in a step.
    pub fn effort(&self, region: &Zonotope) -> Effort {
        let cutoff = if self.is_linear { 20 } else { 13 };
        let single = Effort { steps: 1, order: 3, cutoff };
        let speed = self
            .sensitivity(&sides(region), single)
            .map_or(0.0, |slopes| perron_root(&slopes.abs()));
        Effort { steps: ((speed / 1.25).ceil() as usize).clamp(1, MOST_STEPS), ..single }
    }
}

/// The largest eigenvalue of a matrix with no negative entry, which does not depend on the states' units.
fn perron_root(matrix: &Matrix) -> f64 {
    // The shift keeps the iteration from oscillating, and the first rounds forget the units.
    const ROUNDS: i32 = 24;
    let mut vector = Vector::repeat(matrix.nrows(), 1.0);
    let mut shift = 1.0;
    let mut logarithm = 0.0;
    for round in 0..2 * ROUNDS {
        let next = matrix * &vector + &vector * shift;
        let growth = next.max();
        vector = next / growth;
        if round < ROUNDS {
            shift = (growth - shift).max(1e-3).sqrt() * shift.sqrt();
        } else {
            logarithm += growth.ln();
        }
    }
    (logarithm / f64::from(ROUNDS)).exp() - shift
}

pub(crate) fn is_linear(claim: &Claim) -> bool {
    // 0 for a constant, 1 for an affine function, more for anything else.
    let mut degrees: Vec<u8> = Vec::new();
    for node in &claim.nodes {
        let of = |operand: u32| degrees[operand as usize];
        let degree = match *node {
            Node::Variable(_) => 1,
            Node::Negate(a) | Node::Power(a, 1) => of(a),
            Node::Binary(Operator::Add | Operator::Subtract, a, b) => of(a).max(of(b)),
            Node::Binary(Operator::Multiply, a, b) => of(a) + of(b),
            Node::Binary(Operator::Divide, a, b) => of(a) + 2 * of(b),
            _ => 2 * node.operands().into_iter().map(of).max().unwrap_or(0),
        };
        degrees.push(degree.min(2));
    }
    degrees.iter().all(|&degree| degree < 2)
}
