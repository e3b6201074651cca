//! What a certificate is about: the plant, its bounds and its period.

use rug::Rational;
use serde::{Deserialize, Serialize};

use crate::number::Exact;

/// A sampled-data plant and what it must obey. Two problem files mean the same exactly when their claims are equal.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Claim {
    pub period: Exact,
    pub states: Vec<Variable>,
    pub inputs: Vec<Variable>,
    pub disturbances: Vec<Variable>,
    /// Linear constraints beside the states' bounds. Their indices count states.
    pub state_constraints: Vec<Halfspace>,
    /// Linear constraints beside the inputs' bounds. Their indices count inputs.
    pub input_constraints: Vec<Halfspace>,
    /// The expressions of the dynamics. A node refers to earlier nodes only.
    pub nodes: Vec<Node>,
    /// For each state, the node that is its time derivative.
    pub dynamics: Vec<u32>,
    pub initial: Option<Vec<Bounds>>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Variable {
    pub name: String,
    pub bounds: Bounds,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Bounds {
    pub low: Exact,
    pub high: Exact,
}

/// The points `y` with `Σ coefficient · y[index] <= limit`. Indices increase and no coefficient is zero.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Halfspace {
    pub normal: Vec<(u32, Exact)>,
    pub limit: Exact,
}

/// One operation of an expression. Operands are indices of earlier nodes.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Node {
    Number(Exact),
    Pi,
    /// Counts the states, then the inputs, then the disturbances.
    Variable(u32),
    Negate(u32),
    Binary(Operator, u32, u32),
    Call(Function, u32),
    /// A whole exponent, of any base; a negative one needs a base other than zero.
    Power(u32, i32),
    /// A base that is not negative, and an exponent with no variable in it.
    RealPower(u32, u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Min,
    Max,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Function {
    Sin,
    Cos,
    Tan,
    Atan,
    Tanh,
    Exp,
    Log,
    Sqrt,
    Abs,
}

impl Node {
    /// The nodes that this one refers to.
    pub fn operands(&self) -> Vec<u32> {
        match *self {
            Node::Number(_) | Node::Pi | Node::Variable(_) => vec![],
            Node::Negate(a) | Node::Call(_, a) | Node::Power(a, _) => vec![a],
            Node::Binary(_, a, b) | Node::RealPower(a, b) => vec![a, b],
        }
    }
}

impl Claim {
    /// The states, then the inputs, then the disturbances.
    pub fn variables(&self) -> impl Iterator<Item = &Variable> {
        self.states.iter().chain(&self.inputs).chain(&self.disturbances)
    }

    /// The safe states: each state's upper and lower bound, then the constraints.
    pub fn state_halfspaces(&self) -> Vec<Halfspace> {
        halfspaces(&self.states, &self.state_constraints)
    }

    /// The admissible inputs: each input's upper and lower bound, then the constraints.
    pub fn input_halfspaces(&self) -> Vec<Halfspace> {
        halfspaces(&self.inputs, &self.input_constraints)
    }
}

fn halfspaces(variables: &[Variable], constraints: &[Halfspace]) -> Vec<Halfspace> {
    let side = |index: u32, sign: i32, bound: &Rational| Halfspace {
        normal: vec![(index, Exact(sign.into()))],
        limit: Exact(bound.clone() * sign),
    };
    let sides = (0..).zip(variables).flat_map(|(index, Variable { bounds, .. })| {
        [side(index, 1, &bounds.high), side(index, -1, &bounds.low)]
    });
    sides.chain(constraints.iter().cloned()).collect()
}
